"""Assignments, upload links and drafts."""

import re
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from handover.models import Assignment, Draft, UploadLink
from handover.services.submittals import assignments, drafts, links, work_queues
from portal.errors import Refused
from tests.support.forms import fields_on
from tests.support.portal import client_of, everything, url
from tests.support.submittals import DENIED, fresh


def link_in(text):
    return re.search(r"http://testserver(/upload/\S+)", text)[1]


def waiting(actor):
    return {key for key, _, _ in work_queues.queue_counts(actor)}


def test_many_items_go_to_several_people_with_one_mail_each(team, mail):
    query = "&".join(f"items={team.item(name).pk}" for name in "AB")
    client, page = client_of(team.contractor), f"{url(team.project, 'items_assign')}?{query}"
    values = {
        "members": [team.supplier.user.email],
        "emails": "Sales <Sales@maker.example.com>; desk@maker.example.com",
    }
    assert "Enter their company" in client.post(page, values).text
    assert not Assignment.objects.exists()
    mail()
    shown, sent = client.post(page, values | {"company": "Maker"}).text, mail()
    assert (Assignment.objects.count(), set(sent)) == (6, {"supplier", "sales", "desk"})
    assert url(team.project, "request_list") in sent["supplier"]
    assert link_in(sent["sales"]) in shown
    assert link_in(sent["sales"]).split("/")[2] not in str(everything())


def test_a_link_shows_only_that_companys_open_requests(team):
    ours, theirs, done = team.item("Ours"), team.item("Theirs"), team.item("Done", approval_by="Information Only")
    token = team.ask_guest(ours)
    team.ask_guest(done, "desk@maker.example.com")
    team.ask_guest(theirs, "sales@rival.example.com", "Rival")
    assert "Done" in Client().get(f"/upload/{token}/").text
    team.send(done, {"a.pdf": b"a"})
    page = Client().get(f"/upload/{token}/").text
    assert [name in page for name in ("Ours", "Theirs", "Done", "/p/depot")] == [True, False, False, False]


def test_a_manufacturer_sends_a_draft_which_is_returned_and_then_taken(team, mail):
    item, guest = team.item(), Client()
    page = f"/upload/{team.ask_guest(item)}/{Assignment.objects.get().pk}/"
    assert "Add a file or product data" in guest.post(page, {"send": ""}).text
    typed = {"model_number": "P-20", "parts_months": 24, "spare_name_0": "Seal", "spare_number_0": "S1"}
    files = [SimpleUploadedFile(name, name.encode()) for name in ("cut.pdf", "wrong.pdf")]
    guest.post(page, typed | {"uploads": files})
    assert "drafts" not in waiting(team.contractor)
    mail()
    guest.post(page, fields_on(guest.get(page)) | {"send": ""})
    draft = Draft.objects.get()
    assert (draft.state, draft.product) == (
        "sent",
        {"model_number": "P-20", "parts_months": 24, "spares": [["Seal", "S1"]]},
    )
    assert (set(mail()), waiting(team.contractor), guest.get(page).status_code) == ({"contractor"}, {"drafts"}, 302)
    with pytest.raises(Refused, match="at least one file"):
        team.send(item)

    with pytest.raises(ValidationError, match="Describe what"):
        drafts.return_draft(actor=team.contractor, draft_id=draft.pk, note="")
    drafts.return_draft(actor=team.contractor, draft_id=draft.pk, note="One file is wrong")
    assert "One file is wrong" in mail()["sales"]
    assert "One file is wrong" in guest.get(page).text
    guest.post(page, fields_on(guest.get(page)) | {"remove": draft.versions.get(filename="wrong.pdf").pk, "send": ""})
    with pytest.raises(PermissionDenied):
        drafts.accept_draft(actor=team.supplier, draft_id=draft.pk)
    drafts.accept_draft(actor=team.contractor, draft_id=draft.pk)
    assert [str(file) for file in team.send(item).files.all()] == ["cut.pdf"]


def test_a_request_passed_on_stays_with_the_company_and_its_link_ends_with_the_first(team, mail):
    guest = links.guest_for_token(team.ask_guest(team.item()))
    first = UploadLink.objects.get()
    mail()
    assignments.pass_to_colleague(
        actor=guest, assignment_id=Assignment.objects.get().pk, email=team.supplier.user.email
    )
    sent = mail()
    assert list(Assignment.objects.values_list("state", "company__name", "user")) == [
        ("passed", "Maker", None),
        ("open", "Maker", None),
    ]
    assert (set(sent), UploadLink.objects.latest("pk").expires_at) == ({"contractor", "supplier"}, first.expires_at)
    assert Client().get(link_in(sent["supplier"])).status_code == 200
    links.revoke_links(actor=team.contractor, link_id=first.pk)
    assert Client().get(link_in(sent["supplier"])).status_code == 404


