"""Writes the ledger's issued rows as a pilot workbook."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING

from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.cobie.pilot.ledger import LedgerRow
from handover.exchange.cobie.pilot.rows import SPELLINGS
from handover.exchange.cobie.pilot.sheets import HEADERS
from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.register.terms import SUBMITTAL_TYPES
from portal.files.spreadsheets import MAX_CELL_LENGTH, new_workbook, write_cell

if TYPE_CHECKING:
    from xlsxwriter import Workbook

_INSTRUCTIONS = (
    "COBIE pilot workbook (2007)",
    "Each row has an id, by which other rows refer to it. A list of ids is separated by commas.",
    "A row never changes. A later row names it in ReplacesID, and has Withdrawn = Yes if it only removes it.",
    "A reference to a row that was replaced means the last row of that chain.",
    "Columns with a blue header are user columns. They hold what the standard ones cannot.",
    "A required value that is not yet known is blank. Times are in UTC.",
)
_ACTIONS = (
    "Approved",
    "Approved, with comment",
    "Approved, resubmittal required",
    "Denied, resubmittal required",
    "Receipt Acknowledged",
    "Information Only",
)
# The pilot's names for the pick lists that it shares with COBie 2.4.
_LISTS = {
    "ApprovalType": "ApprovalBy",
    "AttributeSetType": "objAttributeType",
    **{name: name for name in ("AreaUnit", "AssetType", "CoordinateType", "CostUnit", "DurationUnit")},
    **{name: name for name in ("JobStatusType", "LinearUnit", "SpareType")},
    "SpaceFunction": "CategorySpace",
    "SystemFunction": "CategoryElement",
    "ProductType": "CategoryProduct",
    "ContactRole": "CategoryRole",
}


def write_pilot(dataset: Dataset, ledger: list[LedgerRow], out: IO[bytes]) -> list[Finding]:
    findings: list[Finding] = []
    with new_workbook(out) as book:
        cover = book.add_worksheet("Instructions")
        cover.set_column(0, 0, 110)
        for number, line in enumerate(_INSTRUCTIONS):
            write_cell(cover, number, 0, line)
        for sheet in HEADERS:
            findings += _write_sheet(book, sheet, [row for row in ledger if row.sheet == sheet])
        lists = {"ActionType": _ACTIONS, "RegisterType": [SPELLINGS.get(name, name) for name in SUBMITTAL_TYPES]}
        lists |= {name: dataset.lists.get(ours, PICK_LISTS[ours]) for name, ours in _LISTS.items()}
        tab, bold = book.add_worksheet("Addl. Pick Lists"), book.add_format({"bold": True})
        tab.set_column(0, len(lists) - 1, 28)
        for position, (name, entries) in enumerate(lists.items()):
            for number, text in enumerate([name, *entries]):
                write_cell(tab, number, position, text, None if number else bold)
    return findings


def _write_sheet(book: Workbook, sheet: str, rows: list[LedgerRow]) -> list[Finding]:
    standard, tab = HEADERS[sheet], book.add_worksheet(sheet)
    # Columns are in order of first use, so that each keeps its position from one issue to the next.
    headers = list(dict.fromkeys([*standard, *(header for row in rows for header in sorted(row.cells))]))
    for position, header in enumerate(headers):
        cell_format = book.add_format({"bold": True, "bg_color": "#C0C0C0" if header in standard else "#CCFFFF"})
        write_cell(tab, 0, position, header, cell_format)
        tab.set_column(position, position, max(12, len(header) + 2))
    tab.freeze_panes(1, 1)
    positions, findings = {header: position for position, header in enumerate(headers)}, []
    for number, row in enumerate(rows, start=1):
        for header, value in row.cells.items():
            write_cell(tab, number, positions[header], value)
            if isinstance(value, str) and len(value) > (limit := standard.get(header) or MAX_CELL_LENGTH):
                outcome = "was cut" if len(value) > MAX_CELL_LENGTH else "was written in full"
                message = f"The text has {len(value):,} characters, over the column's {limit:,}. It {outcome}."
                findings.append(Finding("note", "text-too-long", message, sheet, number + 1, header))
    return findings
