"""Read any supported file into a Dataset. The format is detected from the file's content."""

from pathlib import Path

from handover.exchange.cobie.pilot.read import read_pilot
from handover.exchange.cobie.pilot.replacement_chains import is_pilot
from handover.exchange.cobie.read import (
    has_cobie_columns,
    identify_sheet_by_header,
    is_cobie,
    read_cobie,
    read_sheets_as_cobie,
)
from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.ifc.child_process import read_model
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.ifc.reading.opening import is_model
from handover.exchange.installations.sheet import find_installation_header, read_sheet
from handover.exchange.package.records import is_package, read_package
from handover.exchange.register.layout import LogLayout, guess_layout
from handover.exchange.register.log import read_log
from handover.exchange.register.rows import ItemReader
from handover.exchange.register.sections import is_section, read_section
from handover.exchange.register.specsintact_register import is_exchange_file, read_exchange_file
from handover.exchange.tables import delimited
from handover.exchange.tables.encodings import decode, encoding_warning
from handover.exchange.tables.values import Rows
from handover.exchange.tables.workbook import WORKBOOK_ENTRIES, read_sheets
from portal.conf.limits import LIMITS
from portal.errors import Refused
from portal.files.archives import _list_names, iter_files
from portal.files.parsing import _workbook_budget, run_parser

_BINARY = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0", b"%PDF")
_NOT_TABLES = ("<", "ISO-10303", "{")


def read_file(
    path: Path,
    name: str | None = None,
    layout: LogLayout | None = None,
    model: ModelOptions | None = None,
    day_first: bool | None = None,
) -> Dataset:
    """Read a file, in a child process. `name` is the file's name in messages.

    `layout` is a person's mapping of a log's columns. `day_first` applies to date columns whose values do not show
    whether the day or the month comes first.
    """
    name = name or path.name
    dataset = run_parser(name, _workbook_budget(), _read_unless_model, path, name, layout, day_first)
    return read_model(path, name, model or ModelOptions()) if dataset is None else dataset


def _read_unless_model(path: Path, name: str, layout: LogLayout | None, day_first: bool | None) -> Dataset | None:
    """Return None for a model, which has limits of its own."""
    if is_package(path):
        return read_package(path, name)
    if is_model(path):
        return None
    if _holds_sections(path):
        return _read_sections(path, name)
    dataset = _read_text_or_tables(path, name, text := _text_of(path), layout, day_first)
    if doubt := encoding_warning(text):
        dataset.add_finding("warning", "encoding-guessed", doubt)
    return dataset


def _read_text_or_tables(
    path: Path, name: str, text: str | None, layout: LogLayout | None, day_first: bool | None
) -> Dataset:
    if text and is_section(text):
        read_section(reader := ItemReader(Dataset()), text, name)
        return reader.dataset
    titles = [] if layout or _is_csv(text) else list(read_sheets(path, name, lambda title: False))
    if is_pilot(titles):
        return read_pilot(path, name, day_first)
    if is_cobie(titles):
        return read_cobie(path, name, day_first)
    sheets = read_tables(path, name)
    if not layout and has_cobie_columns(sheets):
        return read_cobie(path, name, day_first)
    if not layout and len(sheets) == 1 and (sheet := identify_sheet_by_header(*sheets.values())):
        return read_sheets_as_cobie({sheet.name: next(iter(sheets.values()))}, name, day_first)
    for rows in [] if layout else sheets.values():
        if header := find_installation_header(rows):
            return read_sheet(rows, header, day_first)
    if not layout and is_exchange_file(rows := next(filter(None, sheets.values()), [])):
        return read_exchange_file(rows)
    if not layout and not (layout := guess_layout(sheets)).is_usable:
        if not _is_csv(text) and is_cobie(list(sheets), at_all=True):
            return read_cobie(path, name, day_first)
        where = f"sheet {layout.sheet}, " if layout.sheet else ""
        raise Refused(
            f"{name}: is neither a COBie workbook nor a submittal log that can be recognised: {where}"
            f"row {layout.header_row} has no Title or Description column. A log's columns can be mapped in the browser."
        )
    dataset = read_log(sheets, name, layout, day_first)
    dataset.layout = layout
    return dataset


def read_tables(path: Path, name: str) -> dict[str, Rows]:
    """Return a workbook's sheets. A csv is returned as one sheet with an empty name."""
    return run_parser(name, _workbook_budget(), _read_tables, path, name)


def _read_tables(path: Path, name: str) -> dict[str, Rows]:
    if (text := _text_of(path)) and _is_csv(text):
        return {"": delimited.read_rows(text, name)}
    return {title: rows or [] for title, rows in read_sheets(path, name, lambda title: True).items()}


def _text_of(path: Path) -> str | None:
    """Return the file's text, or None if the workbook reader should handle the file. That includes a missing file."""
    if not path.is_file() or path.stat().st_size > LIMITS.workbook_mb << 20:
        return None
    try:
        with path.open("rb") as file:
            head = file.read(4)
            return None if head in _BINARY else decode(head + file.read())
    except OSError:
        return None


def _is_csv(text: str | None) -> bool:
    return bool(text and text.strip()) and not (text or "").lstrip().startswith(_NOT_TABLES)


def _holds_sections(path: Path) -> bool:
    names = {entry.lower() for entry in _list_names(path)}
    return WORKBOOK_ENTRIES.isdisjoint(names) and any(entry.endswith(".sec") for entry in names)


def _read_sections(path: Path, name: str) -> Dataset:
    reader = ItemReader(Dataset())
    for inner, file in iter_files(path, name):
        content = file.read((LIMITS.workbook_mb << 20) + 1)
        if len(content) > LIMITS.workbook_mb << 20:
            raise Refused(f"{name}: {inner} is over {LIMITS.workbook_mb} MB.")
        if (text := decode(content)) and is_section(text):
            reader.place = f"{inner}: "
            read_section(reader, text, f"{name}: {inner}")
        else:
            message = f"“{inner}” is not a SpecsIntact section, so it was not read."
            reader.dataset.outcome.findings.append(Finding("warning", "unknown-file", message))
    return reader.dataset
