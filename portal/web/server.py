"""The web server of `serve`: waitress, arranged so that a slow client holds nothing that others need.

waitress's main loop receives a whole request before any thread sees it, so a slow upload holds no thread. A response
is different: the thread that writes it waits for the client. So each request gets a light thread of its own, which
has one of a few view threads run Django, and then sends the response. Only the view threads keep connections to the
database and clients for the store.
"""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import IO, Any
from wsgiref.util import FileWrapper

import waitress
from django.db import close_old_connections, connections
from waitress.task import ThreadedTaskDispatcher  # type: ignore[import-untyped]

from portal.web.connections import _IDLE_SECONDS, _Connection
from portal.web.too_large import _request_limit

if sys.platform != "win32":
    import resource

logger = logging.getLogger(__name__)

_VIEW_THREADS = 8
_MAX_CONNECTIONS = 1000
# A connection has its socket, and may have a buffer on disk and a stored file or a socket to the store.
_FILES_PER_CONNECTION = 3
_WANTED_OPEN_FILES = 16_384
# How much of a response is read at a time, and how far the reading may run ahead of the client.
_SEND_BLOCK = 256 << 10

_Application = Callable[..., Iterable[bytes]]


class _ViewCall:
    """One call of the application, in the form that waitress's thread pool runs."""

    def __init__(self, call: Callable[[], Iterable[bytes]]) -> None:
        self.call = call
        self.body: Future[Iterable[bytes]] = Future()

    def service(self) -> None:
        try:
            self.body.set_result(self.call())
        except BaseException as error:
            self.body.set_exception(error)
        # Django does this when the response is closed, but that happens in another thread.
        close_old_connections()

    def cancel(self) -> None:
        self.body.cancel()


class _Dispatcher:
    """Takes the place of waitress's thread pool, and gives each request a thread."""

    def __init__(self, application: _Application) -> None:
        self.application = application
        self.views = ThreadedTaskDispatcher()
        self.views.set_thread_count(_VIEW_THREADS)

    def add_task(self, connection: _Connection) -> None:
        threading.Thread(target=self._answer, args=[connection], name="request", daemon=True).start()

    def _answer(self, connection: _Connection) -> None:
        try:
            connection.service()
        except Exception:
            logger.exception("A request could not be answered")
        finally:
            connections.close_all()

    def call_in_view_thread(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        environ["wsgi.file_wrapper"] = _file_blocks
        self.views.add_task(call := _ViewCall(partial(self.application, environ, start_response)))
        return call.body.result()

    def shutdown(self) -> None:
        self.views.shutdown()
        # Let the last answers go out, but do not wait for downloads.
        deadline = time.monotonic() + 1
        for thread in threading.enumerate():
            if thread.name == "request" and thread.is_alive():
                thread.join(max(0, deadline - time.monotonic()))


def _file_blocks(file: IO[bytes], block_size: int = 0) -> FileWrapper:
    """waitress's own wrapper has the main loop read the file, where a slow disk or store would stop every client."""
    return FileWrapper(file, _SEND_BLOCK)


def _raise_open_file_limit() -> int:
    """Raise the limit as far as we need and the system allows, and return it."""
    if sys.platform == "win32":
        # Its select() takes 512 sockets, and this gives 500 connections.
        return 2000
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return _WANTED_OPEN_FILES
    wanted = _WANTED_OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _WANTED_OPEN_FILES)
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


def _connection_limit(open_files: int) -> int:
    """As many connections as leave a quarter of the open files for the views."""
    return min(_MAX_CONNECTIONS, open_files * 3 // 4 // _FILES_PER_CONNECTION)


def _create_server(application: _Application, **options: Any) -> Any:
    dispatcher = _Dispatcher(application)
    listeners: dict[int, Any] = {}
    server = waitress.create_server(
        dispatcher.call_in_view_thread,
        map=listeners,
        _dispatcher=dispatcher,
        max_request_body_size=_request_limit(),
        connection_limit=_connection_limit(_raise_open_file_limit()),
        # `_Connection` has the timeout that counts.
        channel_timeout=2 * _IDLE_SECONDS,
        outbuf_high_watermark=_SEND_BLOCK,
        recv_bytes=64 << 10,
        asyncore_use_poll=True,
        **options,
    )
    # A host name may stand for several addresses, each with its own listener.
    for listener in listeners.values():
        if listener.accepting:
            listener.channel_class = _Connection
    return server
