"""What calamine does not tell about an xlsx file: its extent, its error cells and its uncomputed formulas."""

import html
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from handover.exchange.tables.values import Unreadable

_FILLED = rb'<(?:\w+:)?c [^>]*?\br="(%s)(\d+)"[^>]*(?<!/)>(?!</)'
# It starts with plain text, which is searched for many times faster.
_WIDE_CELL = re.compile(rb' r="([A-Z]{2,3})(\d)[^>]*(?<!/)>(?!</)')
_FILLED_CELL = re.compile(_FILLED % rb"[A-Z]{1,3}")
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?:/>|>([^<]*))")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)")
_TAIL = 1 << 16


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name, and the zip entry that holds it."""
    entries = {name.lower(): name for name in archive.namelist()}
    book, relations = entries.get("xl/workbook.xml"), entries.get("xl/_rels/workbook.xml.rels")
    if not (book and relations):
        return {}
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:].lower()
        for link in ElementTree.fromstring(archive.read(relations))  # noqa: S314 - expat limits entity expansion
    }
    return {
        sheet.get("name", ""): entries[targets[value]]
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")  # noqa: S314
        for attribute, value in sheet.items()
        if attribute.endswith("}id") and targets.get(value) in entries
    }


def column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


def extent(xml: bytes) -> tuple[int, int]:
    """An upper bound of the rows and columns that hold values."""
    filled = _FILLED_CELL.findall(xml, max(0, len(xml) - _TAIL)) or _FILLED_CELL.findall(xml)
    wide = {letters for letters, _ in _WIDE_CELL.findall(xml)}
    return max((int(row) for _, row in filled), default=0), max(map(column_index, wide), default=25) + 1


def is_uncomputed(archive: zipfile.ZipFile) -> bool:
    """A program that writes formulas and cannot compute them stores 0 for each, and asks for this."""
    return any(
        b'fullCalcOnLoad="1"' in archive.read(name) for name in archive.namelist() if name.lower() == "xl/workbook.xml"
    )


def unreadable_cells(xml: bytes, *, doubts_zero: bool = False) -> dict[tuple[int, int], Unreadable]:
    """Error cells and uncomputed formulas, by zero-based row and column."""
    if b't="e"' not in xml and not any(mark in xml for mark in (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/")):
        return {}
    found = {}
    for attributes, body in _CELL.findall(xml):
        formula, value = _FORMULA.search(body), _VALUE.search(body)
        if b't="e"' in attributes and value:
            text = value[1]
        elif formula and (doubts_zero and value[1] == b"0" if value else b't="str"' not in attributes):
            text = b"=" + (formula[1] or b"")
        else:
            continue
        if address := _ADDRESS.search(attributes):
            place = int(address[2]) - 1, column_index(address[1])
            found[place] = Unreadable(html.unescape(text.decode(errors="replace")))
    return found
