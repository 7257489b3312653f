"""Read a workbook's sheets as rows of cells. The file format is detected from the content."""

import io
import zipfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from handover.exchange.tables import delimited, xls, xlsb, xlsx
from handover.exchange.tables.encodings import decode, encoding_warning
from handover.exchange.tables.overlay import Overlay
from handover.exchange.tables.values import Cell, Rows, check_extent
from handover.exchange.tables.xml_sheets import read_xml_sheets
from portal.conf.limits import LIMITS
from portal.errors import Refused
from portal.files.archives import is_system_file, open_zip
from portal.files.sizes import rounded_up

_OLE = b"\xd0\xcf\x11\xe0"
WORKBOOK_ENTRIES = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OTHER_FORMATS = {b"%PDF": "a PDF", b"ISO-10303": "an IFC model", b"<": "an XML or HTML file"}
_ADVICE = "Workbooks are .xlsx, .xls, .ods, .csv or 2003 XML. An import also takes .ifc, .ifczip and .sec."


class GuessedEncodingRows(list[list[Cell]]):
    """Rows from a csv whose encoding was guessed. `doubt` is the warning about it."""

    def __init__(self, rows: Rows, doubt: str) -> None:
        super().__init__(rows)
        self.doubt = doubt


def read_sheets(path: Path, name: str, wanted: Callable[[str], bool]) -> dict[str, Rows | None]:
    """Map each sheet's name to its rows, or to None if it is not `wanted`. Index 0 is the spreadsheet's row 1.

    Empty rows may all be the same list. This parses the file, so call it on a user's file only under `run_parser`.
    """
    with ExitStack() as stack:
        archive = _check_format(path, name, stack)
        if archive and "content.xml" in archive.namelist():
            return read_xml_sheets(stack.enter_context(archive.open("content.xml")), name, wanted)
        if archive and is_csv_set(archive):
            return _csv_set(archive, name, wanted)
        if not archive and is_xml_spreadsheet(path):
            return read_xml_sheets(io.StringIO((decode(path.read_bytes()) or "").lstrip()), name, wanted)
        try:
            return _read_with_calamine(path, name, wanted, archive)
        except PasswordError as error:
            raise Refused(f"{name}: is protected by a password. Save it without one.") from error
        except (CalamineError, ParseError) as error:
            raise Refused(f"{name}: cannot be read as a workbook ({error}). {_ADVICE}") from error
        except BaseException as error:
            # A Rust panic arrives as a BaseException that has no importable class.
            if type(error).__name__ != "PanicException":
                raise
            raise Refused(f"{name}: is damaged ({error}). Open it in a spreadsheet and save it again.") from error


def _read_with_calamine(
    path: Path, name: str, wanted: Callable[[str], bool], archive: zipfile.ZipFile | None
) -> dict[str, Rows | None]:
    # Pass an open file, because calamine trusts the extension when it is given a path.
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book, ExitStack() as stack:
        sheets: dict[str, Rows | None] = dict.fromkeys(book.sheet_names)
        titles = list(filter(wanted, book.sheet_names))
        overlays = _overlays(path, archive, titles) if titles else {}
        packed = book
        if archive and any(overlay.sparse for overlay in overlays.values()):
            packed = stack.enter_context(CalamineWorkbook.from_filelike(_packed_copy(archive, overlays.values())))
        for title in titles:
            overlay = overlays.get(title, Overlay())
            # calamine allocates the whole rectangle, so one stray cell far out could exhaust memory.
            before = sum(len(rows) * len(rows[0]) for rows in sheets.values() if rows)
            check_extent(f"{name}, sheet {title}", *overlay.extent, before)
            rows: Rows = packed.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = overlay.sparse.spread(rows) if overlay.sparse else rows
            overlay.apply_to(rows)
            sheets[title] = rows
        return sheets


def _packed_copy(archive: zipfile.ZipFile, overlays: Iterable[Overlay]) -> io.BytesIO:
    """A copy of an xlsx file in which the sparse sheets have no empty rows or columns."""
    sparse = {overlay.sparse.entry.lower(): overlay.sparse for overlay in overlays if overlay.sparse}
    with zipfile.ZipFile(out := io.BytesIO(), "w") as copy:
        for entry in dict.fromkeys(archive.namelist()):
            sheet = sparse.get(entry.lower())
            copy.writestr(entry, sheet.packed_xml() if sheet else archive.read(entry))
    out.seek(0)
    return out


def _overlays(path: Path, archive: zipfile.ZipFile | None, titles: list[str]) -> dict[str, Overlay]:
    if not archive:
        return xls.read_overlays(path.read_bytes(), titles)
    is_binary = "xl/workbook.bin" in map(str.lower, archive.namelist())
    return xlsb.read_overlays(archive, titles) if is_binary else xlsx.read_overlays(archive, titles)


def is_xml_spreadsheet(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(4000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    marks = (b"urn:schemas-microsoft-com:office:spreadsheet", b"opendocument.spreadsheet")
    return head.startswith(b"<") and b"<html" not in head.lower() and any(mark in head for mark in marks)


def _csv_entries(archive: zipfile.ZipFile) -> list[str]:
    return [entry for entry in archive.namelist() if not (entry.endswith("/") or is_system_file(entry))]


def is_csv_set(archive: zipfile.ZipFile) -> bool:
    """Whether the zip holds only csv files. Each is then a sheet, named after its file."""
    return {PurePosixPath(entry).suffix.lower() for entry in _csv_entries(archive)} == {".csv"}


def _csv_set(archive: zipfile.ZipFile, name: str, wanted: Callable[[str], bool]) -> dict[str, Rows | None]:
    sheets: dict[str, Rows | None] = {}
    for entry in _csv_entries(archive):
        if (title := PurePosixPath(entry).stem) in sheets:
            raise Refused(f"{name}: has two files called {title}. Keep one.")
        if (text := decode(archive.read(entry)) if wanted(title) else "") is None:
            raise Refused(f"{name}: {entry} is not text.")
        sheets[title] = delimited.read_rows(text, f"{name}: {entry}") if wanted(title) else None
        if doubt := encoding_warning(text):
            sheets[title] = GuessedEncodingRows(sheets[title] or [], doubt)
    return sheets


def _check_format(path: Path, name: str, stack: ExitStack) -> zipfile.ZipFile | None:
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise Refused(f"{name}: cannot be opened ({error.strerror}).") from error
    if not head:
        raise Refused(f"{name}: is empty.")
    if (size := path.stat().st_size) > LIMITS.workbook_mb << 20:
        raise Refused(f"{name}: is {rounded_up(size):,} MB; the limit for a workbook is {LIMITS.workbook_mb} MB.")
    if head.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
            raise Refused(f"{name}: is protected by a password. Save it without one.")
        return None
    if head.startswith(b"PK"):
        archive = stack.enter_context(open_zip(path, name, LIMITS.workbook_unpacked_mb))
        if WORKBOOK_ENTRIES.isdisjoint(entry.lower() for entry in archive.namelist()) and not is_csv_set(archive):
            raise Refused(f"{name}: is a zip, but not a workbook. {_ADVICE} Add a zip of documents separately.")
        return archive
    if is_xml_spreadsheet(path):
        return None
    head = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    form = next((f"{form}, " for mark, form in _OTHER_FORMATS.items() if head.startswith(mark)), "")
    raise Refused(f"{name}: is {form}not a workbook. {_ADVICE}")
