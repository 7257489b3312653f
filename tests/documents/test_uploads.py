"""Uploads in parts, on the disk and on a real S3 server."""

import hashlib
import io
import random
import time
import tracemalloc
import urllib.error
import urllib.request
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from PIL import Image

from documents import storage
from documents.backends import STAGING, backend
from documents.models import Upload, Version
from documents.upkeep import sweep
from portal.conf.limits import LIMITS
from portal.errors import Refused
from tests.support.api import Api
from tests.support.files import zipped
from tests.support.pdfs import text_pdf
from tests.support.portal import member, upload, work

MB = 1 << 20
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@pytest.fixture
def api(project, settings):
    settings.UPLOAD_PART_SIZE = 5 * MB
    return Api(member(project, "contractor"))


def begin(api, content, path="model.bin", status=None, **options):
    return api.post(f"batches/{api.post('batches/')['id']}/uploads/", status, path=path, size=len(content), **options)


def put_directly(url, content):
    headers = {"Content-Type": "application/octet-stream"}
    opener.open(urllib.request.Request(url, content, headers, method="PUT")).close()


def send(api, part, content):
    piece = content[part["offset"] :][: part["size"]]
    put_directly(part["direct_url"], piece) if part["direct_url"] else api.put(part["url"], piece)


def stored(version):
    storage.copy_verified(version.project, version.sha256, version.filename, out := io.BytesIO())
    return out.getvalue()


def is_staged(upload):
    return any(backend().walk(upload.key)) or upload.key in [key for key, _, _ in backend().begun()]


def test_an_interrupted_upload_goes_on_where_it_stopped(api, store):
    content = random.Random(1).randbytes(12 * MB)
    first = begin(api, content, mark="monday")
    assert [bool(part["direct_url"]) for part in first["missing"]] == [store == "s3"] * 3
    send(api, first["missing"][1], content)
    assert "2 parts are missing" in api.post(f"{first['url']}complete/", 409)["detail"]

    assert len(begin(api, content, mark="tuesday")["missing"]) == 3
    again = begin(api, content, mark="monday")
    assert (again["id"], again["received"], [p["number"] for p in again["missing"]]) == (first["id"], 5 * MB, [1, 3])
    send(api, again["missing"][0], content)
    api.put(again["missing"][1]["url"], content[10 * MB :])
    for _ in range(2):
        api.post(f"{first['url']}complete/")
        work()
    version = Version.objects.get()
    assert (version.sha256, version.state, stored(version)) == (hashlib.sha256(content).hexdigest(), "wip", content)
    assert not is_staged(Upload.objects.get(pk=first["id"]))


def test_an_upload_url_cannot_be_altered_outlived_or_replayed(api, s3, settings):
    mine, other = begin(api, b"good"), begin(api, b"else")
    url = mine["missing"][0]["direct_url"]
    settings.UPLOAD_URL_SECONDS = 1
    expired = api.get(mine["url"])["missing"][0]["direct_url"]
    tokens = [str(Upload.objects.get(pk=each["id"]).token) for each in (mine, other)]
    time.sleep(2.1)
    for address, body in [
        (url.replace("partNumber=1", "partNumber=2"), b"evil"),
        (url.replace(*tokens), b"evil"),
        (url, b"longer than it was signed for"),
        (expired, b"evil"),
    ]:
        with pytest.raises(urllib.error.HTTPError, match="403"):
            put_directly(address, body)
    put_directly(url, b"good")
    api.post(f"{mine['url']}complete/")
    work()
    with pytest.raises(urllib.error.HTTPError):
        put_directly(url, b"evil")
    api.put(mine["missing"][0]["url"], b"evil", 409)
    assert stored(Version.objects.get()) == b"good"


def test_memory_does_not_grow_with_the_file(api, store):
    sent, part = api.post(f"batches/{api.post('batches/')['id']}/uploads/", path="big.bin", size=80 * MB), bytes(5 * MB)
    for each in sent["missing"]:
        api.put(each["url"], part)
    api.post(f"{sent['url']}complete/")
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (Version.objects.get().size, peak < 25 * MB) == (80 * MB, True)


def test_a_part_of_the_wrong_size_or_number_is_refused(api):
    sent = begin(api, b"four")
    for number, content in [(1, b"abc"), (1, b"abcde"), (2, b"four"), (0, b"four")]:
        api.put(f"{sent['url']}parts/{number}/", content, 400)
    assert api.get(sent["url"])["received"] == 0


def test_cancelled_and_abandoned_uploads_are_cleared_away(api, store):
    cancelled, abandoned, recent = (begin(api, b"data", f"{n}.bin") for n in range(3))
    for each in (cancelled, abandoned, recent):
        send(api, each["missing"][0], b"data")
    api.post(f"{cancelled['url']}cancel/")
    Upload.objects.filter(pk=abandoned["id"]).update(changed_at=timezone.now() - timedelta(days=9))
    sweep.sweep_uploads(timezone.now() - timedelta(days=3))
    assert [(each.state, is_staged(each)) for each in Upload.objects.all()] == [
        *[("cancelled", False)] * 2,
        ("open", True),
    ]
    backend().save(f"{STAGING}draft-left", io.BytesIO(b"left"))
    sweep.sweep_uploads(timezone.now() + timedelta(minutes=1))
    assert list(backend().walk(STAGING)) == []


