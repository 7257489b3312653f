"""Transmittals, reviews and official actions."""

import io
from datetime import UTC, datetime, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from PIL import Image
from pypdf import PdfReader

from documents.models import State, Version
from documents.services import change_version_state
from handover.models import Action, ProductType, Review
from handover.services.records.editing import save_record
from handover.services.reviewing.voiding import reopen
from handover.services.submittals import work_queues
from handover.services.submittals.drafts import add_own_files
from handover.tasks import send_digests
from portal.errors import Refused
from portal.services.projects import remove_member
from tests.support.files import small_building
from tests.support.forms import fields_on
from tests.support.portal import bring_in, client_of, exported, member, upload, url
from tests.support.submittals import DENIED, file_of, fresh, pdf, uploads
from tests.support.threads import at_once

TWO = {"a.pdf": pdf("a"), "b.pdf": pdf("b")}


def released():
    return sorted(Version.objects.filter(state=State.PUBLISHED).values_list("filename", flat=True))


@pytest.fixture
def item(team):
    team.send(item := team.item(), TWO)
    return item


def test_only_the_contractor_transmits_certified_and_a_deviation_needs_a_note(team):
    item = team.item()
    for actor in (team.admin, team.supplier, team.representative):
        with pytest.raises(PermissionDenied):
            team.send(item, TWO, actor=actor)
    for options, message in [
        ({"is_certified": False}, "certified"),
        ({"has_deviation": True}, "deviates"),
        ({"sample": "A brick, at the site office"}, "photo"),
    ]:
        with pytest.raises(ValidationError, match=message):
            team.send(item, **options)
    assert team.send(item, {"brick.JPG": b"x"}, sample="A brick", has_deviation=True, note="Darker").sample == "A brick"


def test_the_form_orders_the_files_and_numbers_run_by_section(team, item):
    add_own_files(actor=team.contractor, item_id=(second := team.item("Second")).pk, uploads=uploads(TWO))
    client = client_of(team.contractor)
    values = fields_on(client.get(second.url("transmit")))
    first_order = min(name for name in values if name.startswith("order_"))
    client.post(second.url("transmit"), values | {first_order: 9, "is_certified": "on"})
    sent = second.transmittals.get()
    assert (str(sent), [str(file) for file in sent.files.all()]) == ("23 21 23-2", ["b.pdf", "a.pdf"])
    assert str(team.send(team.item(section="08 71 00"), TWO)) == "08 71 00-1"


def test_the_vault_is_no_way_round_the_review(team, item):
    version = file_of(item, "a.pdf").version
    for actor in (team.contractor, team.admin):
        with pytest.raises(PermissionDenied):
            change_version_state(actor=actor, version_id=version.pk, state=State.PUBLISHED)
        with pytest.raises(Refused, match="belongs to a submittal"):
            upload(actor, document=version.document, publish=True)


def test_approving_every_file_releases_them_but_never_approves_the_item(team, item):
    for name in TWO:
        team.act(item, "Approved", name)
    assert (fresh(item).status, released()) == ("review", ["a.pdf", "b.pdf"])
    team.act(item, "Approved")
    assert fresh(item).status == "closed"
    with pytest.raises(Refused, match="closed"):
        team.send(item, {"c.pdf": b"c"})


def test_a_rejected_file_blocks_approval_and_only_it_is_sent_again(team, item):
    team.act(item, DENIED, "b.pdf")
    with pytest.raises(Refused, match=r"“b.pdf” may not proceed"):
        team.act(item, "Approved")
    team.act(item, "Approved", "a.pdf")
    assert fresh(item).status == "resubmit"
    for files, replaces, message in [
        ({"a2.pdf": b"a2"}, {"a2.pdf": "a.pdf"}, "only a file that must be resubmitted"),
        ({"again.pdf": TWO["a.pdf"]}, None, "was already sent"),
        ({"b2.pdf": b"b2"}, None, "the file that replaces"),
    ]:
        with pytest.raises(Refused, match=message):
            team.send(item, files, replaces)
    revision = team.send(item, {"b2.pdf": b"b2"}, {"b2.pdf": "b.pdf"})
    assert (str(revision), file_of(item, "b2.pdf").version.number) == ("23 21 23-1.1", 2)
    assert [str(file) for file in item.transmittals.first().files.all()] == ["a.pdf", "b.pdf"]
    whole = team.act(item, "Approved with comment", note="Paint it red")
    assert sorted(str(each.file) for each in Action.objects.filter(whole=whole)) == released() == ["a.pdf", "b2.pdf"]


