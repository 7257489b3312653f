"""The program that a parser's child process runs. It takes one job at a time from its parent, and limits itself."""

import ctypes
import errno
import gc
import os
import pickle
import re
import signal
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from portal.conf.limits import GC_THRESHOLDS, LIMITS
from portal.errors import Refused
from portal.files.pickling import _pickled

# A child with no job for this long ends itself, to give its memory back.
_IDLE_SECONDS = 300
_PR_SET_PDEATHSIG = 1
_MACHINE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.EMFILE, errno.ENFILE, errno.EROFS)
_is_child = False


def _send(pipe: IO[bytes], *messages: bytes) -> None:
    for message in messages:
        pipe.write(len(message).to_bytes(8))
        pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes | None:
    """The next message, or None if the other process has ended."""
    size = int.from_bytes(pipe.read(8))
    message = pipe.read(size)
    return message if size and len(message) == size else None


@contextmanager
def _limited(seconds: int, memory_mb: int) -> Iterator[None]:
    """Limit processor time, so that a busy machine does not make a file count as slow. SIGPROF ends the process."""
    if sys.platform == "win32":
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    with suppress(ValueError):
        # A lower limit may already be in force.
        resource.setrlimit(resource.RLIMIT_AS, (memory_mb << 20, before[1]))
    signal.setitimer(signal.ITIMER_PROF, max(seconds, 0.001))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        resource.setrlimit(resource.RLIMIT_AS, before)


def _run(job: tuple[Any, ...]) -> tuple[str, bytes]:
    """Return how the job ended, and the pickled result or cause."""
    function, arguments, seconds, memory_mb, limits, directory, folder = job
    try:
        vars(LIMITS).update(limits)
        tempfile.tempdir = folder
        with suppress(OSError):
            os.chdir(directory)
        with _limited(seconds, memory_mb):
            return "done", _pickled(function(*arguments))
    except Refused as error:
        return "refused", _pickled(error)
    except MemoryError:
        return "memory", _pickled("")
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _MACHINE_FAULTS:
            return "unavailable", _pickled(error.strerror)
        return "failed", _pickled(traceback.format_exc())


def _memory_mb() -> tuple[int, int]:
    """The address space in use now, and the most memory that was ever resident. Only Linux reports them."""
    with suppress(OSError, KeyError):
        found = dict(re.findall(rb"(Vm\w+):\s*(\d+)", Path("/proc/self/status").read_bytes()))
        return int(found[b"VmSize"]) >> 10, int(found[b"VmHWM"]) >> 10
    return 0, 0


def _prepare(parent_id: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent_id:
            os._exit(1)
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gc.set_threshold(*GC_THRESHOLDS)


def _serve() -> None:
    global _is_child
    _is_child = True
    _prepare(int(sys.argv[1]))
    # Whatever a library prints must not get into the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    set_alarm = getattr(signal, "alarm", lambda seconds: None)
    set_alarm(_IDLE_SECONDS)
    while message := _receive(sys.stdin.buffer):
        set_alarm(0)
        job = pickle.loads(message)  # noqa: S301
        # Until this is sent, a failure is the installation's fault and not the file's.
        _send(replies, b"started")
        ending, result = _run(job)
        _send(replies, pickle.dumps((ending, *_memory_mb())), result)
        del message, job, result
        set_alarm(_IDLE_SECONDS)
    os._exit(0)
