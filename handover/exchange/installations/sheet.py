"""The installation sheet: a row for each asset, for a subcontractor to fill in and send back."""

import hashlib
import re
from collections.abc import Iterable
from datetime import date
from typing import IO

from handover.exchange.core.dataset import Counts, Dataset, Finding, Record, Severity
from handover.exchange.tables.headers import Header, find_header
from handover.exchange.tables.values import (
    Rows,
    UnreadableCell,
    alphanumeric_key,
    cell_text,
    day_comes_first,
    filled_rows,
    fold_name,
    known_text,
    parse_timestamp,
)
from portal.files.spreadsheets import write_table

ASSET, ASSET_ID, AS_SENT = "Asset", "Asset ID", "As sent (do not edit)"
_READ_ONLY_HEADERS = ("Type", "Room", "Specified model")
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
HEADERS = (ASSET, *_READ_ONLY_HEADERS, *FIELDS, ASSET_ID, AS_SENT)
_SPELLINGS = {alphanumeric_key(header): header for header in HEADERS} | {
    **dict.fromkeys(["serial", "serialno", "sn"], "Serial number"),
    **dict.fromkeys(["modelnumber", "modelno"], "Model"),
    **dict.fromkeys(["tagnumber", "tagno", "assettag"], "Tag"),
    **dict.fromkeys(["installationdate", "dateinstalled", "installdate", "installed"], "Installed on"),
    **dict.fromkeys(["notes", "comment", "comments", "remarks"], "Note"),
    "make": "Manufacturer",
}
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d", re.IGNORECASE)
_FLAGS = dict.fromkeys(["yes", "y", "x", "true", "1"], True) | dict.fromkeys(["no", "n", "false", "0"], False)


def cell_fingerprint(field: str, value: object) -> str:
    """Hash a cell as it was sent out.

    A cell that comes back with the same hash was not edited, so it must not undo a later correction.
    """
    return hashlib.sha256(f"{field} {known_text(str(value))}".encode()).hexdigest()[:8]


def write_sheet(rows: Iterable[list[str | float | date]], out: IO[bytes]) -> None:
    """Write rows whose cells follow `HEADERS`. Cells are formatted as text, so a serial number keeps leading zeros."""
    write_table(out, HEADERS, rows, title="Installations", as_text=set(HEADERS) - {"Installed on"})


def find_installation_header(rows: Rows) -> Header | None:
    """Return the header row if the rows are an installation sheet, or else None."""
    header = find_header(rows, _SPELLINGS)
    return header if header and {ASSET, "Serial number"} <= header.known.keys() else None


def read_sheet(rows: Rows, header: Header, day_first: bool | None = None) -> Dataset:
    dataset = Dataset(only_updates=True)
    counts = dataset.outcome.counts["Component"] = Counts()
    width = len(header.known) + len(header.unknown)
    body = {n: [*row, *[""] * (width - len(row))] for n, row in filled_rows(rows, header.index + 1)}
    dates = [row[header.known["Installed on"]] for row in body.values() if "Installed on" in header.known]
    day_first, seen = day_comes_first(dates, day_first), set()

    def find(severity: Severity, rule: str, message: str, column: str | None = None) -> None:
        dataset.outcome.findings.append(Finding(severity, rule, message, "Component", number, column))

    number = header.index + 1
    for column in header.unknown:
        find("warning", "unknown-column", f"“{column}” is not one of the sheet's columns. It was kept as text.", column)
    for number, row in body.items():
        if not any(map(cell_text, row)):
            continue
        counts.read += 1
        cells = {name: row[position] for name, position in header.known.items() if known_text(row[position])}
        name, pk = known_text(cells.get(ASSET, "")), known_text(cells.get(ASSET_ID, ""))
        if (fold_name(name), pk) in seen or not name:
            counts.skipped += 1
            find(
                "warning",
                "row-skipped",
                f"“{name}” is already in an earlier row." if name else "The row names no asset.",
            )
            continue
        seen.add((fold_name(name), pk))
        asset = Record("component", {"name": name}, pk=int(pk) if pk.isascii() and pk.isdigit() else None, row=number)
        extra = {column: text for column, position in header.unknown.items() if (text := known_text(row[position]))}
        installation = Record("installation", extra=extra, row=number)
        for column, cell in cells.items():
            text, field = known_text(cell), FIELDS.get(column)
            if not field:
                continue
            try:
                if isinstance(cell, UnreadableCell):
                    raise ValueError("is an error or an uncomputed formula")
                if field == "installed_on":
                    installation.values[field] = parse_timestamp(cell, day_first).date()
                elif field not in ("has_deviation", "needs_certificate"):
                    installation.values[field] = text
                    if isinstance(cell, date):
                        find(
                            "warning",
                            "date-for-text",
                            f"“{text}” may be a code that the spreadsheet turned into a date.",
                            column,
                        )
                    elif _ROUNDED.fullmatch(text) or (isinstance(cell, float) and abs(cell) >= 1e15):
                        find("warning", "long-number", f"“{text}” may have been rounded by the spreadsheet.", column)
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
        sent = known_text(cells.get(AS_SENT, "")).split()
        installation.values = {
            f: value for f, value in installation.values.items() if cell_fingerprint(f, value) not in sent
        }
        dataset["component"].append(asset)
        if installation.values or installation.raw or extra:
            installation.values["component"] = asset
            dataset["installation"].append(installation)
    return dataset
