"""What the reader of any model and the reader of our own exports both do with records."""

from collections.abc import Iterable

from handover.exchange.dataset import Record, Value
from handover.exchange.ifc.model import Entity


def known(**values: Value | None) -> dict[str, Value]:
    """A record has no entry for an unknown value. 0 is known."""
    return {name: value for name, value in values.items() if value is not None and value not in ("", [])}


def records_of(by_entity: dict[int, Record], entities: Iterable[Entity], kinds: tuple[str, ...]) -> list[Record]:
    """Each once. Without `kinds`, of any kind."""
    found = (by_entity.get(entity.id()) for entity in entities)
    return list(dict.fromkeys(record for record in found if record and (not kinds or record.kind in kinds)))
