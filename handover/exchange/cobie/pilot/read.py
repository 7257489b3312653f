"""A pilot workbook to a Dataset: its current rows, with their references followed."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import product
from pathlib import Path

from handover.exchange.cobie.columns import Form
from handover.exchange.cobie.flatten import CATEGORY_OF
from handover.exchange.cobie.pilot import mapping, specials
from handover.exchange.cobie.pilot.chains import YES, Line, Table, id_in, pieces_of, sheet_for
from handover.exchange.cobie.pilot.mapping import AS_WRITTEN, DERIVED, KIND, SECOND, SHEETS_OF, TRANSMITTED
from handover.exchange.cobie.pilot.rows import SPELLINGS
from handover.exchange.cobie.pilot.sheets import HEADERS, id_header
from handover.exchange.dataset import Counts, Dataset, Finding, Record, Severity
from handover.exchange.kinds import KINDS
from handover.exchange.tables.values import Rows, cell_text, day_comes_first, fold, parse_moment, parse_number, squeeze
from handover.exchange.tables.workbook import read_sheets
from portal.errors import Refused

_OUR_SPELLINGS = {theirs: ours for ours, theirs in SPELLINGS.items()}
_COVER_SHEETS = ("instructions", "addlpicklists", "picklists")


def read_pilot(path: Path, name: str, day_first: bool | None = None) -> Dataset:
    tables, findings = tables_in(read_sheets(path, name, lambda title: sheet_for(title) is not None), name)
    reader = Reader(tables)
    reader.day_first = day_first
    reader.dataset.outcome.findings += findings
    return reader.read()


def tables_in(tabs: Mapping[str, Rows | None], name: str) -> tuple[dict[str, Table], list[Finding]]:
    tables, findings = {sheet: Table(sheet, [], "") for sheet in HEADERS}, []
    for title, rows in tabs.items():
        if (sheet := sheet_for(title)) and rows is not None:
            if tables[sheet].by_id:
                raise Refused(f"{name}: has two sheets for {sheet}. Keep one.")
            tables[sheet] = Table(sheet, rows, f"{name}, sheet {title}")
        elif squeeze(title).lstrip("0123456789") not in _COVER_SHEETS:
            message = "This is not one of the 2007 sheets, so it was not read. It stays in the original file."
            findings.append(Finding("warning", "unknown-sheet", message, title))
    return tables, findings


class Reader:
    def __init__(self, tables: dict[str, Table]) -> None:
        self.dataset, self.tables = Dataset(), tables
        self.day_first: bool | None = None

    def lines(self, *sheets: str) -> list[Line]:
        return [line for sheet in sheets or HEADERS for line in self.tables[sheet].current]

    def find(self, severity: Severity, rule: str, message: str, line: Line, header: str | None = None) -> None:
        self.dataset.outcome.findings.append(Finding(severity, rule, message, line.sheet, line.number, header))

    def read(self) -> Dataset:
        self.day_first = day_comes_first(
            (cell for line in self.lines() for cell in line.cells.values()), self.day_first
        )
        for line in self.lines():
            for kind in self.kinds_of(line):
                line.records[kind] = self.add(kind, line)
        specials.give_register_rows_their_kinds(self)
        for line in self.lines():
            for record in list(line.records.values()):
                self.read_fields(line, record)
                self.read_history(line, record)
        specials.complete(self)
        for line in self.lines():
            self.keep_the_rest(line)
        specials.place_in_facilities(self.dataset)
        self.read_the_past()
        self.count()
        return self.dataset

    def add(self, kind: str, line: Line) -> Record:
        self.dataset[kind].append(record := Record(kind, row=line.number))
        return record

    def kinds_of(self, line: Line) -> list[str]:
        kinds, stated = [kind for sheet, kind in mapping.FIELDS if sheet == line.sheet], line.text(KIND)
        if stated == TRANSMITTED or (line.sheet == "Register" and stated not in kinds):
            return []
        return [stated] if stated in kinds else kinds[:1]

    def target_lines(self, line: Line, header: str, sheet: str) -> list[Line]:
        """The current rows that a cell's ids lead to. One that leads nowhere is reported, and kept as a column."""
        text, found = line.text(header), []
        for piece in pieces_of(text) if header.endswith("List") else [text]:
            target = self.tables[sheet].follow(id_in(piece))
            if target and not target.is_withdrawn:
                found.append(target)
            elif piece.strip():
                fault = "that is not withdrawn " if target else ""
                message = f"No {sheet} row {fault}has the id “{piece.strip()}”."
                self.find("error", "dangling-reference", message, line, header)
                line.cells[f"{header} (not found)"] = text
        return found

    def targets(self, line: Line, header: str, *kinds: str) -> list[Record]:
        sheets = SHEETS_OF[kinds[0]]
        if len(sheets) > 1:
            # Resources and jobs have several sheets: the header names one, or else it is the row's own.
            sheets = [next((sheet for sheet in sheets if header.startswith(sheet)), line.sheet)]
        lines = self.target_lines(line, header, sheets[0])
        return [record for each in lines for kind, record in each.records.items() if kind in kinds]

    def read_fields(self, line: Line, record: Record) -> None:
        fields, derived = mapping.fields_of(record.kind), line.noted(DERIVED)
        for header, names in mapping.columns_of(line.sheet, record.kind).items():
            name, field = names[0], fields[names[0]]
            if not (text := line.text(header)) or derived.get(header) == text:
                continue
            if field.target:
                for target in self.targets(line, header, *(fields[each].target for each in names)):
                    self.refer(record, [each for each in names if fields[each].target == target.kind], target)
            elif field.form is Form.REFERENCE:
                sheet, _, number = text.partition(" ")
                target_line = self.tables[sheet].follow(id_in(number)) if sheet in self.tables else None
                if target_line and target_line.records:
                    record.values[name] = next(iter(target_line.records.values()))
            else:
                self.read_value(line, header, record, name, field.form)

    def refer(self, record: Record, names: list[str], target: Record) -> None:
        """Into the first field that has room for it."""
        for name in names:
            if mapping.fields_of(record.kind)[name].form is Form.LIST:
                record.values[name] = list(dict.fromkeys([*record.many(name), target]))
                return
            if record.values.setdefault(name, target) is target:
                return

    def read_value(self, line: Line, header: str, record: Record, name: str, form: Form) -> None:
        text = line.text(header)
        try:
            if form is Form.NUMBER:
                record.values[name] = parse_number(text)
            elif form is Form.DATE:
                record.values[name] = parse_moment(line.cells[header], self.day_first).date()
            elif form is Form.FLAG:
                record.values[name] = text.lower() in YES
            else:
                record.values[name] = (
                    _OUR_SPELLINGS.get(text, text) if header in ("RegisterType", "ActionCode") else text
                )
        except ValueError as error:
            record.raw[name] = text
            rule = "bad-number" if form is Form.NUMBER else "bad-date"
            self.find("warning", rule, f"“{text}” {error}. It was kept as text.", line, header)

    def read_history(self, line: Line, record: Record) -> None:
        for author in self.targets(line, "CreatedBy", "contact"):
            record.values["created_by"] = author
        day, clock, second = (line.text(header) for header in ("CreatedDate", "CreatedTime", SECOND))
        if not day:
            return
        try:
            moment = parse_moment(line.cells["CreatedDate"], self.day_first)
            if isinstance(cell := line.cells.get("CreatedTime"), float) and 0 <= cell < 1:
                moment += timedelta(seconds=round(cell * 86_400))
            elif clock:
                moment = parse_moment(f"{moment.date()} {clock.rpartition('T')[2]}")
            record.values["created_on"] = (moment + timedelta(seconds=parse_number(second or "0") % 60)).replace(
                tzinfo=UTC
            )
        except ValueError as error:
            record.raw["created_on"] = written = f"{day} {clock}".strip()
            self.find("warning", "bad-date", f"“{written}” {error}. It was kept as text.", line, "CreatedDate")

    def keep_the_rest(self, line: Line) -> None:
        written = line.noted(AS_WRITTEN)
        for record in list(line.records.values())[:1]:
            record.raw |= {name: text for name, text in written.items() if _still_holds(record, name, text)}
            record.placeholders = tuple(name for name in record.raw if "." in name)
            unread = [header for header in line.cells if header not in line.used and not header.endswith("Pick")]
            record.extra |= {header.removesuffix(" (imported)"): self.in_words(line, header) for header in unread}

    def in_words(self, line: Line, header: str) -> str:
        """Another program's ids mean nothing outside its file, so a reference that we do not model is kept by name."""
        sheet, text = re.sub(r"Reference|ID(List)?$", "", header), cell_text(line.cells[header])
        if header not in HEADERS[line.sheet] or sheet not in self.tables or not header.endswith(("ID", "IDList")):
            return text
        targets = [record for each in self.target_lines(line, header, sheet) for record in each.records.values()]
        return ", ".join(dict.fromkeys(record.name for record in targets)) or text

    def read_the_past(self) -> None:
        """A project may hold what an earlier issue of this workbook said."""
        for sheet, table in self.tables.items():
            for line in table.current:
                for header, message in line.doubts():
                    self.find("warning", "unclear-history", message, line, header)
            kinds = [kind for each, kind in mapping.FIELDS if each == sheet and _is_known_by_name(kind)]
            for line, kind in product(table.past, kinds):
                header = next(h for h, names in mapping.FIELDS[sheet, kind].items() if names in ("name", "email"))
                last, name = table.follow(id_in(line.text(id_header(sheet)))) or line, line.text(header)
                if name and last.is_withdrawn and line.text(KIND) in ("", kind):
                    self.dataset.withdrawn.add((kind, fold(name)))
                elif name and (record := last.records.get(kind)):
                    record.former_names += (name,)

    def count(self) -> None:
        """By the sheet of COBie 2.4 that each record belongs to, as for any other format."""
        counts = self.dataset.outcome.counts
        for kind in KINDS.values():
            counts.setdefault(kind.sheet, Counts()).read += sum(r.anchor is r for r in self.dataset[kind.name])
        past = Counter(sheet for sheet, table in self.tables.items() for _ in table.past)
        for sheet, number in past.items():
            own = counts[KINDS[next(kind for each, kind in mapping.FIELDS if each == sheet)].sheet]
            own.read, own.skipped = own.read + number, own.skipped + number
            message = f"{number:,} rows are replaced or withdrawn by later ones, so they were skipped."
            self.find("note", "row-skipped", message, self.tables[sheet].past[0])


def _is_known_by_name(kind: str) -> bool:
    return KINDS[kind].is_thing or KINDS[kind].key[0] == "email" or kind in ("zone", "system", "resource", *CATEGORY_OF)


def _still_holds(record: Record, name: str, text: str) -> bool:
    """Text as first written gives way to a cell that someone has filled in since."""
    value = record.values.get(name)
    if value is None or isinstance(value, list):
        return True
    with suppress(ValueError):
        moment = parse_moment(text)
        return value == (moment.replace(tzinfo=moment.tzinfo or UTC) if isinstance(value, datetime) else moment.date())
    return False
