"""Both walls, through pages, search, history, mail and exports."""

import io
import zipfile

import pytest
from django.urls import reverse
from pypdf import PdfReader

from documents.models import Document, Version
from handover.models import Attachment, Comment, ProductType, ReviewedCopy
from handover.services.reviewing.comments import add_comment, mark_up_draft
from handover.services.submittals import assignments, drafts, links
from handover.services.submittals.transmit import Enclosure, transmit
from handover.tasks import send_digests
from tests.support.files import sheets_of, small_building
from tests.support.portal import bring_in, client_of, exported, member, url, work
from tests.support.submittals import DENIED, file_of, pdf, uploads

# Each marks something that must stay on its side.
SUPPLIER, REVIEWER = "zsupplier", "zreviewer"
BOX = {"kind": "box", "paths": [[[100, 100], [200, 200]]]}


def text_of(content):
    if content.startswith(b"%PDF"):
        pages = PdfReader(io.BytesIO(content)).pages
        annotations = [each.get_object() for page in pages for each in page.annotations or ()]
        notes = [f"{each.get('/T')} {each.get('/Contents')}" for each in annotations]
        return " ".join([*(page.extract_text() for page in pages), *notes])
    if not content.startswith(b"PK"):
        return content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "bagit.txt" in archive.namelist():
            return " ".join(f"{name} {text_of(archive.read(name))}" for name in archive.namelist())
    return str(sheets_of(content))


def all_that_shows(actor, item):
    project, client = actor.project, client_of(actor)
    lists = [
        url(project, f"{name}_list") for name in ("registeritem", "schedule", "document", "documentlink", "contact")
    ]
    paths = [f"{path}{query}" for path in [*lists, url(project, "project_log")] for query in ("", "?export=xlsx")]
    paths += [project.get_absolute_url(), url(project, "choices") + "?kinds=document,documentlink,contact&q=z"]
    paths += [url(project, name) for name in ("request_list", "uploadlink_list")]
    paths += [record.url(page) for record in (item, item.product_type) for page in ("detail", "history")]
    paths += [row.get_absolute_url() for row in (*Document.objects.all(), *Version.objects.all())]
    for transmittal in item.transmittals.all():
        paths += [f"{transmittal.get_absolute_url()}?file={file.pk}" for file in transmittal.files.all()]
        paths += [transmittal.url("cover"), url(project, "api_transmittal_detail", transmittal.pk)]
        paths += [file.url("marked_up") for file in transmittal.files.all()]
    paths += [row.url("download") for row in (*ReviewedCopy.objects.all(), *Attachment.objects.all())]
    paths += [url(project, "api_comment_add"), f"{url(project, 'search')}?q=thinks"]
    for version in Comment.objects.exclude(draft_file=None).values_list("draft_file", flat=True):
        paths += [url(project, "version_markup", version), f"{url(project, 'api_comment_add')}?draft_file={version}"]
    paths += [
        reverse(f"admin:{model}_changelist") for model in ("portal_logentry", "documents_version", "handover_action")
    ]
    responses = {path: client.get(path) for path in paths}
    return {path: text_of(b"".join(r.streaming_content) if r.streaming else r.content) for path, r in responses.items()}


@pytest.fixture
def item(team, mail, settings):
    """An item that has been through the whole process, with a draft still open beside it."""
    bring_in(team.admin, small_building())
    item = team.item(product_type=ProductType.objects.get())
    token = team.ask_guest(item, f"{SUPPLIER}@example.com", f"{SUPPLIER} Ltd")
    draft = team.offer_as_guest(token, {"a.pdf": pdf("a"), "b.pdf": pdf("b"), f"{SUPPLIER}.pdf": SUPPLIER.encode()})
    assignments.complete_request(
        actor=links.guest_for_token(token), assignment_id=item.assignments.get().pk, note=SUPPLIER
    )
    drafts.accept_draft(actor=team.contractor, draft_id=draft.pk)
    unsent = draft.versions.get(filename__contains=SUPPLIER)
    mark_up_draft(actor=team.contractor, version_id=unsent.pk, page=1, text=f"From {SUPPLIER}", markup=BOX)
    chosen = [Enclosure(version.pk) for version in draft.versions.exclude(filename__contains=SUPPLIER)]
    transmit(actor=team.contractor, item_id=item.pk, step=0, enclosures=chosen, is_certified=True)
    team.reviewer = member(team.project, "reviewer", name=REVIEWER)
    team.ask_reviewer(item)
    for text in (f"{REVIEWER} thinks so", "Check the flange"):
        add_comment(actor=team.reviewer, file_id=file_of(item, "b.pdf").pk, page=1, text=text, markup=BOX)
    team.recommend(item, DENIED, note=REVIEWER, uploads=uploads({f"{REVIEWER}.txt": REVIEWER.encode()}))
    team.act(item, "Approved", "a.pdf")
    team.act(item, DENIED, "b.pdf", comment_ids=[Comment.objects.get(text="Check the flange").pk])
    team.ask_guest(item, f"{SUPPLIER}@example.com", f"{SUPPLIER} Ltd")
    team.send(item, {"b2.pdf": pdf("b2")}, {"b2.pdf": "b.pdf"})
    work()
    settings.DIGEST_HOUR = 0
    send_digests.call_local()
    return item


def test_neither_secret_crosses(team, item, mailoutbox):
    knows = {"contractor": {SUPPLIER}, "representative": {REVIEWER}, REVIEWER: {REVIEWER}, SUPPLIER: {SUPPLIER}}
    for actor in (
        team.contractor,
        team.representative,
        team.reviewer,
        team.designer,
        team.admin,
        team.supplier,
        team.owner,
    ):
        seen = all_that_shows(actor, item)
        for secret in (SUPPLIER, REVIEWER):
            leaks = [path for path, text in seen.items() if secret in text]
            assert bool(leaks) == (secret in knows.get(str(actor), ())), (str(actor), secret, leaks)
    assert len(mailoutbox) > 10
    for message in mailoutbox:
        found = {secret for secret in (SUPPLIER, REVIEWER) if secret in message.subject + message.body}
        assert found <= knows.get(message.to[0].partition("@")[0], set()), message.subject
    for format in ("cobie", "register", "specsintact", "register-pdf", "package"):
        content = exported(team.admin, format)
        text = str(content) if format == "cobie" else text_of(content)
        assert not any(secret in text for secret in (SUPPLIER, REVIEWER)), format


def test_a_comment_that_the_action_sent_reaches_the_contractor(team, item):
    first = item.transmittals.first()
    assert (
        "Check the flange"
        in client_of(team.contractor)
        .get(f"{first.get_absolute_url()}?file={first.files.get(version__filename='b.pdf').pk}")
        .text
    )
