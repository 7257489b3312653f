"""Text files, and the rows of a csv."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from handover.exchange.tables.workbook import Rows
from portal.errors import Refused

_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_SEPARATORS = ",;\t|"
_SAMPLED_ROWS = 200
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

csv.field_size_limit(1 << 24)


def decode(content: bytes) -> str | None:
    """The text of UTF-8, UTF-16 or Western Windows bytes; None for what is not text."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "")
    if not encoding and b"\0" in (head := content[:2000]):
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) * 4 < len(head) or min(even, odd) * 20 > len(head):
            return None
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding.startswith("utf-16"):
            return None
    # Windows text is almost never valid UTF-8 by chance, so more good letters than bad bytes mean UTF-8.
    text = content.decode("utf-8-sig", errors="replace")
    is_utf8 = sum(not letter.isascii() for letter in text) > 2 * text.count("\ufffd")
    return text if encoding or is_utf8 else content.decode("cp1252", errors="replace")


def read_rows(text: str, name: str) -> Rows:
    """Rows by the separator that gives the most rows of one width."""
    text = text.rstrip("\x1a")
    if text[:4].lower() == "sep=" and text[5:6] in ("\r", "\n"):
        # Excel's own hint, which it does not show as a row.
        separator, text = text[4], text[5:].removeprefix("\r").removeprefix("\n")
    else:
        separator = max(_SEPARATORS, key=lambda each: _regularity(text, each))
    rows: Rows = [list(row) for row in _reader(text, separator)]
    # The lenient reader takes the rows that follow an unclosed quote for one cell.
    for number, row in enumerate(rows, start=1):
        if any("\n" in str(cell) for cell in row):
            try:
                list(_reader(text, separator, strict=True))
            except csv.Error as error:
                raise Refused(f"{name}, row {number}: a quotation mark is opened and never closed.") from error
            break
    return rows


def _reader(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _regularity(text: str, separator: str) -> tuple[int, int]:
    widths = Counter(len(row) for row in islice(_reader(text, separator), _SAMPLED_ROWS) if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def guarded(text: str) -> str:
    """A csv cell that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text
