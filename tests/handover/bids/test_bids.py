import io
import zipfile
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.models import Document
from documents.storage import storage_key
from handover.models import BidIssue, BidRequest, Component, Contact, FollowUp, Issue, RequestFile
from handover.services.bids.issuing import amend_bid, issue_bid
from handover.services.bids.requests import respond_to_issue, submit_bid_request
from handover.services.records.editing import save_record
from portal.errors import Refused
from portal.generic.choice_fields import choice_value
from tests.support.files import sheets_of, small_building
from tests.support.forms import fields_on
from tests.support.ifc import project_of
from tests.support.portal import bring_in, client_of, exported, member, upload, url, work


def files_in(actor, bid):
    response = client_of(actor).get(bid.url("download"))
    with zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


class Tender:
    def __init__(self, project):
        self.project, self.designer = project, member(project, "designer")
        self.asker, self.rival = (
            member(project, "bidder", name=name, company=f"{name.title()} Pty Ltd") for name in ("acme", "rival")
        )
        private = {"Issue": [{"Name": "Budget risk"}], "Type": [{"Name": "Pump", "ReplacementCost": 98765}]}
        bring_in(member(project, "admin"), small_building(**private))
        save_record(actor=self.designer, model=Contact, values={"email": self.asker.user.email, "company": "Acme"})
        self.spec = upload(self.designer, "spec.pdf", b"first", publish=True).document
        self.bid = issue_bid(actor=self.designer, title="Works", documents=[self.spec])
        work()

    def ask(self, **more):
        return submit_bid_request(
            actor=self.asker, bid_id=self.bid.pk, title="Pump duty", question="Acme asks: what duty?", **more
        )

    def amend(self, **more):
        amendment = amend_bid(actor=self.designer, bid_id=self.bid.pk, title="Changes", **more)
        work()
        return BidIssue.objects.get(pk=amendment.pk)

    def files(self, bid):
        return files_in(self.rival, bid)

    def seen_by_rival(self):
        client, bids = client_of(self.rival), BidIssue.objects.all()
        pages = [url(self.project, "project_home"), url(self.project, "bidissue_list"), self.bid.url("subjects")]
        texts = [client.get(page).text for page in [*pages, *(bid.get_absolute_url() for bid in bids)]]
        files = [pair for bid in bids for pair in self.files(bid).items()]
        return str(texts + [sheets_of(data) if name.endswith("xlsx") else data for name, data in files]).lower()


@pytest.fixture
def tender(project):
    return Tender(project)


@pytest.mark.database
def test_a_request_is_answered_in_an_amendment_and_nobody_learns_who_asked(
    tender, django_capture_on_commit_callbacks, mailoutbox
):
    asker, designer = client_of(tender.asker), client_of(tender.designer)
    label = asker.get(f"{tender.bid.url('subjects')}?q=p-1").json()["choices"][0]["value"]
    typed = {"title": "Pump duty", "category": "RFI", "question": "Acme asks: what duty?", "subject": label}
    asker.post(tender.bid.url("ask"), typed | {"attachments": SimpleUploadedFile("acme.pdf", b"sketch")})
    issue = BidRequest.objects.get().issue
    assert (issue.subject.name, issue.created_by) == ("P-1", None)
    assert "pump duty" not in tender.seen_by_rival()
    assert client_of(tender.rival).get(RequestFile.objects.get().get_absolute_url()).status_code == 404
    assert "acme@" in designer.get(issue.get_absolute_url()).text
    contractor = client_of(member(tender.project, "contractor"))
    assert "acme@" not in str([contractor.get(page).text for page in (issue.get_absolute_url(), issue.url("history"))])

    answer = fields_on(designer.get(issue.url("respond"))) | {"response": "2 l/s", "audience": "all"}
    assert "would tell every bidder who asked" in designer.post(issue.url("respond"), answer).text
    designer.post(issue.url("respond"), answer | {"question": "What duty?"})
    assert "response" not in fields_on(designer.get(issue.url("edit")))
    assert "2 l/s" not in asker.get(tender.bid.get_absolute_url()).text
    upload(tender.designer, "spec.pdf", b"second", document=tender.spec, publish=True)
    save_record(actor=tender.designer, model=Component, pk=issue.subject_id, values={"name": "P-1a"})
    with django_capture_on_commit_callbacks(execute=True):
        amendment = tender.amend()

    assert sorted(message.to[0].partition("@")[0] for message in mailoutbox) == ["acme", "rival"]
    first, second = tender.files(tender.bid), tender.files(amendment)
    assert (first["documents/spec.pdf"], second["documents/spec.pdf"], amendment.number) == (b"first", b"second", 1)
    assert [sheets_of(files["model/Depot.xlsx"])["Component"][0]["Name"] for files in (first, second)] == [
        "P-1",
        "P-1a",
    ]
    (published,) = project_of(second["model/Depot.ifc"])["issue"]
    assert (published.text("description"), published.text("response"), published.one("subject").name) == (
        "What duty?",
        "2 l/s",
        "P-1a",
    )
    seen = tender.seen_by_rival()
    assert "2 l/s" in seen
    assert [secret for secret in ("acme", "budget risk", "98765", "'s-1'") if secret in seen] == []
    with pytest.raises(Refused, match="no new responses"):
        tender.amend()


