"""Reads the current rows of a pilot workbook into a Dataset, and resolves their references."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import product
from pathlib import Path

from handover.exchange.cobie.columns import ValueForm
from handover.exchange.cobie.flatten import DOCUMENT_CATEGORY_OF
from handover.exchange.cobie.pilot import mapping, special_cases
from handover.exchange.cobie.pilot.base_reader import BaseReader
from handover.exchange.cobie.pilot.mapping import (
    AS_WRITTEN_HEADER,
    DERIVED_HEADER,
    KIND_HEADER,
    SECONDS_HEADER,
    TRANSMITTED_FILE_KIND,
)
from handover.exchange.cobie.pilot.replacement_chains import PilotTable, SheetRow, parse_id, pilot_sheet_for
from handover.exchange.cobie.pilot.sheets import HEADERS, id_header
from handover.exchange.core.dataset import Counts, Dataset, Finding, Record
from handover.exchange.core.kinds import KINDS
from handover.exchange.tables.values import (
    Rows,
    alphanumeric_key,
    cell_text,
    day_comes_first,
    fold_name,
    parse_number,
    parse_timestamp,
)
from handover.exchange.tables.workbook import read_sheets
from portal.errors import Refused

_COVER_SHEETS = ("instructions", "addlpicklists", "picklists")


def read_pilot(path: Path, name: str, day_first: bool | None = None) -> Dataset:
    tables, findings = read_pilot_tables(
        read_sheets(path, name, lambda title: pilot_sheet_for(title) is not None), name
    )
    reader = PilotReader(tables)
    reader.day_first = day_first
    reader.dataset.outcome.findings += findings
    return reader.read()


def read_pilot_tables(tabs: Mapping[str, Rows | None], name: str) -> tuple[dict[str, PilotTable], list[Finding]]:
    tables, findings = {sheet: PilotTable(sheet, [], "") for sheet in HEADERS}, []
    for title, rows in tabs.items():
        if (sheet := pilot_sheet_for(title)) and rows is not None:
            if tables[sheet].by_id:
                raise Refused(f"{name}: the workbook has two sheets for {sheet}. Keep one.")
            tables[sheet] = PilotTable(sheet, rows, f"{name}, sheet {title}")
        elif alphanumeric_key(title).lstrip("0123456789") not in _COVER_SHEETS:
            message = "This is not one of the 2007 sheets, so it was not read. It stays in the original file."
            findings.append(Finding("warning", "unknown-sheet", message, title))
    return tables, findings


class PilotReader(BaseReader):
    def read(self) -> Dataset:
        self.day_first = day_comes_first(
            (cell for line in self.current_lines() for cell in line.cells.values()), self.day_first
        )
        for line in self.current_lines():
            for kind in self.kinds_of(line):
                line.records[kind] = self.add_record(kind, line)
        special_cases.classify_register_rows(self)
        for line in self.current_lines():
            for record in list(line.records.values()):
                self.read_fields(line, record)
                self.read_authorship(line, record)
        special_cases.apply_special_cases(self)
        for line in self.current_lines():
            self.keep_unread_cells(line)
        special_cases.place_in_facilities(self.dataset)
        self.read_superseded_rows()
        self.count_rows()
        return self.dataset

    def kinds_of(self, line: SheetRow) -> list[str]:
        kinds, stated = [kind for sheet, kind in mapping.FIELDS if sheet == line.sheet], line.text(KIND_HEADER)
        if stated == TRANSMITTED_FILE_KIND or (line.sheet == "Register" and stated not in kinds):
            return []
        return [stated] if stated in kinds else kinds[:1]

    def read_fields(self, line: SheetRow, record: Record) -> None:
        fields, derived = mapping.fields_of(record.kind), line.json_cell(DERIVED_HEADER)
        for header, names in mapping.columns_of(line.sheet, record.kind).items():
            name, field = names[0], fields[names[0]]
            if not (text := line.text(header)) or derived.get(header) == text:
                continue
            if field.target:
                for target in self.target_records(line, header, *(fields[each].target for each in names)):
                    self.store_reference(record, [each for each in names if fields[each].target == target.kind], target)
            elif field.form is ValueForm.REFERENCE:
                sheet, _, number = text.partition(" ")
                target_line = self.tables[sheet].newest_row(parse_id(number)) if sheet in self.tables else None
                if target_line and target_line.records:
                    record.values[name] = next(iter(target_line.records.values()))
            else:
                self.read_value(line, header, record, name, field.form)

    def store_reference(self, record: Record, names: list[str], target: Record) -> None:
        """Store the reference in the first of these fields that has room for it."""
        for name in names:
            if mapping.fields_of(record.kind)[name].form is ValueForm.LIST:
                record.values[name] = list(dict.fromkeys([*record.many(name), target]))
                return
            if record.values.setdefault(name, target) is target:
                return

    def read_authorship(self, line: SheetRow, record: Record) -> None:
        for author in self.target_records(line, "CreatedBy", "contact"):
            record.values["created_by"] = author
        day, time_text, second = (line.text(header) for header in ("CreatedDate", "CreatedTime", SECONDS_HEADER))
        if not day:
            return
        try:
            moment = parse_timestamp(line.cells["CreatedDate"], self.day_first)
            if isinstance(cell := line.cells.get("CreatedTime"), float) and 0 <= cell < 1:
                moment += timedelta(seconds=round(cell * 86_400))
            elif time_text:
                moment = parse_timestamp(f"{moment.date()} {time_text.rpartition('T')[2]}")
            record.values["created_on"] = (moment + timedelta(seconds=parse_number(second or "0") % 60)).replace(
                tzinfo=UTC
            )
        except ValueError as error:
            record.raw["created_on"] = written = f"{day} {time_text}".strip()
            self.add_finding("warning", "bad-date", f"“{written}” {error}. It was kept as text.", line, "CreatedDate")

    def keep_unread_cells(self, line: SheetRow) -> None:
        written = line.json_cell(AS_WRITTEN_HEADER)
        for record in list(line.records.values())[:1]:
            record.raw |= {name: text for name, text in written.items() if _raw_text_is_current(record, name, text)}
            record.placeholders = tuple(name for name in record.raw if "." in name)
            unread = [header for header in line.cells if header not in line.used and not header.endswith("Pick")]
            record.extra |= {
                header.removesuffix(" (imported)"): self.text_with_names(line, header) for header in unread
            }

    def text_with_names(self, line: SheetRow, header: str) -> str:
        """Return an unmodelled cell's text. Ids are replaced by names, since they mean nothing outside their file."""
        sheet, text = re.sub(r"Reference|ID(List)?$", "", header), cell_text(line.cells[header])
        if header not in HEADERS[line.sheet] or sheet not in self.tables or not header.endswith(("ID", "IDList")):
            return text
        targets = [record for each in self.target_lines(line, header, sheet) for record in each.records.values()]
        return ", ".join(dict.fromkeys(record.name for record in targets)) or text

    def read_superseded_rows(self) -> None:
        """Collect former names and withdrawn rows, since the project may hold an earlier issue of this workbook."""
        for sheet, table in self.tables.items():
            for line in table.current:
                for header, message in line.history_warnings():
                    self.add_finding("warning", "unclear-history", message, line, header)
            kinds = [kind for each, kind in mapping.FIELDS if each == sheet and _is_known_by_name(kind)]
            for line, kind in product(table.past, kinds):
                header = next(h for h, names in mapping.FIELDS[sheet, kind].items() if names in ("name", "email"))
                last, name = table.newest_row(parse_id(line.text(id_header(sheet)))) or line, line.text(header)
                if name and last.is_withdrawn and line.text(KIND_HEADER) in ("", kind):
                    self.dataset.withdrawn.add((kind, fold_name(name)))
                elif name and (record := last.records.get(kind)):
                    record.former_names += (name,)

    def count_rows(self) -> None:
        """Count the rows under the COBie 2.4 sheet that each record belongs to, as other formats do."""
        counts = self.dataset.outcome.counts
        for kind in KINDS.values():
            counts.setdefault(kind.sheet, Counts()).read += sum(r.anchor is r for r in self.dataset[kind.name])
        past = Counter(sheet for sheet, table in self.tables.items() for _ in table.past)
        for sheet, number in past.items():
            sheet_counts = counts[KINDS[next(kind for each, kind in mapping.FIELDS if each == sheet)].sheet]
            sheet_counts.read, sheet_counts.skipped = sheet_counts.read + number, sheet_counts.skipped + number
            message = f"{number:,} rows are replaced or withdrawn by later ones, so they were skipped."
            self.add_finding("note", "row-skipped", message, self.tables[sheet].past[0])


def _is_known_by_name(kind: str) -> bool:
    return (
        KINDS[kind].is_thing
        or KINDS[kind].key[0] == "email"
        or kind in ("zone", "system", "resource", *DOCUMENT_CATEGORY_OF)
    )


def _raw_text_is_current(record: Record, name: str, text: str) -> bool:
    """Whether the text as first written still applies. It does not if someone has filled in the cell since."""
    value = record.values.get(name)
    if value is None or isinstance(value, list):
        return True
    with suppress(ValueError):
        moment = parse_timestamp(text)
        return value == (moment.replace(tzinfo=moment.tzinfo or UTC) if isinstance(value, datetime) else moment.date())
    return False
