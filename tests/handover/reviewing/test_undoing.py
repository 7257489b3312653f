"""Recalling a transmittal, replacing a file, and voiding an action."""

import random
from contextlib import suppress

import pytest
from django.core.exceptions import ValidationError

from documents.models import State, Version
from handover.models import Comment, DocumentLink, Draft, ProductType, ReviewedCopy, Spare, Warranty
from handover.services.records.editing import save_record
from handover.services.reviewing.comments import add_comment, mark_up_draft
from handover.services.reviewing.distribution import distribute
from handover.services.reviewing.recalling import recall_transmittal
from handover.services.reviewing.voiding import reopen, void_action
from handover.services.submittals import assignments, drafts
from handover.services.submittals.release import current_files
from handover.services.submittals.transmit import files_ready_to_transmit
from portal.errors import Refused
from tests.support.api import Api
from tests.support.files import small_building
from tests.support.portal import bring_in, client_of, url, work
from tests.support.submittals import DENIED, file_of, fresh, pdf

pytestmark = pytest.mark.database

PRODUCT = {
    "manufacturer": "New Maker",
    "manufacturer_email": "sales@new.example.com",
    "model_number": "N-2",
    "parts_months": 18,
    "spares": [["Seal", "S-1"]],
}
RESUBMIT = "Approved, resubmittal required"


@pytest.fixture
def item(team):
    bring_in(team.admin, small_building())
    return team.item(product_type=ProductType.objects.get())


def void(team, item, **options):
    return void_action(actor=team.representative, item_id=item.pk, step=fresh(item).step, reason="Wrong", **options)


def recall(team, item):
    return recall_transmittal(actor=team.contractor, item_id=item.pk, step=fresh(item).step, reason="Too soon")


def standing(item):
    """What others see of the item: its status, its files' actions, what is published, and its type's data."""
    links = DocumentLink.objects.filter(withdrawn_at=None).exclude(document=None)
    return {
        "status": fresh(item).status,
        "actions": {str(file): str(file.action) for file in current_files(item)},
        "published": sorted(Version.objects.filter(state=State.PUBLISHED).values_list("filename", flat=True)),
        "linked": sorted(links.values_list("document", flat=True)),
        "type": list(ProductType.objects.values_list("manufacturer", "model_number")),
        "spares": list(Spare.objects.filter(withdrawn_at=None).values_list("name", "part_number")),
        "warranty": list(Warranty.objects.filter(withdrawn_at=None).values_list("parts_duration", "duration_unit")),
    }


@pytest.mark.parametrize("seed", range(6))
def test_undoing_any_steps_in_reverse_order_passes_through_the_same_states(team, item, seed):
    chance, history = random.Random(seed), []
    for number in range(9):
        before, names = standing(item), [str(file) for file in current_files(item)]
        with suppress(Refused):
            if not names or chance.random() < 0.35:
                replaces = {f"{number}.txt": chance.choice(names)} if names and chance.random() < 0.7 else None
                team.send(item, {f"{number}.txt": b"%d" % number}, replaces, product=PRODUCT)
                history.append((recall, before))
            else:
                name, file = chance.choice(["Approved", RESUBMIT, DENIED]), chance.choice([None, *names])
                team.act(item, name, file, overrides_files=True)
                history.append((void, before))
    assert len(history) > 1
    for undo, before in reversed(history):
        undo(team, item)
        assert standing(item) == before


def test_voiding_takes_back_the_product_data_but_not_a_later_edit(team, item):
    team.send(item, {"a.pdf": pdf("a")}, product=PRODUCT)
    before = standing(item)
    team.act(item, "Approved")
    assert standing(item)["spares"] == [("Seal", "S-1")]
    save_record(actor=team.designer, model=ProductType, pk=item.product_type_id, values={"model_number": "Edited"})
    void(team, item)
    assert standing(item) == before | {"type": [(before["type"][0][0], "Edited")]}


