"""Exporting a project's released data as a workbook, model, report or package."""

import tempfile
from dataclasses import asdict, dataclass
from typing import IO

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext

from documents import storage
from documents.models import Version
from handover.exchange.cobie.pilot.ledger import LedgerRow, issue_rows
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.core.facilities import single_facility, split_by_facility
from handover.exchange.ifc.options import VIEWS
from handover.exchange.ifc.write import check_schema, write_ifc
from handover.exchange.register.specsintact_register import write_exchange_file
from handover.exchange.register.write import write_register
from handover.models import Export, HandoverSettings
from handover.reports.binder import systems_named, write_binder
from handover.reports.inventory import write_inventory
from handover.reports.package.write import write_package
from handover.reports.register import write_printed_register
from handover.reports.report import write_report
from handover.services.closeout.dossier import gather_dossier
from handover.services.closeout.ledger import advance_ledger
from handover.services.closeout.released import released_project
from handover.services.importing.model_options import ifc_stamp_for
from handover.services.submittals.history import add_transmittal_history
from handover.services.submittals.status_columns import register_status_columns
from portal.errors import Refused
from portal.progress import Progress, no_progress, stage_progress
from portal.tasks import start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, EDITORS, READERS, TEAM, Role, Roles


@dataclass(frozen=True)
class ExportFormat:
    """An export format's file suffix, and the roles that may build and download it."""

    suffix: str
    builders: Roles
    readers: Roles = READERS


FORMATS: dict[str, ExportFormat] = {
    Export.Format.PACKAGE: ExportFormat(".zip", ADMINS | {Role.REPRESENTATIVE}),
    Export.Format.COBIE: ExportFormat(".xlsx", READERS),
    Export.Format.PILOT: ExportFormat(".xlsx", EDITORS),
    Export.Format.PILOT_CURRENT: ExportFormat(".xlsx", READERS),
    **dict.fromkeys(VIEWS, ExportFormat(".ifc", READERS)),
    **dict.fromkeys(
        [Export.Format.REPORT, Export.Format.INVENTORY, Export.Format.BINDER], ExportFormat(".pdf", READERS)
    ),
    Export.Format.REGISTER: ExportFormat(".xlsx", TEAM, TEAM),
    Export.Format.SPECSINTACT: ExportFormat(".csv", TEAM, TEAM),
    Export.Format.PRINTED_REGISTER: ExportFormat(".pdf", TEAM, TEAM),
}


_DOSSIER_FORMATS = (Export.Format.PACKAGE, Export.Format.REPORT, Export.Format.INVENTORY, Export.Format.BINDER)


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
    check_schema(format, schema)
    progress(0, gettext("Reading the project"))
    if format in _DOSSIER_FORMATS:
        dossier, remaining_progress = (
            gather_dossier(actor, FORMATS[format].builders, facility_name, paper),
            stage_progress(progress, 0.1, 1),
        )
        if format == Export.Format.PACKAGE:
            return dossier.notes + write_package(dossier, out, remaining_progress), dossier.versions
        if format == Export.Format.BINDER:
            return write_binder(dossier, systems_named(dossier, system), out, remaining_progress), []
        (write_report if format == Export.Format.REPORT else write_inventory)(dossier, out, remaining_progress)
        return [], []
    with actor.writing(FORMATS[format].builders):
        project, _, notes = released_project()
        standing = register_status_columns(project) if FORMATS[format].readers == TEAM else None
        paper = paper or HandoverSettings.current().paper
        if format in (Export.Format.PILOT, Export.Format.PILOT_CURRENT):
            project, issued, left_out = _pilot_rows(
                actor, project, facility_name, advances=format == Export.Format.PILOT
            )
    progress(0.3, gettext("Writing the file"))
    if format in (Export.Format.PILOT, Export.Format.PILOT_CURRENT):
        return notes + left_out + write_pilot(project, issued, out), []
    if standing is not None:
        if format == Export.Format.PRINTED_REGISTER:
            write_printed_register(actor.project.name, paper, project, standing, out, progress)
        else:
            (write_register if format == Export.Format.REGISTER else write_exchange_file)(project, standing, out)
        return [], []
    parts = split_by_facility(project, facility_name)
    if format in VIEWS:
        return notes + write_ifc(
            single_facility(parts, gettext("An IFC export")), format, ifc_stamp_for(actor), out, schema
        ), []
    return notes + write_cobie(single_facility(parts), out), []


def _pilot_rows(
    actor: Actor, project: Dataset, facility_name: str, *, advances: bool
) -> tuple[Dataset, list[LedgerRow], list[Finding]]:
    add_transmittal_history(project)
    if facility_name:
        if advances:
            raise Refused(
                gettext(
                    "The 2007 workbook's history covers the whole project. For one facility, export current rows only."
                )
            )
        project = split_by_facility(project, facility_name)[0]
    rows, findings = build_pilot_rows(project)
    return project, advance_ledger(actor.project, rows) if advances else issue_rows(rows, []), findings


def request_export(*, actor: Actor, format: str, facility_name: str = "", **options: str) -> Export:
    """Start a task that builds the export. `options` are passed on to `write_export`."""
    check_schema(format, options.get("schema", ""))
    name = slugify(f"{actor.project.slug} {format} {options.get('system', '')[:60]}", allow_unicode=True)
    with actor.writing(FORMATS[format].builders):
        export = Export.objects.create(
            project=actor.project,
            format=format,
            facility_name=facility_name,
            options=options,
            filename=f"{name}-{timezone.localdate()}{FORMATS[format].suffix}",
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
    with actor.writing(FORMATS[export.format].builders):
        export.sha256, export.size, export.findings = blob.sha256, blob.size, list(map(asdict, findings))
        export.save()
        export.versions.set(versions)
        audit.log(actor, "built", export)
