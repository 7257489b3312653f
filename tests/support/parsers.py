"""Stand-ins for parsers. They run in a child process, so this module imports no Django."""

import os
import tempfile
import time
from pathlib import Path

from portal.conf.limits import LIMITS
from portal.errors import Stale
from portal.files.parsing import Budget, run_parser


def spin(note=None):
    """Work for ever, after writing the process id and a temporary folder's name to the note."""
    if note:
        Path(f"{note}.new").write_text(f"{os.getpid()} {tempfile.mkdtemp()}")
        Path(f"{note}.new").rename(note)
    while True:
        pass


def wait_for(started, release):
    started.touch()
    while not release.exists():
        time.sleep(0.01)


def allocate(megabytes):
    return len(b"x" * (megabytes << 20))


def refuse():
    print("Libraries print things.", flush=True)
    raise Stale("Too late.")


def row_limit():
    return LIMITS.rows


def nested_process_ids():
    return os.getpid(), run_parser("inner", Budget(10, 500), os.getpid)
