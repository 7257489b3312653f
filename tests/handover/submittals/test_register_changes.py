"""The contractor adds, edits, splits and imports items, and the owner's representative is shown what changed."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone

from handover.models import ProductType, RegisterItem
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import restore_record, withdraw_record
from handover.services.submittals.register import accept_register, current_items, generate_items
from handover.services.submittals.work_queues import queue_counts
from handover.services.tracking.changes import accept_changes, pending_changes
from handover.services.tracking.splitting import split_item
from portal.errors import Refused
from tests.handover.submittals.test_register import apply, log, upload
from tests.support.files import workbook
from tests.support.forms import fields_on
from tests.support.portal import bring_in, client_of, everything, exported, url
from tests.support.submittals import fresh, pdf


def accept(team):
    accept_register(actor=team.representative, seen=timezone.now())


def save(actor, item=None, **values):
    return save_record(actor=actor, model=RegisterItem, pk=item and item.pk, values=values)


def marks():
    return [(change.item.name, change.summary) for change in pending_changes()]


def test_only_the_contractors_changes_to_an_accepted_register_are_marked(team):
    item = team.item()
    save(team.contractor, name="Before")
    accept(team)
    save(team.designer, item, remarks="By the designer")
    save(team.contractor, item, name=item.name)
    assert marks() == []

    client, page = client_of(team.contractor), url(team.project, "registeritem_edit", item.pk)
    client.post(page, fields_on(client.get(page)) | {"name": "Pump curves"})
    own = save(team.contractor, name="Seals")
    withdraw_record(actor=team.contractor, model=RegisterItem, pk=own.pk)
    assert marks() == [
        ("Pump curves", "Title: “Pump data” became “Pump curves”"),
        ("Seals", "Added"),
        ("Seals", "Withdrawn"),
    ]
    assert {key: count for key, _, count in queue_counts(team.representative)}["changes"] == 3
    assert "“Pump data” became" in client_of(team.representative).get(item.get_absolute_url()).text


def test_the_representative_accepts_one_change_or_all_that_were_shown(team):
    team.item()
    accept(team)
    for name in "ABC":
        save(team.contractor, name=name)
    first, _, last = pending_changes()
    with pytest.raises(PermissionDenied):
        accept_changes(actor=team.contractor, change_ids=[first.pk])
    client, page = client_of(team.representative), url(team.project, "items_accept_changes")
    assert "Accept all (3)" in client.get(url(team.project, "items_changes")).text
    selected = client.get(url(team.project, "items_changes"), {"items": last.item_id})
    assert (list(selected.context["page"]), "Accept all" in selected.text) == ([last], False)
    client.post(page, {"only": first.pk})
    assert [name for name, _ in marks()] == ["B", "C"]
    save(team.contractor, name="Unseen")
    client.post(page, {"up_to": last.pk})
    assert marks() == [("Unseen", "Added")]


def test_the_contractor_cannot_avoid_a_review(team):
    item, unreviewed = team.item(), team.item("Daily log", approval_by="Information Only")
    pump = save_record(actor=team.designer, model=ProductType, values={"name": "Pump"})
    for target, values in [
        (item, {"approval_by": "contractor certified"}),
        (None, {"name": "Pumps", "approval_by": "Information Only"}),
        (unreviewed, {"product_type": pump}),
    ]:
        with pytest.raises(ValidationError, match="Owner Approval"):
            save(team.contractor, target, **values)
    with pytest.raises(ValidationError, match="Owner Approval"):
        generate_items(actor=team.contractor, product_types=[pump], wanted=["warranty"], approval_by="Information Only")
    assert save(team.contractor, unreviewed, product_type=pump, approval_by="Owner Approval").needs_approval

    with pytest.raises(Refused, match="did not add"):
        withdraw_record(actor=team.contractor, model=RegisterItem, pk=item.pk)
    withdraw_record(actor=team.designer, model=RegisterItem, pk=unreviewed.pk)
    with pytest.raises(Refused, match="did not add"):
        restore_record(actor=team.contractor, model=RegisterItem, pk=unreviewed.pk)
    team.send(item, {"a.pdf": pdf("a")})
    with pytest.raises(Refused, match="only its remarks"):
        save(team.contractor, item, name="Another pump")


def test_a_split_copies_the_requirement_and_dates_and_leaves_the_transmittals(team):
    item = team.item(category="Product Data", description="For each pump.")
    team.date(item)
    accept(team)
    team.send(item, {"a.pdf": pdf("a")})
    client, page = client_of(team.contractor), url(team.project, "registeritem_split", item.pk)
    assert "different title" in client.post(page, {"titles": "Sump pump\nsump pump"}).text
    client.post(page, fields_on(client.get(page)) | {"titles": "Sump pump\r\n\r\nFire pump"})
    parts = list(current_items().exclude(pk=item.pk))
    assert marks() == [("Sump pump", "Split from #1 Pump data"), ("Fire pump", "Split from #1 Pump data")]
    for part in parts:
        assert (part.section, part.category, part.description) == ("23 21 23", "Product Data", "For each pump.")
        assert (part.schedule.submit_by, part.status) == (fresh(item).schedule.submit_by, "open")
    assert [each.transmittals.count() for each in (item, *parts)] == [1, 0, 0]

    split_item(actor=team.designer, item_id=parts[0].pk, titles=["Pit pump"], title="Lift pump")
    assert (fresh(parts[0]).name, len(marks())) == ("Lift pump", 2)


def test_the_contractors_import_adds_items_and_dates_but_never_replaces_the_designers(team):
    bring_in(team.designer, log("Mix design", "Rebar"))
    accept(team)
    rows = log("Mix design", "Curing blankets", **{"Approval by": "FIO", "Needed on": "2027-03-31"})
    rows["Log"][1]["Needed on"] = ""
    client, batch = upload(team.contractor, workbook(**rows))
    apply(client, batch, withdraw=["registeritem"])
    items = list(current_items())
    assert [(item.name, item.needs_approval) for item in items] == [
        ("Mix design", True),
        ("Rebar", True),
        ("Curing blankets", True),
    ]
    assert items[0].schedule.needed_on == date(2027, 3, 31)
    assert marks() == [("Curing blankets", "Added by an import")]

    before = everything()
    bring_in(team.contractor, rows)
    bring_in(team.contractor, exported(team.contractor, "register"))
    assert everything() == before
    rows["Log"][1]["Remarks"] = "For winter"
    bring_in(team.contractor, rows)
    assert marks()[1:] == [("Curing blankets", "Remarks: “” became “For winter”")]
    assert fresh(items[2]).needs_approval


def test_the_designers_import_leaves_the_contractors_additions_or_makes_them_required(team):
    bring_in(team.designer, log("Mix design"))
    accept(team)
    kept, required = (save(team.contractor, name=name, section="03 30 00") for name in ("Blankets", "Rebar"))
    apply(*upload(team.designer, workbook(**log("Mix design", "Rebar"))), withdraw=["registeritem"])
    assert current_items().count() == 3
    assert [fresh(item).added_by_contractor for item in (kept, required)] == [True, False]


@pytest.mark.parametrize("text", ["Hinge list", "Product Data: For each hinge."])
def test_an_import_finds_a_renamed_item_and_keeps_its_title(team, text):
    rows = {"Log": [{"Section": "08 71 00", "Description": text}]}
    bring_in(team.designer, rows)
    save(team.contractor, current_items().get(), name="Butts for the east wing")
    assert [finding.rule for finding in bring_in(team.designer, rows).findings] == ["title-kept"]
    assert current_items().get().name == "Butts for the east wing"


def test_the_api_splits_generates_and_accepts(team):
    item = team.item()
    pump = save_record(actor=team.designer, model=ProductType, values={"name": "Pump"})
    accept(team)

    def post(actor, name, body, *args):
        return client_of(actor).post(reverse(f"api_{name}", args=[team.project.slug, *args]), body, "application/json")

    added = post(team.contractor, "registeritem_split", {"titles": ["Seals"]}, item.pk).json()["item_ids"]
    added += post(team.contractor, "items_generate", {"product_types": [pump.pk], "wanted": ["warranty"]}).json()[
        "item_ids"
    ]
    listed = (
        client_of(team.representative).get(reverse("api_items_changes", args=[team.project.slug])).json()["results"]
    )
    assert [change["item"] for change in listed] == added
    accepted = post(team.representative, "items_accept_changes", {"change_ids": [change["id"] for change in listed]})
    assert (accepted.json(), marks()) == ({"accepted": 2}, [])
