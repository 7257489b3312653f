"""Exporting a whole project, deleting it, and deleting old exports."""

import hashlib
import io
import json
import zipfile
from datetime import timedelta

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from django.utils import timezone
from huey.contrib.djhuey import HUEY

from documents import storage
from documents.backends import STAGING, backend
from documents.models import Deposit, Version
from documents.upkeep import deletion
from documents.upkeep.sweep import sweep_deposits
from documents.upkeep.verify import verify_project
from documents.upkeep.whole_export import write_whole_export
from documents.uploading.uploads import begin_upload, receive_part, start_batch
from handover.models import Classification, ClassificationEntry, Export, Package
from handover.services.closeout.exports import delete_export, request_export
from portal.db.dumps import all_rows, models_by_table
from portal.db.ownership import _project_lookups
from portal.errors import Refused
from portal.models import Invitation, LogEntry, OperatorLogEntry, Project, Task, Token, User, WholeExport
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from portal.worker.watching import _stop_key
from tests.support.files import small_building
from tests.support.portal import bring_in, client_of, everything, member, new_project, upload, url, work

pytestmark = [pytest.mark.database, pytest.mark.xdist_group("deleting")]


def keys(prefix):
    return {entry.key for entry in backend().walk(prefix)}


def rows_in(archive, table):
    return [json.loads(line) for line in archive.read(f"tables/{table}.jsonl").splitlines()]


def built_export(actor):
    export = request_export(actor=actor, format="cobie")
    work()
    return Export.objects.get(pk=export.pk)


def test_every_table_is_a_projects_or_known_to_be_site_wide():
    others = {model._meta.label for model in models_by_table(apps).values() if model not in _project_lookups()}
    assert {label for label in others if label.startswith(("portal.", "documents.", "handover."))} == {
        *(f"portal.{name}" for name in ("Company", "Mail", "OperatorLogEntry", "Project", "User")),
        "documents.Deposit",
    }


def test_the_zip_holds_the_whole_project_and_nothing_else(worlds, tmp_path):
    ours = worlds[0].project
    call_command("export_whole_project", "ours", tmp_path / "all.zip")
    archive = zipfile.ZipFile(tmp_path / "all.zip")
    manifest = json.loads(archive.read("manifest.json"))
    tables = {table: rows_in(archive, table) for table in manifest["tables"]}
    for table, facts in manifest["tables"].items():
        for column, target in facts["references"].items():
            assert {row[column] for row in tables[table]} <= {None, *(row["id"] for row in tables[target])}, column
        assert {row.get("project_id") for row in tables[table]} <= {None, ours.pk}
    with in_project(ours):
        assert len(tables["portal_logentry"]) == LogEntry.objects.count()
        assert len(tables["documents_version"]) == Version.objects.count()
        for sha256 in Version.objects.values_list("sha256", flat=True):
            assert hashlib.sha256(archive.read(manifest["files"][sha256])).hexdigest() == sha256
        secrets = [Token.objects.get().token_hash, Invitation.objects.get().token_hash, worlds[0].rows["user"].password]
        secrets.append(worlds[0].rows["uploadlink"].token_hash)
    assert archive.read(manifest["files"][worlds[0].rows["guest_version"].sha256]) == b"guest"
    assert tables["handover_system_components"] and tables["handover_classificationentry"]
    text = json.dumps(tables)
    assert [each for each in (*secrets, "theirs") if each in text] == []
    assert b"tables/TABLE.jsonl" in archive.read("README.txt") and OperatorLogEntry.objects.get().action == "exported"


def test_a_lost_file_is_listed_and_a_name_stays_in_its_folder(operator):
    lost, odd = upload(operator, "lost.txt", b"lost"), upload(operator, "odd.txt", b"odd")
    Version.objects.filter(pk=odd.pk).update(filename="../../a:b.txt")
    backend().delete(storage.storage_key(operator.project, lost.sha256))
    _, faults = write_whole_export(operator.project, out := io.BytesIO())
    assert [each.kind for each in faults] == ["missing"]
    assert json.loads(zipfile.ZipFile(out).read("manifest.json"))["files"] == {
        odd.sha256: f"files/{odd.sha256}/_.._a_b.txt"
    }


def test_a_worker_builds_the_zip_and_keeps_only_the_latest(operator, root):
    project, client = operator.project, client_of(root)
    version = upload(operator, "notes.txt", b"notes")
    for _ in range(2):
        client.post(url(project, "operator_export"))
        work()
    assert WholeExport.objects.get().sha256 in client.get(url(project, "operator_export")).text
    archive = zipfile.ZipFile(io.BytesIO(client.get(url(project, "operator_export_file")).getvalue()))
    assert [name for name in archive.namelist() if name.startswith("files/")] == [f"files/{version.sha256}/notes.txt"]
    assert len(keys(storage.project_prefix(project))) == 2 and not verify_project(project).faults
    client.post(url(project, "operator_export_delete"))
    assert keys(storage.project_prefix(project)) == {storage.storage_key(project, version.sha256)}


