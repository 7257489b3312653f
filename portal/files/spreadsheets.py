"""Writes spreadsheet cells so that text is never interpreted as a formula or a link."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.format import Format
    from xlsxwriter.worksheet import Worksheet


MAX_CELL_LENGTH = 32_767


class _ExactFloat(float):
    # XlsxWriter formats to 16 digits, and a double can need 17.
    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


def column_letters(position: int) -> str:
    """The letters of a zero-based column: 0 is A, and 26 is AA."""
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def new_workbook(out: IO[bytes]) -> Workbook:
    import xlsxwriter

    return xlsxwriter.Workbook(out, {"use_zip64": True, "in_memory": True})


def write_cell(sheet: Worksheet, row: int, column: int, value: str | float, style: Format | None = None) -> None:
    if not isinstance(value, str):
        sheet.write_number(row, column, _ExactFloat(value), style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would copy text of this shape into the file as markup.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, value, style)


def write_table(
    out: IO[bytes],
    headers: Sequence[str],
    rows: Iterable[Sequence[str | float | date]],
    title: str | None = None,
    as_text: Collection[str] = (),
) -> None:
    """Write one sheet with a frozen header."""
    with new_workbook(out) as book:
        sheet = book.add_worksheet(title)
        sheet.freeze_panes(1, 0)
        text = book.add_format({"num_format": "@"})
        bold = book.add_format({"bold": True})
        as_date = book.add_format({"num_format": "dd-mmm-yyyy", "align": "left"})
        for column, header in enumerate(headers):
            write_cell(sheet, 0, column, header, bold)
            sheet.set_column(column, column, 28, text if header in as_text else None)
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row):
                if isinstance(value, date):
                    sheet.write_datetime(number, column, value, as_date)
                elif value != "":
                    write_cell(sheet, number, column, value)
