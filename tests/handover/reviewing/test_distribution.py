"""Sending results to suppliers, and the uploads that lead up to a transmittal."""

import importlib
import io
import re
from datetime import date, timedelta

import pikepdf
import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from handover.models import Assignment, Distribution, Draft, Register, SubmittalStatus, UploadLink
from handover.services.reviewing import distribution
from handover.services.reviewing.comments import add_comment, mark_up_draft
from handover.services.reviewing.distribution import Recipient, configure_distribution, distribute, distribute_to
from handover.services.reviewing.voiding import reopen
from handover.services.submittals import assignments, drafts, links
from handover.services.submittals.transmit import files_ready_to_transmit
from handover.services.submittals.work_queues import queue_counts
from portal.erasing.person import Person
from portal.erasing.rewriting import _Copies
from portal.errors import Refused
from portal.generic.display import format_value
from portal.models import LogEntry
from portal.services.projects import change_member
from portal.tenancy.audit import visible_entries
from tests.support.api import Api
from tests.support.forms import fields_on
from tests.support.pdfs import text_pdf
from tests.support.portal import client_of, member, url, work
from tests.support.submittals import DENIED, file_of, fresh, pdf, uploads

MAKER, RIVAL = "sales@maker.example.com", "rep@valves.example.com"
PRODUCT = {"model_number": "P-100", "parts_months": 24, "spares": [["Seal", "S-1"]]}
LOCKED = text_pdf("Prices", password="secret")


def comment(team, item, filename, text):
    return add_comment(actor=team.representative, file_id=file_of(item, filename).pk, page=1, text=text)


def send(team, *items, **options):
    return distribute(actor=team.contractor, item_ids=[item.pk for item in items], **options)


def send_to(team, item, *recipients, **options):
    step = fresh(item).step
    return distribute_to(actor=team.contractor, item_id=item.pk, step=step, recipients=recipients, **options)


def waiting(actor):
    return {key: count for key, _, count in queue_counts(actor)}


def open_requests(email=MAKER):
    return assignments.open_assignments().filter(email=email)


def link_in(page, text):
    return re.search(rf'href="([^"]+)"[^>]*>\s*{text}', page)[1]


def fetched(path):
    return b"".join(Client().get(path).streaming_content)


def words_in(content):
    """A PDF's text and annotations."""
    pages = PdfReader(io.BytesIO(content)).pages
    notes = [str(each.get_object().get("/Contents", "")) for page in pages for each in page.get("/Annots", [])]
    return " ".join([*(page.extract_text() for page in pages), *notes])


def chosen(name, content):
    return SimpleUploadedFile(name, content)


def in_working_days(count):
    return Register.current().calendar.add_working_days(timezone.localdate(), count)


@pytest.fixture
def in_review(team):
    item = team.item()
    team.supply(item, {"pump.pdf": pdf("pump")}, product=PRODUCT)
    team.send(item, product=PRODUCT)
    comment(team, item, "pump.pdf", "The head is too low")
    return item


@pytest.fixture
def denied(team, in_review):
    team.ask_reviewer(in_review)
    team.recommend(in_review, DENIED, note="Between ourselves")
    team.act(in_review, DENIED, note="Select a larger pump", all_comments=True, uploads=uploads({"curve.txt": b"c"}))
    return in_review


@pytest.fixture
def shared(team):
    """Two companies supplied a file each. One is approved, and the other denied."""
    item = team.item()
    team.supply(item, {"pump.pdf": pdf("pump")}, product={"model_number": "P-100"})
    team.supply(item, {"valve.pdf": pdf("valve")}, RIVAL, "Valves Inc", product={"warranty_terms": "By Valves Inc"})
    team.send(item, product={"model_number": "P-100", "warranty_terms": "By Valves Inc"})
    comment(team, item, "pump.pdf", "The head is too low")
    comment(team, item, "valve.pdf", "Use a bronze seat")
    return item


