"""Watches a running task: publishes its progress and heartbeat, and stops it when it is cancelled or out of time.

All of this goes through the queue's store, because the task's own transaction would hide a row or lock it.
"""

import ctypes
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.timesince import timeuntil
from django.utils.translation import gettext, ngettext
from huey.contrib.djhuey import HUEY
from redis import RedisError

from portal.models import Task
from portal.progress import _stop_check, _Stopped

_QUEUE_ERRORS = (RedisError, sqlite3.Error, OSError)
# When any task last started, made progress or ended.
_MOVED_KEY = "queue-moved"
# How long a task has to notice that it must stop, before it is interrupted wherever it is.
_GRACE_SECONDS = 10.0


def _status_key(task: Task) -> str:
    return f"task-{task.pk}"


def _stop_key(task: Task) -> str:
    return f"task-{task.pk}-stop"


def _time_limit(task: Task) -> int:
    return min(settings.TASK_SECONDS, settings.SHORT_TASK_SECONDS) if task.is_short else settings.TASK_SECONDS


class _Watch:
    def __init__(self, task: Task) -> None:
        self.task, self.thread_id = task, threading.get_ident()
        self.status = {"percent": 0, "step": gettext("Starting"), "beat": 0.0}
        self.published_at, self.has_moved = 0.0, True
        self.deadline = time.monotonic() + _time_limit(task)
        self.stop_reason = ""
        self.is_done, self.ending = threading.Event(), threading.Lock()

    def progress(self, share: float, step: str) -> None:
        self.raise_if_stopped()
        self.status |= {"percent": int(share * 100), "step": step}
        self.has_moved = True
        if time.time() - self.published_at > 0.2:
            self.publish()

    def raise_if_stopped(self) -> None:
        if self.stop_reason:
            raise _Stopped

    def publish(self) -> None:
        self.status["beat"] = self.published_at = time.time()
        with suppress(*_QUEUE_ERRORS):
            HUEY.put(_status_key(self.task), self.status)
            if self.has_moved:
                self.has_moved = False
                HUEY.put(_MOVED_KEY, self.published_at)

    def find_stop_reason(self) -> str:
        if time.monotonic() > self.deadline:
            return gettext("This was stopped at its time limit of {limit}. The portal's operator can raise it.").format(
                limit=_duration_text(_time_limit(self.task))
            )
        with suppress(*_QUEUE_ERRORS):
            return HUEY.get(_stop_key(self.task), peek=True) or ""
        return ""

    def keep_watching(self) -> None:
        interrupt_at = 0.0
        while not self.is_done.wait(min(1, settings.TASK_LEASE_SECONDS / 8)):
            self.publish()
            if not self.stop_reason:
                self.stop_reason, interrupt_at = self.find_stop_reason(), time.monotonic() + _GRACE_SECONDS
            elif time.monotonic() > interrupt_at:
                self.interrupt()
                interrupt_at = time.monotonic() + _GRACE_SECONDS

    def interrupt(self) -> None:
        """Raise `_Stopped` in the task's thread. It is the last resort, for a loop that reports no progress."""
        with self.ending:
            if not self.is_done.is_set():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self.thread_id), ctypes.py_object(_Stopped))


def _duration_text(seconds: int) -> str:
    if seconds < 60:
        return ngettext("{seconds} second", "{seconds} seconds", seconds).format(seconds=seconds)
    return timeuntil((now := timezone.now()) + timedelta(seconds=seconds), now).replace("\xa0", " ")


@contextmanager
def _watched(watch: _Watch) -> Iterator[None]:
    """Run the block under the watch. It may end with `_Stopped`."""
    watch.stop_reason = watch.find_stop_reason()
    thread, token = threading.Thread(target=watch.keep_watching, daemon=True), _stop_check.set(watch.raise_if_stopped)
    thread.start()
    try:
        yield
    finally:
        with watch.ending:
            watch.is_done.set()
        _stop_check.reset(token)
        thread.join()


def _forget(task: Task) -> None:
    """Clear what the queue's store holds about a task that has ended."""
    with suppress(*_QUEUE_ERRORS):
        HUEY.delete(_status_key(task))
        HUEY.delete(_stop_key(task))
        HUEY.put(_MOVED_KEY, time.time())
