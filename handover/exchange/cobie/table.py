"""Converts a facility's records to the rows of the COBie 2.4 sheets."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from typing import Any

from handover.exchange.cobie import extension_attributes
from handover.exchange.cobie.columns import SHEETS, CobieColumn, Sheet, ValueForm
from handover.exchange.cobie.flatten import add_placeholder_spaces, flattened
from handover.exchange.cobie.sheet_reader import EXTRA_COLUMN_PREFIX
from handover.exchange.core.dataset import SHEET_SEPARATOR, Dataset, Record, Value
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.references import list_text, unresolved_names
from handover.exchange.tables.values import number_text, parse_number, timestamp_text

CobieRow = list[str | float]


@dataclass(frozen=True)
class CobieTable:
    sheet: Sheet
    headers: list[str]
    rows: list[CobieRow]
    """An unknown value is an empty string."""
    records: list[Record]
    """The record behind each row."""


def build_cobie_tables(dataset: Dataset) -> tuple[Dataset, Iterator[CobieTable]]:
    """Return the flattened Dataset, and a table for each COBie sheet."""
    flat = flattened(dataset)
    flat["attribute"].extend(extension_attributes.extension_attribute_rows(flat))
    stand_ins = add_placeholder_spaces(flat)
    return flat, (_build_table(sheet, flat, stand_ins) for sheet in SHEETS)


def _build_table(sheet: Sheet, dataset: Dataset, stand_ins: dict[Record, Record]) -> CobieTable:
    records = dataset[sheet.kind]
    parts = {column.part: dataset.by_owner(column.part) for column in sheet.columns if column.part}
    extras = list(dict.fromkeys(header for record in records for header in record.extra))
    names = [column.field for column in sheet.columns] + [EXTRA_COLUMN_PREFIX + header for header in extras]
    table = CobieTable(sheet, [column.header for column in sheet.columns] + extras, [], [])
    columns = [_column_cells(sheet, column, records, parts.get(column.part, {}), stand_ins) for column in sheet.columns]
    columns += [[record.extra.get(header, "") for record in records] for header in extras]
    for record, row in zip(records, map(list, zip(*columns, strict=True)), strict=True):
        for each in _member_rows(record, names, row) if KINDS[sheet.kind].members else [row]:
            table.rows.append(each)
            table.records.append(record)
    return table


def _column_cells(
    sheet: Sheet,
    column: CobieColumn,
    records: list[Record],
    parts: dict[Record, Record],
    stand_ins: dict[Record, Record],
) -> CobieRow:
    if column.form is ValueForm.SHEET:
        fields = [each.field for each in sheet.columns if each.via == column.header]
        return [_referenced_sheet(record, fields) for record in records]
    if column.part:
        own = (_cell(parts[record], column) if record in parts else "" for record in records)
        return [r.raw.get(column.path, "") if value == "" else value for r, value in zip(records, own, strict=True)]
    if column.field == "spaces":
        return [stand_ins[record].name if record in stand_ins else _cell(record, column) for record in records]
    if column.form is ValueForm.LIST:
        return [_cell(record, column) for record in records]
    field = column.field
    cell_value: Callable[[Any], str | float] = cache(partial(_cell_value, is_mixed=column.form is ValueForm.MIXED))
    return [
        _cell(record, column) if field in record.raw else cell_value(record.values.get(field)) for record in records
    ]


def _member_rows(record: Record, names: list[str], row: CobieRow) -> Iterator[CobieRow]:
    field = KINDS[record.kind].members
    members: list[Record | str] = [*record.many(field), *unresolved_names(record, field)]
    if not members or "" in record.member_rows:
        members.append("")
    for member in members:
        for differing in record.member_rows.get(member, [{}]):
            cells = differing | {field: member if isinstance(member, str) else member.name}
            yield [cells.get(name, value) for name, value in zip(names, row, strict=True)]


def _referenced_sheet(record: Record, fields: list[str]) -> str:
    for field in fields:
        if target := record.one(field) or next(iter(record.many(field)), None):
            return KINDS[target.kind].sheet
    written = (record.raw.get(field, "").partition(SHEET_SEPARATOR) for field in fields)
    return next((sheet for sheet, separator, _ in written if separator), "")


def _cell(record: Record, column: CobieColumn) -> str | float:
    value, raw = record.values.get(column.field), record.raw.get(column.field)
    if column.form is ValueForm.LIST:
        return list_text(record, column.field)
    if raw is not None:
        return raw.partition(SHEET_SEPARATOR)[2] if column.via else raw
    return _cell_value(value, is_mixed=column.form is ValueForm.MIXED)


def _cell_value(value: Value | None, is_mixed: bool) -> str | float:
    if isinstance(value, Record):
        return value.name
    if isinstance(value, date):
        return timestamp_text(value)
    if is_mixed and isinstance(value, str):
        with suppress(ValueError):
            # Excel shows only 15 digits, so a longer code stays text. So does a code with leading zeros (007).
            if number_text(number := parse_number(value)) == value and not (value.isdigit() and len(value) > 15):
                return number
    return value if isinstance(value, str | float | int) else ""
