"""Writes a consistent snapshot of the database and the vault to one zip."""

import hashlib
import json
import time
import zipfile
from typing import IO, Any

from django.apps import apps
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from documents import storage
from documents.upkeep.verify import FileProblem, referenced_files, verify_file
from portal import VERSION
from portal.db import dumps
from portal.models import Project
from portal.progress import Progress
from portal.tenancy.scoping import in_project

FORMAT = 1
MANIFEST = "manifest.json"


def write_backup(out: IO[bytes], progress: Progress) -> tuple[int, list[FileProblem]]:
    """Write the backup, and return the number of files and the problems found.

    A missing or damaged file does not stop the backup.
    """
    manifest: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "at": timezone.now().isoformat(),
        "tables": {},
        "files": {},
    }
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with dumps.read_snapshot():
            applied = MigrationRecorder(connection).applied_migrations()
            manifest["migrations"] = sorted(each for each in applied if each[0] not in dumps.EXCLUDED_APPS)
            for table, model in dumps.models_by_table(apps).items():
                progress(0, f"Saving {table}")
                manifest["tables"][table] = _add_table(archive, table, model)
            files = []
            for project in Project.objects.all():
                with in_project(project):
                    files += [(project, sha256, name) for sha256, name in referenced_files().items()]
        # A stored file never changes, so the files can be read after the snapshot has ended. One that is deleted
        # meanwhile, with its export or its project, is reported as missing.
        faults = []
        for number, (project, sha256, name) in enumerate(files):
            progress(number / len(files), f"Saving {name}")
            key = storage.storage_key(project, sha256)
            with archive.open(zipfile.ZipInfo(f"vault/{key}", time.localtime()[:6]), "w", force_zip64=True) as copy:
                found, file_faults = verify_file(project, sha256, name, copy)
            faults += file_faults
            # A partly read file is left out of the manifest, so it is never restored.
            if found:
                manifest["files"][key] = found
        archive.writestr(MANIFEST, json.dumps(manifest | {"faults": list(map(str, faults))}, indent=1))
    return len(files), faults


def _add_table(archive: zipfile.ZipFile, table: str, model: Any) -> dict[str, Any]:
    digest, rows = hashlib.sha256(), -1
    with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as entry:
        for line in dumps.dump_table(model):
            digest.update(line)
            entry.write(line)
            rows += 1
    return {"rows": rows, "sha256": digest.hexdigest()}