def test_deleting_leaves_no_row_and_spares_the_other_project(worlds, root, monkeypatch):
    ours, theirs = (each.project for each in worlds)
    monkeypatch.setattr(deletion, "_BATCH_SIZE", 50)
    # Other tests still need the files. The next test checks that they go.
    monkeypatch.setattr(deletion, "_delete_files", lambda *_: None)
    work()
    before, client = everything(), client_of(root)
    lists = all_rows(ClassificationEntry).exclude(system__project=ours).count()
    assert "to confirm" in client.post(url(ours, "operator_delete"), {"confirm": "theirs"}).text
    assert everything() == before

    client.post(url(ours, "operator_delete"), {"confirm": "ours"})
    for visitor in (client, client_of(worlds[0].actors["admin"])):
        assert visitor.get(url(ours, "project_home")).status_code == 404
    assert "Being deleted" in client.get(reverse("operator_projects")).text
    work()

    connection.check_constraints()
    assert list(Project.objects.all()) == [theirs]
    for model in apps.get_models():
        if any(field.name == "project" for field in model._meta.fields):
            assert not all_rows(model).filter(project=ours.pk).exists(), model
    for name, rows in everything().items():
        if before[name] and "project_id" in before[name][0]:
            assert rows == [row for row in before[name] if row["project_id"] == theirs.pk], name
        else:
            assert len(rows) * 2 == len(before[name]), name
    assert all_rows(ClassificationEntry).count() == lists and all_rows(Classification).filter(project=None).exists()
    assert not Deposit.objects.filter(key__contains=str(ours.uid)).exists()
    assert User.objects.filter(email="admin@ours.example.com").exists()
    log = client.get(reverse("operator_log")).text
    assert "Deleted the project" in log and "Ours (ours)" in log


def test_files_go_too_and_a_failed_deletion_is_finished_by_the_next(db, store, monkeypatch):
    gone, kept = (member(new_project(slug), "admin") for slug in ("gone", "kept"))
    staged = {}
    for actor in (gone, kept):
        with in_project(actor.project):
            upload(actor, "same.txt", b"the same content")
            begun = begin_upload(actor=actor, batch_id=start_batch(actor=actor).pk, path="half.txt", size=4)
            receive_part(actor=actor, upload_id=begun.pk, number=1, source=io.BytesIO(b"half"))
            staged[actor.project] = begun.key, begun.store_id
    backend().save(cached := f"{STAGING}parsed-{gone.project.uid}-1", io.BytesIO(b"cached"))
    with pytest.raises(CommandError, match="Add --yes"):
        call_command("delete_project", "gone")

    def fail(*_):
        raise OSError

    with monkeypatch.context() as patch, pytest.raises(CommandError, match="only partly deleted"):
        patch.setattr(deletion, "_delete_files", fail)
        call_command("delete_project", "gone", "--yes")
    with pytest.raises(Refused, match="has been deleted"), gone.writing(gone.roles):
        pass
    call_command("delete_project", "gone", "--yes")

    assert not keys(storage.project_prefix(gone.project)) and not backend().exists(cached)
    assert (backend().parts(*staged[gone.project]), backend().parts(*staged[kept.project])) == ({}, {1: 4})
    assert (check := verify_project(kept.project)).files == 1 and not check.faults
    assert list(OperatorLogEntry.objects.values_list("action", flat=True)) == ["deleted", "deletion_started"]


def test_deletion_stops_a_running_task_and_waits_for_it(project, monkeypatch):
    running = Task.objects.create(project=project, function="handover.build_export", state=Task.State.RUNNING)
    waiting = Task.objects.create(project=project, function="handover.build_export")
    seen = []

    def let_it_stop(seconds):
        seen.append((HUEY.get(_stop_key(running), peek=True), Task.objects.get(pk=waiting.pk).state))
        Task.objects.filter(pk=running.pk).update(state=Task.State.FAILED)

    monkeypatch.setattr(deletion.time, "sleep", let_it_stop)
    deletion.delete_project(operator=None, project=project)
    HUEY.delete(_stop_key(running))
    assert seen == [("The project is being deleted.", "failed")] and not Project.objects.filter(slug="depot").exists()


def test_deleting_an_export_frees_its_file_unless_it_is_still_needed(project):
    bring_in(admin := member(project, "admin"), small_building())
    client, export = client_of(admin), built_export(admin)
    key = storage.storage_key(project, export.sha256)
    package = Package.objects.create(
        project=project, number=1, filename="p.zip", sha256=export.sha256, size=export.size
    )
    client.post(url(project, "export_delete", export.pk))
    assert not Export.objects.exists() and backend().exists(key) and Package.objects.get() == package
    assert LogEntry.objects.filter(action="export.deleted", label=export.filename, user=admin.user).exists()

    package.delete()
    export = built_export(admin)
    assert client.post(url(project, "api_export_delete", export.pk)).status_code == 204
    assert not backend().exists(storage.storage_key(project, export.sha256))

    # Other work has just stored the same content, and has not yet written its row.
    export = built_export(admin)
    Deposit.objects.filter(key=(key := storage.storage_key(project, export.sha256))).update(at=timezone.now())
    delete_export(actor=admin, export_id=export.pk)
    assert backend().exists(key)
    sweep_deposits(timezone.now() + timedelta(seconds=1))
    assert not backend().exists(key)


def test_old_exports_are_counted_and_then_deleted(project):
    bring_in(admin := member(project, "admin"), small_building())
    old, new = built_export(admin), built_export(admin)
    building = request_export(actor=Actor.as_operator(project), format="cobie")
    Export.objects.exclude(pk=new.pk).update(asked_at=timezone.now() - timedelta(days=40))
    day, client = timezone.localdate() - timedelta(days=30), client_of(admin)
    page = f"{url(project, 'exports_delete_old')}?before={day}"
    assert "1 export (" in client.get(page).text
    with pytest.raises(CommandError, match="for good: 1"):
        call_command("delete_exports", "depot", "--before", str(day))
    assert Export.objects.filter(pk=old.pk).exists()
    client.post(page)
    assert set(Export.objects.all()) == {new, building} and not verify_project(project).faults
    with pytest.raises(Refused, match="still being built"):
        delete_export(actor=admin, export_id=building.pk)
    call_command("delete_exports", "depot", "--before", "2999-01-01", "--yes")
    assert list(Export.objects.all()) == [building]
