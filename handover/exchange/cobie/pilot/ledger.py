"""Applies the pilot's rule that an issued row never changes: an edit or a removal is appended as a new row."""

import hashlib
from collections import Counter
from dataclasses import dataclass

from handover.exchange.cobie.pilot.rows import PilotRow, RowReference
from handover.exchange.cobie.pilot.sheets import HEADERS, id_header


@dataclass(frozen=True)
class LedgerRow:
    sheet: str
    number: int
    key: str
    digest: str
    """A hash of the row's cells, with references as keys. It is empty for a row that withdraws another."""
    cells: dict[str, str | float]


def _digest(row: PilotRow) -> str:
    return hashlib.sha256(repr(sorted(row.cells.items())).encode()).hexdigest()


def issue_rows(rows: list[PilotRow], ledger: list[LedgerRow]) -> list[LedgerRow]:
    """Return the rows to append to the ledger to bring it up to date with `rows`."""
    latest = {(each.sheet, each.key): each for each in ledger}
    last_numbers = Counter({each.sheet: each.number for each in ledger})
    numbers = {place: each.number for place, each in latest.items()}
    changed = []
    for row in rows:
        previous = latest.pop((row.sheet, row.key), None)
        if previous is None or previous.digest != _digest(row):
            last_numbers[row.sheet] += 1
            numbers[row.sheet, row.key] = last_numbers[row.sheet]
            changed.append((row, previous))

    def cell(value: str | float | RowReference | list[RowReference]) -> str | float:
        if isinstance(value, list):
            return ",".join(str(numbers[ref.sheet, ref.key]) for ref in value)
        if isinstance(value, RowReference):
            number = numbers[value.sheet, value.key]
            return f"{value.sheet} {number}" if value.names_sheet else number
        return value

    new = []
    for row, previous in changed:
        cells = {header: cell(value) for header, value in row.cells.items()}
        new.append(_make_issued_row(row.sheet, numbers[row.sheet, row.key], row.key, _digest(row), cells, previous))
    for removed in latest.values():
        if removed.digest:
            last_numbers[removed.sheet] += 1
            new.append(
                _make_issued_row(removed.sheet, last_numbers[removed.sheet], removed.key, "", removed.cells, removed)
            )
    return new


def _make_issued_row(
    sheet: str, number: int, key: str, digest: str, cells: dict[str, str | float], replaces: LedgerRow | None
) -> LedgerRow:
    cells = cells | {id_header(sheet): number, "Withdrawn": "No" if digest else "Yes"}
    if replaces:
        cells["ReplacesID"] = replaces.number
    name = next((cells[h] for h in (f"{sheet}Number", f"{sheet}Name", "ContactEmail") if h in cells), "")
    cells |= {header: f"{number}, {name}" for header in HEADERS[sheet] if header.endswith("Pick")}
    return LedgerRow(sheet, number, key, digest, cells)
