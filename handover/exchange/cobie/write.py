"""Writes one facility's Dataset as a COBie 2.4 workbook."""

from __future__ import annotations

from itertools import chain
from typing import IO, TYPE_CHECKING

from handover.exchange.cobie.columns import SHEETS, ColumnRole, Sheet, ValueForm
from handover.exchange.cobie.flatten import DOCUMENT_CATEGORY_OF
from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.cobie.table import CobieRow, build_cobie_tables
from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.core.kinds import COBIE_KINDS, KINDS
from handover.exchange.tables.values import UNKNOWN
from portal.errors import Refused
from portal.files.large_sheets import SheetRows, large_workbook
from portal.files.spreadsheets import MAX_CELL_LENGTH, column_letters, write_cell

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

_MAX_ROWS = 1_048_576
_EXTRA_FILL = "CCFFFF"
_ROLE_MEANINGS = {
    ColumnRole.REQUIRED: "Required",
    ColumnRole.REFERENCE: "Refers to another sheet, or to a pick list",
    ColumnRole.EXTERNAL: "Set by the authoring software",
    ColumnRole.IF_SPECIFIED: "Required only where the contract says so",
}


def write_cobie(dataset: Dataset, out: IO[bytes]) -> list[Finding]:
    """Write all 20 sheets. Returns findings for what the format cannot hold."""
    documented = dataset.grouped_by("documentlink", "subject")
    findings = [
        Finding("warning", "no-row", f"The {kind} “{record.name}” has no document, so it was left out.", "Document")
        for kind in DOCUMENT_CATEGORY_OF
        for record in dataset[kind]
        if not documented[record]
    ]
    dataset, tables = build_cobie_tables(dataset)
    findings += _report_omitted_parts(dataset)
    # Values in use are added to their pick list. Otherwise the drop-down would flag them as invalid.
    lists = {name: dict.fromkeys(dataset.lists.get(name, entries)) for name, entries in PICK_LISTS.items()}
    with large_workbook(out, UNKNOWN) as (book, fillings):
        _write_instruction(book, dataset)
        tabs = [(sheet, book.add_worksheet(sheet.name)) for sheet in SHEETS]
        for (sheet, tab), table in zip(tabs, tables, strict=True):
            headers, rows = table.headers, table.rows
            if len(rows) >= _MAX_ROWS:
                raise Refused(f"{sheet.name} has {len(rows):,} rows, but a sheet holds at most {_MAX_ROWS - 1:,}.")
            _write_header(book, tab, sheet, headers, rows)
            fillings.append(SheetRows(tab, rows))
            findings += _report_long_texts(sheet, headers, rows)
            for position, column in enumerate(sheet.columns):
                if column.pick_list:
                    lists[column.pick_list] |= dict.fromkeys(str(row[position]) for row in rows if row[position] != "")
        _write_pick_lists(book, lists)
        for sheet, tab in tabs:
            _add_drop_downs(tab, sheet)
    return findings


def _report_omitted_parts(dataset: Dataset) -> list[Finding]:
    findings = []
    for kind in KINDS.values():
        if kind.owner and kind.name in COBIE_KINDS:
            shown = dataset.by_owner(kind.name)
            for part in dataset[kind.name]:
                if part.anchor is part:
                    message = f"The {kind.name} “{part.name}” belongs to no single {kind.sheet} row, so it has no row."
                    findings.append(Finding("warning", "no-row", message, kind.sheet))
                elif shown[part.anchor] is not part:
                    message = f"A {kind.sheet} row holds only one {kind.name}, so another for “{part.name}” has no row."
                    findings.append(Finding("warning", "no-row", message, kind.sheet))
    return findings


