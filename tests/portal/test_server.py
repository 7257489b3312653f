"""The web server of `serve`, around a small application."""

import io
import socket
import threading
import time
from contextlib import ExitStack, suppress
from http.client import HTTPResponse

import pytest
from waitress import wasyncore

from documents.backends.disk import DiskStorage
from portal.web import connections, server as servers
from tests.support.servers import wait_for

LARGE = bytes(20 << 20)


class Web:
    def __init__(self, closing):
        self.closing, self.files = closing, []
        self.is_working, self.may_finish = threading.Event(), threading.Event()
        self.server = servers._create_server(self.application, host="127.0.0.1", port=0, asyncore_loop_timeout=1)
        loop = threading.Thread(target=self.server.run, daemon=True)
        loop.start()
        closing.callback(self.server.task_dispatcher.shutdown)
        closing.callback(loop.join)
        closing.callback(self.server.trigger.pull_trigger, lambda: wasyncore.close_all(self.server._map))

    def application(self, environ, start_response):
        path = environ["PATH_INFO"]
        if path == "/long":
            self.is_working.set()
            self.may_finish.wait(60)
        start_response("200 OK", [("Content-Length", "4" if path in ("/", "/long") else str(len(LARGE)))])
        if path == "/file":
            self.files.append(file := io.BytesIO(LARGE))
            return environ["wsgi.file_wrapper"](file)
        return [LARGE if path == "/generated" else b"page"]

    def connect(self, sent=b""):
        client = self.closing.enter_context(socket.create_connection(("127.0.0.1", self.server.effective_port), 60))
        client.sendall(sent)
        return client

    def wait_for_connections(self, count):
        def look():
            assert len(self.server.active_channels) == count

        wait_for(look, f"{count} connections", 30)


def get(path):
    return f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()


def body(client):
    with HTTPResponse(client) as response:
        response.begin()
        return response.read()


@pytest.fixture
def web():
    with ExitStack() as closing:
        yield Web(closing)


@pytest.mark.parametrize("path", ["/file", "/generated"])
def test_large_responses_that_nobody_reads_hold_no_view_thread(web, path):
    # waitress makes the second request wait until the first response has gone out.
    clients = [web.connect(get(path) * 2) for _ in range(servers._VIEW_THREADS + 1)]
    assert all(client.recv(1, socket.MSG_PEEK) for client in clients)
    assert body(web.connect(get("/"))) == b"page"
    assert len(body(clients[0])) == len(LARGE)


def test_clients_that_send_or_read_nothing_are_dropped_but_one_that_waits_for_us_is_not(web, monkeypatch):
    waiting = web.connect(get("/long"))
    assert web.is_working.wait(60)
    for sent in b"", b"GET / HT", b"POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf", get("/file"), get("/generated"):
        web.connect(sent)
    web.wait_for_connections(6)
    monkeypatch.setattr(connections, "_IDLE_SECONDS", 0.5)
    web.wait_for_connections(1)
    monkeypatch.undo()
    web.may_finish.set()
    assert body(waiting) == b"page"

    def file_is_closed():
        assert [file.closed for file in web.files] == [True]

    wait_for(file_is_closed, "the file to be closed")


def test_headers_without_end_do_not_keep_a_connection(web, monkeypatch):
    client = web.connect(b"GET / HTTP/1.1\r\n")
    web.wait_for_connections(1)
    monkeypatch.setattr(connections, "_IDLE_SECONDS", 0.5)
    with suppress(ConnectionError):
        for _ in range(600):
            client.sendall(b"a")
            time.sleep(0.05)
    assert not web.server.active_channels


def test_idle_connections_make_room_when_the_limit_is_reached(web, monkeypatch):
    monkeypatch.setattr(connections, "_CROWDED_IDLE_SECONDS", 0.5)
    uploading = web.connect(b"POST / HTTP/1.1\r\nContent-Length: 8\r\n\r\nhalf")
    for _ in range(5):
        web.connect()
    web.wait_for_connections(6)
    web.server.adj.connection_limit = len(web.server._map)
    web.server.pull_trigger()
    assert body(web.connect(get("/"))) == b"page"
    uploading.sendall(b"more")
    assert body(uploading) == b"page"


def test_a_start_clears_abandoned_drafts_and_leaves_those_in_use(tmp_path):
    with (live := DiskStorage(location=tmp_path)).draft() as draft:
        draft.write(b"in use")
        (abandoned := tmp_path / "staging/draft-abandoned").write_text("half done")
        DiskStorage(location=tmp_path).probe()
        live.keep(draft, "kept")
    assert (abandoned.exists(), (tmp_path / "kept").read_bytes()) == (False, b"in use")