def test_a_supplier_sees_a_result_only_once_it_is_sent(team, denied, mail, mailoutbox):
    work()
    old_link = links.create_upload_link(team.contractor, MAKER, Assignment.objects.get().company)
    assert "too low" not in Client().get(old_link).text
    assert waiting(team.contractor)["results"] == 1
    mailoutbox.clear()

    contractor = client_of(team.contractor)
    page = contractor.get(denied.get_absolute_url())
    due = format_value(in_working_days(10))
    assert f"<b>{MAKER}</b> (Maker)" in page.text and f"due on <b>{due}</b>" in page.text
    assert "The head is too low" in page.text and "curve.txt" in page.text
    contractor.post(denied.url("send_result"), {"step": fresh(denied).step})

    (text,) = mail().values()
    assert all(each in text for each in (DENIED, "Select a larger pump", "Page 1: The head is too low", due))
    assert "results" not in waiting(team.contractor)
    page = Client().get(re.search(r"https?://[^/]+(/\S+)", text)[1]).text
    assert all(each in page for each in (DENIED, "Select a larger pump", "The head is too low", f"Due {due}"))
    assert not re.search("Between ourselves|reviewer|representative", page + text)
    assert fetched(link_in(page, "curve.txt")) == b"c"
    copy = words_in(fetched(link_in(page, "Download the reviewed copy")))
    assert "The head is too low" in copy and "Certified and sent by" in copy
    assert "data-viewer" in Client().get(link_in(page, "Open the reviewed copy")).text


def test_a_resubmittal_needs_nothing_typed_twice(team, denied):
    link, maker = send(team, denied).upload_links[MAKER], Client()
    form = maker.get(request_page := link_in(maker.get(link).text, "Send a corrected version"))
    assert "The head is too low" in form.text
    fields = fields_on(form)
    assert (fields["model_number"], fields["parts_months"], fields["spare_number_0"]) == ("P-100", "24", "S-1")
    assert "Add a file or product data" in maker.post(request_page, fields | {"send": ""}).text

    files = [chosen("warranty.pdf", pdf("warranty")), chosen("pump rev B.pdf", pdf("larger"))]
    maker.post(request_page, fields | {"send": "", "model_number": "P-200", "uploads": files})
    assert "You have sent in a new version" in maker.get(link).text
    draft = Draft.objects.get(state=Draft.State.SENT)
    assert draft.product == PRODUCT | {"model_number": "P-200"}

    drafts.accept_draft(actor=team.contractor, draft_id=draft.pk)
    contractor, rejected = client_of(team.contractor), file_of(denied, "pump.pdf")
    page = contractor.get(denied.url("transmit"))
    assert "The head is too low" in page.text
    contractor.post(denied.url("transmit"), fields_on(page) | {"is_certified": "on"})
    assert file_of(denied, "pump rev B.pdf").replaces == rejected
    assert file_of(denied, "warranty.pdf").replaces is None

    team.act(denied, "Approved")
    work()
    assert "Approved" not in maker.get(link).text
    send(team, denied)
    page = maker.get(link).text
    assert "You do not need to send anything more" in page and "too low" not in page
    assert fetched(link_in(page, "Download the reviewed copy")).startswith(b"%PDF")


def test_sending_twice_makes_one_request(team, denied, mail, mailoutbox):
    send(team, denied)
    mailoutbox.clear()
    assert not send(team, denied).distributions and not mail()
    send_to(team, denied, Recipient(MAKER), due_on=in_working_days(3), note="Sooner, please")
    assert "Sooner, please" in mail()["sales"]
    assert [each.due_on for each in open_requests()] == [in_working_days(3)]

    guest = team.supply(denied, {"again.pdf": pdf("again")})
    send_to(team, denied, Recipient(MAKER))
    assert not assignments.open_requests_for(guest)


def test_the_due_date_is_a_working_day_and_private_to_the_contractor(team, denied):
    saturday = timezone.localdate() + timedelta(days=12 - timezone.localdate().weekday())
    for day in (saturday, date(2020, 1, 6)):
        with pytest.raises(ValidationError):
            send(team, denied, due_on=day)
    configure_distribution(actor=team.contractor, is_automatic=False, resubmittal_days=2)
    link = send(team, denied).upload_links[MAKER]
    guest = links.guest_for_token(link.split("/")[2])
    assignments.pass_to_colleague(actor=guest, assignment_id=open_requests().get().pk, email="tom@maker.example.com")
    assert open_requests("tom@maker.example.com").get().due_on == in_working_days(2)

    Assignment.objects.exclude(due_on=None).update(due_on=date(2020, 1, 6))
    assert "Overdue since 06-Jan-2020" in Client().get(link).text
    assert waiting(guest)["overdue_requests"] == 1
    known = {}
    counts = [[key for key, *_ in queue_counts(each, known)] for each in (team.contractor, team.representative)]
    assert ["overdue" in each for each in counts] == [True, False]
    assert "2020" not in client_of(team.representative).get(denied.get_absolute_url()).text


