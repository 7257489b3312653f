"""What a release stored must open in this version.

Each release adds a backup to `backups/`: `load_demo --quick`, the passwords made unusable, then `backup`.
"""

import ast
import json
import zipfile
from importlib import import_module
from pathlib import Path

import pytest
from django.apps import apps
from django.utils.module_loading import import_string
from huey.contrib.djhuey import HUEY

from handover.models import Classification, ClassificationEntry
from portal import VERSION
from portal.models import Task
from portal.tasks import start_task, tasks_of
from portal.tenancy.scoping import across_projects
from tests.support.files import sheets_of
from tests.support.servers import manage
from tests.support.source import source_trees

BACKUPS = Path(__file__).with_name("backups")
# What the rows of stored tasks call their functions: paths in 0.1.0, and names since.
TASK_NAMES = [
    "documents.inspect_files",
    "documents.store_upload",
    "documents.check_vault",
    "handover.build_bid",
    "handover.build_export",
    "handover.apply_import",
    "handover.preview_import",
    "handover.check_model",
    "handover.build_package",
    "handover.check_quality",
    "handover.assess_readiness",
]
TASK_PATHS = [
    "documents.inspection.inspect_files",
    "documents.intake.take_in",
    "documents.verify.check_vault",
    "handover.services.bids.issuing.build_bid",
    "handover.services.exports.build_export",
    "handover.services.imports.apply_import",
    "handover.services.imports.preview_import",
    "handover.services.model_checks.run_check",
    "handover.services.packages.build_package",
    "handover.services.quality.run_quality_check",
    "handover.services.readiness.refresh",
]
WORK = """
from portal.models import Task
from portal.tenancy.scoping import across_projects
from portal.tasks import run_task
with across_projects():
    for task in Task.objects.order_by("pk"):
        run_task.call_local(task.pk)
        print(Task.objects.get(pk=task.pk).state)
"""


def test_this_version_has_its_backup():
    assert (BACKUPS / f"{VERSION}.zip").exists()


@pytest.mark.parametrize(("name", "path"), list(zip(TASK_NAMES, TASK_PATHS, strict=True)))
def test_a_stored_task_is_found_by_its_name_and_by_its_released_path(operator, settings, name, path):
    function = import_string(settings.TASKS[name])
    assert import_string(path) is function
    old, new = Task.objects.create(project=operator.project, function=path), start_task(operator, function)
    assert (new.function, list(tasks_of(function))) == (name, [old, new])


def test_every_function_that_is_started_as_a_task_has_a_name(settings):
    started = {
        ast.unparse(node.args[1]).rpartition(".")[2]
        for _, tree in source_trees()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("start_task", "start_short_task"))
    }
    # An import's two tasks are started through a parameter.
    assert started - {path.rpartition(".")[2] for path in settings.TASKS.values()} == {"function"}


def test_messages_that_wait_in_the_queue_find_their_tasks():
    assert {"portal.tasks.run_task", "portal.mail.deliver"} <= set(HUEY._registry._registry)


def test_the_pick_lists_migration_writes_what_the_first_release_stored(db):
    with zipfile.ZipFile(BACKUPS / "0.1.0.zip") as saved:
        lists, entries = (rows_in(saved, f"handover_{name}") for name in ("classification", "classificationentry"))
    standard = {row["id"]: row["pick_list"] for row in lists if row["pick_list"] and not row["project_id"]}
    stored = [
        (standard[row["system_id"]], row["title"], row["key"], row["job_sheet"])
        for row in entries
        if row["system_id"] in standard
    ]
    with across_projects():
        ClassificationEntry.objects.all().delete()
        Classification.objects.all().delete()
        import_module("handover.migrations.0002_pick_lists").add_standard_lists(apps, None)
        written = ClassificationEntry.objects.order_by("pk").values_list(
            "system__pick_list", "title", "key", "job_sheet"
        )
        assert list(written) == stored and len(stored) > 300


def rows_in(backup, table):
    names, *rows = map(json.loads, backup.read(f"tables/{table}.jsonl").splitlines())
    return [dict(zip(names, row, strict=True)) for row in rows]


@pytest.mark.parametrize("backup", sorted(BACKUPS.glob("*.zip")), ids=lambda path: path.stem)
def test_a_releases_backup_is_restored_whole_and_its_waiting_work_is_done(tmp_path, backup):
    def run(*arguments):
        done = manage(tmp_path / "data", *arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    with zipfile.ZipFile(backup) as saved:
        tables = json.loads(saved.read("manifest.json"))["tables"]
    run("restore", backup)
    assert run("shell", "-v0", "-c", WORK).split() == ["done"] * tables["portal_task"]["rows"]
    run("verify_vault")
    run("export_project", "demo", "cobie", tmp_path / "demo.xlsx")
    sheets = sheets_of((tmp_path / "demo.xlsx").read_bytes())
    for sheet in ("Floor", "Space", "Component"):
        assert len(sheets[sheet]) == tables[f"handover_{sheet.lower()}"]["rows"] > 0
