"""Notes that keep what IFC cannot hold, so that reading an export gives back exactly what was written.

The writer reads its own file back. For each field that differs, it notes the value read and the value intended. A note
applies only while the file still gives the value read, so an edit to a standard property overrides it.
"""

import json
from collections import defaultdict
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from handover.exchange.cobie.columns import COLUMN_OF, ValueForm
from handover.exchange.core.dataset import SHEET_SEPARATOR, Record, Value
from handover.exchange.core.kinds import ANY_SHEET_FIELDS, KINDS
from handover.exchange.core.shapes import parse_shape
from handover.exchange.ifc.mapping import ADDRESS_ATTRIBUTES
from portal.lazy import shapely

_PATH_SEPARATOR = "\t"
_STAND_IN = "stand-in"
# If a record had no GUID or class, it keeps those that the export gave it.
_ASSIGNED_BY_EXPORT = {"ext_identifier", "ext_object", "ext_project_identifier", "ext_project_object"}
# Fields that have no COBie column, with the type of each.
_NON_COBIE_FIELDS: dict[str, dict[str, type]] = {
    "site": dict.fromkeys(["street", *ADDRESS_ATTRIBUTES, "land_title"], str),
    "facility": {"accepted_on": date, "geo_level": float},
    "space": {"geo_shape": str, "geo_areas": str},
    "component": {"geo_shape": str, "geo_placed_by": str, "tags": str},
    "spare": {"quantity": float},
    "resource": {"position": float},
    "issue": {"response": str},
}
_LINKS = {"component": {"floor": "floor"}, "spare": {"part_of": "spare"}, "resource": {"part_of": "resource"}}
_LISTS = {"job": {"systems": "system", "installations": "installation"}}
_TYPES = {
    ValueForm.TEXT: str,
    ValueForm.MIXED: str,
    ValueForm.NUMBER: float,
    ValueForm.DATE: date,
    ValueForm.TIMESTAMP: datetime,
}


def child_key(guid: str, *path: str) -> str:
    return _PATH_SEPARATOR.join([guid, *path])


def _fields(kind: str) -> list[str]:
    columns = [name for owner, name in COLUMN_OF if owner == kind and name]
    return [*columns, *_NON_COBIE_FIELDS.get(kind, ()), *_LINKS.get(kind, ()), *_LISTS.get(kind, ())]


def _encoded(value: Value | None, keys: dict[Record, str]) -> Any:
    if isinstance(value, Record):
        return keys.get(value) or keys.get(value.anchor)
    if isinstance(value, list):
        return [keys[member] for member in value if member in keys] or None
    return value.isoformat() if isinstance(value, date) else value


def build_notes(written: dict[str, Record], read: dict[str, Record]) -> dict[str, str]:
    """Return the notes for the records that were read back differently, as JSON text by GUID."""
    written_keys, read_keys = ({record: key for key, record in side.items()} for side in (written, read))
    fields = {kind: _fields(kind) for kind in KINDS}
    notes: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for key in written | read:
        note: dict[str, Any] = {_STAND_IN: True}
        if record := written.get(key):
            back, note, raw = read.get(key) or Record(record.kind), {}, dict(record.raw)
            for name in fields[record.kind]:
                intended, actual = (
                    _encoded(record.values.get(name), written_keys),
                    _encoded(back.values.get(name), read_keys),
                )
                if intended != actual and not (
                    intended is None and name in _ASSIGNED_BY_EXPORT and record.kind != "attribute"
                ):
                    note[name] = [actual, intended]
                if intended is None and name in ANY_SHEET_FIELDS and (absent := record.one(name)):
                    raw[name] = KINDS[absent.kind].sheet + SHEET_SEPARATOR + absent.name
            note |= {name: texts for name, texts in (("raw", raw), ("extra", record.extra)) if texts}
        if note:
            guid, _, path = key.partition(_PATH_SEPARATOR)
            notes[guid][path] = note
    return {guid: json.dumps(note, ensure_ascii=False, separators=(",", ":")) for guid, note in notes.items()}


def apply_notes(records: dict[str, Record], texts: dict[str, str]) -> None:
    """Apply the notes to the records. A note is skipped if it is damaged or its record no longer exists."""
    notes: dict[str, dict[str, Any]] = {}
    for guid, text in texts.items():
        with suppress(ValueError, AttributeError, TypeError):
            notes |= {child_key(guid, path) if path else guid: dict(note) for path, note in json.loads(text).items()}
    for key in notes.keys() - records.keys():
        guid, _, kind = key.partition(_PATH_SEPARATOR)
        if (
            guid in records
            and kind in KINDS
            and KINDS[kind].owner
            and KINDS[kind].sheet == KINDS[records[guid].kind].sheet
        ):
            records[key] = Record(kind, {KINDS[kind].owner: records[guid]}, row=records[guid].row)
    keys = {record: key for key, record in records.items()}
    for key, record in records.items():
        note = notes.get(key, {})
        for name in _fields(record.kind) if note else ():
            with suppress(ValueError, TypeError, KeyError, AttributeError, shapely.errors.ShapelyError):
                actual, intended = note[name]
                if actual == _encoded(record.values.get(name), keys):
                    value = None if intended is None else _decoded(record.kind, name, intended, records)
                    record.values.pop(name, None)
                    if value is not None:
                        record.values[name] = value
        for name in ("raw", "extra"):
            if isinstance(found := note.get(name), dict):
                setattr(record, name, {header: text for header, text in found.items() if isinstance(text, str)})
    _drop_stand_ins(records, {key for key in records if notes.get(key, {}).get(_STAND_IN)})


def _decoded(kind: str, name: str, intended: Any, records: dict[str, Record]) -> Value:
    column = COLUMN_OF.get((kind, name))
    form = _TYPES.get(column.form) if column else _NON_COBIE_FIELDS.get(kind, {}).get(name)
    if form in (date, datetime):
        return form.fromisoformat(intended)
    if name == "geo_shape":
        parse_shape(intended)
    if form:
        return form(intended)
    is_list = column.form is ValueForm.LIST if column else name in _LISTS.get(kind, ())
    wanted = column.target if column else (_LINKS.get(kind, {}) | _LISTS.get(kind, {}))[name]
    targets = [records[key] for key in (intended if is_list else [intended])]
    if wanted and any(target.kind != wanted for target in targets):
        raise ValueError(name)
    return targets if is_list else targets[0]


def _drop_stand_ins(records: dict[str, Record], keys: set[str]) -> None:
    """Remove the stand-in storeys and spaces, except those in which something has been placed since the export."""
    stand_ins = {records[key] for key in keys}
    holders = [record for record in records.values() if record not in stand_ins]
    used = {each for record in holders for each in (record.one("floor"), *record.many("spaces"))}
    used |= {record.one("floor") for record in stand_ins & used}
    for key in keys:
        if records[key] not in used:
            del records[key]