def test_a_later_action_stays_hidden_until_it_is_sent_and_then_ends_the_request(team, shared):
    team.act(shared, DENIED, "pump.pdf")
    team.act(shared, DENIED, "valve.pdf")
    link = send(team, shared).upload_links[MAKER]
    team.act(shared, "Approved", "pump.pdf", all_comments=True)
    assert not re.search("Approved|too low", Client().get(link).text)
    assert waiting(team.contractor)["results"] == 1
    assert list(send(team, shared).upload_links) == [MAKER]
    assert not open_requests() and open_requests(RIVAL)


def test_one_supplier_never_sees_another(team, shared, mail, mailoutbox):
    team.act(shared, DENIED, "pump.pdf", note="Too small", all_comments=True)
    whole = {"note": "Valves Inc was late", "uploads": uploads({"valve sketch.txt": b"v"}), "all_comments": True}
    team.act(shared, DENIED, **whole)
    work()
    mailoutbox.clear()
    made = send(team, shared).upload_links
    page, theirs = (Client().get(made[email]).text for email in (MAKER, RIVAL))
    form = Client().get(link_in(page, "Send a corrected version")).text
    copy = words_in(fetched(link_in(page, "Download the reviewed copy")))
    for text in (page, form, mail()["sales"], copy):
        assert "The head is too low" in text
        assert not re.search("(?i)valve|bronze", text)
    assert "Too small" in page and "P-100" in form and "Use a bronze seat" in theirs

    own, other = (link_in(each, "Download the reviewed copy") for each in (page, theirs))
    attachment = shared.transmittals.get().attachments.get()
    for path in (
        other.replace(made[RIVAL], made[MAKER]),
        own.partition("copies/")[0] + "copies/" + other.partition("copies/")[2],
        own.partition("copies/")[0] + f"attachments/{attachment.pk}/",
    ):
        assert Client().get(path).status_code == 404

    send_to(team, shared, Recipient(RIVAL), include_whole=True)
    assert "Valves Inc was late" in Client().get(made[RIVAL]).text
    with pytest.raises(ValidationError, match="supplied none"):
        send_to(team, shared, Recipient("someone@third.example.com", "Third"))


def test_a_company_gets_nothing_for_the_same_file_from_someone_else(team):
    item, other = team.item(), team.item("Fan data")
    team.supply(item, {"catalogue.pdf": pdf("catalogue")})
    team.supply(item, {"valve.pdf": pdf("valve")}, RIVAL, "Valves Inc")
    team.supply(other, {"catalogue.pdf": pdf("catalogue")}, RIVAL, "Valves Inc")
    team.send(item)
    team.act(item, "Approved")
    assert "catalogue" not in Client().get(send(team, item).upload_links[RIVAL]).text


def test_the_migration_finds_who_supplied_earlier_files(shared):
    rows = Draft.sent_files.through.objects
    before = set(rows.values_list("draft", "transmittedfile"))
    rows.all().delete()
    importlib.import_module("handover.migrations.0010_distribution").find_suppliers(apps, None)
    assert len(before) == 2 and set(rows.values_list("draft", "transmittedfile")) == before


def test_the_contractors_own_upload_is_offered_to_whoever_completed_a_request(team):
    item = team.item()
    guest = links.guest_for_token(team.ask_guest(item))
    assignments.complete_request(actor=guest, assignment_id=open_requests().get().pk, note="Sent by e-mail")
    configure_distribution(actor=team.contractor, is_automatic=True, resubmittal_days=10)
    team.send(item, {"pump.pdf": pdf("pump")})
    team.act(item, DENIED)
    assert not Distribution.objects.exists()
    assert "check that they are this company" in client_of(team.contractor).get(item.get_absolute_url()).text
    assert "pump.pdf" in Client().get(send(team, item).upload_links[MAKER]).text


def test_the_form_sends_to_someone_who_was_never_asked(team, mail, mailoutbox):
    item, contractor = team.item(), client_of(team.contractor)
    team.send(item, {"pump.pdf": pdf("pump")})
    team.act(item, DENIED, note="Too small")
    mailoutbox.clear()
    fields = fields_on(contractor.get(item.url("distribute"))) | {"emails": f"Sam <{MAKER}>", "note": "Call me"}
    assert "Enter their company" in contractor.post(item.url("distribute"), fields).text
    assert f"Link for {MAKER}" in contractor.post(item.url("distribute"), fields | {"company": "Maker"}).text
    assert re.search("(?s)Call me.*Too small", mail()["sales"])
    assert open_requests().get().due_on == in_working_days(10)


