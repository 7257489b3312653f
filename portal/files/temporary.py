"""Clears the temporary files and folders of a process that was killed.

Their owner holds a lock on each. The system releases it however the process ends, so one with no lock is abandoned.
Windows has no such locks, and nothing is cleared there.
"""

import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_PROCESS_PREFIX = "handover-portal-process-"
_CLEAR_EVERY_SECONDS = 600


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def _locked_temporary(parent: Path, prefix: str, *, is_folder: bool = False) -> Iterator[Path]:
    """Yield a new file or folder, which `_clear_abandoned` leaves alone. It is removed after the block."""
    while True:
        with ExitStack() as closing:
            if is_folder:
                name = tempfile.mkdtemp(dir=parent, prefix=prefix)
            else:
                handle, name = tempfile.mkstemp(dir=parent, prefix=prefix)
                os.close(handle)
            closing.callback(_remove, path := Path(name))
            if sys.platform != "win32":
                # A file system that has no locks also refuses them to `_clear_abandoned`.
                with suppress(OSError):
                    closing.callback(os.close, handle := os.open(path, os.O_RDONLY if is_folder else os.O_RDWR))
                    fcntl.flock(handle, fcntl.LOCK_EX)
            # Another process may have cleared it just before it was locked.
            if path.exists():
                yield path
                return


def _clear_abandoned(parent: Path, prefix: str) -> None:
    if sys.platform == "win32":
        return
    for path in parent.glob(f"{prefix}*"):
        with suppress(OSError), ExitStack() as closing:
            # Anyone can put a link or a pipe in the system's temporary folder.
            closing.callback(os.close, handle := os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK))
            if os.fstat(handle).st_uid == os.geteuid():
                fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
                _remove(path)


@contextmanager
def _own_temporary_folder() -> Iterator[None]:
    """Keep the temporary files of this process and its children in one folder, and clear those of dead processes."""
    parent = Path(tempfile.gettempdir())
    # A worker inherits the folder of `serve`, but may outlive it.
    if parent.name.startswith(_PROCESS_PREFIX):
        parent = parent.parent
    _clear_abandoned(parent, _PROCESS_PREFIX)
    is_done = threading.Event()

    def keep_clearing() -> None:
        while not is_done.wait(_CLEAR_EVERY_SECONDS):
            with suppress(OSError):
                # Some systems delete whatever has lain unchanged in their temporary folder for days.
                os.utime(folder)
                _clear_abandoned(parent, _PROCESS_PREFIX)

    with _locked_temporary(parent, _PROCESS_PREFIX, is_folder=True) as folder:
        tempfile.tempdir = os.environ["TMPDIR"] = str(folder)
        threading.Thread(target=keep_clearing, daemon=True).start()
        try:
            yield
        finally:
            is_done.set()
            tempfile.tempdir = os.environ["TMPDIR"] = str(parent)
