"""Classification tables: csv, a spreadsheet such as Uniclass's, an IFC library, or a COBie workbook's PickLists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from handover.exchange.codes import PURPOSES, code_and_title, code_key
from handover.exchange.dataset import Finding
from handover.exchange.read import read_tables
from handover.exchange.tables.headers import find_header
from handover.exchange.tables.values import Cell, known_text, squeeze
from handover.exchange.tables.workbook import Rows
from portal.errors import Refused

SHEET = "Classification"
_HEADERS = {
    **dict.fromkeys(["code", "number", "no", "omniclassnumber", "identification", "notation", "id", "kode"], "code"),
    **dict.fromkeys(["title", "name", "omniclasstitle", "description", "label"], "title"),
    **dict.fromkeys(["parent", "parentcode"], "parent"),
}
_MASTERFORMAT = re.compile(r"\d\d \d\d \d\d(\.\d\d)*")
_EDITION = re.compile(r"\bv\d+(\.\d+)*\b")


@dataclass
class Entry:
    code: str
    title: str
    row: int | None = None
    parent: str = ""
    """The key of the entry above it."""


@dataclass
class Table:
    purpose: str = ""
    """For a column of PickLists: its list."""
    edition: str = ""
    entries: dict[str, Entry] = field(default_factory=dict)
    """By key."""
    read: int = 0
    merged: int = 0
    findings: list[Finding] = field(default_factory=list)

    def add(self, entry: Entry) -> None:
        self.read += 1
        if not (key := code_key(entry.code)):
            message = f"“{entry.title}” has no code, so it was skipped."
            self.findings.append(Finding("warning", "row-skipped", message, SHEET, entry.row))
        elif (first := self.entries.setdefault(key, entry)) is not entry:
            self.merged += 1
            if squeeze(entry.title) not in squeeze(first.title):
                message = f"The code {entry.code} is also “{first.title}”. The entry has both titles."
                self.findings.append(Finding("warning", "duplicate-key", message, SHEET, entry.row))
                first.title = " / ".join(filter(None, [first.title, entry.title]))

    def nest(self) -> None:
        """An entry that names no parent stands under the longest code that begins its own."""
        for key, entry in self.entries.items():
            above = [key[:end].strip() for end in range(len(key) - 1, 0, -1) if key[end] == " " or " " not in key]
            if _MASTERFORMAT.fullmatch(entry.code) and " " in key:
                # Its 03 31 00 is under 03 30 00, which is under 03 00 00.
                above.insert(above.index(key[:2]), f"{key[:4]}0")
            entry.parent = next((each for each in [entry.parent, *above] if each in self.entries and each != key), "")
        for key, entry in self.entries.items():
            seen, above_key = {key}, entry.parent
            while above_key and above_key not in seen:
                seen.add(above_key)
                above_key = self.entries[above_key].parent
            entry.parent = "" if above_key == key else entry.parent


def read_classification(path: Path, name: str) -> list[Table]:
    """One table, or for a COBie workbook one for each of its category lists."""
    try:
        with path.open("rb") as file:
            is_ifc = b"ISO-10303" in file.read(64)
    except OSError as error:
        raise Refused(f"{name}: cannot be opened ({error.strerror}).") from error
    tables = [_from_ifc(path, name)] if is_ifc else list(_from_sheets(read_tables(path, name)))
    if not (tables := [table for table in tables if table.entries]):
        raise Refused(
            f"{name}: has no classification entries. Give codes and titles in two columns, or an IFC library."
        )
    for table in tables:
        table.nest()
    return tables


def _from_ifc(path: Path, name: str) -> Table:
    import ifcopenshell

    try:
        model = ifcopenshell.open(str(path), ".ifc")
    except (ifcopenshell.Error, OSError) as error:
        raise Refused(f"{name}: cannot be read as IFC ({error}).") from error
    table = Table(edition=next((each.Edition or "" for each in model.by_type("IfcClassification")), ""))
    for each in model.by_type("IfcClassificationReference"):
        # The second attribute is the code, whatever a schema calls it.
        above = each.ReferencedSource
        parent = above[1] if above and above.is_a("IfcClassificationReference") else ""
        table.add(Entry(known_text(each[1] or ""), known_text(each.Name or ""), parent=code_key(parent or "")))
    return table


def _from_sheets(sheets: dict[str, Rows]) -> Iterator[Table]:
    for title, rows in sheets.items():
        if squeeze(title) == "picklists" and (header := find_header(rows, {squeeze(p): p for p in PURPOSES})):
            for purpose, position in header.known.items():
                yield (table := Table(purpose))
                for number, row in enumerate(rows[header.index + 1 :], start=header.index + 2):
                    if text := known_text(row[position]):
                        table.add(Entry(*code_and_title(text), number))
            return
    yield (table := Table())
    headers = {title: find_header(rows[:10], _HEADERS) for title, rows in sheets.items()}
    headed = {title: header for title, header in headers.items() if header and "code" in header.known}
    for title in headed or list(sheets)[:1]:
        rows, header = sheets[title], headed.get(title)
        start = header.index + 1 if header else 0
        found = _EDITION.search(" ".join(known_text(cell) for row in rows[:start] for cell in row))
        table.edition = table.edition or (found[0] if found else "")
        for number, row in enumerate(rows[start:], start=start + 1):
            if entry := _entry(row, header.known if header else {"code": 0, "title": 1}):
                entry.row = number
                table.add(entry)
    if not headed and sum(any(map(str.isdigit, key)) for key in table.entries) * 2 < len(table.entries):
        # With no header, only the codes show that this is a classification.
        table.entries.clear()


def _entry(row: list[Cell], positions: dict[str, int]) -> Entry | None:
    texts = {name: known_text(row[position]) for name, position in positions.items() if position < len(row)}
    code, title = texts.get("code", ""), texts.get("title", "")
    if "title" not in positions:
        # OmniClass's own sheets have a title column for each level.
        title = next(filter(None, map(known_text, row[positions["code"] + 1 :])), "")
    if not title:
        code, title = code_and_title(code)
    return Entry(code, title, parent=code_key(texts.get("parent", ""))) if code or title else None
