"""Read what calamine does not report about an xlsx file: extent, error cells, uncomputed formulas and codes."""

import html
import posixpath
import re
import zipfile
from collections.abc import Collection
from xml.etree import ElementTree

from handover.exchange.tables.number_formats import CodeFormat, parse_code_format
from handover.exchange.tables.overlay import Overlay
from handover.exchange.tables.sparse_sheets import _column_index, _scan_sheet
from handover.exchange.tables.values import UnreadableCell

# This pattern starts with literal text, which makes the search many times faster.
_WIDE_CELL = re.compile(rb' r="([A-Z]{2,3})\d[^>]*(?<!/)>(?!</)')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="[A-Z]{1,3}(\d+)"[^>]*(?<!/)>(?!</)')
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?:/>|>([^<]*))")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)")
_FORMAT_CODE = re.compile(rb'formatCode="([^"]*)"')
_TAIL = 1 << 16
# The start of a cell that does not have its address first, as Excel writes it. Each begins with literal text.
_UNUSUAL_CELLS = (re.compile(rb'<c(?! r="[A-Z])[\s/>]'), re.compile(rb':c(?! r="[A-Z])[\s/>]'))
_FAR_ROW = re.compile(rb' r="[A-Z]+\d{6}')
_SMALL_AREA = 1_000_000


def read_overlays(archive: zipfile.ZipFile, titles: Collection[str]) -> dict[str, Overlay]:
    book = read_entry(archive, "xl/workbook.xml")
    parts, styles = related_parts(archive, "workbook.xml"), _code_styles(read_entry(archive, "xl/styles.xml"))
    # A program that writes formulas but cannot compute them stores 0 as each result, and sets this flag.
    zero_is_uncomputed = b'fullCalcOnLoad="1"' in book
    found = {}
    for sheet in _parse(book).iterfind(".//{*}sheet"):
        relation = next((value for attribute, value in sheet.items() if attribute.endswith("}id")), "")
        if (title := sheet.get("name", "")) in titles and relation in parts:
            xml = read_entry(archive, parts[relation])
            extent, sparse = _extent(xml), None
            if _needs_scan(xml, *extent) and (sparse := _scan_sheet(parts[relation], xml)):
                extent, xml = sparse.extent, sparse.addressed_xml()
            found[title] = Overlay(extent, _unreadable_cells(xml, zero_is_uncomputed), _code_cells(xml, styles), sparse)
    return found


def read_entry(archive: zipfile.ZipFile, name: str) -> bytes:
    """Read a zip entry, ignoring the case of its name. Return empty bytes if it does not exist."""
    return next((archive.read(entry) for entry in archive.namelist() if entry.lower() == name.lower()), b"")


def related_parts(archive: zipfile.ZipFile, book: str) -> dict[str, str]:
    """Map each of the workbook's relationship ids to the name of its zip entry."""
    return {
        link.get("Id", ""): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in _parse(read_entry(archive, f"xl/_rels/{book}.rels"))
    }


def _parse(xml: bytes) -> ElementTree.Element:
    return ElementTree.fromstring(xml or b"<none/>")  # noqa: S314 - expat limits entity expansion


def _place(letters: bytes, number: bytes) -> tuple[int, int]:
    return int(number) - 1, _column_index(letters)


def _extent(xml: bytes) -> tuple[int, int]:
    rows = _FILLED_CELL.findall(xml, max(0, len(xml) - _TAIL)) or _FILLED_CELL.findall(xml)
    wide = set(_WIDE_CELL.findall(xml))
    return max(map(int, rows), default=0), max(map(_column_index, wide), default=25) + 1


def _needs_scan(xml: bytes, height: int, width: int) -> bool:
    """Whether the sheet is mostly empty, or `_extent` may have missed a cell that has no address or is out of order."""
    return (
        height * width > max(_SMALL_AREA, len(xml) // 4)
        or any(pattern.search(xml) for pattern in _UNUSUAL_CELLS)
        or (height < 100_000 and any(_FILLED_CELL.match(xml, found.start() - 2) for found in _FAR_ROW.finditer(xml)))
    )


def _unreadable_cells(xml: bytes, zero_is_uncomputed: bool) -> dict[tuple[int, int], UnreadableCell]:
    """Error cells and uncomputed formulas."""
    if b't="e"' not in xml and not any(mark in xml for mark in (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/")):
        return {}
    found = {}
    for attributes, body in _CELL.findall(xml):
        formula, value = _FORMULA.search(body), _VALUE.search(body)
        if b't="e"' in attributes and value:
            text = value[1]
        elif formula and (zero_is_uncomputed and value[1] == b"0" if value else b't="str"' not in attributes):
            text = b"=" + (formula[1] or b"")
        else:
            continue
        if address := _ADDRESS.search(attributes):
            found[_place(*address.groups())] = UnreadableCell(html.unescape(text.decode(errors="replace")))
    return found


def _code_styles(xml: bytes) -> dict[bytes, CodeFormat]:
    """Map each style number that formats numbers as codes to its format."""
    # A workbook may have tens of thousands of styles, so parse them only if it has a code format.
    if not any(parse_code_format(html.unescape(text.decode(errors="replace"))) for text in _FORMAT_CODE.findall(xml)):
        return {}
    root = _parse(xml)
    formats = {
        each.get("numFmtId"): parse_code_format(each.get("formatCode", "")) for each in root.iterfind("{*}numFmts/*")
    }
    styles = enumerate(root.iterfind("{*}cellXfs/*"))
    return {b"%d" % number: form for number, style in styles if (form := formats.get(style.get("numFmtId")))}


def _code_cells(xml: bytes, styles: dict[bytes, CodeFormat]) -> dict[tuple[int, int], CodeFormat]:
    if not styles:
        return {}
    cells = re.findall(rb'<(?:\w+:)?c (?=[^>]*\bs="(%s)")[^>]*?\br="([A-Z]+)(\d+)"' % b"|".join(styles), xml)
    return {_place(letters, number): styles[style] for style, letters, number in cells}
