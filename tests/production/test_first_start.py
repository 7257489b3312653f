"""What a newcomer sees when the portal starts for the first time."""

import re
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from tests.support.servers import ROOT, free_ports, portal_environment, process

# Python runs this at start-up, in the worker too. It hides the library as if it were not installed.
WITHOUT_HARFBUZZ_SUBSET = """
import cffi
dlopen = cffi.FFI.dlopen
def without(self, name, *flags):
    if "subset" in str(name):
        raise OSError(name)
    return dlopen(self, name, *flags)
cffi.FFI.dlopen = without
"""


@pytest.mark.thorough
def test_a_missing_font_library_is_named_once_and_the_sign_ins_come_last(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_HARFBUZZ_SUBSET)
    (port,), log = free_ports(), tmp_path / "log"
    command = [sys.executable, ROOT / "manage.py", "serve", "--demo", "--port", str(port)]
    environment = portal_environment(tmp_path / "data", PYTHONPATH=str(tmp_path))
    with log.open("w") as out, process(command, env=environment, stdout=out, stderr=subprocess.STDOUT) as server:
        deadline = time.monotonic() + 300
        while "is at" not in log.read_text() or has_waiting_tasks(tmp_path / "data"):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.5)
        printed = log.read_text()
    before, _, after = printed.partition("The first administrator")
    assert before.count("WARNING") == before.count("Please install HarfBuzz-Subset") == 1
    assert re.search(r"Password: \S+", after) and "contractor@" in after and "WARNING" not in after
    assert after.splitlines()[-1].startswith(f"Handover Portal is at http://127.0.0.1:{port}/")


def has_waiting_tasks(data):
    with closing(sqlite3.connect(data / "portal.sqlite3")) as database:
        return database.execute("SELECT count(*) FROM portal_task WHERE state IN ('queued', 'running')").fetchone()[0]
