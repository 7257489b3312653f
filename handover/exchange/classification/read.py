"""Read classification tables from a csv, a spreadsheet such as Uniclass's, an IFC library or COBie's PickLists."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from handover.exchange.core.classification_codes import PURPOSES, code_key, split_code_and_title
from handover.exchange.core.dataset import Finding
from handover.exchange.read import read_tables
from handover.exchange.tables.headers import find_header
from handover.exchange.tables.values import Cell, Rows, alphanumeric_key, filled_rows, known_text
from portal.errors import Refused
from portal.files.parsing import _request_budget, run_parser

SHEET = "Classification"
# The most reliable spelling comes first.
_SPELLINGS = {
    "code": ("code", "classcode", "kode", "omniclassnumber", "identification", "notation", "number", "no", "id"),
    "title": ("title", "classtitle", "omniclasstitle", "name", "label", "description"),
    "parent": ("parentcode", "parent"),
}
_HEADERS = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings}
_MASTERFORMAT = re.compile(r"\d\d \d\d \d\d(\.\d\d)*")
_EDITION = re.compile(r"\bv\d+(\.\d+)*\b")


@dataclass
class ParsedEntry:
    code: str
    title: str
    row: int | None = None
    parent: str = ""
    """The key of the parent entry."""


@dataclass
class ParsedClassification:
    purpose: str = ""
    """The name of the COBie category list, if the table is a column of PickLists."""
    edition: str = ""
    entries: dict[str, ParsedEntry] = field(default_factory=dict)
    """The entries by `code_key`."""
    read: int = 0
    merged: int = 0
    findings: list[Finding] = field(default_factory=list)

    def add(self, entry: ParsedEntry) -> None:
        self.read += 1
        if not (key := code_key(entry.code)):
            message = f"“{entry.title}” has no code, so it was skipped."
            self.findings.append(Finding("warning", "row-skipped", message, SHEET, entry.row))
        elif (first := self.entries.setdefault(key, entry)) is not entry:
            self.merged += 1
            if alphanumeric_key(entry.title) not in alphanumeric_key(first.title):
                message = f"The code {entry.code} is also used for “{first.title}”. Both titles were kept."
                self.findings.append(Finding("warning", "duplicate-key", message, SHEET, entry.row))
                first.title = " / ".join(filter(None, [first.title, entry.title]))

    def assign_parents(self, stored: Mapping[str, str]) -> None:
        """Set each entry's parent.

        An entry that names no parent keeps its stored parent, or else gets the longest code that is a prefix of its
        own.
        """
        parents = dict.fromkeys(self.entries, "") | dict(stored)
        for key, entry in self.entries.items():
            above = [key[:end].strip() for end in range(len(key) - 1, 0, -1) if key[end] == " " or " " not in key]
            if _MASTERFORMAT.fullmatch(entry.code) and " " in key:
                # In MasterFormat, 03 31 00 is under 03 30 00, which is under 03 00 00.
                above.insert(above.index(key[:2]), f"{key[:4]}0")
            named, was = entry.parent, parents[key]
            candidates = [named, *above] if was in above else [named, was, *above]
            entry.parent = parents[key] = next(
                (k for k in candidates if k in parents and not _is_under(k, key, parents)), ""
            )
            if named not in ("", key, entry.parent):
                message = f"The parent of {entry.code} is unknown, or is one of its own sub-entries."
                self.findings.append(Finding("warning", "dangling-reference", message, SHEET, entry.row))


def _is_under(key: str, top: str, parents: Mapping[str, str]) -> bool:
    while key and key != top:
        key = parents[key]
    return key == top


def read_classification(path: Path, name: str) -> list[ParsedClassification]:
    """Return the file's table. A COBie workbook gives one table for each of its category lists."""
    return run_parser(name, _request_budget(), _read_classification, path, name)


def _read_classification(path: Path, name: str) -> list[ParsedClassification]:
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
    return tables


def _from_ifc(path: Path, name: str) -> ParsedClassification:
    import ifcopenshell

    try:
        model = ifcopenshell.open(str(path), ".ifc")
    except (ifcopenshell.Error, OSError) as error:
        raise Refused(f"{name}: cannot be read as IFC ({error}).") from error
    table = ParsedClassification(edition=next((each.Edition or "" for each in model.by_type("IfcClassification")), ""))
    for each in model.by_type("IfcClassificationReference"):
        # The second attribute is the code. Its name differs between IFC schemas.
        above = each.ReferencedSource
        parent = above[1] if above and above.is_a("IfcClassificationReference") else ""
        table.add(ParsedEntry(known_text(each[1] or ""), known_text(each.Name or ""), parent=code_key(parent or "")))
    return table


def _from_sheets(sheets: dict[str, Rows]) -> Iterator[ParsedClassification]:
    for title, rows in sheets.items():
        if alphanumeric_key(title) == "picklists" and (
            header := find_header(rows, {alphanumeric_key(p): p for p in PURPOSES})
        ):
            for purpose, position in header.known.items():
                yield (table := ParsedClassification(purpose))
                for number, row in filled_rows(rows, header.index + 1):
                    if position < len(row) and (text := known_text(row[position])):
                        table.add(ParsedEntry(*split_code_and_title(text), number))
            return
    yield (table := ParsedClassification())
    headers = {title: find_header(rows[:10], _HEADERS) for title, rows in sheets.items()}
    headed = {title: header for title, header in headers.items() if header and "code" in header.known}
    for title in headed or list(sheets)[:1]:
        rows, header = sheets[title], headed.get(title)
        start = header.index + 1 if header else 0
        found = _EDITION.search(" ".join(known_text(cell) for row in rows[:start] for cell in row))
        table.edition = table.edition or (found[0] if found else "")
        positions = _positions(rows[header.index]) if header else {"code": 0, "title": 1}
        entries = [e for number, row in filled_rows(rows, start) if (e := _entry(row, positions, number))]
        is_numbered = sum(_has_digit(entry.code) for entry in entries) * 2 > len(entries)
        for entry in entries:
            is_total = entry is entries[-1] and alphanumeric_key(entry.code) in ("total", "sum")
            if is_numbered and not _has_digit(entry.code) and (is_total or (entry is entries[0] and not header)):
                table.read += 1
                message = f"“{entry.code}” looks like a header or a total, so it was skipped."
                table.findings.append(Finding("note", "row-skipped", message, SHEET, entry.row))
            else:
                table.add(entry)
    if not headed and sum(map(_has_digit, table.entries)) * 2 < len(table.entries):
        # Without a header, only numbered codes show that the sheet is a classification.
        table.entries.clear()


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _positions(header: list[Cell]) -> dict[str, int]:
    texts = [alphanumeric_key(known_text(cell)) for cell in header]
    return {name: texts.index(each) for name, known in _SPELLINGS.items() for each in reversed(known) if each in texts}


def _entry(row: list[Cell], positions: dict[str, int], number: int) -> ParsedEntry | None:
    texts = {name: known_text(row[position]) for name, position in positions.items() if position < len(row)}
    code, title = texts.get("code", ""), texts.get("title", "")
    if "title" not in positions:
        # OmniClass's own sheets have a title column for each level.
        title = next(filter(None, map(known_text, row[positions["code"] + 1 :])), "")
    if not title:
        code, title = split_code_and_title(code)
    return ParsedEntry(code, title, number, code_key(texts.get("parent", ""))) if code or title else None