@pytest.mark.parametrize(
    ("name", "status", "is_released"),
    [
        ("Approved", "closed", True),
        ("Approved with comment", "closed", True),
        ("Receipt Acknowledged", "closed", True),
        ("Information Only", "closed", True),
        ("Approved, resubmittal required", "resubmit", True),
        (DENIED, "resubmit", False),
    ],
)
def test_each_default_action_on_the_whole(team, item, name, status, is_released):
    team.act(item, "Approved", "a.pdf")
    team.act(item, name, note="Paint it red")
    assert (fresh(item).status, len(released()), len(exported(team.owner)["Document"])) == (
        status,
        *[2 * is_released] * 2,
    )


def test_a_file_that_may_proceed_stays_released_until_its_replacement_is(team, item):
    team.act(item, "Approved, resubmittal required")
    team.send(item, {"a2.pdf": b"a2"}, {"a2.pdf": "a.pdf"})
    team.act(item, DENIED, "a2.pdf")
    assert released() == ["a.pdf", "b.pdf"]
    team.act(item, "Approved", "a2.pdf")
    assert (released(), len(exported(team.owner)["Document"])) == (["a2.pdf", "b.pdf"], 2)


@pytest.mark.parametrize("approval_by", ["Contractor Certified", "Information Only"])
def test_an_item_that_needs_no_approval_closes_and_can_be_acknowledged_or_reopened(team, approval_by):
    team.send(item := team.item(approval_by=approval_by), TWO)
    assert (fresh(item).status, released()) == ("closed", ["a.pdf", "b.pdf"])
    with pytest.raises(Refused, match="Reopen it first"):
        team.act(item, DENIED)
    team.act(item, "Receipt Acknowledged")
    reopen(actor=team.representative, item_id=item.pk, step=fresh(item).step, note="Wrong pump")
    team.act(item, DENIED, "b.pdf")
    team.send(item, {"b2.pdf": b"b2"}, {"b2.pdf": "b.pdf"})
    assert (fresh(item).status, released()) == ("review", ["a.pdf"])


def test_reviewers_recommend_and_only_the_representative_acts(team, item):
    second = member(team.project, "reviewer", name="second")
    with pytest.raises(PermissionDenied):
        team.recommend(item, "Approved")
    team.ask_reviewer(item, team.reviewer, second)
    with pytest.raises(PermissionDenied):
        team.act(item, "Approved", actor=team.reviewer)
    for step in (team.recommend, team.act):
        with pytest.raises(ValidationError, match="deviation"):
            step(item, "Approved", has_deviation=True)
    team.recommend(item, "Approved", "a.pdf")
    team.recommend(item, "Approved", actor=second)
    assert work_queues.ball_in_court(team.representative, fresh(item)) == "reviewer"
    team.recommend(item, DENIED, "b.pdf")
    assert (work_queues.ball_in_court(team.representative, fresh(item)), released()) == ("Owner's representative", [])
    team.act(item, DENIED)
    team.send(item, {"a2.pdf": b"a2"}, {"a2.pdf": "a.pdf"})
    assert Review.objects.filter(is_open=True, transmittal__revision=1).count() == 2


