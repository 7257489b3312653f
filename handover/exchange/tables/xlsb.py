"""Read what calamine does not report about an xlsb file: its extent and error cells. See MS-XLSB for the records."""

import zipfile
from collections.abc import Collection, Iterator

from handover.exchange.tables.overlay import Overlay
from handover.exchange.tables.values import UnreadableCell
from handover.exchange.tables.xlsx import read_entry, related_parts

_ROW, _SHEET = 0, 156
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}


def read_overlays(archive: zipfile.ZipFile, titles: Collection[str]) -> dict[str, Overlay]:
    parts, found = related_parts(archive, "workbook.bin"), {}
    for kind, body in _records(read_entry(archive, "xl/workbook.bin")):
        if kind == _SHEET:
            relation, end = _text(body, 8)
            title, _ = _text(body, end)
            if title in titles and relation in parts:
                found[title] = _overlay(read_entry(archive, parts[relation]))
    return found


def _overlay(content: bytes) -> Overlay:
    row, height, width, unreadable = 0, 0, 0, {}
    for kind, body in _records(content):
        if kind == _ROW:
            row = _number(body, 0)
        elif kind in _FILLED_CELLS:
            # A cell record holds the column, the style and then the value.
            column = _number(body, 0)
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in _ERROR_CELLS and len(body) > 8:
                unreadable[row, column] = UnreadableCell(_ERRORS.get(body[8], "#N/A"))
    return Overlay((height, width), unreadable)


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _varint(content, at)
        size, at = _varint(content, at)
        yield kind, content[at : at + size]
        at += size


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """Return a variable-length integer and its end offset. Each byte has seven bits, and the eighth means "more"."""
    number = 0
    for count, byte in enumerate(content[at : at + 4]):
        number |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return number, at + count + 1
    return number, len(content)


def _number(body: bytes, at: int) -> int:
    return int.from_bytes(body[at : at + 4], "little")


def _text(body: bytes, at: int) -> tuple[str, int]:
    """Return a length-prefixed string and its end offset."""
    end = at + 4 + 2 * _number(body, at)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
