import io
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from documents import storage, sweeping, tasks
from documents.backends import backend
from documents.models import VaultCheck
from documents.verify import Fault, strays, verify_project
from portal.models import Project
from tests.support.portal import client_of, member, upload, url, work


@pytest.fixture
def key(operator, store):
    upload(operator, "sound.pdf", b"sound")
    return storage.key_of(operator.project, upload(operator, "plan.pdf", b"plan").sha256)


def faults(project):
    return [Fault(**each) for each in verify_project(project).faults]


def test_a_missing_file_is_reported(project, key):
    assert faults(project) == []
    backend().delete(key)
    assert faults(project) == [Fault("missing", key, "plan.pdf")]


def test_an_altered_file_is_reported(project, key, capsys):
    backend().save(key, io.BytesIO(b"PLAN"))
    with pytest.raises(SystemExit, match="1"):
        call_command("verify_vault", project="depot")
    assert capsys.readouterr().out == f"depot: altered: “plan.pdf” at {key}\nFiles checked: 2. Faults: 1.\n"


def test_an_orphaned_file_is_reported_and_never_deleted(project, key):
    orphan, stray = storage.key_of(project, "ab" * 32), "projects/gone/ab/abc"
    for each in (orphan, stray):
        backend().save(each, io.BytesIO(b"whose?"))
    sweeping.sweep_deposits(timezone.now())
    assert faults(project) == [Fault("orphaned", orphan)]
    assert Fault("orphaned", stray) in strays()


def test_what_interrupted_work_stored_is_no_fault_and_is_swept_up(project, key):
    left = storage.key_of(project, storage.store(project, io.BytesIO(b"left"), "left").sha256)
    sweeping.sweep_deposits(timezone.now() - timedelta(hours=1))
    assert (faults(project), backend().exists(left)) == ([], True)
    sweeping.sweep_deposits(timezone.now())
    assert (faults(project), backend().exists(left), backend().exists(key)) == ([], False, True)


def test_the_schedule_tells_the_admin_without_naming_another_sides_draft(
    project, mailoutbox, django_capture_on_commit_callbacks
):
    admin, supplier = member(project, "admin"), member(project, "supplier")
    for version in (upload(admin, "plan.pdf", b"plan"), upload(supplier, "quote.pdf", b"quote")):
        backend().delete(storage.key_of(project, version.sha256))
    Project.objects.update(created_at=timezone.now() - timedelta(days=8))
    with django_capture_on_commit_callbacks(execute=True):
        for _ in range(2):
            tasks.verify_when_due.call_local()
            work()
    assert (VaultCheck.objects.count(), [mail.to for mail in mailoutbox]) == (1, [[admin.user.email]])
    for text in (mailoutbox[0].body, client_of(admin).get(url(project, "vault")).text):
        assert (text.lower().count("missing") >= 2, "plan.pdf" in text, "quote" in text) == (True, True, False)
