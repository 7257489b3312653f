"""Read what calamine does not report about an xls file: error cells, and numbers that are formatted as codes."""

import io
import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from handover.exchange.tables.number_formats import parse_code_format
from handover.exchange.tables.overlay import Overlay
from handover.exchange.tables.values import UnreadableCell
from portal.lazy import lazy_import

_xlrd = lazy_import("xlrd")
# A cell that is an error, or a formula whose result is one.
_ERROR = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00\x00\x00\xff\xff", re.S)
# A FORMAT record up to the start of its text. The groups are its length and whether characters take two bytes.
_FORMAT = re.compile(rb"\x1e\x04.[\x00-\x02]..(.)\x00([\x00\x01])", re.S)


def read_overlays(content: bytes, titles: Collection[str]) -> dict[str, Overlay]:
    """Return each sheet's overlay. Most files have no errors or codes, so they are not parsed a second time."""
    has_codes = _has_code_format(content)
    if has_codes or _ERROR.search(content):
        options = {"formatting_info": has_codes, "ragged_rows": True, "logfile": io.StringIO()}
        # Ignore xlrd's errors. Only calamine decides whether a file is damaged.
        with suppress(Exception), _xlrd.open_workbook(file_contents=content, **options) as book:
            return {sheet.name: _overlay(book, sheet) for sheet in book.sheets() if sheet.name in titles}
    return {}


def _has_code_format(content: bytes) -> bool:
    for found in _FORMAT.finditer(content):
        size, encoding = (2, "utf-16-le") if ord(found[2]) else (1, "latin-1")
        if parse_code_format(content[found.end() : found.end() + ord(found[1]) * size].decode(encoding, "replace")):
            return True
    return False


def _overlay(book: Any, sheet: Any) -> Overlay:
    formats = {key: parse_code_format(each.format_str or "") for key, each in book.format_map.items()}
    styles = [formats.get(style.format_key) for style in book.xf_list] if book.formatting_info else []
    overlay = Overlay()
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == _xlrd.XL_CELL_ERROR:
                overlay.unreadable[row, column] = UnreadableCell(
                    _xlrd.error_text_from_code[sheet.cell_value(row, column)]
                )
            elif styles and kind == _xlrd.XL_CELL_NUMBER and (form := styles[sheet.cell_xf_index(row, column)]):
                overlay.formats[row, column] = form
    return overlay
