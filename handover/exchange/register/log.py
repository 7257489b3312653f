"""Any submittal log with a header: Procore's template, Pype's export, or a firm's own spreadsheet."""

import re

from handover.exchange.cobie.columns import Form
from handover.exchange.dataset import Dataset, Finding
from handover.exchange.register.columns import AS_IMPORTED, BY_FIELD
from handover.exchange.register.layout import Layout, guess_layout, headers_of
from handover.exchange.register.rows import ItemReader
from handover.exchange.register.terms import has_old_sections
from handover.exchange.tables.values import cell_text, day_comes_first, fold, known_text
from handover.exchange.tables.workbook import Rows
from portal.errors import Refused

_DIVISION = re.compile(r"(division|div\.?|section)\s*\d", re.IGNORECASE)
_PROCORE = "submittal spec section number"


def read_log(sheets: dict[str, Rows], name: str, layout: Layout) -> Dataset:
    """Read the layout's sheet, and every other that has the same header."""
    if not layout.is_usable or layout.sheet not in sheets:
        sheet = f", sheet {layout.sheet}" if layout.sheet else ""
        raise Refused(f"{name}{sheet}, row {layout.header_row}: no column is known to hold the items' titles.")
    dataset = Dataset()
    reader = ItemReader(dataset)
    headers = headers_of(sheets[layout.sheet], layout.header_row)
    tables = {}
    for title, rows in sheets.items():
        header_row = layout.header_row if title == layout.sheet else guess_layout({title: rows}).header_row
        if _named(headers_of(rows, header_row)) == _named(headers):
            tables[title] = header_row
        elif any(cell_text(cell) for row in rows for cell in row):
            message = "This sheet has other columns than the log, so it was not read. It stays in the original file."
            dataset.outcome.findings.append(Finding("warning", "unknown-sheet", message, title))
    for title, header_row in tables.items():
        reader.place = f"Sheet {title}: " if len(tables) > 1 else ""
        _read_sheet(reader, sheets[title], header_row, layout)
    if not dataset["registeritem"]:
        dataset.find("warning", "no-rows", f"{name} has no items.")
    return dataset


def _named(headers: list[str]) -> dict[int, str]:
    return {position: fold(header) for position, header in enumerate(headers) if not header.startswith("(column ")}


def _read_sheet(reader: ItemReader, rows: Rows, header_row: int, layout: Layout) -> None:
    headers = headers_of(rows, header_row)
    body = [[*row, *[""] * (len(headers) - len(row))] for row in rows[header_row:]]
    fields = [*layout.fields, *[""] * len(headers)][: len(headers)]
    positions = {name: position for position, name in enumerate(fields) if name in BY_FIELD}
    reader.headers = {name: headers[position] for name, position in positions.items()}
    dates = [name for name in positions if BY_FIELD[name].form is Form.DATE]
    order = layout.day_first
    if order is None:
        order = day_comes_first(row[positions[name]] for row in body for name in dates)
    if order is None and _PROCORE in map(fold, headers):
        order = False
    reader.day_first = dict.fromkeys(dates, order)
    reader.old_sections = "section" in positions and has_old_sections(row[positions["section"]] for row in body)
    own = [header.removesuffix(AS_IMPORTED) for header in headers]
    header_cells = [cell_text(cell) for cell in rows[header_row - 1] if cell_text(cell)]
    for number, row in enumerate(body, start=header_row + 1):
        filled = [text for cell in row if (text := cell_text(cell))]
        if filled == header_cells:
            reader.skip(number, "The row repeats the header, so it was skipped.")
        elif len(filled) == 1 and _DIVISION.match(filled[0]):
            reader.skip(number, f"“{filled[0]}” is a heading, so it was skipped.")
        elif filled:
            extra = {own[p]: text for p, name in enumerate(fields) if not name and (text := known_text(row[p]))}
            reader.add(number, {name: row[position] for name, position in positions.items()}, extra)
