import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from handover.models import Bundle, Draft, Register, Transmittal
from handover.services.reviewing.comments import mark_up_draft
from handover.services.submittals import assignments
from handover.services.submittals.release import current_files
from portal.models import Mail
from tests.handover.bundles.steps import add_own, field, mail_to, send_in, sent_in, transmit, transmit_url
from tests.support.forms import fields_on
from tests.support.portal import client_of, url
from tests.support.submittals import DENIED, fresh, pdf


def names(item):
    return [str(file) for file in current_files(item)]


@pytest.mark.database
def test_drafts_are_accepted_and_go_with_one_number_one_mail_and_one_cover_sheet(team):
    items = [*sent_in(team, 2), *sent_in(team, 1, 2, approval_by="Information Only")]
    page = client_of(team.contractor).get(transmit_url(team, items))
    assert all(text in page.text for text in ("Pump 0.pdf", "CR-1", "needs no approval"))
    Mail.objects.all().delete()
    response = transmit(team, items, note="For level 2", **{field(items[1], "deviation"): "A larger motor"})
    bundle = Bundle.objects.get()
    assert (response.url, str(bundle), bundle.title) == (bundle.get_absolute_url(), "23 21 23-1", "Pumps")
    sent = [(str(each), each.has_deviation, each.product["model_number"]) for each in bundle.transmittals.all()]
    assert sent == [("23 21 23-1", False, "CR-0"), ("23 21 23-1", True, "CR-1"), ("23 21 23-1", False, "CR-2")]
    assert [fresh(item).status for item in items] == ["review", "review", "closed"]
    assert set(Draft.objects.values_list("state", flat=True)) == {"transmitted"}
    (mail,) = mail_to(team.representative)
    assert all(text in mail.body for text in (bundle.get_absolute_url(), "For level 2", "Pump 0", "Pump 2", "motor"))
    client = client_of(team.representative)
    cover = " ".join(
        page.extract_text() for page in PdfReader(io.BytesIO(client.get(bundle.url("cover")).content)).pages
    )
    assert all(text in cover for text in ("Pump 0.pdf", "Pump 2.pdf", "A larger motor", "For level 2"))
    assert "supplier" not in cover + mail.body + client.get(bundle.get_absolute_url()).text
    listed = client.get(url(team.project, "bundle_list"), {"q": "23 21 23-1", "sort": "sent_at"}).text
    assert "2 in review" in listed and "1 closed" in listed


def test_one_refused_item_stops_all_and_nothing_typed_is_lost(team):
    items = sent_in(team, 2)
    Mail.objects.all().delete()
    response = transmit(team, items, title="Pumps, east", **{field(items[1], "sample"): "A casing"})
    assert "Add a photo of the sample" in response.text
    assert not (Bundle.objects.exists() or Transmittal.objects.exists() or Mail.objects.exists())
    assert set(Draft.objects.values_list("state", flat=True)) == {"sent"}
    again = fields_on(response)
    assert (again["title"], again[field(items[1], "sample")]) == ("Pumps, east", "A casing")
    del again[field(items[1], "include")]
    client_of(team.contractor).post(transmit_url(team, items), again)
    assert [fresh(item).status for item in items] == ["review", "open"]
    assert items[1].drafts.get().state == "sent"


def test_the_page_says_why_an_item_cannot_go(team):
    closed, empty, (ready,) = team.item("Closed"), team.item("Empty"), sent_in(team, 1)
    team.send(closed, {"a.pdf": pdf("a")})
    team.act(closed, "Approved")
    client, items = client_of(team.contractor), [closed, empty, ready]
    page = client.get(transmit_url(team, items)).text
    assert "This item is closed" in page and "No new file" in page
    Register.objects.update_or_create(project=team.project, defaults={"requires_acceptance": True})
    assert "has accepted the register" in client.get(transmit_url(team, items)).text
    Register.objects.update(requires_acceptance=False)
    transmit(team, items)
    assert [each.item for each in Bundle.objects.get().transmittals.all()] == [ready]


def test_a_file_that_arrives_after_the_page_was_shown_is_not_certified_unseen(team):
    items = sent_in(team, 2)
    client, path = client_of(team.contractor), transmit_url(team, items)
    shown = fields_on(client.get(path)) | {"is_certified": "on"}
    add_own(team, items[0], "late.pdf")
    response = client.post(path, shown)
    assert "has changed since the page was shown" in response.text and not Bundle.objects.exists()
    client.post(path, fields_on(response))
    assert names(items[0]) == ["Pump 0.pdf", "late.pdf"]
    assert "can no longer go" in client.post(path, shown).text