def test_a_closed_item_waits_on_the_contractor_until_sent_or_kept(team, in_review):
    team.act(in_review, "Approved")
    contractor, page = client_of(team.contractor), in_review.get_absolute_url()
    assert "Ball in court" in contractor.get(page).text
    assert not re.search("Ball in court|Maker|Send the result", client_of(team.representative).get(page).text)
    contractor.post(in_review.url("send_result"), {"step": fresh(in_review).step, "keep": ""})
    assert "results" not in waiting(team.contractor) and "Ball in court" not in contractor.get(page).text
    assert not send(team, in_review).distributions


def test_a_stale_page_and_another_role_are_refused(team, in_review):
    team.act(in_review, "Approved")
    step = fresh(in_review).step
    with pytest.raises(PermissionDenied):
        distribute(actor=team.representative, item_ids=[in_review.pk])
    reopen(actor=team.representative, item_id=in_review.pk, step=step, note="A mistake")
    with pytest.raises(Refused, match="Someone else acted"):
        send(team, in_review, step=step)
    assert not send(team, in_review).distributions


def test_many_results_make_one_mail_for_each_person(team, mail, mailoutbox):
    items = [team.item(f"Item {number}") for number in range(4)]
    for item, email in zip(items, [MAKER, MAKER, team.supplier.user.email], strict=False):
        team.supply(item, {f"{item.name}.pdf": pdf(item.name)}, email)
        team.send(item)
        team.act(item, DENIED if item == items[0] else "Approved")
    mailoutbox.clear()
    contractor, page = client_of(team.contractor), url(team.project, "items_distribute") + "?all"
    form = contractor.get(page)
    assert "Send 3 results" in form.text and "1 selected item has no new result" in form.text
    contractor.post(page, fields_on(form))
    sent = mail()
    assert sent.keys() == {"sales", "supplier"}
    assert "Item 0" in sent["sales"] and "Item 1" in sent["sales"] and "Item 2" not in sent["sales"]
    assert url(team.project, "request_list") in sent["supplier"]
    assert "Item 2.pdf" in client_of(team.supplier).get(url(team.project, "request_list")).text


def test_the_lists_make_no_query_for_each_result(team):
    contractor, counts = client_of(team.contractor), []
    for _ in range(3):
        for name in (DENIED, "Approved"):
            team.supply(item := team.item(f"{name} {len(counts)}"), {"a.pdf": pdf(item.name)})
            team.send(item)
            team.act(item, name)
        contractor.get(register := url(team.project, "registeritem_list"))
        with CaptureQueriesContext(connection) as queries:
            contractor.get(register)
            contractor.get(url(team.project, "items_distribute") + "?all")
        count = len(queries)
        ids = Assignment.objects.values_list("item", flat=True)
        link = distribute(actor=team.contractor, item_ids=list(ids)).upload_links[MAKER]
        with CaptureQueriesContext(connection) as queries:
            Client().get(link)
        counts.append((count, len(queries)))
    assert counts[1] == counts[2]


def test_erasing_a_supplier_removes_their_address_from_the_distribution(team, denied):
    send(team, denied)
    _Copies(Person(MAKER, None, [], "Erased person 1")).rewrite()
    assert Distribution.objects.get().emails == ["erased-person-1@erased.invalid"]


def test_someone_whose_access_was_removed_is_not_mailed(team, denied, mail, mailoutbox):
    links.revoke_links(actor=team.contractor, link_id=UploadLink.objects.get().pk)
    mailoutbox.clear()
    assert not send(team, denied).distributions and not mail() and not open_requests()
    assert "whose access was removed" in client_of(team.contractor).get(denied.get_absolute_url()).text


def test_the_standing_setting_sends_at_once_and_tells_the_owners_side_nothing(team, in_review, mail, mailoutbox):
    page = url(team.project, "distribution_settings")
    client_of(team.contractor).post(page, {"is_automatic": "on", "resubmittal_days": 5})
    mailoutbox.clear()
    answer = Api(team.representative).post(
        f"submittals/{in_review.pk}/act/", name=DENIED, step=fresh(in_review).step, all_comments=True
    )
    assert "The head is too low" in mail()["sales"]
    assert open_requests().get().due_on == in_working_days(5)
    entries = str(list(visible_entries(team.representative).values_list("action", "label", "who", "changes")))
    assert not re.search("(?i)maker|distribution|result", f"{answer} {entries}")
    assert not LogEntry.objects.filter(user=team.representative.user, side="contractor").exists()

    change_member(actor=team.admin, membership_id=team.contractor.membership.pk, company="Other", roles=["designer"])
    assert not links.valid_upload_links().exists()
    other = member(team.project, "contractor", name="successor")
    assert "no longer go out automatically" in client_of(other).get(page).text
    team.act(in_review, DENIED)
    assert Distribution.objects.count() == 1


