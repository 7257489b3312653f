"""Read and write SpecsIntact's comma-delimited register, following the published list of its 18 fields."""

import csv
import io
from datetime import date
from itertools import groupby
from typing import IO

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.register import terms
from handover.exchange.register.rows import ItemReader
from handover.exchange.tables.delimited import escape_formula, unescape_formula
from handover.exchange.tables.values import Cell, Rows, cell_text, day_comes_first, filled_rows

# Capitalised names are fields that the register does not have. They are kept in `extra`, like unknown columns.
FIELDS = (
    "activity",
    "Transmittal",
    "section",
    "name",
    "paragraph",
    "approval_by",
    "submit_by",
    "approve_by",
    "needed_on",
    "Contractor's action",
    "Contractor's action on",
    "Transmitted on",
    "Sent to other reviewer",
    "Back from other reviewer",
    "Action code",
    "Action on",
    "Returned on",
    "remarks",
)
_DATES = ("submit_by", "approve_by", "needed_on")
_SECTION, _TITLE = FIELDS.index("section"), FIELDS.index("name")


def _heading(row: list[Cell]) -> str:
    text = cell_text(row[_TITLE]) if len(row) > _TITLE else ""
    return text if terms.SD_HEADING.fullmatch(text) else ""


def is_exchange_file(rows: Rows) -> bool:
    """Whether the fourth field has SD headings on rows of their own, with items below them."""
    filled = [row for _, row in filled_rows(rows) if any(map(cell_text, row))]
    headings = [row for row in filled if _heading(row)]
    others = (cell for row in headings for cell in (*row[:_SECTION], *row[_TITLE + 2 :]))
    return bool(headings) and not _heading(filled[-1]) and not any(map(cell_text, others))


def read_exchange_file(rows: Rows) -> Dataset:
    reader = ItemReader(Dataset())
    numbered = {number: [*row, *[""] * (len(FIELDS) - len(row))] for number, row in filled_rows(rows)}
    rows = list(numbered.values())
    reader.day_first = dict.fromkeys(
        _DATES, bool(day_comes_first(row[FIELDS.index(n)] for row in rows for n in _DATES))
    )
    reader.old_sections = terms.has_old_sections(row[_SECTION] for row in rows)
    section: Cell = ""
    category = ""
    for number, row in numbered.items():
        if heading := _heading(row):
            section, category = row[_SECTION] or section, heading
        elif not category and any(map(cell_text, row)):
            reader.skip(number, "The row is above the first SD heading, so it was skipped.")
        elif any(map(cell_text, row)):
            names = [*FIELDS, *(f"Field {position + 1}" for position in range(len(FIELDS), len(row)))]
            cells = {
                n: unescape_formula(cell) if isinstance(cell, str) else cell for n, cell in zip(names, row, strict=True)
            }
            extra = {name: text for name in names if name[0].isupper() and (text := cell_text(cells.pop(name)))}
            cells["name"] = (
                cell_text(cells["name"]).removeprefix("'") if _looks_like_heading(cells["name"]) else cells["name"]
            )
            # Without a G (government approval) code, the contractor's own quality control approves the item.
            given = {"section": cells["section"] or section, "approval_by": cells["approval_by"] or "QC"}
            reader.add(number, cells | given | {"category": category}, extra)
    return reader.dataset


def _looks_like_heading(title: Cell) -> bool:
    return isinstance(title, str) and bool(terms.SD_HEADING.fullmatch(title.lstrip("'")))


def write_exchange_file(dataset: Dataset, progress: dict[Record, dict[str, str | date]], out: IO[bytes]) -> None:
    """Write the register in SpecsIntact's format. `progress` holds each item's additional fields, by name."""
    schedules, text = dataset.by_owner("schedule"), io.StringIO()
    writer = csv.writer(text)

    def group(item: Record) -> tuple[str, str]:
        return item.text("section"), terms.type_heading(item.text("category"))

    for (section, heading), items in groupby(sorted(dataset["registeritem"], key=group), group):
        writer.writerow([{"section": escape_formula(section), "name": heading}.get(name, "") for name in FIELDS])
        for item in items:
            schedule = schedules.get(item, Record("schedule"))
            cells = {**item.extra, **progress.get(item, {}), **item.values, **schedule.values, **schedule.raw}
            title = f"'{item.name}" if _looks_like_heading(item.name) else item.name
            cells |= {"section": "", "name": title, "approval_by": _approval_code(item)}
            row = (cells.get(name, "") for name in FIELDS)
            writer.writerow(
                [f"{cell:%m/%d/%Y}" if isinstance(cell, date) else escape_formula(str(cell)) for cell in row]
            )
    # Older programs read only plain ASCII. Excel needs a byte order mark to read anything else.
    out.write(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def _approval_code(item: Record) -> str:
    codes = {terms.CONTRACTOR_CERTIFIED: "", terms.INFORMATION_ONLY: "FIO"}
    reviewer = item.text("reviewer_code")
    return codes.get(item.text("approval_by"), f"G {reviewer}".strip() if len(reviewer) <= 3 else "G")
