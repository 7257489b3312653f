"""Record helpers shared by the general model reader and the reader of our own exports."""

from collections.abc import Iterable

from handover.exchange.core.dataset import Record, Value
from handover.exchange.ifc.model import Entity


def non_empty(**values: Value | None) -> dict[str, Value]:
    """Return the values that are not empty, since a record has no entry for an unknown value. 0 is kept."""
    return {name: value for name, value in values.items() if value is not None and value not in ("", [])}


def records_of(by_entity: dict[int, Record], entities: Iterable[Entity], kinds: tuple[str, ...]) -> list[Record]:
    """Return the entities' records without duplicates. If `kinds` is empty, records of any kind are returned."""
    found = (by_entity.get(entity.id()) for entity in entities)
    return list(dict.fromkeys(record for record in found if record and (not kinds or record.kind in kinds)))
