"""Convert between spreadsheet cells and text, numbers and dates."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import TypeAlias

from portal.conf.limits import LIMITS
from portal.errors import Refused

Cell: TypeAlias = str | float | int | bool | date | datetime | time | timedelta
Rows: TypeAlias = list[list[Cell]]

UNKNOWN = "n/a"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d+|\d{1,3}(\.\d{3})+,\d+)", re.ASCII)
_GROUPED = re.compile(r"[+-]?\d{1,3}((,\d{3})+\.\d+|(,\d{3}){2,})", re.ASCII)
_AMBIGUOUS_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_ISO = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]\s*(.+))?", re.ASCII)
_NUMERIC = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|(?<=/)\d\d)(?:[T, ]\s*(.+))?", re.ASCII)
_DAY_MONTH = re.compile(r"(\d\d?)[- ]([A-Za-z]{3,9})\.?[-, ]+(\d{4}|\d\d)(?:[T, ]\s*(.+))?", re.ASCII)
_MONTH_DAY = re.compile(r"([A-Za-z]{3,9})\.? (\d\d?),? (\d{4})(?:[, ]\s*(.+))?", re.ASCII)
_CLOCK = re.compile(r"(\d\d?)(:\d\d.*?)\s*([AaPp][Mm])?", re.ASCII)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_EXCEL_EPOCH = datetime(1899, 12, 30)
# Excel's date serial numbers for 1954 to 2119. Any other number in a date column is probably a year or a count.
_SERIALS = (20_000, 80_000)
# Invisible characters that often come with pasted text.
_INVISIBLE = "\u200b\u2060\ufeff\xad"
_WITHOUT_INVISIBLE = dict.fromkeys(map(ord, _INVISIBLE))
_PLAIN_DIGITS = str.maketrans("０１２３４５６７８９．，－\N{MINUS SIGN}", "0123456789.,--")
AMBIGUOUS_DATE = "could be day/month or month/day"
# Results are cached, since a sheet repeats the same few values thousands of times.
_cached = lru_cache(maxsize=1 << 15, typed=True)


class UnreadableCell(str):
    """The text of an error cell, or of a formula that was saved without its result."""

    __slots__ = ()


def check_extent(place: str, height: int, width: int, before: int = 0) -> None:
    """Refuse a sheet with too many rows or cells. `before` is the number of cells in the sheets already read."""
    if height > LIMITS.rows:
        raise Refused(f"{place}: has {height:,} rows; the limit is {LIMITS.rows:,}.")
    if before + height * width > LIMITS.cells:
        raise Refused(
            f"{place}, row {height}: values spread over {height:,} rows and {width:,} columns; "
            f"the limit is {LIMITS.cells:,} cells. Delete the stray cells."
        )


def filled_rows(rows: Rows, start: int = 0) -> Iterator[tuple[int, list[Cell]]]:
    """Yield the number, counted from 1, and the cells of each row from index `start` on that is not empty.

    One stray cell can put a million empty rows in a sheet. They are all the same list, and so cost almost nothing.
    """
    blank = None
    for number, row in enumerate(rows[start:], start + 1):
        if row is not blank:
            if row.count("") < len(row):
                yield number, row
            else:
                blank = row


def number_text(value: float) -> str:
    return repr(value).removesuffix(".0")


def timestamp_text(value: date | datetime) -> str:
    """Format a date or datetime as a COBie timestamp."""
    if not isinstance(value, datetime):
        return f"{value.isoformat()}T00:00:00"
    return (value.astimezone(UTC) if value.tzinfo else value).replace(tzinfo=None).isoformat(timespec="seconds")


@_cached
def cell_text(cell: Cell) -> str:
    """Return the cell's text as the person who typed it sees it: room 101 is not `101.0`."""
    if isinstance(cell, str):
        # PostgreSQL cannot store NUL.
        return cell.replace("\0", "").replace("\r\n", "\n").strip().strip(_INVISIBLE).strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e16 <= abs(cell) < 1e30 else number_text(cell)
    if isinstance(cell, datetime):
        return timestamp_text(cell)
    return str(cell)


@_cached
def known_text(cell: Cell) -> str:
    """Return the cell's text, or an empty string if the cell says "n/a"."""
    text = cell_text(cell)
    return "" if len(text) == len(UNKNOWN) and text.lower() == UNKNOWN else text


