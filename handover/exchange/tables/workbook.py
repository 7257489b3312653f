"""A workbook's sheets as rows of cells. The file's form is told from its content."""

import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from handover.exchange.tables import xlsx
from handover.exchange.tables.values import Cell
from portal.archives import open_zip
from portal.errors import Refused
from portal.limits import LIMITS

_OLE = b"\xd0\xcf\x11\xe0"
WORKBOOK_ENTRIES = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OTHER_FORMS = {b"%PDF": "a PDF", b"ISO-10303": "an IFC model", b"<": "an XML or HTML file"}
_ADVICE = "Give an .xlsx, .xls or .ods file, or for a register also .csv or .sec."

Rows = list[list[Cell]]


def read_sheets(path: Path, name: str, wanted: Callable[[str], bool]) -> dict[str, Rows | None]:
    """Every sheet by name, with rows for the wanted ones. Index 0 is the row that a person sees as 1."""
    with ExitStack() as stack:
        archive = _check_form(path, name, stack)
        try:
            parts = xlsx.sheet_parts(archive) if archive else {}
            # From a path, calamine would trust the extension.
            book = stack.enter_context(CalamineWorkbook.from_filelike(stack.enter_context(path.open("rb"))))
            sheets: dict[str, Rows | None] = dict.fromkeys(book.sheet_names)
            for title in filter(wanted, book.sheet_names):
                xml = archive.read(parts[title]) if archive and title in parts else b""
                sheets[title] = _read_sheet(book, title, xml, name)
        except PasswordError as error:
            raise Refused(f"{name}: is protected by a password. Save it without one.") from error
        except (CalamineError, ParseError) as error:
            raise Refused(f"{name}: cannot be read as a workbook ({error}). {_ADVICE}") from error
        except BaseException as error:
            # A Rust panic arrives as a BaseException that has no importable class.
            if type(error).__name__ != "PanicException":
                raise
            raise Refused(f"{name}: is damaged ({error}). Open it in a spreadsheet and save it again.") from error
        return sheets


def _check_form(path: Path, name: str, stack: ExitStack) -> zipfile.ZipFile | None:
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise Refused(f"{name}: cannot be opened ({error.strerror}).") from error
    if not head:
        raise Refused(f"{name}: is empty.")
    if (size := path.stat().st_size) > LIMITS.workbook_mb << 20:
        raise Refused(f"{name}: is {size >> 20:,} MB; the limit for a workbook is {LIMITS.workbook_mb} MB.")
    if head.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
            raise Refused(f"{name}: is protected by a password. Save it without one.")
        return None
    if head.startswith(b"PK"):
        archive = stack.enter_context(open_zip(path, name, LIMITS.workbook_unpacked_mb))
        if WORKBOOK_ENTRIES.isdisjoint(entry.lower() for entry in archive.namelist()):
            raise Refused(f"{name}: is a zip, but not a workbook. {_ADVICE} A zip of documents goes beside it.")
        return archive
    head = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    form = next((f"{form}, " for mark, form in _OTHER_FORMS.items() if head.startswith(mark)), "")
    raise Refused(f"{name}: is {form}not a workbook. {_ADVICE}")


def _read_sheet(book: CalamineWorkbook, title: str, xml: bytes, name: str) -> Rows:
    # calamine allocates the whole rectangle, so one stray cell far out could exhaust memory.
    height, width = xlsx.extent(xml)
    if height * width > LIMITS.cells:
        raise Refused(
            f"{name}, sheet {title}, row {height}: values spread over {height:,} rows and {width:,} columns; "
            f"the limit is {LIMITS.cells:,} cells. Delete the stray cells."
        )
    rows: Rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    for (row, column), text in xlsx.unreadable_cells(xml).items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    return rows
