"""Keeps parsers' child processes for reuse, and shares them out so that no project can hold them all."""

import atexit
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress

from portal.conf.limits import LIMITS
from portal.errors import Unavailable
from portal.files.parser_child import _IDLE_SECONDS, _receive, _send
from portal.files.scratch import _remove_abandoned_folders
from portal.progress import _raise_if_stopped, _stop_check

_POLL_SECONDS = 0.1
_MOST_IDLE = 3
_PROGRAM = "from portal.files.parser_child import _serve; _serve()"
# Each thread and each of malloc's arenas reserves address space, which is what the memory limit counts.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}


class _Child:
    def __init__(self) -> None:
        self.messages = queue.SimpleQueue[bytes | None]()
        self.size_mb, self.used_at, self.is_reusable = 0, time.monotonic(), False
        self.output = tempfile.TemporaryFile()  # noqa: SIM115
        started = queue.SimpleQueue[subprocess.Popen[bytes] | OSError]()
        threading.Thread(target=self.keep, args=[started], name="parser", daemon=True).start()
        if isinstance(process := started.get(), OSError):
            self.output.close()
            raise process
        self.process = process

    def keep(self, started: "queue.SimpleQueue[subprocess.Popen[bytes] | OSError]") -> None:
        """Start the process and pass its messages on. Linux kills it when the thread that started it ends."""
        try:
            process = subprocess.Popen(  # noqa: S603
                [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.output,
                env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                # Ctrl+C is for the parent, which decides what becomes of the job.
                start_new_session=True,
            )
        except OSError as error:
            started.put(error)
            return
        started.put(process)
        try:
            with suppress(OSError, ValueError), process:
                while process.stdout and (message := _receive(process.stdout)):
                    self.messages.put(message)
                    del message
        finally:
            self.messages.put(None)

    def send(self, job: bytes) -> None:
        # If the child has died, `receive` says so.
        with suppress(OSError, ValueError):
            if self.process.stdin:
                _send(self.process.stdin, job)

    def receive(self, deadline: float) -> bytes | None:
        """The child's next message, or None if it has died."""
        while time.monotonic() < deadline:
            _raise_if_stopped()
            with suppress(queue.Empty):
                return self.messages.get(timeout=_POLL_SECONDS)
        raise TimeoutError

    def last_output(self) -> str:
        self.output.seek(max(0, self.output.seek(0, os.SEEK_END) - 2000))
        return self.output.read().decode(errors="replace")

    @property
    def is_ready(self) -> bool:
        return self.process.poll() is None and time.monotonic() - self.used_at < _IDLE_SECONDS / 2

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.output.close()


class _Pool:
    def __init__(self) -> None:
        self.current_project: Callable[[], Hashable] = lambda: None
        """Says whose work is being done. The layer that knows of projects replaces it."""
        self.reset()

    def reset(self) -> None:
        self.changed = threading.Condition()
        self.running = Counter[Hashable]()
        self.idle: list[_Child] = []

    @contextmanager
    def turn(self, name: str, patience: float) -> Iterator[None]:
        """Wait for a free place. A task waits until it is stopped, and anything else for `patience` seconds."""
        project, give_up_at = self.current_project(), time.monotonic() + patience
        is_task, has_place = _stop_check.get(None) is not None, False
        try:
            with self.changed:
                while self.running.total() >= LIMITS.parsers or self.running[project] >= max(1, LIMITS.parsers // 2):
                    _raise_if_stopped()
                    if not is_task and time.monotonic() > give_up_at:
                        raise Unavailable(f"{name}: the portal is busy reading other files. Try again in a minute.")
                    self.changed.wait(_POLL_SECONDS)
                self.running[project] += 1
                has_place = True
            yield
        finally:
            if has_place:
                with self.changed:
                    self.running -= Counter([project])
                    self.changed.notify_all()

    @contextmanager
    def child(self, memory_mb: int) -> Iterator[_Child]:
        """Lend a child. It is killed afterwards, however the block ends, unless it was marked as reusable."""
        if not (child := self.take_idle(memory_mb)):
            _remove_abandoned_folders()
            child = _Child()
        child.is_reusable = False
        try:
            yield child
        finally:
            child.used_at = time.monotonic()
            if child.is_reusable:
                self.keep_idle(child)
            else:
                child.kill()

    def keep_idle(self, child: _Child) -> None:
        with self.changed:
            self.idle.append(child)
            if len(self.idle) > _MOST_IDLE:
                self.idle.pop(0).kill()

    def take_idle(self, memory_mb: int) -> _Child | None:
        with self.changed:
            for child in self.idle[::-1]:
                if not child.is_ready:
                    self.idle.remove(child)
                    child.kill()
                # What earlier jobs loaded counts against this job's limit, so it must leave enough room.
                elif child.size_mb < memory_mb / 3:
                    self.idle.remove(child)
                    return child
        return None

    def close(self) -> None:
        with self.changed:
            while self.idle:
                self.idle.pop().kill()


_POOL = _Pool()
atexit.register(_POOL.close)
if hasattr(os, "register_at_fork"):
    # A server that forks its workers must not let them share children.
    os.register_at_fork(after_in_child=_POOL.reset)
