"""Read an xlsx sheet whose few values lie far apart, or whose cells have no addresses.

calamine allocates the whole rectangle that the values span. So it is given a copy of the sheet without the empty rows
and columns, and its rows are then put back in their places.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from handover.exchange.tables.values import Cell, Rows
from portal.files.spreadsheets import column_letters

_DATA = re.compile(rb"<(\w+:|)sheetData\b[^>]*(?<!/)>(.*)</(?:\w+:)?sheetData\s*>", re.DOTALL)
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row(\s[^>]*|/?)>|c(\s[^>]*?|)(?:/>|>(.*?)</(?:\w+:)?c\s*>))", re.DOTALL)
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


@dataclass
class _SparseSheet:
    entry: str
    """The sheet's name in the zip."""
    head: bytes
    tail: bytes
    prefix: bytes
    cells: dict[int, list[tuple[int, bytes, bytes]]]
    """By row: each filled cell's column, other attributes and content. Rows and columns count from 0."""

    def __post_init__(self) -> None:
        self.rows = sorted(self.cells)
        self.columns = sorted({column for cells in self.cells.values() for column, _, _ in cells})

    @property
    def extent(self) -> tuple[int, int]:
        return max(self.rows, default=-1) + 1, max(self.columns, default=-1) + 1

    def addressed_xml(self) -> bytes:
        """The sheet, with an address on every cell."""
        return self._xml(self.rows, self.columns)

    def packed_xml(self) -> bytes:
        return self._xml(range(len(self.rows)), range(len(self.columns)))

    def _xml(self, rows: Iterable[int], columns: Iterable[int]) -> bytes:
        letters = {old: column_letters(new).encode() for old, new in zip(self.columns, columns, strict=True)}
        parts, prefix = [self.head], self.prefix
        for old, new in zip(self.rows, rows, strict=True):
            parts.append(b'<%srow r="%d">' % (prefix, new + 1))
            for column, attributes, content in self.cells[old]:
                parts.append(
                    b'<%sc r="%s%d"%s>%s</%sc>' % (prefix, letters[column], new + 1, attributes, content, prefix)
                )
            parts.append(b"</%srow>" % prefix)
        return b"".join([*parts, self.tail])

    def spread(self, packed: Rows) -> Rows:
        """Put the packed rows back in their places. The empty rows between them are all the same list."""
        height, width = self.extent
        blank: list[Cell] = [""] * width
        rows = [blank] * height
        for number in self.rows:
            rows[number] = blank.copy()
        for number, cells in zip(self.rows, packed, strict=False):
            for column, cell in zip(self.columns, cells, strict=False):
                rows[number][column] = cell
        return rows


def _scan_sheet(entry: str, xml: bytes) -> _SparseSheet | None:
    """Find each filled cell's place. A row or a cell with no address follows the one before it."""
    if not (data := _DATA.search(xml)):
        return None
    cells, row, column = defaultdict(list), -1, -1
    for found in _ROW_OR_CELL.finditer(xml, *data.span(2)):
        row_attributes, attributes, content = found.groups()
        if row_attributes is not None:
            address = _ADDRESS.search(row_attributes)
            row, column = int(address[2]) - 1 if address else row + 1, -1
            continue
        address = _ADDRESS.search(attributes)
        column = _column_index(address[1].upper()) if address and address[1] else column + 1
        if content:
            place = max(0, int(address[2]) - 1 if address else row)
            cells[place].append((column, _ADDRESS.sub(b"", attributes), content))
    return _SparseSheet(entry, xml[: data.start(2)], xml[data.end(2) :], data[1], cells)
