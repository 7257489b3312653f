"""Describe a merge's changes in words, for the preview and the audit log."""

from contextlib import suppress
from datetime import date, datetime

from handover.exchange.cobie.columns import COLUMN_OF
from handover.exchange.core.dataset import SHEET_SEPARATOR, Record
from handover.exchange.core.kinds import KINDS, PROVENANCE
from handover.exchange.core.references import list_text
from handover.exchange.core.shapes import parse_shape
from handover.exchange.merging.merge import Update
from handover.exchange.register.columns import BY_FIELD
from handover.exchange.site.features import parse_feature_geometry
from handover.exchange.site.georeference import parse_georeference
from handover.exchange.tables.values import cell_text


def field_text(record: Record, name: str) -> str:
    value = record.values.get(name)
    raw = record.raw.get(name, "").replace(SHEET_SEPARATOR, " ").strip()
    if isinstance(value, list):
        return list_text(record, name)
    if raw or value is None:
        return raw
    if name == "geo_shape" and (shape := parse_shape(record.text(name))):
        return "{:.2f} m² at {:.2f}, {:.2f}, {:.2f} m".format(shape.outline.area, *shape.centre)
    if name in ("geo_reference", "geo_body"):
        return str((parse_georeference if name == "geo_reference" else parse_feature_geometry)(record.text(name)))
    if isinstance(value, Record):
        return value.name
    return f"{value:%d-%b-%Y}" if isinstance(value, date) and not isinstance(value, datetime) else cell_text(value)


def duration_text(length: float, unit: str) -> str:
    unit = unit.lower()
    is_plural = length != 1 and unit in ("minute", "hour", "day", "week", "month", "quarter", "year")
    return f"{cell_text(length)} {unit}{'s' * is_plural}".strip()


def describe_update(update: Update) -> list[tuple[str, str, str]]:
    """Return (column header, old text, new text) for each changed column."""
    before, after = update.before, update.after
    changes = []
    for name in update.fields:
        if name == "extra":
            differing = [header for header, text in after.extra.items() if before.extra.get(header) != text]
            changes += [(header, before.extra.get(header, ""), after.extra[header]) for header in differing]
        elif name == "content":
            old, new = (f"{c.filename} ({c.sha256[:8]})" if c else "" for c in (before.content, after.content))
            changes.append(("Stored file", old, new))
        elif name == "member_rows":
            changes.append(("Members' own cells", _member_cells(before, after), _member_cells(after, before)))
        else:
            changes.append((_header(before.kind, name), _display_text(before, name), _display_text(after, name)))
    return changes


def describe_new(record: Record) -> list[tuple[str, str, str]]:
    names = [
        name for name in record.values | record.raw if name not in (KINDS[record.kind].owner, "facility", *PROVENANCE)
    ]
    return [(_header(record.kind, name), "", _display_text(record, name)) for name in names]


def _display_text(record: Record, name: str) -> str:
    """Return a field's text, with timestamps in the same format as dates, since one may replace the other."""
    text = field_text(record, name)
    if isinstance(record.values.get(name), date):
        with suppress(ValueError):
            return f"{datetime.fromisoformat(text):%d-%b-%Y %H:%M:%S}".removesuffix(":00").removesuffix(" 00:00")
    return text


def _header(kind: str, name: str) -> str:
    column = BY_FIELD.get(name) if KINDS[kind].sheet == "Register" else COLUMN_OF.get((kind, name))
    return column.header if column else name.removeprefix("geo_").replace("_", " ").capitalize()


def _member_cells(record: Record, other: Record) -> str:
    return "; ".join(
        f"{member if isinstance(member, str) else member.name}: {', '.join(t for row in rows for t in row.values())}"
        for member, rows in record.member_rows.items()
        if other.member_rows.get(member) != rows
    )
