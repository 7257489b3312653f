"""The installation sheet: a row for each asset, for a subcontractor to fill in and send back."""

from collections.abc import Iterable
from datetime import date
from typing import IO

from handover.exchange.dataset import Counts, Dataset, Finding, Record, Severity
from handover.exchange.tables.headers import Header, find_header
from handover.exchange.tables.values import cell_text, day_comes_first, fold, known_text, parse_moment, squeeze
from handover.exchange.tables.workbook import Rows
from handover.exchange.tables.xlsx import Unreadable
from portal.spreadsheet import write_table

ASSET, ASSET_ID = "Asset", "Asset ID"
_FOR_READING = ("Type", "Room", "Specified model")
FIELDS = {
    "Manufacturer": "manufacturer",
    "Model": "model_number",
    "Serial number": "serial_number",
    "Tag": "tag_number",
    "Installed on": "installed_on",
    "Deviation": "has_deviation",
    "Note": "description",
    "Certificate needed": "needs_certificate",
}
HEADERS = (ASSET, *_FOR_READING, *FIELDS, ASSET_ID)
_SPELLINGS = {squeeze(header): header for header in HEADERS} | {
    "serial": "Serial number",
    "serialno": "Serial number",
    "modelnumber": "Model",
    "tagnumber": "Tag",
    "installationdate": "Installed on",
}
_FLAGS = dict.fromkeys(["yes", "y", "x", "true", "1"], True) | dict.fromkeys(["no", "n", "false", "0"], False)


def write_sheet(rows: Iterable[list[str | float | date]], out: IO[bytes]) -> None:
    """Rows in the order of `HEADERS`. Cells are formatted as text, so that a typed serial keeps its zeros."""
    write_table(out, HEADERS, rows, title="Installations", as_text=set(HEADERS) - {"Installed on"})


def header_of(rows: Rows) -> Header | None:
    header = find_header(rows, _SPELLINGS)
    return header if header and {ASSET, "Serial number"} <= header.known.keys() else None


def read_sheet(rows: Rows, header: Header) -> Dataset:
    dataset = Dataset(only_updates=True)
    counts = dataset.outcome.counts["Component"] = Counts()
    width = len(header.known) + len(header.unknown)
    body = [[*row, *[""] * (width - len(row))] for row in rows[header.index + 1 :]]
    dates = [row[header.known["Installed on"]] for row in body if "Installed on" in header.known]
    day_first, seen = day_comes_first(dates), set()

    def find(severity: Severity, rule: str, message: str, column: str | None = None) -> None:
        dataset.outcome.findings.append(Finding(severity, rule, message, "Component", number, column))

    for number, row in enumerate(body, start=header.index + 2):
        if not any(map(cell_text, row)):
            continue
        counts.read += 1
        cells = {name: row[position] for name, position in header.known.items() if known_text(row[position])}
        name, pk = known_text(cells.get(ASSET, "")), known_text(cells.get(ASSET_ID, ""))
        if (fold(name), pk) in seen or not name:
            counts.skipped += 1
            find("warning", "row-skipped", f"“{name}” has a row above already." if name else "The row names no asset.")
            continue
        seen.add((fold(name), pk))
        asset = Record("component", {"name": name}, pk=int(pk) if pk.isascii() and pk.isdigit() else None, row=number)
        extra = {column: text for column, position in header.unknown.items() if (text := known_text(row[position]))}
        installation = Record("installation", extra=extra, row=number)
        for column, cell in cells.items():
            text, field = known_text(cell), FIELDS.get(column)
            if not field:
                continue
            try:
                if isinstance(cell, Unreadable):
                    raise ValueError("is an error or an uncomputed formula")
                if field == "installed_on":
                    installation.values[field] = parse_moment(cell, day_first).date()
                elif field not in ("has_deviation", "needs_certificate"):
                    installation.values[field] = text
                elif text.lower() in _FLAGS:
                    installation.values[field] = _FLAGS[text.lower()]
                else:
                    raise ValueError("is neither Yes nor No")
            except ValueError as error:
                installation.raw[field] = text
                find(
                    "warning",
                    "bad-date" if field == "installed_on" else "bad-value",
                    f"“{text}” {error}. It was kept as text.",
                    column,
                )
        if installation.values.get("has_deviation") and not installation.text("description"):
            find("error", "deviation-without-note", "A deviation needs a note. The flag was kept.", "Note")
        dataset["component"].append(asset)
        if installation.values or installation.raw or extra:
            installation.values["component"] = asset
            dataset["installation"].append(installation)
    return dataset
