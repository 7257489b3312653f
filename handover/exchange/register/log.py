"""Read any submittal log that has a header: Procore's template, Pype's export, or a firm's own spreadsheet."""

import re

from handover.exchange.cobie.columns import ValueForm
from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.register.columns import AS_IMPORTED, BY_FIELD
from handover.exchange.register.layout import LogLayout, guess_layout, unique_headers
from handover.exchange.register.rows import ItemReader
from handover.exchange.register.terms import has_old_sections
from handover.exchange.register.titles import give_titles
from handover.exchange.tables.values import Cell, Rows, cell_text, day_comes_first, filled_rows, fold_name, known_text
from portal.errors import Refused

_HEADING = re.compile(r"(?i:(division|div\.?|section)\s*\d.*|totals?\b[\s:\d]*)|\d\d?[\s-]+[A-Z][A-Z &,]+")
_SECTION = re.compile(r"(section\s*)?\d\d ?\d\d ?\d\d\b", re.IGNORECASE)
_SHORT_YEAR = re.compile(r"\s*(\d\d?[-/.](?:\d\d?|[A-Za-z]{3})[-/.])(\d\d)\s*")
_PROCORE = "submittal spec section number"


def read_log(sheets: dict[str, Rows], name: str, layout: LogLayout, day_first: bool | None = None) -> Dataset:
    """Read the layout's sheet, and every other sheet that has the same header."""
    if not layout.is_usable or layout.sheet not in sheets:
        sheet = f", sheet {layout.sheet}" if layout.sheet else ""
        raise Refused(f"{name}{sheet}, row {layout.header_row}: no column was recognised as the items' titles.")
    dataset = Dataset()
    reader = ItemReader(dataset)
    headers = unique_headers(sheets[layout.sheet], layout.header_row)
    tables = {}
    for title, rows in sheets.items():
        header_row = layout.header_row if title == layout.sheet else guess_layout({title: rows}).header_row
        if _named(unique_headers(rows, header_row)) == _named(headers):
            tables[title] = header_row
        elif any(cell_text(cell) for _, row in filled_rows(rows) for cell in row):
            message = "This sheet's columns differ from the log's, so it was not read. It stays in the original file."
            dataset.outcome.findings.append(Finding("warning", "unknown-sheet", message, title))
    has_words = not {"name", "description"}.isdisjoint(layout.fields)
    for title, header_row in tables.items():
        reader.place = f"Sheet {title}: " if len(tables) > 1 else ""
        _read_sheet(reader, title, sheets[title], header_row, layout, day_first)
    give_titles(dataset["registeritem"])
    if not (dataset["registeritem"] or has_words) and reader.counts.read:
        raise Refused(
            f"{name}: row {layout.header_row} has no Title or Description column, and no row has a type or dates. "
            "Add a Title or Description column."
        )
    if not dataset["registeritem"]:
        dataset.add_finding("warning", "no-rows", f"{name} has no items.")
    return dataset


def _named(headers: list[str]) -> dict[int, str]:
    return {position: fold_name(header) for position, header in enumerate(headers) if not header.startswith("(column ")}


def _read_sheet(
    reader: ItemReader, title: str, rows: Rows, header_row: int, layout: LogLayout, day_first: bool | None
) -> None:
    headers = unique_headers(rows, header_row)
    numbered = {n: [*row, *[""] * (len(headers) - len(row))] for n, row in filled_rows(rows, header_row)}
    body = numbered.values()
    fields = [*layout.fields, *[""] * len(headers)][: len(headers)]
    positions = {name: position for position, name in enumerate(fields) if name in BY_FIELD}
    reader.headers = {name: headers[position] for name, position in positions.items()}
    dates = [name for name in positions if BY_FIELD[name].form is ValueForm.DATE]
    for row in body:
        for name in dates:
            row[positions[name]] = _with_century(row[positions[name]])
    order = layout.day_first
    if order is None:
        order = day_comes_first((row[positions[name]] for row in body for name in dates), day_first)
    if order is None and _PROCORE in map(fold_name, headers):
        order = False
    reader.day_first = dict.fromkeys(dates, order)
    reader.old_sections = "section" in positions and has_old_sections(row[positions["section"]] for row in body)
    own = [header.removesuffix(AS_IMPORTED) for header in headers]
    header_cells = [cell_text(cell) for cell in rows[header_row - 1] if cell_text(cell)]
    stated = [text for row in body if "section" in positions and (text := known_text(row[positions["section"]]))]
    # If no section is repeated, each one heads a group, and applies to the blank cells below it.
    is_grouped = len(set(stated)) == len(stated)
    own_words = (row[positions[name]] for row in body for name in ("name", "description") if name in positions)
    reader.titles_from_types = "ext_identifier" not in positions and not any(map(known_text, own_words))
    worded = ("category",) if reader.titles_from_types else ("name", "description")
    section, is_reported = _section_in(title), False
    for number, row in numbered.items():
        filled = [text for cell in row if (text := cell_text(cell))]
        cells = {name: row[position] for name, position in positions.items()}
        if filled == header_cells:
            reader.skip(number, "The row repeats the header, so it was skipped.")
        elif len(filled) <= 2 and _HEADING.fullmatch(words := " ".join(filled)) and not _is_numbered(cells):
            section = _section_in(words)
            reader.skip(number, f"“{words}” is a heading or a total, so it was skipped.")
        elif filled:
            if known_text(cells.get("section", "")):
                section = cell_text(cells["section"]) if is_grouped else ""
            elif section and any(known_text(cells.get(name, "")) for name in worded):
                cells["section"] = section
                if not is_reported:
                    message = "Rows with no section use the section of the row, heading or sheet name above them."
                    reader.add_finding("note", "section-carried", message, number, "section")
                is_reported = True
            extra = {own[p]: text for p, name in enumerate(fields) if not name and (text := known_text(row[p]))}
            reader.add(number, cells, extra)


def _is_numbered(cells: dict[str, Cell]) -> bool:
    return any(map(str.isdigit, known_text(cells.get("number", ""))[:1]))


def _section_in(text: str) -> str:
    return text if _SECTION.match(text) else ""


def _with_century(cell: Cell) -> Cell:
    """Expand a two-digit year to 20xx, since a register's dates are in the future."""
    return _SHORT_YEAR.sub(r"\g<1>20\2", cell) if isinstance(cell, str) and _SHORT_YEAR.fullmatch(cell) else cell