def test_a_direct_answer_a_withdrawn_document_and_the_closing_day(tender):
    request = tender.ask()
    with pytest.raises(PermissionDenied):
        respond_to_issue(
            actor=member(tender.project, "contractor"), issue_id=request.issue_id, response="No", audience="all"
        )
    respond_to_issue(actor=tender.designer, issue_id=request.issue_id, response="See page 4", audience="asker")
    assert "See page 4" in client_of(tender.asker).get(tender.bid.get_absolute_url()).text
    with pytest.raises(ValidationError, match="Choose from the list"):
        tender.ask(about=["Budget risk (Issue)"])
    with pytest.raises(Refused, match="not released"):
        tender.amend(added=[upload(tender.designer, "draft.pdf").document])
    plan = upload(tender.designer, "plan.pdf", publish=True).document
    files = tender.files(tender.amend(added=[plan], withdrawn=[tender.spec.pk], requests_until=date(2020, 1, 1)))
    assert [name for name in files if "documents/" in name] == ["documents/plan.pdf"]
    assert "see page 4" not in tender.seen_by_rival()
    with pytest.raises(Refused, match="closed on 01-Jan-2020"):
        tender.ask()


def test_a_lost_file_stops_an_amendment_and_takes_no_number(tender):
    version = upload(tender.designer, "spec.pdf", b"second", document=tender.spec, publish=True)
    default_storage.delete(storage_key(tender.project, version.sha256))
    failed = tender.amend()
    assert "“spec.pdf” is missing" in client_of(tender.designer).get(failed.get_absolute_url()).text
    assert client_of(tender.rival).get(failed.get_absolute_url()).status_code == 404
    upload(tender.designer, "spec.pdf", b"third", document=tender.spec, publish=True)
    assert tender.amend().number == 1


def test_an_issue_gets_follow_up_work_and_a_response(project):
    bring_in(admin := member(project, "admin"), small_building())
    client, owner = client_of(admin), member(project, "owner")
    first, second = map(choice_value, Component.objects.all())
    client.post(url(project, "issue_add"), {"name": "Clash", "risk": "High", "subject": first, "other_subject": second})
    issue = Issue.objects.get()
    client.post(
        issue.url("follow_up"),
        {"description": "Measure it", "assignee_id": owner.membership.pk, "due_on": "2020-01-01"},
    )
    assert "Follow-up work for you" in client_of(owner).get(url(project, "project_home")).text
    assert "Overdue" in client.get(url(project, "followup_list")).text
    client_of(owner).post(FollowUp.objects.get().url("finish"), {"outcome": "It fits"})
    client.post(issue.url("respond"), {"response": "No change"})
    assert all(words in client.get(issue.get_absolute_url()).text for words in ("It fits", "No change"))
    (row,) = exported(admin)["Issue"]
    assert (row["RowName1"], row["RowName2"], row["Risk"]) == ("P-1", "P-2", "High")
    assert project_of(exported(admin, "ifc4"))["issue"][0].text("response") == "No change"


def test_documents_that_share_a_file_name_keep_their_own_places_through_the_amendments(project):
    designer = member(project, "designer")
    rows = [{"Name": name, "SheetName": "Type", "RowName": "Pump", "Directory": name, "File": "x.pdf"} for name in "ab"]
    bring_in(member(project, "admin"), small_building(Document=rows), {"a/x.pdf": b"of a", "b/x.pdf": b"of b"})
    first, second = Document.objects.order_by("pk")
    bid = issue_bid(actor=designer, title="Works", documents=[first, second])
    work()
    amendment = amend_bid(actor=designer, bid_id=bid.pk, title="Fewer", withdrawn=[first.pk])
    work()

    unpacked, linked = {}, []
    for each in (bid, amendment):
        unpacked |= files_in(designer, each)
        listed = sheets_of(unpacked["model/Depot.xlsx"])["Document"]
        linked.append({row["Name"]: unpacked[f"documents/{row['File']}"] for row in listed})
    assert linked == [{"a": b"of a", "b": b"of b"}, {"b": b"of b"}]


def test_a_bidder_opens_a_document_in_the_viewer(tender):
    file, client = tender.bid.files.get(filename="spec.pdf"), client_of(tender.rival)
    assert f'href="{file.url("view")}"' in client.get(tender.bid.get_absolute_url()).text
    assert f'data-source-url="{file.url("source")}"' in client.get(file.view_url).text
    assert client.get(file.url("source")).getvalue() == b"first"