def test_the_standing_setting_waits_for_a_decision_and_leaves_a_shared_note_to_the_contractor(team, shared):
    configure_distribution(actor=team.contractor, is_automatic=True, resubmittal_days=10)
    team.act(shared, DENIED, "pump.pdf")
    team.act(shared, DENIED, note="Both are wrong")
    assert not Distribution.objects.exists() and waiting(team.contractor)["results"] == 1


def test_a_fault_in_the_standing_setting_does_not_block_the_action(team, in_review, monkeypatch, caplog):
    configure_distribution(actor=team.contractor, is_automatic=True, resubmittal_days=10)
    monkeypatch.setattr(distribution, "_mail", lambda *_: connection.cursor().execute("SELECT no_such_column"))
    team.act(in_review, DENIED)
    assert fresh(in_review).status == SubmittalStatus.RESUBMIT and "was not distributed" in caplog.text
    assert not Distribution.objects.exists() and not open_requests()
    assert waiting(team.contractor)["results"] == 1


def test_the_api_sends_and_reads_a_result(team):
    item, contractor, supplier = team.item(), Api(team.contractor), Api(team.supplier)
    team.supply(item, {"pump.pdf": pdf("pump")}, team.supplier.user.email)
    team.send(item)
    comment(team, item, "pump.pdf", "The head is too low")
    team.act(item, DENIED, all_comments=True, uploads=uploads({"curve.txt": b"c"}))
    work()
    assert not supplier.rows("results/")
    contractor.post("distributions/setting/", is_automatic=False, resubmittal_days=3)
    (sent,) = contractor.post("register/distribute/", submittals=[item.pk], note="Sorry")["distributions"]
    assert sent["due_on"] == supplier.get("requests/")["results"][0]["due_on"] == in_working_days(3).isoformat()
    (file,) = supplier.get(f"results/{sent['id']}/")["files"]
    assert (file["action"], file["comments"]) == (DENIED, [{"number": 1, "page": 1, "text": "The head is too low"}])
    for path in (f"copies/{file['copy']['id']}/", f"attachments/{file['attachments'][0]['id']}/"):
        assert supplier.client.get(supplier.address(f"results/{sent['id']}/{path}")).status_code == 200
    recipients = [{"email": "tom@example.com", "company": "supplier company"}]
    again = contractor.post(f"submittals/{item.pk}/distribute/", step=fresh(item).step, recipients=recipients)
    assert list(again["upload_links"]) == ["tom@example.com"] and len(contractor.rows("distributions/")) == 2


def test_transmit_sends_a_file_that_was_chosen_but_not_added(team, denied):
    contractor, rejected = client_of(team.contractor), file_of(denied, "pump.pdf")
    fields = fields_on(contractor.get(page := denied.url("transmit"))) | {"is_certified": "on"}
    contractor.post(page, fields | {"uploads": chosen("larger.pdf", pdf("larger"))})
    assert file_of(denied, "larger.pdf").replaces == rejected


def test_no_button_on_the_transmit_page_loses_what_was_typed(team):
    item, contractor = team.item(), client_of(team.contractor)
    team.supply(item, {"pump.pdf": pdf("pump"), "prices.pdf": pdf("prices")})
    pump, prices = files_ready_to_transmit(item)
    typed = {"note": "By Friday", "manufacturer": "No address yet", "has_deviation": "on", f"order_{pump.pk}": "7"}
    fields = fields_on(contractor.get(page := item.url("transmit"))) | typed
    del fields[f"send_{prices.pk}"]
    for extra in ({"add": "", "uploads": chosen("letter.pdf", pdf("letter"))}, {"uploads": chosen("empty.pdf", b"")}):
        fields = fields_on(contractor.post(page, fields | extra, follow=True))
    assert contractor.post(page, fields | {"markup": pump.pk}).url == pump.url("markup")
    mark_up_draft(actor=team.contractor, version_id=pump.pk, page=1, text="This model")
    shown = contractor.get(page)
    fields = fields_on(shown)
    assert typed.items() <= fields.items() and "Mark up and stamp (1)" in shown.text
    sending = [each.filename for each in files_ready_to_transmit(item) if f"send_{each.pk}" in fields]
    assert sending == ["pump.pdf", "letter.pdf"] and not item.transmittals.exists()


