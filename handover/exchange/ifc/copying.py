"""Copying entities from one IFC file to another of the same schema."""

from collections.abc import Callable
from typing import Any

from handover.exchange.ifc.model import Entity, is_a


class EntityCopier:
    def __init__(self, file: Any, substitute: Callable[[Entity], Entity], *substituted: str) -> None:
        """Entities of the `substituted` classes are not copied. `substitute` returns the replacement for each."""
        self.file, self.substitute, self.substituted = file, substitute, substituted
        self.copies: dict[int, Entity] = {}

    def copy(self, value: Any, **instead: Any) -> Any:
        if isinstance(value, tuple | list):
            return [self.copy(item) for item in value]
        if not hasattr(value, "is_a"):
            return value
        if not value.id():
            return self.file.create_entity(value.is_a(), value.wrappedValue)
        if is_a(value, *self.substituted):
            return self.substitute(value)
        if value.id() not in self.copies:
            copy = self.copies[value.id()] = self.file.create_entity(value.is_a())
            for name, held in (value.get_info(include_identifier=False) | instead).items():
                if name != "type" and (held := self.copy(held)) is not None:
                    setattr(copy, name, held)
        return self.copies[value.id()]
