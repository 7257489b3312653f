"""Reads the rows of one COBie 2.4 sheet into records."""

import re
from collections import Counter
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import lru_cache

from handover.exchange.cobie.columns import SHEETS, CobieColumn, Sheet, ValueForm
from handover.exchange.core.dataset import Counts, Dataset, Finding, Mention, Record, Severity
from handover.exchange.core.kinds import KINDS
from handover.exchange.tables import values
from handover.exchange.tables.headers import Header
from handover.exchange.tables.values import Cell, Rows, UnreadableCell, fold_name, known_text

EXTRA_COLUMN_PREFIX = "+"
"""The prefix that distinguishes an unknown column's header from a field name in `Record.member_rows`."""

_KIND_OF_SHEET = {fold_name(sheet.name): sheet.kind for sheet in SHEETS}
_ASSEMBLY_KINDS = ("producttype", "component")
_TOTAL = re.compile(r"(?i)(grand |sub)?totals?(: ?\d*)?|sum")
_ISO_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\dT")


@lru_cache(maxsize=4096, typed=True)
def _parse_date_cell(cell: Cell, day_first: bool | None, *, is_day: bool) -> tuple[date | None, str]:
    """Return the date (None for a placeholder date), and its text if that holds more detail than the date does."""
    moment, text = values.parse_timestamp(cell, day_first), known_text(cell)
    if not 1900 < moment.year < datetime.max.year:
        return None, ""
    value = moment.date() if is_day else moment.replace(tzinfo=moment.tzinfo or UTC)
    written = text if _ISO_TIMESTAMP.match(text) else moment.isoformat()
    return value, "" if written == values.timestamp_text(value) else written


