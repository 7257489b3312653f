"""Reduces each sheet of a pilot workbook to its current rows, by following the chains of ReplacesID."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from handover.exchange.cobie.pilot.sheets import HEADERS, id_header
from handover.exchange.core.dataset import Record
from handover.exchange.tables.headers import find_header
from handover.exchange.tables.values import Cell, Rows, alphanumeric_key, cell_text, filled_rows, known_text
from portal.errors import Refused

_BY_TITLE = {alphanumeric_key(sheet): sheet for sheet in HEADERS}
YES_VALUES = ("yes", "y", "true", "1", "x", "withdrawn")
_NO = ("", "no", "n", "false", "0")


def pilot_sheet_for(title: str) -> str | None:
    return _BY_TITLE.get(alphanumeric_key(title).lstrip("0123456789"))


def is_pilot(titles: list[str]) -> bool:
    sheets = set(map(pilot_sheet_for, titles))
    return {"Register", "Facility"} <= sheets and "type" not in map(alphanumeric_key, titles)


def parse_id(text: str) -> int | None:
    """Parse the id in a reference such as `101, Circuit, 13Amp`. Only the leading number counts."""
    return int(found[1]) if (found := re.match(r"\s*([0-9]{1,15})(\.0+)?\s*(,|$)", text)) else None


def split_references(text: str) -> list[str]:
    """Split a cell into references. `1, 101, Office` is one reference, and `1,101` is two."""
    groups = [(group, group.split(",")) for group in text.split(";")]
    return [
        piece
        for group, pieces in groups
        for piece in (pieces if all(parse_id(each) is not None or not each.strip() for each in pieces) else [group])
    ]


@dataclass(eq=False)
class SheetRow:
    sheet: str
    number: int
    """The row number that the spreadsheet shows."""
    cells: dict[str, Cell]
    records: dict[str, Record] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    def text(self, header: str) -> str:
        """Return a cell's text and mark it as used. Cells that are never used are kept as unknown columns."""
        self.used.add(header)
        return known_text(self.cells.get(header, ""))

    def json_cell(self, header: str) -> dict[str, str]:
        """Parse one of our user columns that hold JSON."""
        try:
            return {name: text for name, text in dict(json.loads(self.text(header))).items() if isinstance(text, str)}
        except (ValueError, TypeError):
            return {}

    @property
    def is_withdrawn(self) -> bool:
        return self.text("Withdrawn").lower() in YES_VALUES

    def history_warnings(self) -> Iterator[tuple[str, str]]:
        """Yield a header and a message for each unclear cell among the row's id, ReplacesID and Withdrawn."""
        if parse_id(self.text(own := id_header(self.sheet))) is None:
            yield own, "The row has no id. It was kept, but check that it is not a total or a remark."
        if (text := self.text("ReplacesID")) and parse_id(text) is None:
            yield "ReplacesID", f"“{text}” is not an id, so this row does not replace any row."
        if (text := self.text("Withdrawn")).lower() not in YES_VALUES + _NO:
            yield "Withdrawn", f"“{text}” is neither Yes nor No. The row was treated as current."


class PilotTable:
    def __init__(self, sheet: str, rows: Rows, place: str) -> None:
        self.current: list[SheetRow] = []
        self.past: list[SheetRow] = []
        self.by_id: dict[int, SheetRow] = {}
        self.successors: dict[int, int] = {}
        self.positions: dict[str, int] = {}
        if not any(cell_text(cell) for _, row in filled_rows(rows) for cell in row):
            return
        header = find_header(rows, {alphanumeric_key(name): name for name in HEADERS[sheet]})
        if header is None or id_header(sheet) not in header.known:
            raise Refused(
                f"{place}, row {header.index + 1 if header else 1}: the header has no {id_header(sheet)} column."
            )
        self.positions, lines = header.known | header.unknown, []
        for number, row in filled_rows(rows, header.index + 1):
            cells = {name: row[p] for name, p in self.positions.items() if p < len(row) and known_text(row[p])}
            # A blank template has formulas in its Pick columns, and a default under Withdrawn.
            if any(not name.endswith(("Pick", "Withdrawn")) for name in cells):
                lines.append(self.index_row(SheetRow(sheet, number, cells), place))
        for line in lines:
            is_replaced = parse_id(line.text(id_header(sheet))) in self.successors
            (self.past if line.is_withdrawn or is_replaced else self.current).append(line)

    def index_row(self, line: SheetRow, place: str) -> SheetRow:
        row_id, replaces = parse_id(line.text(id_header(line.sheet))), parse_id(line.text("ReplacesID"))
        if row_id in self.by_id:
            raise Refused(
                f"{place}, row {line.number}: the id {row_id} is already used by row {self.by_id[row_id].number}."
            )
        if row_id is not None:
            self.by_id[row_id] = line
            if replaces is not None and replaces >= row_id:
                raise Refused(f"{place}, row {line.number}: ReplacesID {replaces} is not the id of an earlier row.")
            if replaces:
                # If two rows replace the same row, the later of the two replaces the earlier.
                self.successors[self.newest_id(replaces)] = row_id
        return line

    def newest_id(self, number: int) -> int:
        seen = set()
        while number in self.successors and number not in seen:
            seen.add(number)
            number = self.successors[number]
        return number

    def newest_row(self, number: int | None) -> SheetRow | None:
        """Return the newest row in the replacement chain that contains this id."""
        return None if number is None else self.by_id.get(self.newest_id(number))
