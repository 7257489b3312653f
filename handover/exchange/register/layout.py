"""Guess where a submittal log's header row is and what its columns mean. A person can correct the guess."""

import re
from dataclasses import dataclass, field

from handover.exchange.register.columns import BY_FIELD, PROGRESS_HEADERS, field_for
from handover.exchange.tables.headers import SEARCHED_ROWS
from handover.exchange.tables.values import Rows, cell_text
from portal.files.spreadsheets import column_letters

LEFT_OUT = "-"
_SECTION_LIKE = re.compile(r"\d\d ?\d\d ?\d\d(\.\d\d)?")
_CODE = re.compile(r"[A-Za-z]{0,4}[\d.\s/-]*\d[A-Za-z]?")
_WORDS = re.compile(r"\D{4,}")


@dataclass
class LogLayout:
    sheet: str
    header_row: int
    """The row number as the spreadsheet shows it, counting from 1."""
    fields: list[str] = field(default_factory=list)
    """For each column: a field name, `LEFT_OUT`, or an empty string to keep the column under its own header."""
    day_first: bool | None = None

    @property
    def is_usable(self) -> bool:
        """Whether the log has columns to make titles from, or else has dates and numbers to match them to items."""
        if "category" in self.fields and not {"section", "section_title"}.isdisjoint(self.fields):
            return True
        has_dates = any(BY_FIELD[name].is_schedule for name in self.fields if name in BY_FIELD)
        return bool({"name", "description"} & set(self.fields)) or ("number" in self.fields and has_dates)


def unique_headers(rows: Rows, header_row: int) -> list[str]:
    """Return a unique name for every column."""
    cells = rows[header_row - 1] if 0 < header_row <= len(rows) else []
    headers: list[str] = []
    for position in range(max(map(len, rows), default=0)):
        text = " ".join(cell_text(cells[position]).split()) if position < len(cells) else ""
        headers.append(text if text and text not in headers else f"{text} (column {column_letters(position)})".lstrip())
    return headers


def guess_fields(rows: Rows, header_row: int, *, by_content: bool = True) -> list[str]:
    headers = unique_headers(rows, header_row)
    above = unique_headers(rows, header_row - 1)
    body = rows[header_row : header_row + 200]
    best: dict[str, tuple[int, int]] = {}
    for position, header in enumerate(headers):
        # A header may span two rows: "Rev." above "Num." is not an item number.
        upper = "" if "(column " in above[position] else above[position]
        is_revision = upper.lower().startswith("rev") and len(upper) < 10
        if not is_revision and (found := (upper and field_for(f"{upper} {header}")) or field_for(header)):
            name, rank = found
            # An "Item" or "Submittal" column may hold numbers or titles. "Spec Section" may hold section titles.
            if by_content and name == "name" and _mostly(_CODE, body, position) and "title" not in header.lower():
                name = "number"
            elif by_content and name == "section" and _mostly(_WORDS, body, position):
                name = "section_title"
            best[name] = min(best.get(name, (rank, position)), (rank, position))
    if "description" in best and "name" in best and headers[best["name"][1]].lower() == "name":
        # Next to a Description column, a bare "Name" column holds a person's name.
        del best["name"]
    if best and not {"name", "description"} & best.keys():
        taken = {position for _, position in best.values()}
        worded = [
            p for p, header in enumerate(headers) if p not in taken and re.search("(?i)description|title", header)
        ]
        if "category" not in best:
            worded += [p for p, header in enumerate(headers) if p not in taken and "heading" in header.lower()]
        if worded:
            best["description"] = 0, worded[0]
    fields = [""] * len(headers)
    for name, (_, position) in best.items():
        fields[position] = name
    if "ext_identifier" in fields:
        return [LEFT_OUT if header in PROGRESS_HEADERS else name for header, name in zip(headers, fields, strict=True)]
    if by_content and "section" not in fields:
        free = [position for position, name in enumerate(fields) if not name and _mostly(_SECTION_LIKE, body, position)]
        if free:
            fields[free[0]] = "section"
    return fields


def _mostly(pattern: re.Pattern[str], rows: Rows, position: int) -> bool:
    texts = [text for row in rows if position < len(row) and (text := cell_text(row[position]))]
    return bool(texts) and sum(bool(pattern.fullmatch(text)) for text in texts) >= 0.8 * len(texts)


def guess_layout(sheets: dict[str, Rows]) -> LogLayout:
    """Choose the sheet and row that name the most log columns, or else the first row that has several cells."""
    candidates = []
    for order, (title, rows) in enumerate(sheets.items()):
        top = rows[:SEARCHED_ROWS]
        for number, row in enumerate(top, start=1):
            layout = LogLayout(title, number, guess_fields(top, number, by_content=False))
            named = sum(name in BY_FIELD for name in layout.fields)
            is_wide = sum(bool(cell_text(cell)) for cell in row) > 1
            candidates.append(((layout.is_usable and named > 1, named, is_wide, -order, -number), layout))
    if not candidates:
        return LogLayout(next(iter(sheets), ""), 1)
    layout = max(candidates, key=lambda candidate: candidate[0])[1]
    layout.fields = guess_fields(sheets[layout.sheet], layout.header_row)
    return layout