class SheetReader:
    def __init__(self, sheet: Sheet, dataset: Dataset, day_first: bool | None = None) -> None:
        self.sheet, self.given_order = sheet, day_first
        self.dataset = dataset
        self.kind = KINDS[sheet.kind]
        self.counts = dataset.outcome.counts[sheet.name] = Counts()
        self.plain: set[str] = set()
        self.day_first: dict[str, bool | None] = {}
        self.decimal_comma: dict[str, bool | None] = {}
        self.groups: dict[tuple[str, ...], list[tuple[Record, dict[str, str]]]] = {}
        # A note that would apply to many rows is reported once, at the first of them.
        self.repeated: Counter[tuple[str, str, str]] = Counter()
        self.first_rows: dict[tuple[str, str, str], int] = {}

    def read(self, rows: Rows, header: Header) -> None:
        columns = [(c, header.known[c.header]) for c in self.sheet.columns if c.header in header.known]
        width = len(header.known) + len(header.unknown)
        numbered = list(values.filled_rows(rows))
        rows = [row for _, row in numbered]
        for row in rows:
            row.extend([""] * (width - len(row)))
        for column, position in columns:
            if column.form in (ValueForm.DATE, ValueForm.TIMESTAMP):
                self.day_first[column.header] = values.day_comes_first(
                    {row[position] for row in rows}, self.given_order
                )
            elif column.form is ValueForm.NUMBER:
                self.decimal_comma[column.header] = values.comma_is_decimal({row[position] for row in rows})
        numbers = {row[position] for column, position in columns if column.form is ValueForm.NUMBER for row in rows}
        sheet_default = values.comma_is_decimal(numbers)
        self.decimal_comma = {name: sheet_default if own is None else own for name, own in self.decimal_comma.items()}
        self.plain = {c.header for c, _ in columns if c.form in (ValueForm.TEXT, ValueForm.MIXED) and not c.part}
        columns_read = [(column, position) for column, position in columns if column.form is not ValueForm.SHEET]
        seen: dict[tuple[str, ...], int] = {}
        for number, row in numbered:
            if number == header.index + 1 or not any(map(values.cell_text, row)):
                continue
            if number <= header.index:
                self.add_finding("note", "above-header", "This row is above the header, so it was not read.", number)
                continue
            self.counts.read += 1
            texts = tuple(map(known_text, row))
            cells = {column.header: texts[position] for column, position in columns if texts[position]}
            if reason := self.reason_to_skip(texts, cells):
                self.counts.skipped += 1
                self.add_finding("note", "row-skipped", reason, number)
            elif seen.setdefault(texts, number) != number and not self.may_be_separate_asset(cells):
                self.counts.merged += 1
                self.add_finding(
                    "note", "repeated-row", f"Repeats row {seen[texts]} exactly, and was merged with it.", number
                )
            else:
                extra = {name: texts[position] for name, position in header.unknown.items() if texts[position]}
                self.add_row(
                    number, [(c, row[p], texts[p]) for c, p in columns_read if texts[p] or c.via in cells], cells, extra
                )
        for group in self.groups.values():
            self.merge_group(group)
        for (rule, column_name, message), count in self.repeated.items():
            more = f" ({count:,} rows)" if count > 1 else ""
            self.add_finding("note", rule, message + more, self.first_rows[rule, column_name, message], column_name)

    def add_finding(
        self, severity: Severity, rule: str, message: str, row: int | None, column: str | None = None
    ) -> None:
        self.dataset.outcome.findings.append(Finding(severity, rule, message, self.sheet.name, row, column))

    def note_once(self, rule: str, message: str, row: int, column: str) -> None:
        self.repeated[rule, column, message] += 1
        self.first_rows.setdefault((rule, column, message), row)

    def reason_to_skip(self, texts: tuple[str, ...], cells: dict[str, str]) -> str:
        if not any(texts):
            return "Every cell is n/a, so the row was skipped."
        first = self.sheet.columns[0].header
        if (
            _TOTAL.fullmatch(cells.get(first, ""))
            and len(cells) > 1
            and cells.keys() - {first} <= self.decimal_comma.keys()
        ):
            return "This is a totals row, so it was skipped."
        if cells.get(first) == first and sum(header == text for header, text in cells.items()) * 2 > len(cells) > 1:
            return "The row repeats the headers, as a template's hint row does, so it was skipped."
        return ""

    def may_be_separate_asset(self, cells: dict[str, str]) -> bool:
        """Two different chairs may have identical rows.

        Only a shared external id shows that they are the same asset.
        """
        return self.sheet.kind == "component" and "ExtIdentifier" not in cells

    def add_row(
        self, number: int, row: list[tuple[CobieColumn, Cell, str]], cells: dict[str, str], extra: dict[str, str]
    ) -> None:
        record = Record(self.sheet.kind, extra=extra, row=number)
        parts: dict[str, Record] = {}
        for column, cell, text in row:
            if column.header in self.plain and type(cell) is str and text != column.header:
                record.values[column.field] = text
                continue
            if column.part and column.part not in parts:
                parts[column.part] = Record(column.part, row=number)
            self.read_cell(record, parts.get(column.part, record), column, cell, text, cells)
        for name in extra:
            self.note_once("unknown-column", "Not a COBie column. It is kept, and exported again.", number, name)
        if not record.name:
            first = self.sheet.columns[0].header
            self.add_finding("error", "no-name", f"The row has no {first}. It was kept without one.", number, first)
        if self.kind.members and self.join_group(record, row):
            return
        self.dataset[record.kind].append(record)
        for part in parts.values():
            self.add_part(record, part)

    def add_part(self, record: Record, part: Record) -> None:
        if not (part.mentions or part.raw or part.values.keys() - {"duration_unit"}):
            # A unit alone is a template's default, not a warranty.
            for name in part.values:
                self.keep_as_placeholder(record, f"{part.kind}.{name}", part.text(name))
            return
        part.values[KINDS[part.kind].owner] = record
        self.dataset[part.kind].append(part)

    def keep_as_placeholder(self, record: Record, path: str, text: str) -> None:
        record.raw[path] = text
        record.placeholders += (path,)

    def read_cell(
        self, record: Record, holder: Record, column: CobieColumn, cell: Cell, text: str, cells: dict[str, str]
    ) -> None:
        number, name = record.row or 0, column.field
        if isinstance(cell, UnreadableCell):
            cause = "a formula saved without its result" if text.startswith("=") else "a spreadsheet error"
            self.add_finding(
                "warning", "unreadable-cell", f"“{text}” is {cause}. It was kept as text.", number, column.header
            )
            if name not in (*self.kind.key, "name", self.kind.members) and not column.via:
                self.keep_as_placeholder(record, column.path, text)
                return
        # A room may really be called "Space", but no contact's e-mail address is "Manufacturer".
        if text == column.header and name not in self.kind.key and not column.via and column.target in ("", "contact"):
            self.note_once(
                "placeholder", f"“{text}” only repeats the header, so it counts as missing.", number, column.header
            )
            self.keep_as_placeholder(record, column.path, text)
        elif column.form in (ValueForm.REFERENCE, ValueForm.LIST):
            holder.mentions += (self.make_mention(column, text, number, cells),)
        elif column.form in (ValueForm.TEXT, ValueForm.MIXED):
            holder.values[name] = text
            if isinstance(cell, date) and column.form is ValueForm.TEXT:
                message = f"The cell is a date, read as “{text}”. Check that it was not meant as a code."
                self.add_finding("warning", "date-for-text", message, number, column.header)
            elif isinstance(cell, float) and name == "name" and not cell.is_integer():
                message = f"“{text}” was stored as a number, so any trailing zeros were lost. Check it."
                self.add_finding("warning", "number-for-name", message, number, column.header)
            elif isinstance(cell, float) and abs(cell) >= 1e15 and column.form is ValueForm.TEXT:
                message = f"“{text}” was stored as a number, and a spreadsheet keeps only 15 digits. Check it."
                self.add_finding("warning", "long-number", message, number, column.header)
        else:
            try:
                if column.form is ValueForm.NUMBER:
                    holder.values[name] = (
                        cell
                        if isinstance(cell, float)
                        else values.parse_number(text, self.decimal_comma.get(column.header))
                    )
                else:
                    self.read_date(record, holder, column, cell, text)
            except ValueError as error:
                holder.raw[name] = text
                rule = "bad-number" if column.form is ValueForm.NUMBER else "bad-date"
                self.add_finding("warning", rule, f"“{text}” {error}. It was kept as text.", number, column.header)

    def read_date(self, record: Record, holder: Record, column: CobieColumn, cell: Cell, text: str) -> None:
        value, written = _parse_date_cell(cell, self.day_first[column.header], is_day=column.form is ValueForm.DATE)
        if value is None:
            self.note_once("placeholder", f"“{text}” stands for an unknown date.", record.row or 0, column.header)
            self.keep_as_placeholder(record, column.path, text)
            return
        holder.values[column.field] = value
        if written:
            holder.raw[column.field] = written

    def make_mention(self, column: CobieColumn, text: str, number: int, cells: dict[str, str]) -> Mention:
        many = column.form is ValueForm.LIST
        if column.target:
            return Mention(column.field, column.target, text, number, column.header, many)
        sheet = " ".join(cells.get(column.via, "").split())
        kind = _KIND_OF_SHEET.get(fold_name(sheet))
        if many and kind not in _ASSEMBLY_KINDS:
            kind = None
        return Mention(column.field, kind, text, number, column.header, many, sheet)

    def join_group(self, record: Record, row: list[tuple[CobieColumn, Cell, str]]) -> bool:
        """Collect the rows of one zone or system. Returns whether an earlier row already started this group."""
        texts = {column.field: text for column, _, text in row if text and column.field != self.kind.members}
        texts |= {EXTRA_COLUMN_PREFIX + header: text for header, text in record.extra.items()}
        rows = self.groups.setdefault(tuple(fold_name(texts.get(name, "")) for name in self.kind.key), [])
        rows.append((record, texts))
        self.counts.merged += len(rows) > 1
        return len(rows) > 1

    def merge_group(self, rows: list[tuple[Record, dict[str, str]]]) -> None:
        """Merge a group's rows, taking each field from the first row that has it. A member keeps cells that differ."""
        group, members, mentions = rows[0][0], self.kind.members, []
        known: dict[str, str] = {}
        for record, texts in rows:
            for name in [name for name in texts if name not in known]:
                known[name] = texts[name]
                if name in record.values:
                    group.values[name] = record.values[name]
                if name in record.raw:
                    group.raw[name] = record.raw[name]
                mentions += [mention for mention in record.mentions if mention.field == name]
            group.extra |= {header: text for header, text in record.extra.items() if header not in group.extra}
        for record, texts in rows:
            differing = tuple((name, texts.get(name, "")) for name in known if texts.get(name) != known[name])
            blank = Mention(members, None, "", record.row or 0, "", many=True)
            mention = next((mention for mention in record.mentions if mention.field == members), blank)
            mentions.append(replace(mention, cells=differing))
        group.mentions = tuple(mentions)