def test_approved_product_data_flows_to_the_type(team):
    bring_in(
        team.admin, small_building(Type=[{"Name": "Pump", "WarrantyDurationLabor": 1, "WarrantyDurationUnit": "year"}])
    )
    product = {"manufacturer": "Maker", "manufacturer_email": "care@maker.example.com", "model_number": "P-20"}
    product |= {"parts_months": 18, "spares": [["Seal", "S1"]]}
    team.send(item := team.item(product_type=ProductType.objects.get(), category="Product Data"), TWO, product=product)
    team.act(item, DENIED)
    team.send(item, {"a2.pdf": b"1", "b2.pdf": b"2"}, {"a2.pdf": "a.pdf", "b2.pdf": "b.pdf"})
    assert ProductType.objects.get().model_number == ""
    team.act(item, "Approved")
    book = exported(team.owner)
    headers = "Manufacturer ModelNumber WarrantyGuarantorParts WarrantyDurationParts "
    headers += "WarrantyDurationLabor WarrantyDurationUnit"
    email = product["manufacturer_email"]
    assert [book["Type"][0][header] for header in headers.split()] == [email, "P-20", email, 18, 12, "month"]
    assert [book["Spare"][0][header] for header in ("Name", "PartNumber", "Suppliers")] == ["Seal", "S1", email]
    assert [book["Document"][-1][h] for h in ("RowName", "Category", "Stage", "File")] == [
        "Pump",
        "Product Data",
        "Approved",
        "b2.pdf",
    ]


@pytest.mark.database
@pytest.mark.django_db(transaction=True)
def test_two_people_acting_at_once_cannot_both_win(team, item):
    names = ["Approved", DENIED]
    results = at_once(lambda: team.act(item, names.pop(), step=1))
    assert {type(result) for result in results} == {Action, Refused}
    assert Action.objects.filter(file=None).count() == 1


def test_the_loser_of_a_race_is_told_and_keeps_their_note(team, item):
    client, transmittal = client_of(team.representative), item.transmittals.get()
    team.act(item, "Approved", "a.pdf")
    page = client.post(transmittal.url("act"), {"step": 1, "scope": "whole", "name": DENIED, "note": "My reasons"}).text
    assert ("Someone else acted" in page, "My reasons" in page, fresh(item).status) == (True, True, "review")


def test_the_page_shows_the_pdf_its_comments_and_the_previous_revision(team, store):
    team.send(item := team.item(), TWO)
    client, first, old = client_of(team.representative), item.transmittals.get(), file_of(item, "a.pdf")
    assert "The file has 2 pages" in client.post(first.url("comment"), {"page": 3, "text": "Here"}).text
    assert client.post(first.url("comment"), {"page": 2, "text": "Here"}).url.endswith("#page-2")
    image = client.get(url(team.project, "transmittedfile_page", old.pk, 2))
    assert Image.open(io.BytesIO(image.content)).width == 1400
    team.act(item, DENIED, "a.pdf")
    page = client.get(team.send(item, {"a2.pdf": b"no pdf"}, {"a2.pdf": "a.pdf"}).get_absolute_url()).text
    assert "cannot be shown here" in page
    assert f'href="{first.get_absolute_url()}?file={old.pk}">Previous revision' in page


def test_the_cover_sheet_dates_an_action_in_the_projects_time_zone(team, item, monkeypatch):
    team.project.time_zone = "America/Chicago"
    team.project.save()
    with monkeypatch.context() as evening:
        evening.setattr(Action._meta.get_field("at"), "_get_default", lambda: datetime(2026, 3, 5, 2, tzinfo=UTC))
        team.act(item, "Approved")
    content = client_of(team.contractor).get(item.transmittals.get().url("cover")).content
    assert "04-Mar-2026" in PdfReader(io.BytesIO(content)).pages[0].extract_text()


def test_the_cover_sheet_has_the_files_and_the_action(team, item):
    team.act(item, "Approved with comment", has_deviation=True, note="<b>Other</b> flange")
    content = client_of(team.contractor).get(item.transmittals.get().url("cover")).content
    text = PdfReader(io.BytesIO(content)).pages[0].extract_text()
    for words in ("Transmittal 23 21 23-1", "b.pdf", "Approved with comment", "Deviation: <b>Other</b> flange"):
        assert words in text


def test_each_hand_off_is_mailed_to_whoever_is_next(team, mail):
    team.date(item := team.item())
    assert set(mail()) == {"representative"}
    team.send(item, TWO)
    assert set(mail()) == {"representative"}
    team.ask_reviewer(item)
    assert set(mail()) == {"reviewer"}
    team.recommend(item, "Approved")
    assert set(mail()) == {"representative"}
    team.act(item, "Approved", "a.pdf")
    assert mail() == {}
    team.act(item, DENIED, "b.pdf", note="Wrong size")
    assert "b.pdf: Denied, resubmittal required. Wrong size" in mail()["contractor"]


