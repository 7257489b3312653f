"""The same tests on the disk and on a real S3 server."""

import hashlib
import io
import time
import urllib.error
import urllib.request

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from documents import storage
from documents.models import State, Version
from documents.services import change_version_state
from portal.errors import Refused
from tests.support.portal import client_of, member, new_project, upload, url

opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(client, address):
    """The bytes and headers that a browser ends up with."""
    response = client.get(address)
    if response.status_code == 302:
        with opener.open(response.url) as followed:
            return followed.read(), followed.headers
    return b"".join(response.streaming_content), response.headers


@pytest.fixture
def contractor(project):
    return member(project, "contractor")


def test_an_upload_is_hashed_on_the_server_and_comes_back_whole(contractor, store):
    content, client = bytes(range(256)) * 40_000, client_of(contractor)
    values = {"file": SimpleUploadedFile("Manual.pdf", content), "sha256": "0" * 64}
    client.post(url(contractor.project, "document_add"), values)
    version = Version.objects.get()
    assert (version.sha256, version.size) == (hashlib.sha256(content).hexdigest(), len(content))
    assert default_storage.exists(f"projects/{contractor.project.uid}/{version.sha256[:2]}/{version.sha256}")
    body, headers = fetch(client, version.get_absolute_url())
    assert body == content
    assert (headers["Content-Type"], headers["Content-Disposition"]) == (
        "application/pdf",
        'inline; filename="Manual.pdf"',
    )


def test_a_new_version_leaves_the_old_one_as_it_was(contractor, store):
    first = upload(contractor, content=b"first", publish=True)
    second = upload(contractor, content=b"second", document=first.document, publish=True)
    assert list(Version.objects.values_list("number", "state")) == [(2, "published"), (1, "archived")]
    client = client_of(contractor)
    assert [fetch(client, version.get_absolute_url())[0] for version in (first, second)] == [b"first", b"second"]
    owner = client_of(member(contractor.project, "owner"))
    assert owner.get(first.get_absolute_url()).status_code == 404
    assert fetch(owner, second.get_absolute_url())[0] == b"second"


@pytest.mark.parametrize("name", ["page.html", "drawing.svg", 'a"; x=1\r\nSet-Cookie: b.txt', "機械 & Tür.docx"])
def test_other_files_are_only_offered_for_saving_whatever_their_name(contractor, store, name):
    body, headers = fetch(client_of(contractor), upload(contractor, name, b"<script>").get_absolute_url())
    assert (body, headers["Content-Type"], headers.get("Set-Cookie")) == (b"<script>", "application/octet-stream", None)
    assert headers["Content-Disposition"].startswith("attachment; filename")


def test_projects_do_not_share_stored_files(contractor, store):
    version = upload(contractor)
    with pytest.raises(Refused, match="is missing"):
        storage.copy_verified(new_project("other"), version.sha256, version.filename, io.BytesIO())


def test_a_lost_or_altered_file_is_named_and_uploading_it_again_mends_it(contractor, store):
    version = upload(contractor, content=b"good")
    key = storage.storage_key(contractor.project, version.sha256)
    default_storage.save(key, ContentFile(b"evil"))
    with pytest.raises(Refused, match=r"“sheet.pdf” is damaged"):
        storage.copy_verified(contractor.project, version.sha256, version.filename, io.BytesIO())
    default_storage.delete(key)
    assert "“sheet.pdf” is missing" in client_of(contractor).get(version.get_absolute_url()).text
    upload(contractor, content=b"good")
    assert fetch(client_of(contractor), version.get_absolute_url())[0] == b"good"


def test_a_signed_url_cannot_be_altered_and_expires(contractor, s3, settings):
    mine, other, client = upload(contractor, content=b"1"), upload(contractor, content=b"2"), client_of(contractor)
    signed = client.get(mine.get_absolute_url()).url
    assert "X-Amz-Expires=60" in signed
    altered = signed.replace(f"{mine.sha256[:2]}/{mine.sha256}", f"{other.sha256[:2]}/{other.sha256}")
    settings.SIGNED_URL_SECONDS = 1
    expired = client.get(mine.get_absolute_url()).url
    time.sleep(2.1)
    for address in (altered, signed.partition("?")[0], expired):
        with pytest.raises(urllib.error.HTTPError, match="403"):
            opener.open(address)


def test_s3_downloads_can_be_streamed_instead(contractor, s3, settings):
    settings.SIGNED_DOWNLOADS = False
    response = client_of(contractor).get(upload(contractor, content=b"streamed").get_absolute_url())
    assert b"".join(response.streaming_content) == b"streamed"


def test_states_only_move_forward(contractor):
    version = upload(contractor)
    for state in (State.SHARED, State.PUBLISHED, State.ARCHIVED):
        assert change_version_state(actor=contractor, version_id=version.pk, state=state).state == state
        for earlier in (State.WORK_IN_PROGRESS, State.SHARED):
            with pytest.raises(Refused):
                change_version_state(actor=contractor, version_id=version.pk, state=earlier)


def test_a_supplier_may_discard_a_draft_but_not_release_it(project):
    version = upload(supplier := member(project, "supplier"))
    for state in (State.SHARED, State.PUBLISHED):
        with pytest.raises(PermissionDenied):
            change_version_state(actor=supplier, version_id=version.pk, state=state)
    with pytest.raises(PermissionDenied):
        upload(supplier, publish=True)
    assert change_version_state(actor=supplier, version_id=version.pk, state=State.ARCHIVED).number is None
    assert client_of(member(project, "reviewer")).get(version.get_absolute_url()).status_code == 404


def test_a_head_request_is_answered_by_the_portal_since_a_signed_url_is_for_one_method(contractor, store):
    response = client_of(contractor).head(upload(contractor, content=b"seven b").get_absolute_url())
    assert (response.status_code, response["Content-Length"]) == (200, "7")
