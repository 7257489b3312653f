"""Restoring a backup into an empty installation, on either database and either store."""

import json
import re
import zipfile
import zlib
from contextlib import closing
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from documents import storage
from documents.backends import backend
from documents.models import Upload
from documents.upkeep.backup import FORMAT, MANIFEST
from portal.db import dumps
from portal.errors import Refused
from portal.models import Project
from portal.progress import Progress
from portal.tenancy.scoping import across_projects
from portal.web import health

_KEY = re.compile(r"projects/[0-9a-f-]{36}/[0-9a-f]{2}/[0-9a-f]{64}")


def restore_backup(path: Path, progress: Progress) -> dict[str, Any]:
    """Restore the files, then all rows in one transaction, so that a failure leaves the installation empty."""
    try:
        with zipfile.ZipFile(path) as archive:
            if MANIFEST not in archive.namelist() or "migrations" not in (
                manifest := json.loads(archive.read(MANIFEST))
            ):
                raise Refused(f"{path}: is not a backup of this portal.")
            executor, targets = _plan_migrations(manifest, path)
            _verify(archive, manifest, path, progress)
            # Some stores create a bucket on the first write, so a misspelt bucket name would go unnoticed.
            if faults := health.failed_probes("store"):
                raise Refused(f"{faults['store']} Nothing was restored.")
            _restore_files(archive, manifest["files"], progress)
            progress(0.9, "Loading the tables")
            executor.migrate(targets)
            _restore_rows(archive, manifest["tables"], executor.loader.project_state(targets).apps)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError) as error:
        raise Refused(f"{path}: is damaged or was not copied completely ({error}). Nothing was restored.") from error
    except (DataError, IntegrityError) as error:
        raise Refused(f"{path}: this database refuses one of its rows ({error}). Nothing was restored.") from error
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise Refused(f"{path}: cannot be opened ({error.strerror}).") from error
    # A backup from an earlier version is brought up to date like any database.
    call_command("migrate", verbosity=0)
    with across_projects():
        unfinished = Upload.objects.filter(state__in=Upload.ARRIVING)
        unfinished.update(
            state=Upload.State.CANCELLED, fault="The upload was still in progress when the backup was made."
        )
    return manifest


def _plan_migrations(manifest: dict[str, Any], path: Path) -> tuple[MigrationExecutor, list[tuple[str, str]]]:
    executor, wanted = MigrationExecutor(connection), {(app, name) for app, name in manifest["migrations"]}
    graph = executor.loader.graph
    if manifest["format"] > FORMAT or not wanted <= graph.nodes.keys():
        raise Refused(f"{path}: is from version {manifest['version']}, which is later than this one. Upgrade first.")
    if dumps.has_rows(Project):
        raise Refused("This installation has projects. Restore into an empty database.")
    if any(each not in wanted and each[0] not in dumps.EXCLUDED_APPS for each in executor.loader.applied_migrations):
        raise Refused("The backup is older than this database's tables. Restore into a database that has no tables.")
    has_later = {parent.key for key in wanted for parent in graph.node_map[key].parents if parent.key[0] == key[0]}
    return executor, sorted(wanted - has_later)


def _verify(archive: zipfile.ZipFile, manifest: dict[str, Any], path: Path, progress: Progress) -> None:
    hashes = {f"tables/{table}.jsonl": facts["sha256"] for table, facts in manifest["tables"].items()}
    hashes |= {f"vault/{key}": sha256 if _KEY.fullmatch(key) else "" for key, sha256 in manifest["files"].items()}
    for number, (name, sha256) in enumerate(hashes.items()):
        progress(0.3 * number / len(hashes), "Checking the backup")
        with archive.open(name) as entry:
            if storage.hash_stream(entry).sha256 != sha256:
                raise Refused(f"{path}: {name} does not match its checksum. Nothing was restored.")


def _restore_files(archive: zipfile.ZipFile, files: dict[str, str], progress: Progress) -> None:
    store = backend()
    for number, (key, sha256) in enumerate(files.items()):
        progress(0.3 + 0.6 * number / len(files), "Storing the files")
        with storage.translate_store_errors(key):
            with archive.open(f"vault/{key}") as entry, store.draft() as draft:
                storage.hash_stream(entry, draft)
                store.keep(draft, key)
            with closing(store.stream(key)) as stored:
                if storage.hash_stream(stored).sha256 != sha256:
                    raise Refused(
                        f"{key} does not match its checksum after being written to the store. Nothing was restored."
                    )


def _restore_rows(archive: zipfile.ZipFile, saved: dict[str, Any], apps: Any) -> None:
    tables = dumps.models_by_table(apps)
    with transaction.atomic(), connection.cursor() as cursor:
        # Delete the rows that migrations created, such as pick lists. The backup restores them with their own ids.
        for table in {*tables, "django_session"} & set(connection.introspection.table_names()):
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")  # noqa: S608
        for table, facts in saved.items():
            with archive.open(f"tables/{table}.jsonl") as lines:
                dumps.load_table(tables[table], lines)
            if (count := dumps.all_rows(tables[table]).count()) != facts["rows"]:
                raise Refused(f"{table} has {count:,} rows instead of {facts['rows']:,}. Nothing was restored.")
        own = [model for model in tables.values() if not model._meta.auto_created]
        for statement in connection.ops.sequence_reset_sql(no_style(), [*own, *set(tables.values()) - set(own)]):
            cursor.execute(statement)
