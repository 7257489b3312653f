"""The pilot's rule that a row, once issued, never changes: an edit or a removal is a new row after it."""

import hashlib
from collections import Counter
from dataclasses import dataclass

from handover.exchange.cobie.pilot.rows import Ref, Row
from handover.exchange.cobie.pilot.sheets import HEADERS, id_header


@dataclass(frozen=True)
class Issued:
    sheet: str
    number: int
    key: str
    digest: str
    """Of what the row says, with references by key. Nothing for a row that withdraws."""
    cells: dict[str, str | float]


def _digest(row: Row) -> str:
    return hashlib.sha256(repr(sorted(row.cells.items())).encode()).hexdigest()


def issue(rows: list[Row], ledger: list[Issued]) -> list[Issued]:
    """The rows to append to the ledger so that it says what `rows` say."""
    latest = {(each.sheet, each.key): each for each in ledger}
    last_numbers = Counter({each.sheet: each.number for each in ledger})
    numbers = {place: each.number for place, each in latest.items()}
    changed = []
    for row in rows:
        before = latest.pop((row.sheet, row.key), None)
        if before is None or before.digest != _digest(row):
            last_numbers[row.sheet] += 1
            numbers[row.sheet, row.key] = last_numbers[row.sheet]
            changed.append((row, before))

    def cell(value: str | float | Ref | list[Ref]) -> str | float:
        if isinstance(value, list):
            return ",".join(str(numbers[ref.sheet, ref.key]) for ref in value)
        if isinstance(value, Ref):
            number = numbers[value.sheet, value.key]
            return f"{value.sheet} {number}" if value.names_sheet else number
        return value

    new = []
    for row, before in changed:
        cells = {header: cell(value) for header, value in row.cells.items()}
        new.append(_issued(row.sheet, numbers[row.sheet, row.key], row.key, _digest(row), cells, before))
    for gone in latest.values():
        if gone.digest:
            last_numbers[gone.sheet] += 1
            new.append(_issued(gone.sheet, last_numbers[gone.sheet], gone.key, "", gone.cells, gone))
    return new


def _issued(
    sheet: str, number: int, key: str, digest: str, cells: dict[str, str | float], replaces: Issued | None
) -> Issued:
    cells = cells | {id_header(sheet): number, "Withdrawn": "No" if digest else "Yes"}
    if replaces:
        cells["ReplacesID"] = replaces.number
    name = next((cells[h] for h in (f"{sheet}Number", f"{sheet}Name", "ContactEmail") if h in cells), "")
    cells |= {header: f"{number}, {name}" for header in HEADERS[sheet] if header.endswith("Pick")}
    return Issued(sheet, number, key, digest, cells)
