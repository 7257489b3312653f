"""One client's connection to `serve`: when it is given up, and how a request that is too large is refused."""

import socket
import struct
import time
from contextlib import suppress
from typing import Any

from waitress.channel import HTTPChannel  # type: ignore[import-untyped]
from waitress.task import ErrorTask, WSGITask  # type: ignore[import-untyped]

from portal.web.too_large import _TOO_LARGE

# How long a connection may go without progress.
_IDLE_SECONDS = 120.0
# How long it may wait for a request's headers while no more connections can be accepted.
_CROWDED_IDLE_SECONDS = 2.0
# How long the rest of a refused upload is read and thrown away.
_DISCARD_SECONDS = 600.0


class _TooLargeTask(WSGITask):
    """Lets the portal write the refusal, in place of waitress."""

    def execute(self) -> None:
        self.get_environment()[_TOO_LARGE] = True
        self.channel.has_refused_body = True
        self.set_close_on_finish()
        super().execute()


class _Connection(HTTPChannel):
    """waitress's own timeout never closes a connection whose client reads nothing, or sends headers without end."""

    will_close: bool
    has_refused_body = False
    discard_until = 0.0

    def __init__(self, *args: Any, **options: Any) -> None:
        self.progress_at = time.monotonic()
        super().__init__(*args, **options)

    @staticmethod
    def error_task_class(channel: "_Connection", request: Any) -> Any:
        return (_TooLargeTask if request.error.code == 413 else ErrorTask)(channel, request)

    def send_continue(self) -> None:
        # waitress would ask for a body that it has already refused.
        if not self.request.error:
            super().send_continue()

    def send(self, data: bytes, do_close: bool = True) -> int:
        if count := super().send(data, do_close=do_close):
            self.progress_at = time.monotonic()
        return count

    def received(self, data: bytes) -> None:
        if not self.discard_until:
            super().received(data)
        if self._is_receiving_body() or time.monotonic() < self.discard_until:
            self.progress_at = time.monotonic()

    def readable(self) -> bool:
        # The main loop asks this at least once a second.
        if self._has_stalled():
            self._give_up()
        return super().readable()

    def handle_close(self) -> None:
        if self.has_refused_body and self.will_close and self.connected and not self.total_outbufs_len:
            # A browser reads the answer only after it has sent everything. If we closed now, it would show a reset.
            self.has_refused_body = self.will_close = False
            self.discard_until = time.monotonic() + _DISCARD_SECONDS
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
        else:
            super().handle_close()

    def _is_receiving_body(self) -> bool:
        return self.request is not None and self.request.headers_finished

    def _has_stalled(self) -> bool:
        now = time.monotonic()
        if self.total_outbufs_len:
            if now - self.progress_at > _IDLE_SECONDS:
                # A socket counts as writable only once much of its buffer is free, which takes a slow reader long.
                self._flush_exception(self._flush_some_if_lockable, do_close=False)
        elif self.requests:
            # The client is waiting for us.
            self.progress_at = now
        elif len(self._map) >= self.adj.connection_limit and not self._is_receiving_body():
            return now - self.progress_at > _CROWDED_IDLE_SECONDS
        return now - self.progress_at > _IDLE_SECONDS

    def _give_up(self) -> None:
        """Shut the socket down. That wakes the main loop, which closes it."""
        self.has_refused_body, self.will_close = False, True
        if self.total_outbufs_len:
            # Otherwise the system would go on offering what it has buffered.
            with suppress(OSError):
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