@pytest.mark.parametrize(("how", "state"), [("decline", "declined"), ("absent", "absent")])
def test_declining_or_absence_returns_the_turn_to_the_contractor(team, mail, how, state):
    item = team.item()
    team.offer(item, {})
    assert (work_queues.ball_in_court(team.contractor, fresh(item)), waiting(team.supplier)) == (
        "supplier company",
        {"requests"},
    )
    mail()
    values = {"note": "Not this month", "until": timezone.localdate() + timedelta(days=9)}
    client_of(team.supplier).post(url(team.project, f"request_{how}", Assignment.objects.get().pk), values)
    assert "Not this month" in mail()["contractor"]
    assert (Assignment.objects.get().state, work_queues.ball_in_court(team.contractor, fresh(item))) == (
        state,
        "Contractor",
    )
    assert waiting(team.contractor) == {"answered"}


def test_one_persons_answer_leaves_the_others_request_open(team):
    team.ask_guest(item := team.item())
    team.offer(item, {"a.pdf": b"a"})
    assignments.complete_request(actor=team.supplier, assignment_id=Assignment.objects.last().pk)
    assert list(Assignment.objects.values_list("state", flat=True)) == ["open", "completed"]
    with pytest.raises(Refused, match="no longer open"):
        assignments.decline_request(actor=team.supplier, assignment_id=Assignment.objects.first().pk)


def test_returning_a_draft_does_not_let_a_revoked_person_back_in(team):
    draft = team.offer_as_guest(team.ask_guest(item := team.item()), {"a.pdf": b"a"})
    links.revoke_links(actor=team.contractor, link_id=UploadLink.objects.get().pk)
    team.ask_guest(item, "new@maker.example.com")
    assert list(drafts.return_draft(actor=team.contractor, draft_id=draft.pk, note="More")) == ["new@maker.example.com"]


def test_colleagues_do_not_undo_each_others_product_data(team):
    guest, page = Client(), f"/upload/{team.ask_guest(team.item())}/{Assignment.objects.get().pk}/"
    opened = fields_on(guest.get(page))
    guest.post(page, opened | {"model_number": "M1"})
    guest.post(page, opened | {"parts_months": 12, "note": "More tomorrow"})
    assert Draft.objects.get().product == {"model_number": "M1", "parts_months": 12}
    guest.post(page, fields_on(guest.get(page)) | {"model_number": ""})
    assert (Draft.objects.get().product, Draft.objects.get().note) == ({"parts_months": 12}, "More tomorrow")


def test_going_back_to_a_sent_request_says_that_it_is_closed(team):
    guest, token = Client(), team.ask_guest(team.item())
    pk = Assignment.objects.get().pk
    guest.post(page := f"/upload/{token}/{pk}/", {"note": "By post", "send": ""}, follow=True)
    assert "no longer open" in guest.get(page, follow=True).text
    assert "nothing more was saved" in guest.post(page, {"model_number": "P-1"}, follow=True).text
    rival = team.ask_guest(team.item("Theirs"), "sales@rival.example.com", "Rival")
    assert guest.get(f"/upload/{rival}/{pk}/").status_code == 404


def test_a_slip_in_the_product_data_does_not_lose_the_files(team):
    guest, page = Client(), f"/upload/{team.ask_guest(team.item())}/{Assignment.objects.get().pk}/"
    slip = {"manufacturer": "Maker", "manufacturer_email": "info"}
    refused = guest.post(page, slip | {"uploads": SimpleUploadedFile("cut.pdf", b"a"), "send": ""})
    assert ("cut.pdf" in refused.text, Draft.objects.get().state) == (True, "open")
    guest.post(page, fields_on(refused) | {"manufacturer_email": "info@maker.example.com", "send": ""})
    draft = Draft.objects.get()
    assert (draft.state, draft.versions.get().filename, draft.product["manufacturer"]) == ("sent", "cut.pdf", "Maker")


def test_the_transmit_page_points_to_a_draft_that_is_not_taken(team):
    item, client = team.item(), client_of(team.contractor)
    draft = team.offer(item, {"a.pdf": b"a"})
    assignments.complete_request(actor=team.supplier, assignment_id=Assignment.objects.get().pk)
    assert "See the draft" in client.get(item.url("transmit")).text
    drafts.accept_draft(actor=team.contractor, draft_id=draft.pk)
    assert "See the draft" not in client.get(item.url("transmit")).text


def test_a_company_that_is_asked_again_gets_the_reason_and_need_not_repeat_itself(team):
    item, contractor, supplier = team.item(), client_of(team.contractor), client_of(team.supplier)
    draft = team.offer(item, {"a.pdf": b"a"})
    assignments.complete_request(actor=team.supplier, assignment_id=Assignment.objects.get().pk)
    assert "Sent in: 1" in supplier.get(url(team.project, "request_list")).text
    assert "Sent in" not in Client().get(f"/upload/{team.ask_guest(team.item('Other'))}/").text
    drafts.accept_draft(actor=team.contractor, draft_id=draft.pk)
    team.send(item)
    team.act(item, DENIED, note="The curve is missing.")

    assign = f"{url(team.project, 'items_assign')}?items={item.pk}"
    contractor.post(assign, fields_on(contractor.get(assign)) | {"members": [team.supplier.user.email]})
    page = supplier.get(url(team.project, "request_detail", assignments.open_requests_for(team.supplier).get().pk))
    assert "The curve is missing." in page.text
    assert "Send only what is new or changed" in page.text
