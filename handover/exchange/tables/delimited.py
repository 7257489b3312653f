"""Read the rows of a csv file, and escape cells that a spreadsheet would run as formulas."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from handover.exchange.tables.values import Rows, UnreadableCell, check_extent
from portal.errors import Refused

_SEPARATORS = ",;\t|"
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}
_SAMPLED_ROWS = 200
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

csv.field_size_limit(1 << 24)


def read_rows(text: str, name: str) -> Rows:
    """Parse csv text, using the separator that gives the most rows of equal width."""
    text = text.rstrip("\x1a")
    if text[:4].lower() == "sep=" and text[5:6] in ("\r", "\n"):
        # Excel's "sep=" line names the separator. Excel does not show it as a row.
        separator, text = text[4], text[5:].removeprefix("\r").removeprefix("\n")
    else:
        separator = max(_SEPARATORS, key=lambda each: _regularity(text, each))
    rows: Rows = []
    width, has_errors = 0, any(error in text for error in _ERRORS)
    try:
        for cells in _reader(text, separator):
            check_extent(name, len(rows) + 1, width := max(width, len(cells)))
            rows.append(
                [UnreadableCell(cell) if cell in _ERRORS else cell for cell in cells] if has_errors else [*cells]
            )
    except csv.Error as error:
        raise Refused(f"{name}, row {len(rows) + 1}: cannot be read ({error}).") from error
    if any("\n" in cell for row in rows for cell in map(str, row)):
        _check_quotes(text, separator, width, name)
    return rows


def _check_quotes(text: str, separator: str, width: int, name: str) -> None:
    """Refuse a stray quotation mark, such as a ditto mark. The lenient parser reads the next rows as one cell."""
    number = 0
    try:
        for number, row in enumerate(_reader(text, separator, strict=True), start=1):
            if any(
                "\n" in cell and cell[0] in f"{separator}\r\n" and cell.count(separator) >= width - 1 > 0
                for cell in row
            ):
                raise Refused(f"{name}, row {number}: a lone quotation mark hides the next row. Type the full value.")
    except csv.Error as error:
        fault = "is opened and never closed" if "end of data" in str(error) else "is out of place, or never closed"
        raise Refused(f"{name}, row {number + 1}: a quotation mark {fault}.") from error


def _reader(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _regularity(text: str, separator: str) -> tuple[int, int]:
    widths = Counter(len(row) for row in islice(_reader(text[: 1 << 20], separator), _SAMPLED_ROWS) if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def escape_formula(text: str) -> str:
    """Escape a csv cell so that a spreadsheet will not treat it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text
