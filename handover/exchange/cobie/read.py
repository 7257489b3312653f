"""Reads a COBie 2.4 workbook into a Dataset. References stay as unresolved `Mention`s until they are linked."""

from collections.abc import Mapping
from pathlib import Path

from handover.exchange.cobie.columns import SHEETS, Sheet
from handover.exchange.cobie.sheet_reader import SheetReader
from handover.exchange.core.dataset import Dataset, Finding, Outcome
from handover.exchange.tables.headers import Header, find_header
from handover.exchange.tables.values import Rows, alphanumeric_key, cell_text, filled_rows
from handover.exchange.tables.workbook import GuessedEncodingRows, read_sheets
from portal.errors import Refused

_BY_TITLE = {alphanumeric_key(sheet.name): sheet for sheet in SHEETS}
_EVERYDAY_HEADERS = {"Name", "Description", "Category", "Type", "Status", "Owner", "Stage", "File", "Reference"}
_TEMPLATE_SHEETS = {"instruction", "instructions", "picklists"}


def read_cobie(path: Path, name: str | None = None, day_first: bool | None = None) -> Dataset:
    """Read a workbook. `name` is the file name to show in messages."""
    name = name or path.name
    return read_sheets_as_cobie(read_sheets(path, name, lambda title: sheet_for(title) is not None), name, day_first)


def read_sheets_as_cobie(tabs: Mapping[str, Rows | None], name: str, day_first: bool | None) -> Dataset:
    dataset = Dataset()
    tables = data_sheets(tabs, name, dataset.outcome)
    for sheet in SHEETS:
        title, rows = tables.get(sheet, ("", []))
        reader = SheetReader(sheet, dataset, day_first)
        if header := read_header(sheet, rows, f"{name}, sheet {title}"):
            reader.read(rows, header)
    if not any(dataset):
        dataset.add_finding("warning", "no-rows", f"{name} has no data rows.")
    return dataset


def data_sheets(tabs: Mapping[str, Rows | None], name: str, outcome: Outcome) -> dict[Sheet, tuple[str, Rows]]:
    """Return each COBie data sheet's title, as written in the file, and its rows."""
    tables: dict[Sheet, tuple[str, Rows]] = {}
    for title, rows in tabs.items():
        sheet = sheet_for(title)
        if sheet is None or rows is None:
            outcome.findings += _unknown_sheet(title)
        elif sheet in tables:
            raise Refused(f"{name}: the sheets “{tables[sheet][0]}” and “{title}” are both {sheet.name}. Keep one.")
        else:
            tables[sheet] = title, rows
            if isinstance(rows, GuessedEncodingRows):
                outcome.findings.append(Finding("warning", "encoding-guessed", rows.doubt, sheet.name))
    return tables


def is_cobie(titles: list[str], *, at_all: bool = False) -> bool:
    """Whether these sheet titles are those of a COBie workbook. A submittal log may also have a Contact sheet."""
    data = [title for title in titles if sheet_for(title)]
    others = [title for title in titles if title not in data and alphanumeric_key(title) not in _TEMPLATE_SHEETS]
    return bool(data) and (at_all or len(data) > 2 or not others)


def sheet_for(title: str) -> Sheet | None:
    return _BY_TITLE.get(alphanumeric_key(title).lstrip("0123456789"))


def _unknown_sheet(title: str) -> list[Finding]:
    message = "This is not a COBie data sheet, so it was not read. It stays in the original file."
    return [] if alphanumeric_key(title) in _TEMPLATE_SHEETS else [Finding("warning", "unknown-sheet", message, title)]


def _spellings(sheet: Sheet) -> dict[str, str]:
    spellings = {}
    for column in sheet.columns:
        short = alphanumeric_key(column.header).replace("external", "ext")
        for spelling in (short, short.replace("ext", "external", 1), short.replace("labor", "labour")):
            spellings[spelling] = column.header
    return spellings


def has_cobie_columns(tabs: Mapping[str, Rows]) -> bool:
    """Whether a sheet with a COBie name also has columns that are specific to COBie."""
    found = (
        (sheet, find_header(rows, _spellings(sheet))) for title, rows in tabs.items() if (sheet := sheet_for(title))
    )
    return any(
        header and sheet.name != "Contact" and "Name" in header.known and header.known.keys() - _EVERYDAY_HEADERS
        for sheet, header in found
    )


def identify_sheet_by_header(rows: Rows) -> Sheet | None:
    """Identify a sheet saved on its own, such as a csv. Only COBie sheets have both CreatedBy and CreatedOn."""
    fits = {sheet: set(header.known) for sheet in SHEETS if (header := find_header(rows, _spellings(sheet)))}
    fits = {
        sheet: known for sheet, known in fits.items() if known > {sheet.columns[0].header, "CreatedBy", "CreatedOn"}
    }
    best = [sheet for sheet, known in fits.items() if len(known) == max(map(len, fits.values()))]
    return min(best, key=lambda sheet: len(sheet.columns), default=None)


def read_header(sheet: Sheet, rows: Rows, place: str) -> Header | None:
    first_filled_row = next((number for number, row in filled_rows(rows) if any(map(cell_text, row))), None)
    if first_filled_row is None:
        return None
    header = find_header(rows, _spellings(sheet))
    first = sheet.columns[0].header
    if header is None or first not in header.known:
        raise Refused(
            f"{place}, row {header.index + 1 if header else first_filled_row}: the header has no {first} column. "
            f"Expected {', '.join(column.header for column in sheet.columns[:4])}..."
        )
    return header
