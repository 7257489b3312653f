"""What a real S3 server cannot be made to do, from a stand-in on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from documents import storage
from documents.backends.bucket import BucketStorage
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
