"""Reads the current rows of a pilot workbook into a Dataset, and resolves their references."""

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
from handover.exchange.cobie.pilot.base_reader import BaseReader
from handover.exchange.cobie.pilot.chains import Line, Table, id_in, sheet_for
from handover.exchange.cobie.pilot.mapping import AS_WRITTEN, DERIVED, KIND, SECOND, TRANSMITTED
from handover.exchange.cobie.pilot.sheets import HEADERS, id_header
from handover.exchange.dataset import Counts, Dataset, Finding, Record
from handover.exchange.kinds import KINDS
from handover.exchange.tables.values import Rows, cell_text, day_comes_first, fold, parse_moment, parse_number, squeeze
from handover.exchange.tables.workbook import read_sheets
from portal.errors import Refused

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
                raise Refused(f"{name}: the workbook has two sheets for {sheet}. Keep one.")
            tables[sheet] = Table(sheet, rows, f"{name}, sheet {title}")
        elif squeeze(title).lstrip("0123456789") not in _COVER_SHEETS:
            message = "This is not one of the 2007 sheets, so it was not read. It stays in the original file."
            findings.append(Finding("warning", "unknown-sheet", message, title))
    return tables, findings


class Reader(BaseReader):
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

    def kinds_of(self, line: Line) -> list[str]:
        kinds, stated = [kind for sheet, kind in mapping.FIELDS if sheet == line.sheet], line.text(KIND)
        if stated == TRANSMITTED or (line.sheet == "Register" and stated not in kinds):
            return []
        return [stated] if stated in kinds else kinds[:1]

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
        """Store the reference in the first of these fields that has room for it."""
        for name in names:
            if mapping.fields_of(record.kind)[name].form is Form.LIST:
                record.values[name] = list(dict.fromkeys([*record.many(name), target]))
                return
            if record.values.setdefault(name, target) is target:
                return

    def read_history(self, line: Line, record: Record) -> None:
        for author in self.targets(line, "CreatedBy", "contact"):
            record.values["created_by"] = author
        day, time_text, second = (line.text(header) for header in ("CreatedDate", "CreatedTime", SECOND))
        if not day:
            return
        try:
            moment = parse_moment(line.cells["CreatedDate"], self.day_first)
            if isinstance(cell := line.cells.get("CreatedTime"), float) and 0 <= cell < 1:
                moment += timedelta(seconds=round(cell * 86_400))
            elif time_text:
                moment = parse_moment(f"{moment.date()} {time_text.rpartition('T')[2]}")
            record.values["created_on"] = (moment + timedelta(seconds=parse_number(second or "0") % 60)).replace(
                tzinfo=UTC
            )
        except ValueError as error:
            record.raw["created_on"] = written = f"{day} {time_text}".strip()
            self.find("warning", "bad-date", f"“{written}” {error}. It was kept as text.", line, "CreatedDate")

    def keep_the_rest(self, line: Line) -> None:
        written = line.noted(AS_WRITTEN)
        for record in list(line.records.values())[:1]:
            record.raw |= {name: text for name, text in written.items() if _raw_text_is_current(record, name, text)}
            record.placeholders = tuple(name for name in record.raw if "." in name)
            unread = [header for header in line.cells if header not in line.used and not header.endswith("Pick")]
            record.extra |= {header.removesuffix(" (imported)"): self.in_words(line, header) for header in unread}

    def in_words(self, line: Line, header: str) -> str:
        """Return an unmodelled cell's text. Ids are replaced by names, since they mean nothing outside their file."""
        sheet, text = re.sub(r"Reference|ID(List)?$", "", header), cell_text(line.cells[header])
        if header not in HEADERS[line.sheet] or sheet not in self.tables or not header.endswith(("ID", "IDList")):
            return text
        targets = [record for each in self.target_lines(line, header, sheet) for record in each.records.values()]
        return ", ".join(dict.fromkeys(record.name for record in targets)) or text

    def read_the_past(self) -> None:
        """Collect former names and withdrawn rows, since the project may hold an earlier issue of this workbook."""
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
        """Count the rows under the COBie 2.4 sheet that each record belongs to, as other formats do."""
        counts = self.dataset.outcome.counts
        for kind in KINDS.values():
            counts.setdefault(kind.sheet, Counts()).read += sum(r.anchor is r for r in self.dataset[kind.name])
        past = Counter(sheet for sheet, table in self.tables.items() for _ in table.past)
        for sheet, number in past.items():
            sheet_counts = counts[KINDS[next(kind for each, kind in mapping.FIELDS if each == sheet)].sheet]
            sheet_counts.read, sheet_counts.skipped = sheet_counts.read + number, sheet_counts.skipped + number
            message = f"{number:,} rows are replaced or withdrawn by later ones, so they were skipped."
            self.find("note", "row-skipped", message, self.tables[sheet].past[0])


def _is_known_by_name(kind: str) -> bool:
    return KINDS[kind].is_thing or KINDS[kind].key[0] == "email" or kind in ("zone", "system", "resource", *CATEGORY_OF)


def _raw_text_is_current(record: Record, name: str, text: str) -> bool:
    """Whether the text as first written still applies. It does not if someone has filled in the cell since."""
    value = record.values.get(name)
    if value is None or isinstance(value, list):
        return True
    with suppress(ValueError):
        moment = parse_moment(text)
        return value == (moment.replace(tzinfo=moment.tzinfo or UTC) if isinstance(value, datetime) else moment.date())
    return False
