"""Temporary folders for parsers. One that a killed process leaves behind is removed when the next parser starts."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PREFIX = "portal-parser-"
# A folder is locked just after it is made, so a new one may be in use although it has no lock yet.
_NEW_SECONDS = 60


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold a lock that the system releases if this process dies. Raise `OSError` if it is already held."""
    if sys.platform == "win32":
        raise OSError("A folder cannot be locked on Windows.")
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as name, ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(_locked(Path(name)))
        yield Path(name)


def _remove_abandoned_folders() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _NEW_SECONDS:
                with _locked(folder):
                    shutil.rmtree(folder)
