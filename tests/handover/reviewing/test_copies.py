"""The reviewed copy: what the action puts on it, who gets it, and that it never changes."""

import hashlib
import io

import pikepdf
import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from handover.models import Action, Comment, ProductType, ReviewedCopy, Stamp
from handover.services.reviewing import copies
from handover.services.reviewing.comments import add_comment, mark_up_draft, withdraw_comment
from handover.services.submittals import drafts
from handover.services.submittals.transmit import files_ready_to_transmit
from portal.conf.limits import LIMITS
from tests.support.api import Api
from tests.support.files import small_building
from tests.support.markup import plain_pdf, poppler_text
from tests.support.packages import unpacked
from tests.support.pdfs import text_pdf
from tests.support.portal import bring_in, client_of, exported, member, url, work
from tests.support.submittals import DENIED, file_of, fresh, uploads

CLOUD = {"kind": "cloud", "paths": [[[100, 500], [300, 600]]]}
CALLOUT = {"kind": "callout", "paths": [[[320, 400], [520, 450], [300, 500]]]}
ORIGINAL = plain_pdf("Pump data", "Curves")


@pytest.fixture
def item(team):
    item = team.item()
    team.send(item, {"pump.pdf": ORIGINAL})
    team.reviewer = member(team.project, "reviewer", name="zreviewer")
    team.ask_reviewer(item)
    return item


def comment(team, item, text, markup=None, name="pump.pdf", page=1):
    return add_comment(actor=team.reviewer, file_id=file_of(item, name).pk, page=page, text=text, markup=markup)


def content_of(actor, path):
    response = client_of(actor).get(path)
    assert response.status_code == 200
    return b"".join(response.streaming_content)


