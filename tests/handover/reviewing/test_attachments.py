"""Attachments, and PDFs that were marked up in a desktop program."""

import hashlib
import io

import pikepdf
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import escape

from documents.upkeep.verify import _referenced_by
from handover.models import Attachment, Comment, Distribution
from handover.services.reviewing.attachments import attach_file, withdraw_attachment
from handover.services.reviewing.comments import add_comment, change_comment
from handover.services.reviewing.distribution import distribute
from handover.services.reviewing.distribution_results import attachment_for
from portal.errors import Refused
from tests.support.api import Api
from tests.support.markup import annotated, foreign, plain_pdf, poppler_text, saved
from tests.support.pdfs import text_pdf
from tests.support.portal import client_of
from tests.support.submittals import DENIED, file_of, uploads

ORIGINAL = plain_pdf("Pump data", "Curves")
BOX = {"kind": "box", "paths": [[[9, 9], [90, 90]]]}


@pytest.fixture
def item(team):
    team.send(item := team.item(), {"pump.pdf": ORIGINAL})
    team.ask_reviewer(item)
    return item


def attach(actor, item, content, name="marked.pdf"):
    return attach_file(actor=actor, file_id=file_of(item, "pump.pdf").pk, upload=(name, io.BytesIO(content)))


def may_download(actor, attachment):
    return client_of(actor).get(attachment.url("download")).status_code == 200


def test_annotations_join_the_markup_once_and_follow_later_edits(team, item):
    first = attach(team.reviewer, item, annotated(ORIGINAL, foreign("Square", Contents="Too small", NM="one"), page=2))
    assert (first.markup_added, first.attachment.is_merged) == (1, True)
    edited = annotated(ORIGINAL, foreign("Square", Contents="Too large", NM="one"), foreign("Circle"), page=2)
    assert attach(team.reviewer, item, edited).markup_added == 1
    found = [(each.page, each.markup["kind"], each.text) for each in Comment.objects.all()]
    assert found == [(2, "box", "Too large"), (2, "ellipse", "")]
    team.act(item, DENIED, all_comments=True)
    assert all(each.is_sent for each in Comment.objects.all())
    # The uploaded file names its author, and its markup has been sent anyway.
    assert not may_download(team.contractor, first.attachment)


def test_our_own_markup_is_not_read_back_from_a_download(team, item):
    file = file_of(item, "pump.pdf")
    add_comment(actor=team.reviewer, file_id=file.pk, page=1, markup={"kind": "box", "paths": [[[9, 9], [90, 90]]]})
    download = b"".join(client_of(team.reviewer).get(file.url("marked_up")).streaming_content)
    assert attach(team.reviewer, item, annotated(download, foreign("Circle"))).markup_added == 1
    assert [each.markup["kind"] for each in Comment.objects.all()] == ["box", "ellipse"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("other.pdf", annotated(plain_pdf("Another product altogether"), foreign("Square"))),
        ("damaged.pdf", b"%PDF-1.7 and no more"),
        ("sketch.dwg", b"AC1032"),
    ],
    ids=["other pages", "damaged", "not a PDF"],
)
def test_any_other_file_is_an_attachment_that_the_action_sends(team, item, name, content):
    upload = SimpleUploadedFile(name, content)
    answer = Api(team.reviewer).form("transmittals/attachments/", file=file_of(item, "pump.pdf").pk, upload=upload)
    assert answer["markup_added"] == 0
    assert f"“{name}” is attached." in answer["message"]
    attachment = Attachment.objects.get()
    assert may_download(team.representative, attachment)
    assert not any(may_download(actor, attachment) for actor in (team.contractor, team.designer, team.admin))
    team.act(item, "Approved with comment", all_comments=True)
    received = fetched(team.contractor, attachment.url("download"))
    assert "/Square" in everything_in(received) if name == "other.pdf" else received == content


def test_a_recommendations_attachment_goes_only_if_it_is_selected(team, item):
    team.recommend(item, DENIED, uploads=uploads({"a.txt": b"a", "b.txt": b"b"}))
    selected, other = Attachment.objects.all()
    team.act(item, DENIED, all_comments=True, attachment_ids=[selected.pk])
    assert may_download(team.contractor, selected)
    assert not may_download(team.contractor, other)


def test_only_its_author_withdraws_an_attachment_and_only_until_it_is_sent(team, item):
    first, second = (attach(team.reviewer, item, name.encode(), name).attachment for name in ("a.txt", "b.txt"))
    with pytest.raises(PermissionDenied):
        withdraw_attachment(actor=team.representative, attachment_id=first.pk)
    withdraw_attachment(actor=team.reviewer, attachment_id=first.pk)
    team.act(item, DENIED, attachment_ids=[first.pk, second.pk])
    assert [may_download(team.contractor, each) for each in (first, second)] == [False, True]
    with pytest.raises(Refused, match="has been sent"):
        withdraw_attachment(actor=team.reviewer, attachment_id=second.pk)


def fetched(actor, path):
    return b"".join(client_of(actor).get(path).streaming_content)


