"""Writes large workbooks quickly. XlsxWriter builds the empty sheets, and this module inserts the data rows as XML.

XlsxWriter makes a dozen calls for each cell, where this module needs one dictionary look-up.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from typing import IO, Any

from portal.files.spreadsheets import MAX_CELL_LENGTH, column_letters, new_workbook

_STRINGS = "xl/sharedStrings.xml"
# Characters that XML cannot hold, and text that Excel would mistake for their `_xHHHH_` escape.
_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_BATCH_SIZE = 2000


@dataclass
class SheetRows:
    """The rows below a sheet's one header row. Each cell takes the format of its column."""

    sheet: Any
    rows: Sequence[Sequence[str | float]]


class _Cells(dict[str | float, str]):
    """A cache from a cell's value to the end of its XML."""

    def __init__(self, first: int, blank: str) -> None:
        self.first, self.blank = first, blank
        self.texts: list[str] = []

    def __missing__(self, value: str | float) -> str:
        if isinstance(value, str):
            self[value] = f'" t="s"><v>{self.first + len(self.texts)}</v></c>'
            self.texts.append(value or self.blank)
        else:
            self[value] = f'"><v>{repr(float(value)).removesuffix(".0").upper()}</v></c>'
        return self[value]


def _rows_xml(filling: SheetRows, head: str, cells: _Cells) -> Iterator[str]:
    spans = re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', head)
    styles = {at: style for first, last, style in spans for at in range(int(first), int(last) + 1)}
    starts = (
        f'<c s="{styles.get(at, 0)}" r="{column_letters(at - 1)}{{0}}{{{at}}}'
        for at in range(1, len(filling.rows[0]) + 1)
    )
    row, end_of = f'<row r="{{0}}">{"".join(starts)}</row>'.format, cells.__getitem__
    for start in range(0, len(filling.rows), _BATCH_SIZE):
        batch = enumerate(filling.rows[start : start + _BATCH_SIZE], start=start + 2)
        yield "".join([row(str(number), *map(end_of, values)) for number, values in batch])


def _shared_string_xml(text: str) -> str:
    coded = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:MAX_CELL_LENGTH])
    return f'<si><t xml:space="preserve">{escape(coded, quote=False)}</t></si>'


@contextmanager
def large_workbook(out: IO[bytes], blank: str) -> Iterator[tuple[Any, list[SheetRows]]]:
    """Yield the workbook and a list to which the caller appends `SheetRows`. An empty string is written as `blank`."""
    fillings: list[SheetRows] = []
    with new_workbook(skeleton := io.BytesIO()) as book:
        yield book, fillings
    by_entry = {f"xl/worksheets/sheet{each.sheet.index + 1}.xml": each for each in fillings if each.rows}
    with (
        zipfile.ZipFile(skeleton) as source,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        strings = source.read(_STRINGS).decode()
        cells = _Cells(strings.count("<si>"), blank)
        for name in [name for name in source.namelist() if name != _STRINGS]:
            if not (filling := by_entry.get(name)):
                target.writestr(name, source.read(name))
                continue
            head, tail = source.read(name).decode().split("</sheetData>")
            corner = f"{column_letters(len(filling.rows[0]) - 1)}{len(filling.rows) + 1}"
            with target.open(name, "w", force_zip64=len(filling.rows) * len(filling.rows[0]) > 40_000_000) as entry:
                entry.write(re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', head).encode())
                for xml in _rows_xml(filling, head, cells):
                    entry.write(xml.encode())
                entry.write(f"</sheetData>{tail}".encode())
        counts = f' uniqueCount="{cells.first + len(cells.texts)}"'
        strings = re.sub(r' count="\d+" uniqueCount="\d+"', counts, strings, count=1).removesuffix("</sst>")
        target.writestr(_STRINGS, "".join([strings, *map(_shared_string_xml, cells.texts), "</sst>"]))