@_cached
def fold_name(text: str) -> str:
    """Normalise a name for comparison, ignoring case and repeated white space."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_WITHOUT_INVISIBLE).casefold().split())


def natural_sort_key(text: str) -> list[str]:
    """Return a sort key that orders numbers by value: Door-2 before Door-10."""
    return [piece.zfill(12) if piece.isdigit() else piece for piece in re.split(r"(\d+)", text.casefold())]


@_cached
def alphanumeric_key(text: str) -> str:
    """Keep only letters and digits, in lower case, for comparing headers, sheet names and unit names."""
    return "".join(filter(str.isalnum, fold_name(text)))


def comma_is_decimal(cells: Iterable[Cell]) -> bool | None:
    """Whether a column's numbers use decimal commas. Return None if no cell shows it, or if the cells disagree."""
    texts = {cell.strip() for cell in cells if isinstance(cell, str) and not _AMBIGUOUS_NUMBER.fullmatch(cell.strip())}
    votes = {True for text in texts if _DECIMAL_COMMA.fullmatch(text)}
    votes |= {False for text in texts if _GROUPED.fullmatch(text) or ("." in text and _NUMBER.fullmatch(text))}
    return votes.pop() if len(votes) == 1 else None


def parse_number(text: str, decimal_comma: bool | None = None) -> float:
    """Parse a number, or raise ValueError. `1,234` is ambiguous, so it raises unless `decimal_comma` is given."""
    text = text if text.isascii() else text.translate(_PLAIN_DIGITS)
    if decimal_comma is not None and _AMBIGUOUS_NUMBER.fullmatch(text):
        return float(text.replace("." if decimal_comma else ",", "").replace(",", "."))
    text = re.sub(r"(?<=\d)[\s'](?=\d{3}\b)", "", text)
    if _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(".", "").replace(",", ".")
    elif _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    if _NUMBER.fullmatch(text) and math.isfinite(value := float(text)):
        return value
    if _NUMBER.fullmatch(text.replace(",", ".", 1)) and "," in text:
        raise ValueError("could have a decimal comma or a thousands separator")
    raise ValueError("is not a number")


def day_comes_first(cells: Iterable[Cell], otherwise: bool | None = None) -> bool | None:
    """Whether a column's dates are day/month/year. Return `otherwise` if no cell shows it, or if cells disagree."""
    votes = set()
    for cell in cells:
        if isinstance(cell, str) and (found := _NUMERIC.fullmatch(cell.strip())):
            first, second = int(found[1]), int(found[2])
            if (first > 12) != (second > 12):
                votes.add(first > 12)
    return votes.pop() if len(votes) == 1 else otherwise


@_cached
def parse_timestamp(cell: Cell, day_first: bool | None = None) -> datetime:
    """Parse a date with an optional time and zone. A ValueError's message is written to follow the quoted text."""
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    text = " ".join(cell_text(cell).split())
    if _NUMBER.fullmatch(text) and _SERIALS[0] <= float(text) <= _SERIALS[1]:
        return _EXCEL_EPOCH + timedelta(seconds=round(float(text) * 86_400))
    year, month, day, clock = _date_parts(text, day_first)
    if len(year) == 2:
        year = f"{19 if year >= '70' else 20}{year}"
    try:
        return datetime.combine(date(int(year), _month(month), int(day)), _clock(clock))
    except ValueError:
        raise ValueError("is not a possible date and time") from None


def _date_parts(text: str, day_first: bool | None) -> tuple[str, str, str, str | None]:
    if found := _ISO.fullmatch(text):
        return found[1], found[2], found[3], found[4]
    if found := _DAY_MONTH.fullmatch(text):
        return found[3], found[2], found[1], found[4]
    if found := _MONTH_DAY.fullmatch(text):
        return found[3], found[1], found[2], found[4]
    if found := _NUMERIC.fullmatch(text):
        first, second = int(found[1]), int(found[2])
        if max(first, second) > 12 or first == second:
            day_first = first > 12
        if day_first is None:
            raise ValueError(f"{AMBIGUOUS_DATE}; say which, or write it as YYYY-MM-DD")
        day, month = (found[1], found[2]) if day_first else (found[2], found[1])
        return found[3], month, day, found[4]
    raise ValueError("is not a date")


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((number for number, name in enumerate(_MONTHS, start=1) if name.startswith(text.lower())), 0)


def _clock(text: str | None) -> time:
    if not text:
        return time()
    if not (found := _CLOCK.fullmatch(text)):
        raise ValueError(text)
    hour = int(found[1])
    if found[3]:
        hour = hour % 12 + (12 if found[3].lower() == "pm" else 0)
    return time.fromisoformat(f"{hour:02}{found[2]}")
