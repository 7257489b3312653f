"""The child processes that parse users' files, and zips."""

import io
import os
import subprocess
import sys
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from portal.conf.limits import LIMITS
from portal.errors import Refused, Stale, Unavailable
from portal.files import archives
from portal.files.parser_pool import _POOL
from portal.files.parsing import Budget, OverLimit, ParserFailed, run_parser
from portal.files.scratch import _remove_abandoned_folders, _scratch_folder
from portal.progress import _stop_check, _Stopped
from tests.support import parsers
from tests.support.files import zipped

ROOMY = Budget(60, 2048)


def run(function, *arguments, budget=ROOMY):
    return run_parser("a.pdf", budget, function, *arguments)


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.02)
    return False


def is_running(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_a_child_is_reused_and_starts_no_child_of_its_own():
    outer, inner = run(parsers.nested_process_ids)
    with pytest.raises(Stale, match="Too late"):
        run(parsers.refuse)
    assert os.getpid() != outer == inner == run(os.getpid)


def test_each_job_gets_the_parents_limits(monkeypatch):
    assert run(parsers.row_limit) == LIMITS.rows
    monkeypatch.setattr(LIMITS, "rows", 7)
    assert run(parsers.row_limit) == 7


@pytest.mark.parametrize(
    ("job", "limit", "message"),
    [([parsers.spin], "time", "not read within 1 second"), ([parsers.allocate, 900], "memory", "more than 800 MB")],
)
def test_a_limit_is_named_and_its_child_replaced(job, limit, message):
    before = run(os.getpid, budget=(budget := Budget(1, 800)))
    with pytest.raises(OverLimit, match=f"^a.pdf: .*{message}") as caught:
        run(*job, budget=budget)
    assert (caught.value.limit, is_running(before)) == (limit, False)


def test_a_child_that_only_waits_is_killed_by_the_clock(monkeypatch):
    monkeypatch.setattr("portal.files.parsing._GRACE_SECONDS", 0)
    with pytest.raises(OverLimit, match="within 1 second"):
        run(time.sleep, 600, budget=Budget(1, 800))


def test_a_child_is_replaced_after_a_large_job():
    before = run(os.getpid)
    assert run(parsers.allocate, 450) == 450 << 20
    assert not is_running(before)


@pytest.mark.parametrize(("job", "cause"), [([os.abort], "status -6"), ([int, "x"], "ValueError")])
def test_a_crash_is_a_refusal(job, cause):
    with pytest.raises(ParserFailed, match=cause):
        run(*job)


def test_a_child_that_cannot_start_is_not_the_files_fault(monkeypatch):
    _POOL.close()
    monkeypatch.setattr("portal.files.parser_pool._PROGRAM", "import missing_module")
    with pytest.raises(Unavailable, match="could not start"):
        run(os.getpid)


def test_a_stopped_task_kills_its_child_and_leaves_no_files(tmp_path):
    def stop_once_started():
        if (tmp_path / "note").exists():
            raise _Stopped

    token = _stop_check.set(stop_once_started)
    try:
        with pytest.raises(_Stopped):
            run(parsers.spin, tmp_path / "note")
    finally:
        _stop_check.reset(token)
    process_id, folder = (tmp_path / "note").read_text().split(" ", 1)
    assert (is_running(process_id), Path(folder).exists()) == (False, False)


def test_a_child_dies_with_its_parent_and_its_files_are_removed_later(tmp_path, monkeypatch):
    program = "import sys; from tests.support.parsers import *; run_parser('a', Budget(100, 800), spin, sys.argv[1])"
    note, environment = tmp_path / "note", os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", program, note], env=environment) as parent:
        has_started = eventually(note.exists)
        parent.kill()
    assert has_started
    process_id, folder = note.read_text().split(" ", 1)
    assert eventually(lambda: not is_running(process_id))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with _scratch_folder() as in_use:
        _remove_abandoned_folders()
        assert (Path(folder).exists(), in_use.exists()) == (False, True)


def test_a_child_outlives_the_thread_that_first_used_it():
    _POOL.close()
    with ThreadPoolExecutor(1) as threads:
        first = threads.submit(run, os.getpid).result()
    assert run(os.getpid) == first


def test_one_project_cannot_hold_every_child(tmp_path, monkeypatch):
    local, started, release = threading.local(), tmp_path / "started", tmp_path / "release"
    monkeypatch.setattr(LIMITS, "parsers", 2)
    monkeypatch.setattr(_POOL, "current_project", lambda: local.project)

    def run_for(project, *job):
        local.project = project
        return run(*job, budget=Budget(60, 800, patience=0))

    with ThreadPoolExecutor(1) as threads:
        threads.submit(run_for, "busy", parsers.wait_for, started, release)
        try:
            assert eventually(started.exists)
            with pytest.raises(Unavailable, match="busy reading other files"):
                run_for("busy", abs, -1)
            assert run_for("other", abs, -1) == 1
        finally:
            release.touch()
    assert run_for("busy", abs, -1) == 1


def test_a_zip_is_unpacked_in_batches_and_only_by_a_child(tmp_path, monkeypatch):
    files = {f"folder/{number}.txt": b"%d" % number for number in range(archives._BATCH_FILES + 2)}
    (path := tmp_path / "a.zip").write_bytes(zipped({".DS_Store": b"x"} | files))
    monkeypatch.delattr(zipfile, "ZipFile")
    assert [(name, file.read()) for name, file in archives.iter_files(path)] == list(files.items())
    assert archives.unpacked_size(path, "a.zip") == 1 + sum(map(len, files.values()))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_zip_is_refused_as_damaged(tmp_path, method):
    with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
        archive.writestr("a.txt", str(list(range(2000))))
    (path := tmp_path / "a.zip").write_bytes(out.getvalue()[:45] + b"\xff" * 40 + out.getvalue()[85:])
    with pytest.raises(Refused, match=r"^a\.zip: is damaged or was not copied"):
        list(archives.iter_files(path, "a.zip"))


def test_a_size_just_over_a_limit_does_not_read_as_equal_to_it(tmp_path, monkeypatch):
    monkeypatch.setattr(LIMITS, "unpacked_mb", 1)
    (path := tmp_path / "a.zip").write_bytes(zipped({"a.txt": bytes((1 << 20) + 1)}))
    with pytest.raises(Refused, match="unpacks to 2 MB; the limit is 1 MB"):
        archives.unpacked_size(path, "a.zip")
