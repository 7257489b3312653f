"""The state and the cell-reading methods that the pilot reader shares with its special cases."""

from handover.exchange.cobie.columns import Form
from handover.exchange.cobie.pilot.chains import YES, Line, Table, id_in, pieces_of
from handover.exchange.cobie.pilot.mapping import SHEETS_OF
from handover.exchange.cobie.pilot.rows import SPELLINGS
from handover.exchange.cobie.pilot.sheets import HEADERS
from handover.exchange.dataset import Dataset, Finding, Record, Severity
from handover.exchange.tables.values import parse_moment, parse_number

_OUR_SPELLINGS = {theirs: ours for ours, theirs in SPELLINGS.items()}


class BaseReader:
    def __init__(self, tables: dict[str, Table]) -> None:
        self.dataset, self.tables = Dataset(), tables
        self.day_first: bool | None = None

    def lines(self, *sheets: str) -> list[Line]:
        return [line for sheet in sheets or HEADERS for line in self.tables[sheet].current]

    def find(self, severity: Severity, rule: str, message: str, line: Line, header: str | None = None) -> None:
        self.dataset.outcome.findings.append(Finding(severity, rule, message, line.sheet, line.number, header))

    def add(self, kind: str, line: Line) -> Record:
        self.dataset[kind].append(record := Record(kind, row=line.number))
        return record

    def target_lines(self, line: Line, header: str, sheet: str) -> list[Line]:
        """The current rows that a cell's ids refer to. An id with no such row is reported and kept as a column."""
        text, found = line.text(header), []
        for piece in pieces_of(text) if header.endswith("List") else [text]:
            target = self.tables[sheet].follow(id_in(piece))
            if target and not target.is_withdrawn:
                found.append(target)
            elif piece.strip():
                qualifier = "that is not withdrawn " if target else ""
                message = f"No {sheet} row {qualifier}has the id “{piece.strip()}”."
                self.find("error", "dangling-reference", message, line, header)
                line.cells[f"{header} (not found)"] = text
        return found

    def targets(self, line: Line, header: str, *kinds: str) -> list[Record]:
        sheets = SHEETS_OF[kinds[0]]
        if len(sheets) > 1:
            # Resources and jobs have several sheets. Use the one that the header names, or else the row's own sheet.
            sheets = [next((sheet for sheet in sheets if header.startswith(sheet)), line.sheet)]
        lines = self.target_lines(line, header, sheets[0])
        return [record for each in lines for kind, record in each.records.items() if kind in kinds]

    def read_value(self, line: Line, header: str, record: Record, name: str, form: Form) -> None:
        text = line.text(header)
        try:
            if form is Form.NUMBER:
                record.values[name] = parse_number(text)
            elif form is Form.DATE:
                record.values[name] = parse_moment(line.cells[header], self.day_first).date()
            elif form is Form.FLAG:
                record.values[name] = text.lower() in YES
            else:
                record.values[name] = (
                    _OUR_SPELLINGS.get(text, text) if header in ("RegisterType", "ActionCode") else text
                )
        except ValueError as error:
            record.raw[name] = text
            rule = "bad-number" if form is Form.NUMBER else "bad-date"
            self.find("warning", rule, f"“{text}” {error}. It was kept as text.", line, header)
