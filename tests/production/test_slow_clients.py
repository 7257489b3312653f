"""A running portal beside slow clients, with uploads over its limit, and after it is killed."""

import json
import random
import socket
import ssl
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path

import pytest
import requests

from tests.support import servers
from tests.support.servers import ROOT, free_ports, manage, portal_environment, process, served, wait_for
from tests.support.stack import _PEOPLE

pytestmark = pytest.mark.thorough

LIMIT_MB = 32
VERSIONS = "/api/v1/projects/depot/versions/"
# A login shell's usual limit on open files, here with no way to raise it.
FEW_FILES = ("sh", "-c", 'ulimit -n 1024 && exec "$@"', "sh", sys.executable, ROOT / "manage.py")


class Site:
    def __init__(self, port, token, session, certificate=None):
        self.port, self.certificate = port, certificate
        self.headers = {"Authorization": f"Bearer {token}", "Cookie": f"sessionid={session}"}

    def send(self, method, path, **options):
        with requests.Session() as http:
            http.trust_env, http.verify = False, self.certificate or True
            address = f"https://localhost:{self.port}" if self.certificate else f"http://127.0.0.1:{self.port}"
            return http.request(method, address + path, headers=self.headers, timeout=90, **options)

    def begin(self, method, path, **headers):
        """Sends only a request's headers."""
        if self.certificate:
            context = ssl.create_default_context(cafile=self.certificate)
            connection = HTTPSConnection("localhost", self.port, timeout=90, context=context)
        else:
            connection = HTTPConnection("127.0.0.1", self.port, timeout=90)
        connection.request(method, path, headers=self.headers | headers)
        return connection


@pytest.fixture(scope="module")
def largest():
    """A file of exactly the limit, which is more than the sockets' buffers hold."""
    return random.Random(1).randbytes(LIMIT_MB << 20)


@contextmanager
def running(folder, largest, **environment):
    """Yields the portal, reached directly and through nginx. Its first version is the largest file."""
    web, secure, plain, nothing = free_ports(4)
    environment["PORTAL_MAX_UPLOAD_MB"] = str(LIMIT_MB)
    nginx = servers.nginx_command(folder, web, secure, plain, f"http://127.0.0.1:{nothing}")
    assert manage(folder / "data", "migrate", **environment).returncode == 0
    made = manage(folder / "data", "shell", "-v0", "-c", _PEOPLE.format(wanted={"depot": ["admin"]}), **environment)
    _, token, session = json.loads(made.stdout)["depot admin"]
    with process(nginx), served(folder / "data", web, "--web-only", program=FEW_FILES, **environment):
        sites = {"alone": Site(web, token, session), "nginx": Site(secure, token, session, folder / "fullchain.pem")}
        wait_for(lambda: sites["nginx"].send("GET", "/healthz"), "the proxy")
        stored = sites["nginx"].send("POST", VERSIONS, files={"file": ("survey.dat", largest)})
        assert stored.status_code == 201, stored.text
        yield sites


@pytest.fixture(scope="module")
def on_disk(tmp_path_factory, largest):
    with running(tmp_path_factory.mktemp("disk"), largest) as sites:
        yield sites


@pytest.fixture(params=["alone", "nginx"])
def site(request, on_disk):
    return on_disk[request.param]


def is_open(connection):
    established = b"\x01"
    return connection.sock.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 1) == established


def check_a_page_beside_slow_clients(site, largest):
    form = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="slow.dat"\r\n\r\n%b\r\n--edge--\r\n'
    form %= largest[: 1 << 20]
    form_headers = {"Content-Type": "multipart/form-data; boundary=edge", "Content-Length": len(form)}
    with ExitStack() as stack:
        downloads, uploads = [], []
        for number in range(100):
            # Every other download is a byte range.
            headers = {"Range": f"bytes=1000-{len(largest) - 2}"} if number % 2 else {}
            download = stack.enter_context(closing(site.begin("GET", "/p/depot/versions/1/", **headers)))
            downloads.append((download, response := download.getresponse()))
            assert response.status == (206 if headers else 200)
            uploads.append(stack.enter_context(closing(site.begin("POST", VERSIONS, **form_headers))))
            # This is enough to make the server keep it in a file.
            uploads[-1].send(form[:600_000])
        page = site.send("GET", "/p/depot/documents/")
        assert (page.status_code, "survey" in page.text) == (200, True)
        assert site.send("GET", "/static/portal/icon.svg").content == (ROOT / "static/portal/icon.svg").read_bytes()
        assert all(map(is_open, uploads + [connection for connection, _ in downloads]))
        assert [downloads[0][1].read() == largest, downloads[1][1].read() == largest[1000:-1]] == [True, True]
        uploads[0].send(form[600_000:])
        assert uploads[0].getresponse().status == 201
        for _, response in downloads:
            response.close()


