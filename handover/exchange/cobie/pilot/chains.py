"""A pilot workbook's sheets, each reduced to its current rows by following ReplacesID."""

import re
from dataclasses import dataclass, field

from handover.exchange.cobie.pilot.sheets import HEADERS, id_header
from handover.exchange.dataset import Record
from handover.exchange.tables.headers import find_header
from handover.exchange.tables.values import Cell, cell_text, known_text, squeeze
from handover.exchange.tables.workbook import Rows
from portal.errors import Refused

_BY_TITLE = {squeeze(sheet): sheet for sheet in HEADERS}
YES = ("yes", "y", "true", "1")


def sheet_for(title: str) -> str | None:
    return _BY_TITLE.get(squeeze(title).lstrip("0123456789"))


def is_pilot(titles: list[str]) -> bool:
    sheets = set(map(sheet_for, titles))
    return {"Register", "Facility"} <= sheets and "type" not in map(squeeze, titles)


def id_in(text: str) -> int | None:
    """A reference may read `101, Circuit, 13Amp`. Only the number counts."""
    return int(found[1]) if (found := re.match(r"\s*([0-9]{1,15})(\.0+)?\s*(,|$)", text)) else None


@dataclass(eq=False)
class Line:
    sheet: str
    number: int
    """As the spreadsheet shows it."""
    cells: dict[str, Cell]
    records: dict[str, Record] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    def text(self, header: str) -> str:
        """Reading a cell marks it as understood. The others are kept as unknown columns."""
        self.used.add(header)
        return known_text(self.cells.get(header, ""))


class Table:
    def __init__(self, sheet: str, rows: Rows, place: str) -> None:
        self.current: list[Line] = []
        self.past: list[Line] = []
        self.by_id: dict[int, Line] = {}
        self.successors: dict[int, int] = {}
        if not any(cell_text(cell) for row in rows for cell in row):
            return
        header = find_header(rows, {squeeze(name): name for name in HEADERS[sheet]})
        if header is None or id_header(sheet) not in header.known:
            raise Refused(
                f"{place}, row {header.index + 1 if header else 1}: the header has no {id_header(sheet)} column."
            )
        positions, lines = header.known | header.unknown, []
        for number, row in enumerate(rows[header.index + 1 :], start=header.index + 2):
            cells = {name: row[p] for name, p in positions.items() if p < len(row) and known_text(row[p])}
            # A blank template has formulas in its Pick columns, and a default under Withdrawn.
            if any(not name.endswith(("Pick", "Withdrawn")) for name in cells):
                lines.append(self.enter(Line(sheet, number, cells), place))
        for line in lines:
            is_replaced = id_in(line.text(id_header(sheet))) in self.successors
            (self.past if line.text("Withdrawn").lower() in YES or is_replaced else self.current).append(line)

    def enter(self, line: Line, place: str) -> Line:
        own, replaces = id_in(line.text(id_header(line.sheet))), id_in(line.text("ReplacesID"))
        if own in self.by_id:
            raise Refused(f"{place}, row {line.number}: the id {own} is also that of row {self.by_id[own].number}.")
        if own is not None:
            self.by_id[own] = line
            if replaces is not None and replaces >= own:
                raise Refused(f"{place}, row {line.number}: ReplacesID {replaces} is not the id of an earlier row.")
            if replaces:
                # Two rows may replace the same one. The later then replaces the earlier.
                self.successors[self.newest(replaces)] = own
        return line

    def newest(self, number: int) -> int:
        seen = set()
        while number in self.successors and number not in seen:
            seen.add(number)
            number = self.successors[number]
        return number

    def follow(self, number: int | None) -> Line | None:
        """The last row of the chain that an id is in."""
        return None if number is None else self.by_id.get(self.newest(number))
