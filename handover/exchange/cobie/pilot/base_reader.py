"""The state and the cell-reading methods that the pilot reader shares with its special cases."""

from handover.exchange.cobie.columns import ValueForm
from handover.exchange.cobie.pilot.mapping import SHEETS_OF
from handover.exchange.cobie.pilot.replacement_chains import (
    YES_VALUES,
    PilotTable,
    SheetRow,
    parse_id,
    split_references,
)
from handover.exchange.cobie.pilot.rows import SPELLINGS
from handover.exchange.cobie.pilot.sheets import HEADERS
from handover.exchange.core.dataset import Dataset, Finding, Record, Severity
from handover.exchange.tables.values import parse_number, parse_timestamp

_OUR_SPELLINGS = {theirs: ours for ours, theirs in SPELLINGS.items()}


class BaseReader:
    def __init__(self, tables: dict[str, PilotTable]) -> None:
        self.dataset, self.tables = Dataset(), tables
        self.day_first: bool | None = None

    def current_lines(self, *sheets: str) -> list[SheetRow]:
        return [line for sheet in sheets or HEADERS for line in self.tables[sheet].current]

    def add_finding(
        self, severity: Severity, rule: str, message: str, line: SheetRow, header: str | None = None
    ) -> None:
        self.dataset.outcome.findings.append(Finding(severity, rule, message, line.sheet, line.number, header))

    def add_record(self, kind: str, line: SheetRow) -> Record:
        self.dataset[kind].append(record := Record(kind, row=line.number))
        return record

    def target_lines(self, line: SheetRow, header: str, sheet: str) -> list[SheetRow]:
        """The current rows that a cell's ids refer to. An id with no such row is reported and kept as a column."""
        text, found = line.text(header), []
        for piece in split_references(text) if header.endswith("List") else [text]:
            target = self.tables[sheet].newest_row(parse_id(piece))
            if target and not target.is_withdrawn:
                found.append(target)
            elif piece.strip():
                qualifier = "that is not withdrawn " if target else ""
                message = f"No {sheet} row {qualifier}has the id “{piece.strip()}”."
                self.add_finding("error", "dangling-reference", message, line, header)
                line.cells[f"{header} (not found)"] = text
        return found

    def target_records(self, line: SheetRow, header: str, *kinds: str) -> list[Record]:
        sheets = SHEETS_OF[kinds[0]]
        if len(sheets) > 1:
            # Resources and jobs have several sheets. Use the one that the header names, or else the row's own sheet.
            sheets = [next((sheet for sheet in sheets if header.startswith(sheet)), line.sheet)]
        lines = self.target_lines(line, header, sheets[0])
        return [record for each in lines for kind, record in each.records.items() if kind in kinds]

    def read_value(self, line: SheetRow, header: str, record: Record, name: str, form: ValueForm) -> None:
        text = line.text(header)
        try:
            if form is ValueForm.NUMBER:
                record.values[name] = parse_number(text)
            elif form is ValueForm.DATE:
                record.values[name] = parse_timestamp(line.cells[header], self.day_first).date()
            elif form is ValueForm.FLAG:
                record.values[name] = text.lower() in YES_VALUES
            else:
                record.values[name] = (
                    _OUR_SPELLINGS.get(text, text) if header in ("RegisterType", "ActionCode") else text
                )
        except ValueError as error:
            record.raw[name] = text
            rule = "bad-number" if form is ValueForm.NUMBER else "bad-date"
            self.add_finding("warning", rule, f"“{text}” {error}. It was kept as text.", line, header)
