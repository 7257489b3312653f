"""Exporting a project's released data as a workbook, model, report or package."""

import tempfile
from dataclasses import asdict, replace
from datetime import date
from typing import IO

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.text import slugify
from django.utils.translation import gettext

from documents import storage
from documents.models import Version
from documents.upkeep.sweep import _free_unused, _mark_unused
from handover.exchange.core.dataset import Finding
from handover.exchange.write import ExportOptions
from handover.export_formats import FORMATS, FormatRow, Scope, format_named
from handover.models import Export, HandoverSettings
from handover.services.closeout.released import released_project
from handover.services.importing.model_options import ifc_stamp_for
from handover.services.submittals.status_columns import register_status_columns
from portal.errors import Refused
from portal.models import Task
from portal.progress import Progress, no_progress, stage_progress
from portal.tasks import start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS


def visible_exports(actor: Actor) -> QuerySet[Export]:
    return Export.objects.filter(format__in=[name for name, format in FORMATS.items() if actor.has(format.readers)])


def write_export(
    *,
    actor: Actor,
    format: str,
    out: IO[bytes],
    facility_name: str = "",
    schema: str = "",
    paper: str = "",
    system: str = "",
    progress: Progress = no_progress,
) -> tuple[list[Finding], list[Version]]:
    """Write the project as it stands. Returns the findings, and the versions that the file holds."""
    actor, row = actor.despite_archive(), format_named(format)
    options = ExportOptions(
        format=row.name,
        stamp=ifc_stamp_for(actor),
        facility_name=facility_name,
        schema=row.check_schema(schema),
        paper=paper,
        system=system,
        progress=progress,
    )
    actor.require(row.builders)
    progress(0, gettext("Reading the project"))
    if row.project_writer:
        return import_string(row.project_writer)(actor, out, options)
    return _write_from_dataset(actor, row, out, options), []


def _write_from_dataset(actor: Actor, row: FormatRow, out: IO[bytes], options: ExportOptions) -> list[Finding]:
    with actor.writing(row.builders):
        project, _, notes = released_project()
        options = replace(options, paper=options.paper or HandoverSettings.current().paper)
        if row.scope is Scope.REGISTER:
            # The notes are about documents, which a register does not list.
            options, notes = replace(options, status_columns=register_status_columns(project)), []
    options.progress(0.3, gettext("Writing the file"))
    return notes + import_string(row.dataset_writer)(row.records_in_scope(project, options.facility_name), out, options)


def request_export(*, actor: Actor, format: str, facility_name: str = "", **options: str) -> Export:
    """Start a task that builds the export. `options` are passed on to `write_export`."""
    row = format_named(format)
    row.check_schema(options.get("schema", ""))
    name = slugify(f"{actor.project.slug} {format} {options.get('system', '')[:60]}", allow_unicode=True)
    with actor.despite_archive().writing(row.builders):
        export = Export.objects.create(
            project=actor.project,
            format=format,
            facility_name=facility_name,
            options=options,
            filename=f"{name}-{timezone.localdate()}{row.suffix}",
            size=0,
            asked_by=str(actor),
        )
        export.task = start_task(actor, build_export, export_id=export.pk)
        export.save()
    return export


def build_export(actor: Actor, progress: Progress, export_id: int) -> None:
    export = Export.objects.get(pk=export_id)
    if export.sha256:
        return
    with tempfile.TemporaryFile() as out:
        findings, versions = write_export(
            actor=actor,
            format=export.format,
            out=out,
            facility_name=export.facility_name,
            progress=stage_progress(progress, 0, 0.9),
            **export.options,
        )
        progress(0.9, gettext("Storing the file"))
        out.seek(0)
        blob = storage.store(actor.project, out, export.filename)
    with actor.despite_archive().writing(format_named(export.format).builders):
        export.sha256, export.size, export.findings = blob.sha256, blob.size, list(map(asdict, findings))
        export.save()
        export.versions.set(versions)
        audit.log(actor, "built", export)


def exports_before(actor: Actor, day: date) -> QuerySet[Export]:
    """The finished and failed exports that were requested before this day, in the project's time zone."""
    return visible_exports(actor).filter(asked_at__date__lt=day).exclude(task__state__in=Task.ACTIVE)


def delete_export(*, actor: Actor, export_id: int) -> None:
    """Delete an export and free its file. An issued package is not an `Export`, so it is never deleted."""
    export = visible_exports(actor).filter(pk=export_id)
    if not _delete(actor, export.exclude(task__state__in=Task.ACTIVE)) and export.exists():
        raise Refused(gettext("This export is still being built. Cancel it first."))


def delete_exports_before(*, actor: Actor, day: date) -> int:
    return _delete(actor, exports_before(actor, day))


def _delete(actor: Actor, rows: QuerySet[Export]) -> int:
    with actor.writing(ADMINS):
        exports = list(rows.select_related("task").defer("findings").order_by("pk"))
        stored_by = {
            each.sha256: each.task.changed_at if each.task else each.asked_at for each in exports if each.sha256
        }
        for export in exports:
            audit.log(actor, "deleted", export)
            export.delete()
        _mark_unused(actor.project, stored_by)
    _free_unused(actor.project, stored_by)
    return len(exports)
