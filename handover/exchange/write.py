"""The writers of the export formats that need only a Dataset. Each takes the same arguments and returns findings."""

from dataclasses import dataclass, field
from datetime import date
from typing import IO

from handover.exchange.cobie.pilot.ledger import issue_rows
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import Dataset, Finding, Record
from handover.exchange.ifc.options import ExportStamp
from handover.exchange.ifc.write import write_ifc
from handover.exchange.register.specsintact_register import write_exchange_file
from handover.exchange.register.write import write_register
from portal.progress import Progress, no_progress


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """What was asked for, and by whom. A writer reads only the options that apply to it."""

    format: str
    stamp: ExportStamp
    facility_name: str = ""
    schema: str = ""
    paper: str = ""
    system: str = ""
    status_columns: dict[Record, dict[str, str | date]] = field(default_factory=dict)
    """The status of each submittal, when a project's register is exported."""
    progress: Progress = no_progress


def export_cobie(dataset: Dataset, out: IO[bytes], options: ExportOptions) -> list[Finding]:
    return write_cobie(dataset, out)


def export_pilot(dataset: Dataset, out: IO[bytes], options: ExportOptions) -> list[Finding]:
    rows, left_out = build_pilot_rows(dataset)
    return left_out + write_pilot(dataset, issue_rows(rows, []), out)


def export_ifc(dataset: Dataset, out: IO[bytes], options: ExportOptions) -> list[Finding]:
    return write_ifc(dataset, options.format, options.stamp, out, options.schema)


def export_register(dataset: Dataset, out: IO[bytes], options: ExportOptions) -> list[Finding]:
    write_register(dataset, options.status_columns, out)
    return []


def export_specsintact(dataset: Dataset, out: IO[bytes], options: ExportOptions) -> list[Finding]:
    write_exchange_file(dataset, options.status_columns, out)
    return []