def _write_header(book: Workbook, tab: Worksheet, sheet: Sheet, headers: list[str], rows: list[CobieRow]) -> None:
    for position, header in enumerate(headers):
        column = sheet.columns[position] if position < len(sheet.columns) else None
        cell_format = {
            "bg_color": f"#{column.role.value if column else _EXTRA_FILL}",
            "border": 1,
            "border_color": "#C0C0C0",
        }
        # The text format keeps a later edit of `0101` or `1-2` from becoming a number or a date.
        is_text = not column or column.form not in (ValueForm.NUMBER, ValueForm.MIXED)
        style = book.add_format(cell_format | {"num_format": "@" if is_text else "General"})
        width = max(len(header) + 4, *(len(str(row[position])) + 1 for row in rows[:200]), 0)
        tab.set_column(position, position, min(width, 48), style)
        write_cell(tab, 0, position, header, book.add_format(cell_format | {"bold": True}))
    tab.freeze_panes(1, 1)
    tab.autofilter(0, 0, len(rows), len(headers) - 1)


def _report_long_texts(sheet: Sheet, headers: list[str], rows: list[CobieRow]) -> list[Finding]:
    findings = []
    long = {
        value for value in set(chain.from_iterable(rows)) if isinstance(value, str) and len(value) > MAX_CELL_LENGTH
    }
    for number, row in enumerate(rows if long else (), start=1):
        for position, value in enumerate(row):
            if isinstance(value, str) and value in long:
                message = f"This text has {len(value):,} characters and was cut to a cell's {MAX_CELL_LENGTH:,}."
                findings.append(Finding("error", "text-cut", message, sheet.name, number + 1, headers[position]))
    return findings


def _add_drop_downs(tab: Worksheet, sheet: Sheet) -> None:
    for position, column in enumerate(sheet.columns):
        if column.pick_list:
            source = f"={column.pick_list}"
        elif column.target:
            source = f"={KINDS[column.target].sheet}!$A$2:$A${_MAX_ROWS}"
        else:
            continue
        # Pick lists can be extended and a cell may hold several names, so Excel warns about other entries but accepts
        # them.
        rule = {"validate": "list", "source": source, "error_type": "warning"}
        tab.data_validation(1, position, _MAX_ROWS - 1, position, rule)


def _write_pick_lists(book: Workbook, lists: dict[str, dict[str, None]]) -> None:
    tab = book.add_worksheet("PickLists")
    tab.freeze_panes(1, 0)
    tab.set_column(0, len(lists) - 1, 26)
    bold = book.add_format({"bold": True, "bg_color": "#C0C0C0"})
    for position, (name, entries) in enumerate(lists.items()):
        write_cell(tab, 0, position, name, bold)
        for number, entry in enumerate([*entries, UNKNOWN], start=1):
            write_cell(tab, number, position, entry)
        letter = column_letters(position)
        book.define_name(name, f"=PickLists!${letter}$2:${letter}${len(entries) + 2}")


def _write_instruction(book: Workbook, dataset: Dataset) -> None:
    tab = book.add_worksheet("Instruction")
    tab.set_column(0, 0, 16)
    tab.set_column(1, 1, 90)
    bold = book.add_format({"bold": True})
    lines = {
        "Title": "COBie",
        "Version": "2",
        "Release": "4",
        "Facility": ", ".join(facility.name for facility in dataset["facility"]) or UNKNOWN,
        "Unknowns": "A value that is not known reads n/a.",
        "References": "A contact is referred to by its Email, and any other row by its Name.",
        "Groups": "A zone or a system has one row for each member.",
        "Documents": "In a handover package, Directory and File lead from this workbook's folder to the file.",
    }
    for number, (label, text) in enumerate(lines.items()):
        write_cell(tab, number, 0, label, bold)
        write_cell(tab, number, 1, text)
    legend = {role.value: meaning for role, meaning in _ROLE_MEANINGS.items()} | {_EXTRA_FILL: "Not a standard column"}
    write_cell(tab, len(lines) + 1, 0, "Colours", bold)
    for number, (fill, meaning) in enumerate(legend.items(), start=len(lines) + 1):
        write_cell(tab, number, 1, meaning, book.add_format({"bg_color": f"#{fill}"}))