def test_what_is_due_is_listed_and_comes_in_one_digest_a_day(team, mail, settings):
    today, settings.DIGEST_HOUR = timezone.localdate(), 0
    for name, days in {"Late": -1, "Soon": 14, "Later": 15}.items():
        team.date(team.item(name), submit_by=today + timedelta(days=days))
        mail()
    client = client_of(team.contractor)
    for show, names in {"overdue": ["Late"], "soon": ["Soon"], "mine": ["Late", "Soon", "Later"]}.items():
        table = client.get(url(team.project, "registeritem_list"), {"show": show}).context["table"]
        assert [row.record.name for row in table.page] == names
    send_digests.call_local()
    sent = mail()
    assert set(sent) == {"admin", "designer", "contractor", "reviewer", "representative"}
    assert "Overdue: 1" in sent["contractor"]
    assert "Dates for your concurrence: 3" in sent["representative"]
    send_digests.call_local()
    assert mail() == {}


def test_the_registers_queries_do_not_grow_with_it(team):
    client, counts = client_of(team.contractor), []
    for _ in range(3):
        team.date(item := team.item())
        team.offer(item, {})
        team.send(item, TWO)
        team.ask_reviewer(item)
        with CaptureQueriesContext(connection) as queries:
            client.get(url(team.project, "registeritem_list"))
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_a_denied_file_can_be_given_up(team, item):
    team.act(item, DENIED)
    with pytest.raises(Refused, match="must remain"):
        team.send(item, drop_ids=[file_of(item, name).pk for name in TWO])
    team.send(item, {"all.pdf": b"all"}, {"all.pdf": "a.pdf"}, drop_ids=[file_of(item, "b.pdf").pk])
    team.act(item, "Approved")
    assert released() == ["all.pdf"]


def test_corrected_product_data_can_follow_without_a_file_and_spares_of_one_name_both_stay(team):
    bring_in(team.admin, small_building())
    team.send(item := team.item(product_type=ProductType.objects.get()), TWO, product={"spares": [["Seal", ""]]})
    revision = team.send(item, product={"spares": [["Filter", "F1"], ["Filter", "F2"]]})
    assert "a.pdf" in client_of(team.representative).get(revision.get_absolute_url()).text
    team.act(item, "Approved")
    assert [row["Name"] for row in exported(team.owner)["Spare"]] == ["Filter F1", "Filter F2"]


def test_who_approves_is_fixed_by_the_transmittal(team, item):
    with pytest.raises(ValidationError, match="cannot change"):
        save_record(actor=team.designer, model=type(item), pk=item.pk, values={"approval_by": "Information Only"})


def test_a_file_that_was_passed_over_is_not_offered_as_the_replacement(team):
    add_own_files(actor=team.contractor, item_id=(item := team.item()).pk, uploads=uploads({"quote.pdf": b"q"}))
    team.send(item, {"a.pdf": b"a"})
    team.act(item, DENIED)
    assert not any(name.startswith("send_") for name in fields_on(client_of(team.contractor).get(item.url("transmit"))))


def test_no_item_waits_on_someone_who_will_not_act(team, item):
    def keys(actor):
        return [key for key, _, _ in work_queues.queue_counts(actor)]

    team.ask_guest(item)
    team.ask_reviewer(item)
    remove_member(actor=team.admin, membership_id=team.reviewer.membership.pk)
    assert "action" in keys(team.representative)
    team.act(item, DENIED)
    assert keys(team.contractor) == ["resubmit"]


def test_asking_for_a_review_says_what_came_of_it(team, item):
    client, address = client_of(team.representative), item.transmittals.get().url("reviewers")
    for ticked, words in (([], "no review was requested"), ([team.reviewer.user.pk], "The review was requested.")):
        assert words in client.post(address, {"step": fresh(item).step, "reviewers": ticked}, follow=True).text