def everything_in(content):
    """Every object of the PDF, whether or not a viewer would show it."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        return saved(pdf, qdf=True, preserve_pdfa=False).decode("latin-1")


def signed_by_zelda():
    def status(pdf):
        return foreign("Text", IRT=pdf.pages[0].Annots[0], StateModel="Review", Contents="Accepted set by Consultant")

    content = annotated(plain_pdf("Another product"), foreign("Square", T="Consultant", Contents="Too small"), status)
    with pikepdf.open(io.BytesIO(content)) as pdf:
        with pdf.open_metadata() as metadata:
            metadata["dc:creator"] = ["Consultant"]
        assert pdf.docinfo.Author == "Consultant"
        return saved(pdf)


@pytest.mark.parametrize("how", ["on the file", "with the action", "before cleaning existed"])
def test_other_sides_get_a_pdf_without_its_authors_name(team, how):
    team.supply(item := team.item(), {"pump.pdf": ORIGINAL})
    team.send(item)
    content = signed_by_zelda()
    if how != "with the action":
        attach(team.representative, item, content)
    team.act(item, DENIED, all_comments=True, uploads=uploads({"a.pdf": content} if how == "with the action" else {}))
    if how == "before cleaning existed":
        Attachment.objects.update(cleaned_sha256="", cleaned_size=0)
    attachment = Attachment.objects.get()
    cleaned = fetched(team.contractor, attachment.url("download"))
    assert "Consultant" not in everything_in(cleaned)
    assert "Too small" in everything_in(cleaned)
    assert fetched(team.representative, attachment.url("download")) == content
    assert fetched(team.representative, attachment.url("download") + "?outgoing") == cleaned
    api_url = reverse("api_attachment_download", args=[team.project.slug, attachment.pk])
    assert fetched(team.contractor, api_url) == cleaned
    distribute(actor=team.contractor, item_ids=[item.pk])
    digest = hashlib.sha256(cleaned).hexdigest()
    assert attachment_for(Distribution.objects.get(), attachment.pk).sha256 == digest
    # Otherwise backups would leave it out, and the sweep would delete it.
    assert digest in _referenced_by([Attachment])


def test_a_download_that_is_attached_again_does_not_carry_comments_that_were_left_out(team, item):
    def reply(pdf):
        return foreign("Text", IRT=pdf.pages[0].Annots[0], Contents="I agree")

    file = file_of(item, "pump.pdf")
    add_comment(actor=team.reviewer, file_id=file.pk, page=1, text="Between ourselves", markup=BOX)
    download = fetched(team.reviewer, file.url("marked_up"))
    assert not attach(team.reviewer, item, download).attachment.goes_by_default
    attachment = attach(team.reviewer, item, annotated(download, reply)).attachment
    team.act(item, DENIED, attachment_ids=[attachment.pk])
    cleaned = everything_in(fetched(team.contractor, attachment.url("download")))
    assert not any(words in cleaned for words in ("Between ourselves", "I agree", "handover-portal:"))


def test_the_page_of_comments_on_a_locked_file_is_not_sent_on(team, tmp_path):
    team.send(item := team.item(), {"pump.pdf": text_pdf("Prices", password="secret")})
    file = file_of(item, "pump.pdf")
    add_comment(actor=team.representative, file_id=file.pk, page=1, text="Between ourselves")
    attachment = attach(team.representative, item, fetched(team.representative, file.url("marked_up"))).attachment
    team.act(item, DENIED, attachment_ids=[attachment.pk])
    for actor, is_shown in (team.representative, True), (team.contractor, False):
        (path := tmp_path / "sent.pdf").write_bytes(fetched(actor, attachment.url("download")))
        assert ("Between ourselves" in poppler_text(path)) == is_shown


def test_the_list_of_what_is_sent_says_what_each_attachment_gives_away(team, item):
    files = {"a.pdf": signed_by_zelda(), "locked.pdf": text_pdf("Notes", password="secret"), "a.txt": b"a"}
    notes = [attach(team.reviewer, item, content, name).attachment.sending_note for name, content in files.items()]
    assert ["could not be cleaned" in note for note in notes] == [False, True, False]
    page = client_of(team.representative).get(item.transmittals.last().get_absolute_url()).text
    assert all("go as they are" in note and f'<p class="help">{escape(note)}</p>' in page for note in notes)
    assert "File names and contents go as they are." in page


def test_new_words_from_a_desktop_program_are_applied_to_ones_own_unsent_comments(team, item):
    file = file_of(item, "pump.pdf")
    own = [add_comment(actor=team.reviewer, file_id=file.pk, page=1, text=text, markup=BOX) for text in "ABCD"]
    add_comment(actor=team.representative, file_id=file.pk, page=2, text="Theirs", markup=BOX)
    with pikepdf.open(io.BytesIO(fetched(team.reviewer, file.url("marked_up")))) as pdf:
        first, second = (page.Annots for page in pdf.pages)
        first[0].Contents, second[0].Contents = "A, reworded", "Put in their mouth"
        first[1].Rect = [200, 200, 290, 290]
        del first[3]
        edited = saved(pdf)
    change_comment(actor=team.reviewer, comment_id=own[2].pk, text="C, changed since the download")
    message = attach(team.reviewer, item, edited).message
    assert [each.text for each in Comment.objects.all()] == [
        "A, reworded",
        "B",
        "C, changed since the download",
        "D",
        "Theirs",
    ]
    assert message.endswith(
        "1 of your comments has its new words. New words were not applied to sent or other people's comments (page 2). "
        "Markup that was moved or resized in the PDF stays where it was here (page 1). "
        "Markup that was deleted in the PDF is still here (page 1)."
    )
    change_comment(actor=team.reviewer, comment_id=own[0].pk, text="As sent")
    team.act(item, "Approved", "pump.pdf", comment_ids=[own[0].pk])
    assert "sent or other people's comments (pages 1, 2)" in attach(team.reviewer, item, edited).message
    assert Comment.objects.first().text == "As sent"