def test_a_reopened_items_file_is_no_longer_approved(team, item):
    team.send(item, {"a.pdf": pdf("a")}, product=PRODUCT)
    before = standing(item)
    team.act(item, "Approved")
    reopen(actor=team.representative, item_id=item.pk, step=fresh(item).step, note="Wrong pump")
    assert standing(item) == before
    page = client_of(team.contractor).get(item.get_absolute_url()).text
    assert "Awaiting review" in page and "was voided by representative" in page


def test_a_voided_result_is_withdrawn_from_the_supplier(team, item, mail, mailoutbox):
    draft = team.offer(item, {"a.pdf": pdf("a")})
    drafts.accept_draft(actor=team.contractor, draft_id=draft.pk)
    team.send(item)
    add_comment(actor=team.representative, file_id=file_of(item, "a.pdf").pk, page=1, text="For another item")
    team.act(item, DENIED, all_comments=True)
    work()
    distribute(actor=team.contractor, item_ids=[item.pk])
    supplier, requests = client_of(team.supplier), url(team.project, "request_list")
    assert "For another item" in supplier.get(requests).text
    mailoutbox.clear()
    with pytest.raises(ValidationError, match="Give a reason"):
        void_action(actor=team.representative, item_id=item.pk, step=fresh(item).step, reason=" ")
    void(team, item)
    assert "has been withdrawn" in mail()["supplier"]
    assert DENIED not in supplier.get(requests).text
    assert not assignments.open_requests_for(team.supplier).exists()
    assert not Comment.objects.get().is_sent
    assert client_of(team.contractor).get(ReviewedCopy.objects.get().url("download")).status_code == 404


def test_an_action_that_a_later_one_built_on_cannot_be_voided_first(team, item):
    team.send(item, {"a.pdf": pdf("a"), "b.pdf": pdf("b")})
    first, second = team.act(item, "Approved", "a.pdf"), team.act(item, DENIED, "b.pdf")
    team.act(item, DENIED)
    with pytest.raises(Refused, match="Void the later action first"):
        void(team, item, action_id=second.pk)
    void(team, item)
    void(team, item, action_id=first.pk)
    assert standing(item)["actions"] == {"a.pdf": "None", "b.pdf": DENIED}


def test_a_recalled_transmittal_returns_to_the_suppliers_draft_and_leaves_the_reviewers(team, item):
    draft = team.offer(item, {"a.pdf": pdf("a")})
    drafts.accept_draft(actor=team.contractor, draft_id=draft.pk)
    mark_up_draft(actor=team.contractor, version_id=draft.versions.get().pk, page=1, text="This model")
    sent = team.send(item, product=PRODUCT)
    team.ask_reviewer(item)
    api = Api(team.representative)
    until = api.get("transmittals/")["modified_until"]
    client_of(team.contractor).post(item.url("recall"), {"step": 1})
    assert fresh(item).status == "open"
    assert list(files_ready_to_transmit(item).values()) == [draft]
    assert PRODUCT in [each.product for each in Draft.objects.all()]
    assert api.get("transmittals/", modified_since=until)["removed"] == [sent.pk]
    assert client_of(team.reviewer).get(sent.get_absolute_url()).url == item.get_absolute_url()
    assert str(team.send(item)) == "23 21 23-1.1"
    assert file_of(item, "a.pdf").comments.get().text == "This model"


def test_an_item_that_needs_no_approval_can_be_recalled(team, item):
    item = team.item(approval_by="Contractor Certified", product_type=item.product_type)
    before = standing(item)
    team.send(item, {"a.pdf": pdf("a")}, product=PRODUCT)
    recall(team, item)
    assert standing(item) == before


def test_a_file_can_be_replaced_and_a_transmittal_recalled_only_until_the_action(team, item):
    team.send(item, {"a.pdf": pdf("a"), "b.pdf": pdf("b")})
    team.send(item, {"a2.pdf": pdf("a2")}, {"a2.pdf": "a.pdf"})
    assert list(standing(item)["actions"]) == ["a2.pdf", "b.pdf"]
    team.act(item, "Approved", "b.pdf")
    with pytest.raises(Refused, match="can replace only"):
        team.send(item, {"b2.pdf": pdf("b2")}, {"b2.pdf": "b.pdf"})
    with pytest.raises(Refused, match="only until an action"):
        recall(team, item)
