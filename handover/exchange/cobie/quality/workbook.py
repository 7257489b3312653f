"""A workbook as the quality check sees it: each sheet's columns, as text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from handover.exchange.cobie.columns import SHEETS
from handover.exchange.cobie.read import data_sheets, read_header
from handover.exchange.cobie.table import CobieTable
from handover.exchange.core.dataset import Outcome
from handover.exchange.tables.values import (
    UNKNOWN,
    Cell,
    Rows,
    UnreadableCell,
    alphanumeric_key,
    cell_text,
    filled_rows,
    fold_name,
)


@dataclass
class TextSheet:
    title: str
    numbers: list[int] = field(default_factory=list)
    """Each row's number, as the spreadsheet shows it."""
    positions: dict[str, int] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)

    def __getitem__(self, header: str) -> list[str]:
        return self.columns.get(header) or [""] * len(self.numbers)


@dataclass
class TextWorkbook:
    pages: dict[str, TextSheet] = field(default_factory=lambda: {sheet.name: TextSheet(sheet.name) for sheet in SHEETS})
    lists: Mapping[str, Sequence[str]] = field(default_factory=dict)
    outcome: Outcome = field(default_factory=Outcome)
    fold: Callable[[str], str] = field(default_factory=lambda: cache(fold_name))


def _text(cell: Cell) -> str:
    # A formula that was never computed counts as empty.
    return "" if type(cell) is UnreadableCell else cell_text(cell)


def workbook_from_sheets(tabs: Mapping[str, Rows | None], name: str) -> TextWorkbook:
    book = TextWorkbook()
    for sheet, (title, rows) in data_sheets(tabs, name, book.outcome).items():
        if header := read_header(sheet, rows, f"{name}, sheet {title}"):
            below = [(n, row) for n, row in filled_rows(rows, header.index + 1) if any(map(cell_text, row))]
            columns = {
                standard: [_text(row[at]) if at < len(row) else "" for _, row in below]
                for standard, at in header.known.items()
            }
            book.pages[sheet.name] = TextSheet(title, [number for number, _ in below], header.known, columns)
    pick_list_rows: Rows = next(
        (rows for title, rows in tabs.items() if alphanumeric_key(title) == "picklists" and rows), [[]]
    )
    names = {alphanumeric_key(column.pick_list): column.pick_list for sheet in SHEETS for column in sheet.columns}
    book.lists = {
        names[key]: [
            text for _, row in filled_rows(pick_list_rows, 1) if at < len(row) and (text := cell_text(row[at]))
        ]
        for at, cell in enumerate(pick_list_rows[0])
        if (key := alphanumeric_key(cell_text(cell))) in names
    }
    return book


def workbook_from_tables(tables: list[CobieTable], lists: Mapping[str, Sequence[str]]) -> TextWorkbook:
    """Build the workbook that an export of these tables would produce."""
    book = TextWorkbook(lists=lists)
    for table in tables:
        positions = {column.header: at for at, column in enumerate(table.sheet.columns)}
        columns = {header: [cell_text(row[at]) or UNKNOWN for row in table.rows] for header, at in positions.items()}
        book.pages[table.sheet.name] = TextSheet(
            table.sheet.name, list(range(2, len(table.rows) + 2)), positions, columns
        )
    return book
