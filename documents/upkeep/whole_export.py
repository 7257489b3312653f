"""Writes everything that one project holds to a zip, private rows and every version of every file included."""

import hashlib
import json
import re
import time
import zipfile
from collections import defaultdict
from contextlib import nullcontext
from datetime import datetime
from typing import IO, Any

from django.db import connection, models
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.backends import backend
from documents.models import PageImage
from documents.upkeep.backup import MANIFEST
from documents.upkeep.sweep import _free_unused, _mark_unused
from documents.upkeep.verify import FileProblem, _referenced_by, verify_file
from portal import VERSION
from portal.db import dumps
from portal.db.ownership import _foreign_keys, _rows_of
from portal.errors import Refused
from portal.models import OperatorLogEntry, Project, Task, User, WholeExport
from portal.progress import Progress, no_progress, stage_progress
from portal.services.access import _operator_in
from portal.services.operating import _log_project, _require_operator
from portal.tasks import start_task
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS
from portal.tenancy.scoping import in_project

_FORMAT = 1
_SECRET_COLUMNS = re.compile(r"password|token|secret|store_id")
_USER_COLUMNS = ["id", "email", "name"]
_BATCH_SIZE = 500


def write_whole_export(
    project: Project, out: IO[bytes], progress: Progress = no_progress
) -> tuple[int, list[FileProblem]]:
    """Write the zip, and return the number of files and the problems found. A lost file does not stop the export."""
    manifest: dict[str, Any] = {
        "project_export": _FORMAT,
        "version": VERSION,
        "project": project.slug,
        "at": timezone.now().isoformat(),
        "tables": {},
        "files": {},
    }
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("README.txt", render_to_string("portal/operator/export_readme.txt", {"project": project}))
        # A caller that is in a transaction cannot begin another.
        with in_project(project), nullcontext() if connection.in_atomic_block else dumps.read_snapshot():
            tables = _tables(project)
            for model, rows in tables.items():
                progress(0, gettext("Saving the records"))
                manifest["tables"][model._meta.db_table] = _add_table(archive, rows)
            files = _referenced_by(tables)
        faults = []
        for number, (sha256, name) in enumerate(files.items()):
            progress(number / len(files), gettext("Saving the files"))
            path = f"files/{sha256}/{_safe_name(name)}"
            with archive.open(zipfile.ZipInfo(path, time.localtime()[:6]), "w", force_zip64=True) as copy:
                problems = verify_file(project, sha256, name, copy)[1]
            faults += problems
            if not problems:
                manifest["files"][sha256] = path
        archive.writestr(MANIFEST, json.dumps(manifest | {"faults": list(map(str, faults))}, indent=1))
    return len(files), faults


def _tables(project: Project) -> dict[type[models.Model], QuerySet[Any]]:
    """The project's own rows, and the site-wide rows that they refer to, such as people and companies."""
    tables = _rows_of(project)
    # Earlier zips and cached pictures of pages only repeat the rest.
    del tables[WholeExport], tables[PageImage]
    # A model with an optional project, such as a classification, has site-wide rows too.
    partly_shared = {
        model for model in tables if any(key.null and key.related_model is Project for key in _foreign_keys(model))
    }
    wanted: dict[type[models.Model], set[Any]] = defaultdict(set, {Project: {project.pk}})
    for model, rows in tables.items():
        for key in _foreign_keys(model):
            if (target := key.related_model) is not Project and (target not in tables or target in partly_shared):
                wanted[target] |= set(rows.order_by().values_list(key.attname, flat=True).distinct()) - {None}
    for model, ids in wanted.items():
        shared = dumps.all_rows(model).filter(pk__in=ids)
        tables[model] = tables[model] | shared if model in tables else shared
    return tables


def _add_table(archive: zipfile.ZipFile, rows: QuerySet[Any]) -> dict[str, Any]:
    """Write one JSON object a line, which tools such as jq and pandas read as it is."""
    meta, encode = rows.model._meta, json.JSONEncoder(default=dumps._json_default).encode
    columns = [field.attname for field in meta.fields if not _SECRET_COLUMNS.search(field.attname)]
    columns = _USER_COLUMNS if rows.model is User else columns
    rest = ordered = rows.order_by("pk").values(*columns)
    digest, count = hashlib.sha256(), 0
    with archive.open(f"tables/{meta.db_table}.jsonl", "w", force_zip64=True) as entry:
        while batch := list(rest[:_BATCH_SIZE]):
            digest.update(lines := "".join(f"{encode(row)}\n" for row in batch).encode())
            entry.write(lines)
            count, rest = count + len(batch), ordered.filter(pk__gt=batch[-1][meta.pk.attname])
    references = {
        key.attname: key.related_model._meta.db_table for key in _foreign_keys(rows.model) if key.attname in columns
    }
    return {"rows": count, "sha256": digest.hexdigest(), "columns": columns, "references": references}


def _safe_name(name: str) -> str:
    """A name that unpacks inside its folder on any system, with its extension kept."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)
    return name.encode(errors="replace")[-150:].decode(errors="ignore").strip(". ") or "file"


def request_whole_export(*, operator: User | None, project: Project) -> WholeExport:
    """Have a worker build the zip and keep it in the vault. Once built, it replaces the previous one."""
    _require_operator(operator)
    with (actor := _operator_in(project, operator)).writing(ADMINS):
        if running := WholeExport.objects.filter(task__state__in=Task.ACTIVE).first():
            return running
        _log_project(operator, OperatorLogEntry.Action.EXPORTED, project)
        return WholeExport.objects.create(
            project=project,
            filename=f"{project.slug}-whole-{timezone.localdate()}.zip",
            task=start_task(actor, build_whole_export),
        )


def build_whole_export(actor: Actor, progress: Progress) -> None:
    _require_operator(actor.user)
    if not (export := WholeExport.objects.first()) or export.sha256:
        return
    with storage.translate_store_errors(export.filename), backend().draft() as draft:
        faults = write_whole_export(actor.project, draft, stage_progress(progress, 0, 0.9))[1]
        progress(0.9, gettext("Storing the file"))
        draft.seek(0)
        blob = storage.store_draft(actor.project, draft, storage.hash_stream(draft))
    with actor.despite_archive().writing(ADMINS):
        export.sha256, export.size, export.fault_count = blob.sha256, blob.size, len(faults)
        export.save()
        unused = _delete_exports(actor.project, WholeExport.objects.filter(pk__lt=export.pk))
    _free_unused(actor.project, unused)


def delete_whole_export(*, operator: User | None, project: Project) -> None:
    _require_operator(operator)
    with _operator_in(project, operator).writing(ADMINS):
        if not (unused := _delete_exports(project, WholeExport.objects.exclude(sha256=""))):
            raise Refused(gettext("There is no export to delete."))
        _log_project(operator, OperatorLogEntry.Action.EXPORT_DELETED, project)
    _free_unused(project, unused)


def _delete_exports(project: Project, rows: QuerySet[WholeExport]) -> dict[str, datetime]:
    stored_by = dict(rows.exclude(sha256="").values_list("sha256", "task__changed_at"))
    rows.delete()
    _mark_unused(project, stored_by)
    return stored_by
