import hashlib
import io
import json
import shutil
import zipfile
from contextlib import nullcontext
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.management import call_command
from django.utils import timezone

from documents import storage, tasks
from documents.backends import STAGING, backend
from documents.models import VaultCheck
from documents.upkeep import sweep
from documents.upkeep.backup import MANIFEST, write_backup
from documents.upkeep.verify import FileProblem, files_without_project, verify_file, verify_project
from portal.db import dumps
from portal.errors import Unavailable
from portal.models import Project
from portal.progress import no_progress
from tests.support.portal import client_of, member, upload, url, work


@pytest.fixture
def key(operator, store):
    upload(operator, "sound.pdf", b"sound")
    return storage.storage_key(operator.project, upload(operator, "plan.pdf", b"plan").sha256)


def faults(project):
    return [FileProblem(**each) for each in verify_project(project).faults]


def test_a_missing_file_is_reported(project, key):
    assert faults(project) == []
    backend().delete(key)
    assert faults(project) == [FileProblem("missing", key, "plan.pdf")]


def test_an_altered_file_is_reported(project, key, capsys):
    backend().save(key, io.BytesIO(b"PLAN"))
    with pytest.raises(SystemExit, match="1"):
        call_command("verify_vault", project="depot")
    assert capsys.readouterr().out == f"depot: altered: “plan.pdf” at {key}\nFiles checked: 2. Faults: 1.\n"


def test_an_orphaned_file_is_reported_and_never_deleted(project, key):
    orphan, stray = storage.storage_key(project, "ab" * 32), "projects/gone/ab/abc"
    for each in (orphan, stray):
        backend().save(each, io.BytesIO(b"whose?"))
    sweep.sweep_deposits(timezone.now())
    assert faults(project) == [FileProblem("orphaned", orphan)]
    assert FileProblem("orphaned", stray) in files_without_project()


def test_what_interrupted_work_stored_is_no_fault_and_is_swept_up(project, key):
    left = storage.storage_key(project, storage.store(project, io.BytesIO(b"left"), "left").sha256)
    sweep.sweep_deposits(timezone.now() - timedelta(hours=1))
    assert (faults(project), backend().exists(left)) == ([], True)
    sweep.sweep_deposits(timezone.now())
    assert (faults(project), backend().exists(left), backend().exists(key)) == ([], False, True)


def test_the_schedule_tells_the_admin_without_naming_another_sides_draft(
    project, mailoutbox, django_capture_on_commit_callbacks
):
    admin, supplier = member(project, "admin"), member(project, "supplier")
    for version in (upload(admin, "plan.pdf", b"plan"), upload(supplier, "quote.pdf", b"quote")):
        backend().delete(storage.storage_key(project, version.sha256))
    Project.objects.update(created_at=timezone.now() - timedelta(days=8))
    with django_capture_on_commit_callbacks(execute=True):
        for _ in range(2):
            tasks.verify_when_due.call_local()
            work()
    assert (VaultCheck.objects.count(), [mail.to for mail in mailoutbox]) == (1, [[admin.user.email]])
    for text in (mailoutbox[0].body, client_of(admin).get(url(project, "vault")).text):
        assert (text.lower().count("missing") >= 2, "plan.pdf" in text, "quote" in text) == (True, True, False)


@pytest.fixture
def unreadable(operator):
    """A folder in its place, since no permission stops root."""
    upload(operator, "sound.pdf", b"sound")
    key = storage.storage_key(operator.project, upload(operator, "plan.pdf", b"plan").sha256)
    (path := Path(backend().path(key))).unlink()
    path.mkdir()
    return key


def test_an_unreadable_file_is_reported_and_the_rest_is_checked_and_backed_up(project, unreadable, monkeypatch):
    assert faults(project) == [FileProblem("unreadable", unreadable, "plan.pdf")]
    # The test has a transaction open already.
    monkeypatch.setattr(dumps, "read_snapshot", nullcontext)
    out = io.BytesIO()
    assert write_backup(out, no_progress) == (2, faults(project))
    with zipfile.ZipFile(out) as saved:
        assert [saved.read(f"vault/{key}") for key in json.loads(saved.read(MANIFEST))["files"]] == [b"sound"]


def test_a_failing_store_or_copy_is_not_the_files_fault(project, unreadable):
    sound = hashlib.sha256(b"sound").hexdigest()
    with Path("/dev/full").open("wb", buffering=0) as full, pytest.raises(OSError, match="No space"):
        verify_file(project, sound, "sound.pdf", full)
    shutil.rmtree(staging := Path(backend().path(STAGING)))
    staging.touch()
    try:
        with pytest.raises(Unavailable):
            faults(project)
    finally:
        staging.unlink()


def test_what_the_store_said_is_the_cause(project, s3, settings):
    (store := settings.STORAGES["default"])["OPTIONS"].update(access_key="wrong", secret_key="wrong")
    settings.STORAGES = settings.STORAGES | {"default": store}
    with pytest.raises(Unavailable, match=r"\(InvalidAccessKeyId\)"):
        storage.store(project, io.BytesIO(b"plan"), "plan.pdf")
