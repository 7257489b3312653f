"""Runs the quality check on a workbook, or on a project as it would be exported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from handover.exchange.cobie.pilot import replacement_chains
from handover.exchange.cobie.pilot.read import read_pilot, read_pilot_tables
from handover.exchange.cobie.quality.errors import RuleChecker
from handover.exchange.cobie.quality.pilot import pilot_findings
from handover.exchange.cobie.quality.warnings import find_warnings
from handover.exchange.cobie.quality.workbook import TextWorkbook, workbook_from_sheets, workbook_from_tables
from handover.exchange.cobie.read import is_cobie
from handover.exchange.cobie.table import build_cobie_tables
from handover.exchange.core.dataset import Counts, Dataset, Finding, Outcome, Record
from handover.exchange.tables.values import UNKNOWN, Rows
from handover.exchange.tables.workbook import read_sheets
from portal.errors import Refused
from portal.files.parsing import _workbook_budget, run_parser


@dataclass
class CheckedWorkbook:
    outcome: Outcome
    tabs: Mapping[str, Rows | None]
    """Each sheet's rows, by its title."""
    places: dict[str, tuple[str, dict[str, int]]]
    """For each sheet that a finding may name: its title, and its columns' positions."""
    records: dict[str, list[Record]] = field(default_factory=dict)

    def record_of(self, finding: Finding) -> Record | None:
        return self.records[finding.sheet][finding.row - 2] if finding.row and finding.sheet in self.records else None


def check_workbook(path: Path, name: str, stage: str, today: date) -> CheckedWorkbook:
    return run_parser(name, _workbook_budget(), _check_workbook, path, name, stage, today)


def _check_workbook(path: Path, name: str, stage: str, today: date) -> CheckedWorkbook:
    tabs = read_sheets(path, name, lambda title: True)
    if replacement_chains.is_pilot(list(tabs)):
        return _check_pilot(path, name, tabs)
    if not is_cobie(list(tabs), at_all=True):
        raise Refused(f"{name}: the workbook has no COBie sheets.")
    return _run_checks(workbook_from_sheets(tabs, name), tabs, stage, today)


def check_facility(dataset: Dataset, stage: str, today: date | None) -> CheckedWorkbook:
    """Check a facility as it would be exported. Without `today`, only the reference checker's rules run."""
    tables = list(build_cobie_tables(dataset)[1])
    tabs: dict[str, Rows | None] = {}
    for table in tables if today else ():
        rows: Rows = [[UNKNOWN if cell == "" else cell for cell in row] for row in table.rows]
        tabs[table.sheet.name] = [[*table.headers], *rows]
    checked = _run_checks(workbook_from_tables(tables, dataset.lists), tabs, stage, today)
    checked.records = {table.sheet.name: table.records for table in tables}
    return checked


def _run_checks(book: TextWorkbook, tabs: Mapping[str, Rows | None], stage: str, today: date | None) -> CheckedWorkbook:
    outcome = book.outcome
    outcome.findings += RuleChecker(book).findings(stage) + (find_warnings(book, today) if today else [])
    outcome.counts = {
        sheet: Counts(len(page.numbers), unchanged=len(page.numbers)) for sheet, page in book.pages.items()
    }
    return CheckedWorkbook(outcome, tabs, {sheet: (page.title, page.positions) for sheet, page in book.pages.items()})


def _check_pilot(path: Path, name: str, tabs: Mapping[str, Rows | None]) -> CheckedWorkbook:
    tables, _ = read_pilot_tables(tabs, name)
    note = Finding(
        "note", "edition", "This is a 2007 workbook, so it was checked against the 2007 rules, not COBie 2.4's."
    )
    counts = {sheet: Counts(len(table.current), unchanged=len(table.current)) for sheet, table in tables.items()}
    outcome = Outcome(counts, [note, *read_pilot(path, name).outcome.findings, *pilot_findings(tables)])
    titles = {replacement_chains.pilot_sheet_for(title): title for title in tabs}
    return CheckedWorkbook(
        outcome, tabs, {sheet: (titles.get(sheet, sheet), table.positions) for sheet, table in tables.items()}
    )