def test_a_zip_is_unpacked_and_each_file_is_judged_alone(api):
    files = {
        "a/one.pdf": text_pdf("one"),
        "../two.txt": b"two",
        "page.pdf": b"<html>",
        "empty.txt": b"",
        ".DS_Store": b"x",
    }
    found = api.uploads(api.drop({"set.zip": zipped(files), "torn.zip": zipped(files)[:-40]}))
    assert {path: each["state"] for path, each in found.items()} == {
        "set.zip": "unpacked",
        "set.zip/a/one.pdf": "stored",
        "set.zip/two.txt": "stored",
        "set.zip/page.pdf": "refused",
        "set.zip/empty.txt": "refused",
        "torn.zip": "refused",
    }
    assert "is a web page, not a .pdf file" in found["set.zip/page.pdf"]["fault"]
    assert "damaged" in found["torn.zip"]["fault"]
    assert list(api.uploads(api.drop({"kept.zip": zipped(files)}, unpack=False))) == ["kept.zip"]


def picture(format="PNG", size=(20, 20)):
    Image.new("L", size).save(out := io.BytesIO(), format)
    return out.getvalue()


@pytest.mark.parametrize(
    ("limit", "value", "name", "content", "cause"),
    [
        ("unpacked_mb", 1, "a.zip", lambda: zipped({"a.txt": bytes(2 * MB)}), "unpacks to 2 MB"),
        ("project_mb", 1, "a.zip", lambda: zipped({"a.txt": bytes(2 * MB)}), "does not fit"),
        ("entries", 2, "a.zip", lambda: zipped({f"{n}.txt": b"x" for n in range(3)}), "contains 3 entries"),
        ("megapixels", 1, "a.png", lambda: picture(size=(2000, 1000)), "has 2 megapixels"),
    ],
)
def test_limits_on_what_is_inside(api, monkeypatch, limit, value, name, content, cause):
    monkeypatch.setattr(LIMITS, limit, value)
    assert cause in api.uploads(api.drop({name: content()}))[name]["fault"]
    assert not Version.objects.exists()


def test_size_and_quota_refuse_before_a_byte_is_sent(api, project, monkeypatch):
    monkeypatch.setattr(LIMITS, "upload_mb", 2)
    monkeypatch.setattr(LIMITS, "project_mb", 3)
    assert "the limit for one file is 2 MB" in begin(api, bytes(3 * MB), status=409)["detail"]
    begin(api, bytes(2 * MB))
    assert "storage limit is 3 MB" in begin(api, bytes(2 * MB), status=409)["detail"]
    with pytest.raises(Refused, match="storage limit is 3 MB"):
        upload(member(project, "designer"), content=bytes(2 * MB))
    assert (
        "storage limit is 3 MB"
        in api.form("imports/", 409, file=SimpleUploadedFile("in.xlsx", bytes(2 * MB)))["detail"]
    )


def test_files_that_are_no_documents_count_against_the_quota_too(api, monkeypatch):
    monkeypatch.setattr(LIMITS, "project_mb", 3)
    api.form("model-checks/", 202, file=SimpleUploadedFile("a.ifc", bytes(2 * MB)))
    for path, more in (("model-checks/", {}), ("quality-checks/", {"stage": "design"}), ("versions/", {})):
        assert (
            "storage limit is 3 MB"
            in api.form(path, 409, file=SimpleUploadedFile("b.ifc", bytes(2 * MB)), **more)["detail"]
        )


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pdf", b"\xef\xbb\xbf <!DOCTYPE html><p>", "a web page"),
        ("a.PNG", b'<?xml version="1.0"?><!-- x --><svg>', "an SVG drawing"),
        ("a.docx", b"MZ\x90\x00\x03", "a program"),
        ("a.pdf", picture("JPEG"), "a picture"),
        ("a.jpg", b"%PDF-1.7", "a PDF"),
        ("a.jpg", picture(), None),
        ("a.xls", b"<html><table>", None),
        ("a.csv", b"MZ-100,Pump\n", None),
        ("a.csv", b"AC1001,Roof\n", None),
        ("a.txt", b"A PDF starts with %PDF-1.7.", None),
        ("a.pdf", b"From: scanner\r\n\r\n%PDF-1.4", None),
        ("a.rar", b"%PDF-1.4", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_content_is_checked_against_its_extension(operator, name, content, cause):
    if cause:
        with pytest.raises(Refused, match=f"is {cause}, not a"):
            upload(operator, name, content)
    else:
        assert upload(operator, name, content).size == len(content)


def test_an_identical_file_is_recognised_but_not_through_a_wall(api, project):
    published = upload(member(project, "designer"), "plan.pdf", b"%PDF- plan", publish=True)
    upload(member(project, "reviewer"), "notes.pdf", b"%PDF- notes")
    found = api.uploads(api.drop({"a.pdf": b"%PDF- plan", "b.pdf": b"%PDF- notes", "c.pdf": b"%PDF- notes"}))
    assert [each["is_repeat"] for each in found.values()] == [True, False, True]
    assert (found["a.pdf"]["version"], found["c.pdf"]["version"]) == (published.pk, found["b.pdf"]["version"])
