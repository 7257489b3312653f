"""Read spreadsheets that are plain XML: OpenDocument and Office 2003 XML.

calamine cannot read Office 2003 XML. In OpenDocument it hides error cells, and expands repeated rows without limit.
"""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

from handover.exchange.tables.values import Cell, Rows, UnreadableCell, check_extent
from portal.errors import Refused
from portal.lazy import lazy_import

MAX_DEPTH = 100
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
# OpenDocument stores a number's text as it is shown: `007`, `23 30 00`.
_SHOWN_AS_CODE = re.compile(r"0\d[\d -]*|\d\d(?: \d\d)+", re.ASCII)
_parser = lazy_import("defusedxml.ElementTree")

_FilledCells = list[tuple[int, int, Cell]]
"""A row's non-empty cells, each as (first column, repeat count, value)."""


def _date_or_datetime(text: str) -> Cell:
    moment = datetime.fromisoformat(text).replace(tzinfo=None)
    return moment if moment.time() != datetime.min.time() else moment.date()


def _words(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == f"{_TEXT}s":
            yield " " * min(int(child.get(f"{_TEXT}c", 1)), 1000)
        yield {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(child.tag, "")
        yield from _words(child)
        yield child.tail or ""


def _opendocument_cell(cell: Element) -> Cell:
    kind, text = cell.get(f"{_OFFICE}value-type"), "\n".join("".join(_words(p)) for p in cell.iterfind(f"{_TEXT}p"))
    formula = cell.get(f"{_TABLE}formula")
    if cell.get(f"{_CALC}value-type") == "error" or (formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text)):
        return UnreadableCell(text)
    if kind in ("float", "percentage", "currency"):
        number = float(cell.get(f"{_OFFICE}value") or text)
        return text if _SHOWN_AS_CODE.fullmatch(text) and float(re.sub("[ -]", "", text)) == number else number
    if kind == "date":
        return _date_or_datetime(cell.get(f"{_OFFICE}date-value", ""))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if formula and not (kind or len(cell)):
        return UnreadableCell("=" + formula.partition("=")[2])
    return cell.get(f"{_OFFICE}string-value") or text


def _opendocument_row(row: Element, at: int) -> tuple[int, int, _FilledCells]:
    cells, column = [], 0
    for cell in row:
        count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _opendocument_cell(cell)) != "":
            cells.append((column, count, value))
        column += count
    return at, int(row.get(f"{_TABLE}number-rows-repeated", 1)), cells


def _office_cell(cell: Element) -> Cell:
    if (data := cell.find(f"{_SS}Data")) is None:
        return UnreadableCell(formula) if (formula := cell.get(f"{_SS}Formula")) else ""
    text = "".join(data.itertext())
    forms: dict[str, Any] = {
        "Number": float,
        "DateTime": _date_or_datetime,
        "Boolean": "1".__eq__,
        "Error": UnreadableCell,
    }
    try:
        return forms.get(data.get(f"{_SS}Type", ""), str)(text)
    except ValueError:
        return text


def _office_row(row: Element, at: int) -> tuple[int, int, _FilledCells]:
    cells, column = [], 0
    for cell in row.iterfind(f"{_SS}Cell"):
        column = max(column, int(cell.get(f"{_SS}Index", 0)) - 1)
        if (value := _office_cell(cell)) != "":
            cells.append((column, 1, value))
        column += 1 + int(cell.get(f"{_SS}MergeAcross", 0))
    return max(at, int(row.get(f"{_SS}Index", 0)) - 1), 1 + int(row.get(f"{_SS}Span", 0)), cells


_NAMES = {f"{_TABLE}table": f"{_TABLE}name", f"{_SS}Worksheet": f"{_SS}Name"}
_ROWS = {f"{_TABLE}table-row": _opendocument_row, f"{_SS}Row": _office_row}


def read_xml_sheets(source: IO[Any], name: str, wanted: Callable[[str], bool]) -> dict[str, Rows | None]:
    sheets: dict[str, Rows | None] = {}
    title, rows, at, width, depth, before = "", None, 0, 0, 0, 0
    try:
        for event, element in _parser.iterparse(source, ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH:
                raise Refused(f"{name}: its XML is nested over {MAX_DEPTH} levels deep, so it is not a spreadsheet.")
            if event == "start" and element.tag in _NAMES:
                title, at, before, width = element.get(_NAMES[element.tag], ""), 0, before + len(rows or ()) * width, 0
                rows = sheets[title] = [] if wanted(title) else None
            elif event == "end" and element.tag in _ROWS:
                first, count, cells = _ROWS[element.tag](element, at)
                if cells and rows is not None:
                    width = max(width, cells[-1][0] + cells[-1][1])
                    check_extent(f"{name}, sheet {title}", first + count, width, before)
                    _add(rows, first, count, cells)
                at = first + count
                element.clear()
    except (ParseError, ValueError, LookupError) as error:
        raise Refused(f"{name}: is damaged ({error}). Open it in a spreadsheet and save it again.") from error
    return sheets


def _add(rows: Rows, first: int, count: int, cells: _FilledCells) -> None:
    row: list[Cell] = []
    for column, repeats, value in cells:
        row += [""] * (column - len(row)) + [value] * repeats
    rows.extend([[]] * (first - len(rows)))
    rows.extend(list(row) for _ in range(count))