def test_a_page_answers_beside_slow_downloads_and_uploads(site, largest):
    check_a_page_beside_slow_clients(site, largest)


def test_a_page_answers_beside_slow_downloads_that_pass_through_from_s3(tmp_path, largest, s3_endpoint):
    store = {"S3_BUCKET": "vault", "S3_ENDPOINT_URL": s3_endpoint, "S3_SIGNED_DOWNLOADS": "false"}
    with running(tmp_path, largest, **store) as sites:
        check_a_page_beside_slow_clients(sites["alone"], largest)


def test_a_file_of_exactly_the_limit_is_stored_and_one_byte_more_is_refused(site, largest):
    assert site.send("POST", VERSIONS, files={"file": ("exact.dat", largest)}).json()["size"] == LIMIT_MB << 20
    refused = site.send("POST", VERSIONS, files={"file": ("over.dat", largest + b"!")})
    assert (refused.ok, f"{LIMIT_MB} MB" in refused.text) == (False, True)


def test_an_upload_over_the_limit_gets_a_page_or_json_that_names_it(site, largest):
    files, limit = {"file": ("over.dat", largest * 2)}, f"The limit is {LIMIT_MB} MB"
    page = site.send("POST", "/p/depot/documents/new/", files=files)
    assert (page.status_code, "<h1" in page.text, limit in page.text) == (413, True, True)
    assert "default-src" in page.headers["Content-Security-Policy"]
    # The second has no length, so it is refused only once it passes the limit.
    for answer in site.send("POST", VERSIONS, files=files), site.send("POST", VERSIONS, data=iter([largest] * 2)):
        assert (answer.status_code, limit in answer.json()["detail"]) == (413, True)


def test_a_huge_upload_is_refused_before_it_is_sent(site):
    with closing(site.begin("POST", VERSIONS, **{"Content-Length": 6 << 30, "Expect": "100-continue"})) as connection:
        answer = connection.getresponse()
        assert (answer.status, f"{LIMIT_MB} MB" in json.load(answer)["detail"]) == (413, True)


def test_the_proxy_names_its_own_limit_for_a_part_sent_to_the_store(on_disk):
    with closing(on_disk["nginx"].begin("PUT", "/vault/staging/part.png", **{"Content-Length": 6 << 30})) as connection:
        answer = connection.getresponse()
        assert (answer.status, answer.headers["Content-Type"], b"5,120 MB" in answer.read()) == (
            413,
            "text/plain",
            True,
        )


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_a_killed_serve_ends_its_worker_and_the_next_start_clears_only_its_files(tmp_path):
    (temporary := tmp_path / "tmp").mkdir()
    (temporary / "unrelated").mkdir()
    data, (killed_port, live_port, next_port) = tmp_path / "data", free_ports(3)

    def folders(count):
        found = set(temporary.glob("handover-*"))
        assert len(found) == count
        return found

    command = [sys.executable, ROOT / "manage.py", "serve", "--port", str(killed_port)]
    environment = portal_environment(data, TMPDIR=str(temporary))
    with process(command, env=environment, stdout=subprocess.DEVNULL) as killed:
        abandoned = wait_for(lambda: folders(2), "the folders of serve and its worker")
        (worker,) = "".join(path.read_text() for path in Path(f"/proc/{killed.pid}/task").glob("*/children")).split()
        with served(data, live_port, "--web-only", TMPDIR=str(temporary)):
            (live,) = folders(3) - abandoned
            for folder in live, *abandoned:
                (folder / "work").write_text("half done")
            (draft := next(data.glob("*/staging")) / "draft-abandoned").write_text("half done")
            assert not has_ended(worker)
            killed.kill()
            killed.wait()

            def worker_has_ended():
                assert has_ended(worker)

            wait_for(worker_has_ended, "the worker to end")
            with served(data, next_port, "--web-only", TMPDIR=str(temporary)):
                assert not folders(2) & abandoned
                assert [path.exists() for path in (live / "work", temporary / "unrelated", draft)] == [
                    True,
                    True,
                    False,
                ]
