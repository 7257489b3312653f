"""The writers of the export formats that read more from the database than a Dataset holds.

Each takes the same arguments, and returns its findings and the versions that the file holds.
"""

from typing import IO

from django.utils.translation import gettext

from documents.models import Version
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.core.dataset import Finding
from handover.exchange.write import ExportOptions, export_pilot
from handover.export_formats import FORMATS
from handover.models import HandoverSettings
from handover.reports.binder import systems_named, write_binder
from handover.reports.dossier import Dossier
from handover.reports.inventory import write_inventory
from handover.reports.package.write import write_package
from handover.reports.register import write_printed_register
from handover.reports.report import write_report
from handover.services.closeout.dossier import gather_dossier
from handover.services.closeout.ledger import advance_ledger
from handover.services.closeout.released import released_project
from handover.services.reviewing.copies import copies_for_package
from handover.services.submittals.history import add_transmittal_history
from handover.services.submittals.status_columns import register_status_columns
from portal.errors import Refused
from portal.progress import Progress, stage_progress
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project

WriterResult = tuple[list[Finding], list[Version]]


def _dossier(actor: Actor, options: ExportOptions) -> tuple[Dossier, Progress]:
    """The project's dossier, and a callback for the progress that remains after reading it."""
    dossier = gather_dossier(actor, FORMATS[options.format].builders, options.facility_name, options.paper)
    return dossier, stage_progress(options.progress, 0.1, 1)


def export_package(actor: Actor, out: IO[bytes], options: ExportOptions) -> WriterResult:
    dossier, progress = _dossier(actor, options)
    with in_project(actor.project):
        dossier.reviewed, _ = copies_for_package(dossier.versions, False, stage_progress(options.progress, 0.05, 0.1))
    return dossier.notes + write_package(dossier, out, progress), dossier.versions


def export_report(actor: Actor, out: IO[bytes], options: ExportOptions) -> WriterResult:
    dossier, progress = _dossier(actor, options)
    write_report(dossier, out, progress)
    return [], []


def export_inventory(actor: Actor, out: IO[bytes], options: ExportOptions) -> WriterResult:
    dossier, progress = _dossier(actor, options)
    write_inventory(dossier, out, progress)
    return [], []


def export_binder(actor: Actor, out: IO[bytes], options: ExportOptions) -> WriterResult:
    dossier, progress = _dossier(actor, options)
    return write_binder(dossier, systems_named(dossier, options.system), out, progress), []


def export_printed_register(actor: Actor, out: IO[bytes], options: ExportOptions) -> WriterResult:
    with actor.writing(FORMATS[options.format].builders):
        project, _, _ = released_project()
        status_columns = register_status_columns(project)
        paper = options.paper or HandoverSettings.current().paper
    options.progress(0.3, gettext("Writing the file"))
    write_printed_register(actor.project.name, paper, project, status_columns, out, options.progress)
    return [], []


def export_pilot_with_history(actor: Actor, out: IO[bytes], options: ExportOptions) -> WriterResult:
    if options.facility_name:
        raise Refused(
            gettext("The 2007 workbook's history covers the whole project. For one facility, export current rows only.")
        )
    with actor.writing(FORMATS[options.format].builders):
        project, _, notes = released_project()
        add_transmittal_history(project)
        rows, left_out = build_pilot_rows(project)
        ledger = advance_ledger(actor.project, rows)
    options.progress(0.3, gettext("Writing the file"))
    return notes + left_out + write_pilot(project, ledger, out), []


def export_pilot_current(actor: Actor, out: IO[bytes], options: ExportOptions) -> WriterResult:
    row = FORMATS[options.format]
    with actor.writing(row.builders):
        project, _, notes = released_project()
        add_transmittal_history(project)
    options.progress(0.3, gettext("Writing the file"))
    return notes + export_pilot(row.records_in_scope(project, options.facility_name), out, options), []