def test_a_supplier_who_passes_a_request_on_keeps_the_chosen_file(team):
    token = team.ask_guest(team.item())
    page = link_in(Client().get(reverse("guest_list", args=[token])).text, "Pump data")
    fields = fields_on(Client().get(page))
    assert Client().post(page, fields | {"then": "decline"}).url == f"{page}decline/" and not Draft.objects.exists()
    assert Client().post(page, fields | {"then": "pass", "uploads": chosen("a.pdf", pdf("a"))}).url == f"{page}pass/"
    assert Draft.objects.get().versions.get().filename == "a.pdf"


@pytest.mark.parametrize(("content", "fault"), [(LOCKED, "needs a password"), (b"%PDF-1.7 cut", "is damaged")])
def test_a_pdf_that_does_not_open_is_flagged_at_upload(team, content, fault):
    item, contractor = team.item(), client_of(team.contractor)
    link = reverse("guest_list", args=[team.ask_guest(item)])
    page = link_in(Client().get(link).text, "Pump data")
    answer = Client().post(page, {"send": "", "uploads": chosen("a.pdf", content)}, follow=True)
    assert fault in answer.text and open_requests()
    Client().post(page, fields_on(answer) | {"send": ""})
    assert not open_requests() and fault in contractor.get(item.get_absolute_url()).text
    drafts.accept_draft(actor=team.contractor, draft_id=Draft.objects.get().pk)
    assert fault in contractor.get(item.url("transmit")).text
    team.send(item)
    assert fault in client_of(team.representative).get(item.get_absolute_url()).text


def test_the_contractor_is_told_before_a_locked_file_is_transmitted(team):
    item, contractor = team.item(), client_of(team.contractor)
    fields = {"step": 0, "is_certified": "on", "uploads": chosen("a.pdf", LOCKED)}
    assert "needs a password" in contractor.post(item.url("transmit"), fields, follow=True).text
    assert not item.transmittals.exists()

    with pikepdf.open(io.BytesIO(pdf("open"))) as document:
        document.save(out := io.BytesIO(), encryption=pikepdf.Encryption(owner="secret", user=""))
    files = [chosen("owner.pdf", out.getvalue()), chosen("notes.txt", b"text")]
    (warning,) = Api(team.contractor).form(f"submittals/{item.pk}/files/", files=files)["warnings"]
    assert "“a.pdf” needs a password" in warning["message"]


def test_a_comment_has_one_number_in_the_mail_the_results_and_the_copy(team, mail, mailoutbox):
    team.supply(item := team.item(), {"pump.pdf": text_pdf("Data", "Curves", "Parts")})
    team.send(item)
    place = {"actor": team.representative, "file_id": file_of(item, "pump.pdf").pk}
    pen = {"kind": "pen", "paths": [[[100, 100], [200, 200]]]}
    add_comment(**place, page=3, text="Sent first", markup=pen)
    team.act(item, "Approved", "pump.pdf", all_comments=True)
    for page, text in (1, ""), (3, ""), (3, ""), (2, "Sent later"):
        add_comment(**place, page=page, text=text, markup=pen)
    team.act(item, DENIED, all_comments=True)
    work()
    mailoutbox.clear()
    send(team, item)
    (text,) = mail().values()
    assert "- 1. Page 3: Sent first\n  - 2. Page 2: Sent later\n  - Markup without a comment on pages 1, 3\n" in text

    page = Client().get(links.create_upload_link(team.contractor, MAKER, Distribution.objects.get().company)).text
    contractor = client_of(team.contractor)
    for html, client in (page, Client()), (contractor.get(item.get_absolute_url()).text, contractor):
        link = re.search(r'<b>2\.</b>\s*<a href="([^"]+)"', html)[1]
        viewer = client.get(link).text
        assert 'data-first-page="2"' in viewer and 'data-uses-labels="true"' in viewer
    copy = PdfReader(io.BytesIO(content := fetched(link_in(page, "Download the reviewed copy"))))
    words = " ".join(words_in(content).split())
    assert "2. Sent later" in words and "Markup without a comment on pages 1, 3" in words
    assert (copy.page_labels[0], copy.page_labels[-3:]) == ("i", ["1", "2", "3"])