def annotations(content):
    """Each annotation's page, type, text and author."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        return [
            (number, str(each.Subtype), str(each.get("/Contents", "")), str(each.get("/T", "")))
            for number, page in enumerate(pdf.pages, start=1)
            for each in page.get("/Annots", [])
            if "/AP" in each
        ]


def text_of(content, folder):
    (path := folder / "copy.pdf").write_bytes(content)
    return poppler_text(path)


def test_the_copy_has_the_cover_sheet_the_sent_markup_and_the_stamp(team, item, tmp_path):
    copies.configure_stamp(actor=team.admin, wording="Checked for intent only", contractor_wording="Checked")
    sent = [comment(team, item, "", CLOUD), comment(team, item, "230 V ≥ Ø50 łódź", CALLOUT, page=2)]
    comment(team, item, "Left out", CALLOUT)
    withdraw_comment(actor=team.reviewer, comment_id=(gone := comment(team, item, "Withdrawn")).pk)
    team.act(item, DENIED, comment_ids=[each.pk for each in (*sent, gone)])
    work()
    content = content_of(team.contractor, ReviewedCopy.objects.get().url("download"))
    found = annotations(content)
    assert sorted((page, kind) for page, kind, *_ in found) == [
        (2, "/Square"),
        (2, "/Stamp"),
        (3, "/FreeText"),
        (3, "/Stamp"),
    ]
    text = text_of(content, tmp_path)
    for words in ("Transmittal 23 21 23-1", "representative company", "Checked for intent only", "≥ Ø50 łódź", DENIED):
        assert words in text
    for secret in ("zreviewer", "Left out", "Withdrawn"):
        assert secret not in text + str(found)
    assert content_of(team.contractor, file_of(item, "pump.pdf").version.get_absolute_url()) == ORIGINAL


def test_a_copy_shows_the_moment_of_its_action_however_late_it_is_made(team, item, tmp_path):
    copies.configure_stamp(actor=team.admin, wording="First wording", contractor_wording="Checked")
    comment(team, item, "First comment", CALLOUT)
    team.act(item, "Approved", "pump.pdf", all_comments=True)
    copies.configure_stamp(actor=team.admin, wording="Second wording", contractor_wording="Checked")
    comment(team, item, "Second comment", CALLOUT)
    team.act(item, DENIED, all_comments=True)
    work()
    first, second = (
        text_of(content_of(team.designer, c.url("download")), tmp_path) for c in ReviewedCopy.objects.all()
    )
    assert all(words in first for words in ("First wording", "First comment"))
    assert not any(words in first for words in ("Second", "Denied"))
    assert all(words in second for words in ("Second wording", "First comment", "Second comment", "Denied"))
    before = list(ReviewedCopy.objects.values())
    copies.build_copies(team.representative, lambda *_: None, [each["id"] for each in before])
    assert list(ReviewedCopy.objects.values()) == before
    assert "There is a later action" in client_of(team.designer).get(ReviewedCopy.objects.first().url("view")).text


def test_the_contractors_markup_and_stamp_are_on_the_copy(team):
    drafts.add_own_files(actor=team.contractor, item_id=(item := team.item()).pk, uploads=uploads({"a.pdf": ORIGINAL}))
    (version,) = files_ready_to_transmit(item)
    for kind in ("box", "stamp"):
        mark_up_draft(actor=team.contractor, version_id=version.pk, page=1, markup=CLOUD | {"kind": kind})
    team.send(item)
    team.act(item, "Approved")
    work()
    found = annotations(content_of(team.representative, ReviewedCopy.objects.get().url("download")))
    expected = [("/Square", "contractor"), ("/Stamp", "contractor"), ("/Stamp", "representative")]
    assert sorted((kind, author) for _, kind, _, author in found) == expected


@pytest.mark.parametrize(
    ("name", "content"), [("locked.pdf", text_pdf("Secret", password="open")), ("list.txt", b"Parts")]
)
def test_a_file_that_cannot_be_opened_is_embedded_in_its_copy(team, name, content):
    team.send(item := team.item(), {name: content})
    team.act(item, "Approved")
    work()
    copy = ReviewedCopy.objects.get()
    assert copy.warning
    with pikepdf.open(io.BytesIO(content_of(team.contractor, copy.url("download")))) as pdf:
        assert [each.get_file().read_bytes() for each in pdf.attachments.values()] == [content]


def test_a_copy_that_failed_says_why_and_can_be_tried_again(team, item, monkeypatch):
    team.act(item, "Approved")
    client, page = client_of(team.contractor), ReviewedCopy.objects.get().url("view")
    assert "<progress" in client.get(page).text
    with monkeypatch.context() as patch:
        patch.setattr(LIMITS, "document_seconds", 0)
        work()
    assert "was not read within" in client.get(page).text
    assert fresh(item).status == "closed"
    client.post(page)
    work()
    assert "data-viewer" in client.get(page).text


def test_approved_with_comment_needs_one(team, item):
    unsent = comment(team, item, "Use the bronze impeller")
    with pytest.raises(ValidationError, match="needs a comment"):
        team.act(item, "Approved with comment", note=" ")
    assert not Action.objects.exists()
    assert not ReviewedCopy.objects.exists()
    team.act(item, "Approved with comment", all_comments=True)
    assert Comment.objects.get(pk=unsent.pk).is_sent


def test_the_mail_has_the_comments_that_were_sent(team, item, mail):
    sent = comment(team, item, "Use the bronze impeller", page=2)
    comment(team, item, "Between ourselves")
    mail()
    team.act(item, DENIED, comment_ids=[sent.pk], uploads=uploads({"sketch.txt": b"sketch"}))
    text = mail()["contractor"]
    assert "pump.pdf: 1. Page 2: Use the bronze impeller" in text
    assert "sketch.txt" in text
    assert not any(secret in text for secret in ("ourselves", "zreviewer"))


def test_an_action_on_one_file_sends_only_that_files_comments(team):
    team.send(item := team.item(), {"a.pdf": plain_pdf("a"), "b.pdf": plain_pdf("b")})
    team.ask_reviewer(item)
    for name in ("a.pdf", "b.pdf"):
        comment(team, item, name, name=name)
    api = Api(team.representative)
    api.post(f"submittals/{item.pk}/act/", step=1, name=DENIED, file=file_of(item, "a.pdf").pk, all_comments=True)
    work()
    seen = Api(team.contractor).get(f"transmittals/{item.transmittals.get().pk}/")
    assert [(each["text"], each["by"]) for each in seen["comments"]] == [("a.pdf", "representative company")]
    (copy,) = seen["reviewed_copies"]
    content = content_of(team.contractor, url(team.project, "api_reviewedcopy_download", copy["id"]))
    assert hashlib.sha256(content).hexdigest() == copy["sha256"]


def test_the_package_has_the_copy_of_each_released_file(team, tmp_path):
    bring_in(team.admin, small_building())
    team.send(item := team.item(product_type=ProductType.objects.get()), {"pump.pdf": ORIGINAL})
    team.act(item, DENIED)
    team.send(item, {"pump 2.pdf": plain_pdf("Better")}, {"pump 2.pdf": "pump.pdf"})
    team.act(item, "Approved")
    # No worker has made the copies yet.
    data = unpacked(exported(team.admin, "package"), tmp_path)
    (path,) = (data / "reviewed").iterdir()
    assert hashlib.sha256(path.read_bytes()).hexdigest() == ReviewedCopy.objects.last().sha256
    assert "Approved" in poppler_text(path)
    assert "../reviewed/pump" in (data / "site/documents.html").read_text()
    assert "reviewed/" in (data / "README.txt").read_text()


def test_the_stamp_takes_any_ordinary_logo_and_refuses_another_file(team):
    client, page = client_of(team.representative), url(team.project, "stamp_settings")
    values = {"wording": "<b>Ours</b>", "contractor_wording": "Checked"}
    response = client.post(page, values | {"logo": SimpleUploadedFile("logo.png", b"not a picture")})
    assert response.context["form"].errors.keys() == {"logo"}
    Image.new("CMYK", (2000, 900)).save(logo := io.BytesIO(), "JPEG")
    client.post(page, values | {"logo": SimpleUploadedFile("logo.jpg", logo.getvalue())})
    client.post(page, values | {"wording": "<b>Theirs</b>"})
    assert Stamp.current().logo
    assert "&lt;b&gt;Theirs" in client.get(page).text
    client.post(page, values | {"remove_logo": "on"})
    assert not Stamp.current().logo
