"""A Dataset as JSON, exactly as a reader returned it. Unlike a pickle, loading it can build only the listed types."""

import json
from collections import defaultdict
from dataclasses import fields
from datetime import date, datetime
from typing import Any

from handover.exchange.core.dataset import Counts, Dataset, FileContent, Finding, Mention, Outcome, Record, SourceRow

_CLASSES: dict[str, Any] = {
    each.__name__: each for each in (Counts, Dataset, FileContent, Finding, Mention, Outcome, SourceRow)
}
_COLLECTIONS: dict[str, Any] = {each.__name__: each for each in (list, tuple, set, frozenset)}
_DATES: dict[str, Any] = {"date": date, "datetime": datetime}
_RECORD_FIELDS = [field.name for field in fields(Record)]


def dump_dataset(dataset: Dataset) -> str:
    """Write each value that JSON lacks as a list: its type's name, then its parts. Raises TypeError for other types."""
    records: list[Record] = []
    positions: dict[Record, int] = {}

    def pack(value: Any) -> Any:
        if value is None or isinstance(value, str | float | int):
            return value
        if isinstance(value, Record):
            # Records refer to each other in circles, so each is written once and referred to by its position.
            if value not in positions:
                positions[value] = len(records)
                records.append(value)
            return ["Record", positions[value]]
        if isinstance(value, dict):
            return ["dict", *(pack(part) for pair in value.items() for part in pair)]
        if (name := type(value).__name__) in _COLLECTIONS:
            return [name, *map(pack, value)]
        if name in _DATES:
            return [name, value.isoformat()]
        if name in _CLASSES:
            return [name, *(pack(getattr(value, field.name)) for field in fields(value))]
        raise TypeError(f"A {name} cannot be written.")

    packed = pack(dataset)
    rows = [[pack(getattr(record, name)) for name in _RECORD_FIELDS] for record in records]
    return json.dumps([packed, rows], separators=(",", ":"))


def load_dataset(text: str | bytes) -> Dataset:
    packed, rows = json.loads(text)
    records = [Record("") for _ in rows]

    def unpack(value: Any) -> Any:
        if not isinstance(value, list):
            return value
        name, parts = value[0], [unpack(part) for part in value[1:]]
        if name == "Record":
            return records[parts[0]]
        if name == "dict":
            return dict(zip(parts[::2], parts[1::2], strict=True))
        if name in _COLLECTIONS:
            return _COLLECTIONS[name](parts)
        return _DATES[name].fromisoformat(*parts) if name in _DATES else _CLASSES[name](*parts)

    for record, row in zip(records, rows, strict=True):
        for name, value in zip(_RECORD_FIELDS, row, strict=True):
            setattr(record, name, unpack(value))
    dataset: Dataset = unpack(packed)
    dataset.records = defaultdict(list, dataset.records)
    return dataset
