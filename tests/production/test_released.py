"""What a release stored must open in this version.

Each release adds a backup to `backups/`: `load_demo --quick`, the passwords made unusable, then `backup`.
"""

import json
import zipfile
from pathlib import Path

import pytest
from django.utils.module_loading import import_string

from portal import VERSION
from tests.support.files import sheets_of
from tests.support.servers import manage

BACKUPS = Path(__file__).with_name("backups")
TASKS = [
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
from portal.scoping import across_projects
from portal.tasks import run_task
with across_projects():
    for task in Task.objects.order_by("pk"):
        run_task.call_local(task.pk)
        print(Task.objects.get(pk=task.pk).state)
"""


def test_this_version_has_its_backup_and_a_stored_task_finds_its_function():
    assert (BACKUPS / f"{VERSION}.zip").exists()
    assert all(callable(import_string(path)) for path in TASKS)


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