def test_a_file_is_added_on_the_page_and_used_for_the_items_that_have_none(team):
    items = [team.item(name) for name in ("One", "Two", "Three")]
    upload = {field(items[0], "uploads"): SimpleUploadedFile("all.pdf", pdf("all"))}
    response = transmit(team, items, note="Kept", **upload)
    assert not Bundle.objects.exists()
    version = items[0].drafts.get().versions.get()
    client_of(team.contractor).post(transmit_url(team, items), fields_on(response) | {"common_file": version.pk})
    assert [names(item) for item in items] == [["all.pdf"]] * 3
    assert Bundle.objects.get().note == "Kept"


def test_drafts_are_accepted_first_for_a_stamp_which_goes_with_a_shared_file(team):
    items = [*sent_in(team, 1), team.item("Curves")]
    response = transmit(team, items, accept="", title="Kept")
    assert "Mark up and stamp" in response.text and not Bundle.objects.exists()
    version = items[0].drafts.get().versions.get()
    mark_up_draft(actor=team.contractor, version_id=version.pk, page=1, text="This model")
    client_of(team.contractor).post(transmit_url(team, items), fields_on(response) | {"common_file": version.pk})
    assert [current_files(item).get().comments.get().text for item in items] == ["This model"] * 2
    assert Bundle.objects.get().title == "Kept"


def test_a_shared_file_stays_its_suppliers_only_on_an_item_that_they_were_asked_for(team):
    (first,), asked, other = sent_in(team, 1), team.item("Asked"), team.item("Other")
    assignments.assign(actor=team.contractor, item_ids=[asked.pk], emails=[team.supplier.user.email])
    pk = first.drafts.get().versions.get().pk
    transmit(team, [first, asked, other], **{field(asked, "shared"): pk, field(other, "shared"): pk})
    assert [item.drafts.get().company for item in (asked, other)] == [team.supplier.company, team.contractor.company]
    assert not assignments.open_requests_for(team.supplier).exists()


def test_rejected_items_keep_their_number_and_new_ones_get_another(team):
    items = sent_in(team, 3)
    transmit(team, items, title="East wing")
    for item, name in zip(items, ["Approved", DENIED, DENIED], strict=True):
        team.act(item, name)
    for item in items[1:]:
        send_in(team, item, f"{item.name} rev B.pdf")
    page = client_of(team.contractor).get(Bundle.objects.get().get_absolute_url())
    assert dict(page.context["steps"])["Resubmit the returned items (2)"] == transmit_url(team, items[1:])
    mixed = [*items[1:], *sent_in(team, 1, 3)]
    assert "one bundle for each number" in client_of(team.contractor).get(transmit_url(team, mixed)).text
    Mail.objects.all().delete()
    transmit(team, mixed)
    made = [(str(each), each.title, each.transmittals.count()) for each in Bundle.objects.all()]
    assert made == [("23 21 23-1", "East wing", 3), ("23 21 23-1.1", "East wing", 2), ("23 21 23-2", "Pump 3", 1)]
    assert names(items[1]) == ["Pump 1 rev B.pdf"]
    assert len(mail_to(team.representative)) == 1
    page = client_of(team.representative).get(Bundle.objects.first().get_absolute_url())
    assert page.text.count("Transmitted again as 23 21 23-1.1") == 2 and not page.context["buttons"]


def test_a_whole_bundle_is_recalled_until_any_item_has_an_action(team):
    items, client = sent_in(team, 2), client_of(team.contractor)
    transmit(team, items)
    Mail.objects.all().delete()
    page = client.post(Bundle.objects.get().url("recall"), {"reason": "Wrong files"}, follow=True)
    assert [fresh(item).status for item in items] == ["open", "open"]
    assert "Wrong files" in mail_to(team.representative).pop().body and len(mail_to(team.representative)) == 1
    assert "Transmit the recalled items again (2)" in page.text
    assert client.get(Bundle.objects.get().url("cover")).status_code == 200
    transmit(team, items)
    assert (str(bundle := Bundle.objects.last()), names(items[0])) == ("23 21 23-1.1", ["Pump 0.pdf"])
    team.act(items[1], DENIED)
    assert "only until an action is taken" in client.post(bundle.url("recall")).text
    assert fresh(items[0]).status == "review"


def test_the_pages_make_no_query_for_each_item(team):
    def queries(actor, path):
        (client := client_of(actor)).get(path)
        with CaptureQueriesContext(connection) as made:
            assert client.get(path).status_code == 200
        return len(made)

    counts = []
    for items in (sent_in(team, 2), sent_in(team, 5, 2)):
        found = [queries(team.contractor, transmit_url(team, items))]
        path = transmit(team, items).url
        for item in items:
            team.ask_reviewer(item)
            team.recommend(item, DENIED)
        found += [queries(team.representative, each) for each in (path, url(team.project, "bundle_list"))]
        for item in items:
            team.act(item, DENIED)
            add_own(team, item, "again.pdf")
        counts.append([*found, *(queries(team.contractor, each) for each in (path, transmit_url(team, items)))])
    assert counts[0] == counts[1]
