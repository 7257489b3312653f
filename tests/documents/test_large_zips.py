"""A zip of many files is added in short transactions, and an interrupted attempt can be resumed."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from documents import storage
from documents.backends import STAGING, backend
from documents.models import Deposit, Inspection, Upload, Version
from documents.uploading import intake
from portal.conf.limits import LIMITS
from portal.models import LogEntry
from portal.progress import no_progress
from tests.support.api import Api
from tests.support.files import zipped
from tests.support.portal import member, work

pytestmark = pytest.mark.database


class KilledError(BaseException):
    pass


@pytest.fixture
def actor(project):
    return member(project, "contractor")


def send(actor, files):
    api = Api(actor)
    return api.upload(api.post("batches/")["id"], "all.zip", zipped(files))["id"]


def notes(count, text="note"):
    return {f"notes/{n}.txt": f"{text} {n}".encode() for n in range(count)}


def test_a_zip_costs_queries_by_the_batch_and_leaves_gaps_for_other_writers(actor, monkeypatch):
    gaps = []
    monkeypatch.setattr(intake, "_FILES_PER_TRANSACTION", 100)
    monkeypatch.setattr(intake, "let_others_write", lambda: gaps.append(Version.objects.count()))
    others = list(backend().walk(STAGING))
    upload_id = send(actor, notes(300))
    with CaptureQueriesContext(connection) as queries:
        intake.store_completed_upload(actor, no_progress, upload_id)
    assert gaps == [100, 200]
    assert len(queries) < 130
    assert Deposit.objects.count() == Inspection.objects.count() == Version.objects.count() == 300
    assert list(backend().walk(STAGING)) == others


def test_an_interrupted_zip_is_resumed_with_no_duplicate_and_no_loss(actor, monkeypatch):
    def die():
        raise KilledError

    files = notes(5, "x" * 150_000) | {"copy.txt": b"x" * 150_000 + b" 0", "empty.txt": b""}
    upload_id = send(actor, files)
    monkeypatch.setattr(intake, "_FILES_PER_TRANSACTION", 2)
    # The files that the first attempt added must not count against the quota twice.
    monkeypatch.setattr(LIMITS, "project_mb", 1)
    with monkeypatch.context() as patch, pytest.raises(KilledError):
        patch.setattr(intake, "let_others_write", die)
        intake.store_completed_upload(actor, no_progress, upload_id)
    assert (Version.objects.count(), Upload.objects.get(pk=upload_id).state) == (2, "sent")

    work()
    assert Upload.objects.get(pk=upload_id).state == "unpacked"
    assert list(Upload.objects.exclude(pk=upload_id).values_list("path", "state", "is_repeat")) == [
        ("all.zip/copy.txt", "stored", True),
        ("all.zip/empty.txt", "refused", False),
        *((f"all.zip/notes/{n}.txt", "stored", False) for n in range(5)),
    ]
    assert Version.objects.count() == LogEntry.objects.filter(action="document.draft_added").count() == 5
    for version in Version.objects.all():
        assert storage.hash_stored(actor.project, version.sha256, version.filename).sha256 == version.sha256


def test_two_workers_on_one_zip_add_each_file_once(actor, monkeypatch):
    upload_id, add = send(actor, notes(4)), intake._add_unpacked
    monkeypatch.setattr(intake, "_add_unpacked", lambda *arguments: (add(*arguments), add(*arguments)))
    intake.store_completed_upload(actor, no_progress, upload_id)
    assert (Upload.objects.count(), Version.objects.count()) == (5, 4)
