"""Thumbnails, files that cannot be shown, and virus scanning by a real ClamAV."""

import io

import pytest
from PIL import Image

from documents.inspecting.inspection import start_inspecting
from documents.inspecting.scanning import copy_scanned_file
from documents.models import Inspection, Page
from portal.errors import Refused
from tests.support import servers
from tests.support.api import Api
from tests.support.pdfs import text_pdf
from tests.support.portal import client_of, member, upload, work

MARKED = b"a harmless stand-in for a virus"


@pytest.fixture
def designer(project):
    return member(project, "designer")


@pytest.fixture(scope="module")
def clamd():
    with servers.clamd({"Test.Marked": MARKED}) as url:
        yield url


def test_pdfs_and_photos_get_thumbnails(designer, store):
    Image.new("RGB", (1200, 600), "red").save(photo := io.BytesIO(), "JPEG")
    versions = [upload(designer, "a.pdf", text_pdf("one")), upload(designer, "b.jpg", photo.getvalue())]
    work()
    pictures = [client_of(designer).get(version.url("thumbnail")).content for version in versions]
    assert [Image.open(io.BytesIO(each)).size for each in pictures] == [(186, 240), (240, 120)]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (text_pdf("secret", password="x"), "needs a password"),
        (text_pdf("torn")[:90], "is damaged"),
        (b"junk", "is damaged"),
    ],
    ids=["locked", "torn", "junk"],
)
def test_a_pdf_that_cannot_be_shown_is_kept_and_flagged(designer, content, why):
    version, client = upload(designer, "a.pdf", content), client_of(designer)
    work()
    assert f"Not viewable: it {why}" in client.get(version.document.get_absolute_url()).text
    assert b"".join(client.get(version.get_absolute_url()).streaming_content) == content


def test_a_file_that_keeps_bringing_the_worker_down_is_given_up(designer):
    upload(designer, "a.pdf", text_pdf("one"))
    Inspection.objects.update(attempts=3)
    work()
    assert (Inspection.objects.get().fault, Page.objects.count()) == ("is damaged", 0)


def test_only_a_scanned_and_clean_file_is_served(designer, project, settings, clamd):
    settings.CLAMAV_URL = clamd
    contents = [text_pdf("wholesome"), text_pdf("tainted") + MARKED, b"%PDF-" + bytes(3 << 20)]
    versions, client = [upload(designer, "a.pdf", each, publish=True) for each in contents], client_of(designer)
    assert all("waiting for its virus scan" in client.get(each.get_absolute_url()).text for each in versions)
    work()
    clean, flagged, large = (client.get(each.get_absolute_url()) for each in versions)
    assert b"".join(clean.streaming_content) == contents[0]
    assert "flagged by the virus scanner (Test.Marked" in flagged.text
    assert "size limit exceeded" in large.text
    api = Api(designer)
    assert [len(api.found(word)) for word in ("wholesome", "tainted")] == [1, 0]
    settings.CLAMAV_URL = ""
    api.get(f"versions/{versions[1].pk}/file/", 409)
    assert client.get(versions[1].url("thumbnail")).status_code == 409
    with pytest.raises(Refused, match="cannot be included"):
        copy_scanned_file(project, versions[1].sha256, "a.pdf", io.BytesIO())


def test_a_file_waits_while_the_scanner_is_down(designer, project, settings, clamd, tmp_path):
    settings.CLAMAV_URL = f"unix://{tmp_path}/absent"
    address, client = upload(designer).get_absolute_url(), client_of(designer)
    work()
    assert client.get(address).status_code == 409
    settings.CLAMAV_URL = clamd
    start_inspecting(project)
    work()
    assert client.get(address).status_code == 200
