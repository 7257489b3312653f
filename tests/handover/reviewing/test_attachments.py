"""Attachments, and PDFs that were marked up in a desktop program."""

import io

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from handover.models import Attachment, Comment
from handover.services.reviewing.attachments import attach_file, withdraw_attachment
from handover.services.reviewing.comments import add_comment
from portal.errors import Refused
from tests.support.api import Api
from tests.support.markup import annotated, foreign, plain_pdf
from tests.support.portal import client_of
from tests.support.submittals import DENIED, file_of, uploads

ORIGINAL = plain_pdf("Pump data", "Curves")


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
    assert b"".join(client_of(team.contractor).get(attachment.url("download")).streaming_content) == content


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
