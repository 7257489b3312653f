"""What a real S3 server cannot be made to do, from a stand-in on loopback."""

import base64
import hashlib
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

from documents import storage
from documents.backends.bucket import BucketStorage
from portal.conf.configuration import content_security_policy
from portal.conf.environment import InvalidSetting
from portal.errors import Refused

CONTENT = bytes(range(256)) * 12_000


class Store(BaseHTTPRequestHandler):
    def answer(self, status, **headers):
        self.send_response_only(status)
        for name, value in {"Content-Length": 0, "ETag": '"one"', **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()

    def do_HEAD(self):
        self.answer(200, **self.server.says)

    def do_GET(self):
        rest = CONTENT[int(self.headers.get("Range", "bytes=0-")[6:-1]) :]
        self.server.seen.append(self.headers)
        self.answer(200, **{"Content-Length": len(rest)})
        self.wfile.write(rest[: self.server.hangs_up_after])

    def do_PUT(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.server.seen.append(self.headers)
        self.answer(200)


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Store) as server:
        server.seen = []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def bucket(server, **options):
    return BucketStorage(bucket_name="vault", endpoint_url=f"http://127.0.0.1:{server.server_port}", **options)


def test_a_download_that_breaks_off_goes_on_where_it_stopped(server):
    server.hangs_up_after = 1_200_000
    assert storage.hash_stream(bucket(server).stream("key")).sha256 == hashlib.sha256(CONTENT).hexdigest()
    assert [each["If-Match"] for each in server.seen] == [None, '"one"', '"one"']


def test_a_download_that_gets_nowhere_is_given_up(server):
    server.hangs_up_after = 0
    with pytest.raises(BucketStorage.ERRORS):
        storage.hash_stream(bucket(server, attempts=3).stream("key"))
    assert len(server.seen) == 3


def test_a_file_is_sent_with_its_hash_and_without_the_checksums_that_other_stores_refuse(server):
    with (store := bucket(server)).draft() as draft:
        draft.write(CONTENT)
        store.keep(draft, "key")
    (headers,) = server.seen
    assert headers["X-Amz-Content-SHA256"] == hashlib.sha256(CONTENT).hexdigest()
    assert not [name for name in headers if "checksum" in name.lower() or "trailer" in name.lower()]


def test_a_bucket_in_another_of_amazons_regions_is_named_since_signed_urls_would_fail(server):
    server.says = {"Server": "AmazonS3", "x-amz-bucket-region": "eu-west-2"}
    with pytest.raises(Refused, match="set AWS_DEFAULT_REGION to eu-west-2"):
        bucket(server).probe()
    bucket(server, region_name="eu-west-2").probe()
    server.says["Server"] = "another store, whose regions are only labels"
    bucket(server).probe()


def md5_header(content):
    return base64.b64encode(hashlib.md5(content, usedforsecurity=False).digest()).decode()


class SentError(Exception):
    """Stops a request that is signed and ready, before any connection is made."""


def test_every_write_over_tls_has_the_checksum_that_object_lock_needs_and_a_signed_hash():
    store, sent = BucketStorage(bucket_name="vault", endpoint_url="https://127.0.0.1:1", attempts=1), []

    def stop(request, **_):
        sent.append((request.headers["Content-MD5"], request.headers["X-Amz-Content-SHA256"], request.body.read()))
        raise SentError

    store.client.meta.events.register("before-send.s3", stop)
    with store.draft() as draft:
        draft.write(CONTENT)
        with pytest.raises(SentError):
            store.keep(draft, "key")
        with pytest.raises(SentError):
            store.put_part("key", "upload", 1, draft)
    assert sent == [(md5_header(CONTENT).encode(), hashlib.sha256(CONTENT).hexdigest().encode(), CONTENT)] * 2


def policy_and_signed_host(name, region, public_url=""):
    """Signing makes no request."""
    policy = content_security_policy("", name, public_url, region, has_endpoint=False)
    store = BucketStorage(bucket_name=name, region_name=region or None, public_url=public_url)
    part = {"Bucket": name, "Key": "staging/a", "UploadId": "b", "PartNumber": 1}
    signed = urlsplit(store.signer.generate_presigned_url("upload_part", part))
    return re.search("connect-src 'self' (.*?);", policy)[1], f"{signed.scheme}://{signed.netloc}"


@pytest.mark.parametrize("region", ["", "us-east-1", "eu-west-2", "us-gov-west-1", "cn-north-1"])
@pytest.mark.parametrize("name", ["vault", "vault.example.com"])
def test_the_content_policy_allows_just_the_host_that_is_signed_for(name, region):
    allowed, signed = policy_and_signed_host(name, region)
    assert allowed == signed


def test_the_content_policy_follows_a_public_url_and_amazons_own_variables(monkeypatch):
    assert (
        policy_and_signed_host("vault", "eu-west-2", "https://s3.example.com") == ("https://vault.s3.example.com",) * 2
    )
    monkeypatch.setenv("AWS_USE_FIPS_ENDPOINT", "true")
    assert policy_and_signed_host("vault", "us-east-2") == ("https://vault.s3-fips.us-east-2.amazonaws.com",) * 2


def test_a_bucket_name_that_gives_no_address_is_refused_by_its_setting():
    with pytest.raises(InvalidSetting, match=r"S3_BUCKET.*Invalid bucket name"):
        content_security_policy("", "s3://vault", "", "eu-west-2")
