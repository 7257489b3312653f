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
from handover.exchange.cobie.pilot.ledger import Issued, issue
from handover.exchange.cobie.pilot.rows import rows_of
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.cobie.write import write_cobie
from handover.exchange.dataset import Dataset, Finding
from handover.exchange.facilities import facility_parts, only_facility
from handover.exchange.ifc.options import VIEWS
from handover.exchange.ifc.write import check_schema, write_ifc
from handover.exchange.register.exchange_file import write_exchange_file
from handover.exchange.register.write import write_register
from handover.models import Export, HandoverSettings
from handover.reports.binder import system_named, write_binder
from handover.reports.inventory import write_inventory
from handover.reports.package import write_package
from handover.reports.register import write_printed_register
from handover.reports.report import write_report
from handover.services.dossier import gather
from handover.services.ledger import advance_ledger
from handover.services.model_options import stamp_of
from handover.services.released import released_project
from handover.services.submittals.history import add_history
from handover.services.submittals.progress import progress_of
from portal import audit
from portal.actors import Actor
from portal.errors import Refused
from portal.progress import Progress, silent, within
from portal.roles import ADMINS, EDITORS, READERS, TEAM, Role, Roles
from portal.tasks import start_task


@dataclass(frozen=True)
class Format:
    """An export format's file suffix, and the roles that may build and download it."""

    suffix: str
    builders: Roles
    readers: Roles = READERS


FORMATS: dict[str, Format] = {
    Export.Format.PACKAGE: Format(".zip", ADMINS | {Role.REPRESENTATIVE}),
    Export.Format.COBIE: Format(".xlsx", READERS),
    Export.Format.PILOT: Format(".xlsx", EDITORS),
    Export.Format.PILOT_CURRENT: Format(".xlsx", READERS),
    **dict.fromkeys(VIEWS, Format(".ifc", READERS)),
    **dict.fromkeys([Export.Format.REPORT, Export.Format.INVENTORY, Export.Format.BINDER], Format(".pdf", READERS)),
    Export.Format.REGISTER: Format(".xlsx", TEAM, TEAM),
    Export.Format.SPECSINTACT: Format(".csv", TEAM, TEAM),
    Export.Format.PRINTED_REGISTER: Format(".pdf", TEAM, TEAM),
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
    progress: Progress = silent,
) -> tuple[list[Finding], list[Version]]:
    """Write the project as it stands. Returns the findings, and the versions that the file holds."""
    check_schema(format, schema)
    progress(0, gettext("Reading the project"))
    if format in _DOSSIER_FORMATS:
        dossier, remaining_progress = (
            gather(actor, FORMATS[format].builders, facility_name, paper),
            within(progress, 0.1, 1),
        )
        if format == Export.Format.PACKAGE:
            return dossier.notes + write_package(dossier, out, remaining_progress), dossier.versions
        if format == Export.Format.BINDER:
            return write_binder(dossier, system_named(dossier, system), out, remaining_progress), []
        (write_report if format == Export.Format.REPORT else write_inventory)(dossier, out, remaining_progress)
        return [], []
    with actor.writing(FORMATS[format].builders):
        project, _, notes = released_project()
        standing = progress_of(project) if FORMATS[format].readers == TEAM else None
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
    parts = facility_parts(project, facility_name)
    if format in VIEWS:
        return notes + write_ifc(
            only_facility(parts, gettext("An IFC export")), format, stamp_of(actor), out, schema
        ), []
    return notes + write_cobie(only_facility(parts), out), []


def _pilot_rows(
    actor: Actor, project: Dataset, facility_name: str, *, advances: bool
) -> tuple[Dataset, list[Issued], list[Finding]]:
    add_history(project)
    if facility_name:
        if advances:
            raise Refused(
                gettext(
                    "The 2007 workbook's history covers the whole project. For one facility, export current rows only."
                )
            )
        project = facility_parts(project, facility_name)[0]
    rows, findings = rows_of(project)
    return project, advance_ledger(actor.project, rows) if advances else issue(rows, []), findings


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
            progress=within(progress, 0, 0.9),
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
