"""Page images, and PDFs and pictures that are over a limit."""

import io
from datetime import timedelta

import pytest
from django.utils import timezone
from PIL import Image

from documents.inspecting import page_cache, previews
from documents.models import Inspection, PageImage, Preview
from documents.uploading.file_checks import check_content, check_size
from handover.services.closeout.exports import write_export
from portal.conf.limits import LIMITS
from portal.errors import Refused
from portal.files.parser_pool import _POOL
from portal.files.parsing import OverLimit
from tests.support.files import small_building
from tests.support.pdfs import slow_pdf, text_pdf
from tests.support.portal import bring_in, client_of, member, upload, url, work
from tests.support.submittals import Team, file_of

TOO_SLOW = "it takes more than 1 second to read"


@pytest.fixture
def designer(project):
    return member(project, "designer")


def transmitted(project, content):
    """A reader's client, the review page's URL, and a function that gives a page image's URL."""
    transmittal = (team := Team(project)).send(item := team.item(), {"a.pdf": content})
    pk = file_of(item, "a.pdf").pk
    return (
        client_of(team.reviewer),
        transmittal.get_absolute_url(),
        lambda n: url(project, "transmittedfile_page", pk, n),
    )


def forbid_reading(monkeypatch):
    monkeypatch.setattr(page_cache, "readable_path", lambda *arguments: pytest.fail("The file was fetched again."))


def test_parsers_are_shared_out_by_the_project_in_scope(project):
    assert _POOL.current_project() == project.pk


def test_a_slow_pdf_is_kept_marked_and_not_tried_again(designer, monkeypatch):
    monkeypatch.setattr(LIMITS, "page_seconds", 1)
    version, client = upload(designer, "a.pdf", content := slow_pdf()), client_of(designer)
    work()
    assert f"Not viewable: {TOO_SLOW}" in client.get(version.document.get_absolute_url()).text
    assert b"".join(client.get(version.get_absolute_url()).streaming_content) == content
    forbid_reading(monkeypatch)
    with pytest.raises(Refused, match=TOO_SLOW):
        previews.page_image(version, 1)


def test_a_slow_page_found_in_review_marks_the_file(project, monkeypatch):
    client, page, image = transmitted(project, slow_pdf(quick_pages=1))
    assert client.get(image(1))["Content-Type"] == "image/jpeg"
    monkeypatch.setattr(LIMITS, "page_seconds", 1)
    assert TOO_SLOW in client.get(image(2)).text
    forbid_reading(monkeypatch)
    assert TOO_SLOW in client.get(image(2)).text
    work()
    assert f"it {Inspection.objects.get().fault}" == TOO_SLOW
    assert f"Not viewable: {TOO_SLOW}" in client.get(page).text


def test_pages_are_drawn_ahead_and_cached(designer, store, monkeypatch):
    version = upload(designer, "a.pdf", text_pdf("one", "two"))
    assert previews.page_sizes(version) == [(612, 792)] * 2
    first = previews.page_image(version, 1)
    forbid_reading(monkeypatch)
    assert previews.page_sizes(version) == [(612, 792)] * 2
    assert first == previews.page_image(version, 1) != previews.page_image(version, 2)


def test_the_oldest_images_make_room(designer, monkeypatch):
    monkeypatch.setattr(LIMITS, "page_cache_mb", 1)
    old, new = (upload(designer, f"{name}.pdf", text_pdf(name)) for name in ("old", "new"))
    image = previews.page_image(old, 1)
    PageImage.objects.update(size=1 << 20)
    previews.page_image(new, 1)
    assert PageImage.objects.get().preview.content_hash == new.sha256
    assert previews.page_image(old, 1) == image


def test_a_file_that_is_being_drawn_is_not_drawn_a_second_time(project, monkeypatch):
    client, page, image = transmitted(project, text_pdf("one"))
    client.get(page)
    Preview.objects.update(claimed_at=timezone.now() - timedelta(seconds=5))
    with monkeypatch.context() as patches:
        forbid_reading(patches)
        assert client.get(image(1)).status_code == 503
    Preview.objects.update(claimed_at=timezone.now() - timedelta(hours=1))
    assert (client.get(image(1)).status_code, Preview.objects.get().claimed_at) == (200, None)


def test_a_binder_lists_a_pdf_that_is_over_a_limit_and_does_not_try_it_again(operator, monkeypatch):
    tried = []

    def over_limit(name, *arguments):
        tried.append(name)
        raise OverLimit("", "time", TOO_SLOW.removeprefix("it "))

    sheets = {
        "Document": [{"Name": "Manual", "SheetName": "Type", "RowName": "Pump", "File": "a.pdf"}],
        "System": [{"Name": "Wet", "ComponentNames": "P-1"}],
    }
    bring_in(operator, small_building(**sheets), {"a.pdf": text_pdf("one")})
    monkeypatch.setattr("handover.reports.pdf_book.run_parser", over_limit)
    for _ in range(2):
        findings, _ = write_export(actor=operator, format="binder", system="Wet", out=io.BytesIO())
        assert [TOO_SLOW in finding.message for finding in findings] == [True]
    assert tried == ["a.pdf"]


def test_an_amount_just_over_a_limit_does_not_read_as_equal_to_it(monkeypatch):
    monkeypatch.setattr(LIMITS, "megapixels", 1)
    Image.new("1", (1001, 1000)).save(picture := io.BytesIO(), "PNG")
    with pytest.raises(Refused, match="has 2 megapixels; the limit is 1"):
        check_content("a.png", picture)
    with pytest.raises(Refused, match="is 4,097 MB; the limit for one file is 4,096 MB"):
        check_size("a.png", (4096 << 20) + 1)
