"""Read an entity's properties and quantities, and find a value among them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from handover.exchange.ifc.mapping import ROUND_TRIP_SET
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.units import project_units, unit_name, unit_type
from handover.exchange.tables.values import alphanumeric_key, known_text

_VALUES = ("NominalValue", "EnumerationValues", "ListValues")
_QUANTITIES = ("LengthValue", "AreaValue", "VolumeValue", "CountValue", "WeightValue", "TimeValue", "NumberValue")


@dataclass(frozen=True)
class Property:
    group: str
    name: str
    value: str
    unit: str = ""
    allowed: str = ""

    @property
    def is_type_property(self) -> bool:
        """Whether this is a value of the type. Revit repeats those on each occurrence."""
        return self.group.startswith("PSet_Revit_Type_") or self.group.endswith("(Type)")


def values_of(entity: Entity) -> list[Any]:
    return get_list(entity, *(_VALUES if is_a(entity, "IfcProperty") else _QUANTITIES))


def attributes_as_properties(entity: Entity, *names: str) -> list[Property]:
    """Return the named attributes of the entity as properties. The FM handover view asks for some of them."""
    return [Property(entity.is_a(), name, text(entity, name)) for name in names if text(entity, name)]


def value_text(value: object) -> str:
    value = getattr(value, "wrappedValue", value)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    return "" if value is None else known_text(str(value))


class PropertyReader:
    def __init__(self, model: IfcModel) -> None:
        self.model, self.units = model, project_units(model)
        self.known: dict[int, list[Property]] = {}
        self.placeholders = 0

    def properties_of(self, entity: Entity) -> "Properties":
        groups = self.model.property_sets_of(entity)
        for group in groups:
            if group.id() not in self.known:
                self.known[group.id()] = list(filter(self.is_data, self.read_group(group)))
        return Properties([found for group in groups for found in self.known[group.id()]])

    def is_data(self, found: Property) -> bool:
        """Whether the property holds a real value. Revit's templates fill a property with its own name."""
        value, names = alphanumeric_key(found.value), (found.name, found.name.rpartition(".")[2], "default")
        is_placeholder = bool(value) and value in map(alphanumeric_key, names)
        self.placeholders += is_placeholder
        return bool(found.value and found.name) and not is_placeholder

    def read_group(self, group: Entity) -> Iterator[Property]:
        title = text(group, "Name") or group.is_a()
        if is_a(group, "IfcPropertySet", "IfcElementQuantity") and title != ROUND_TRIP_SET:
            for member in get_list(group, "HasProperties", "Quantities"):
                yield from self.read(member, title, "", 0)

    def read(self, entity: Entity, group: str, prefix: str, depth: int) -> Iterator[Property]:
        if entity.is_a() == "IfcPropertySingleValue" and len(entity) == 4:
            # Fast path: nearly all properties are single values, and asking for a missing attribute is slow.
            title, value, own = entity[0], entity[2], entity[3]
            if isinstance(title, str) and (value is None or hasattr(value, "is_a")):
                unit = (
                    self.units.get(unit_type((entity if value is None else value).is_a()), "")
                    if own is None
                    else unit_name(own)
                )
                yield Property(group, prefix + known_text(title), value_text(value), unit)
                return
        name = prefix + text(entity, "Name")
        for member in get_list(entity, "HasProperties", "HasQuantities") if depth < 5 else ():
            yield from self.read(member, group, f"{name}.", depth + 1)
        values, separator = values_of(entity) or get_list(get(entity, "PropertyReference"), "Name"), ", "
        if is_a(entity, "IfcPropertyBoundedValue"):
            values = get_list(entity, "LowerBoundValue") + get_list(entity, "UpperBoundValue") or get_list(
                entity, "SetPointValue"
            )
            separator = " to "
        written = separator.join(filter(None, map(value_text, values)))
        if is_a(entity, "IfcPropertyTableValue"):
            pairs = zip(get_list(entity, "DefiningValues"), get_list(entity, "DefinedValues"), strict=False)
            written = "; ".join(f"{value_text(key)}: {value_text(value)}" for key, value in pairs)
        measure = values[0].is_a() if values and hasattr(values[0], "is_a") else entity.is_a()
        unit = unit_name(own) if (own := get(entity, "Unit")) else self.units.get(unit_type(measure), "")
        allowed = ",".join(map(value_text, get_list(get(entity, "EnumerationReference"), "EnumerationValues")))
        yield Property(group, name, written, unit, allowed)


class Properties:
    """An entity's properties. One that is used for a field is dropped from `left`; the rest become attributes."""

    def __init__(self, found: list[Property]) -> None:
        self.left = list(dict.fromkeys(found))
        self.by_name: dict[str, list[Property]] = {}
        for one in self.left:
            self.by_name.setdefault(alphanumeric_key(one.name), []).append(one)

    def find(self, places: str) -> Property | None:
        """Return the first property found. `places` lists names separated by spaces, most reliable first.

        `Group:Name` matches a property called Name in any set whose name contains Group.
        """
        for place in places.split():
            group, _, name = place.rpartition(":")
            found = [
                one
                for one in self.by_name.get(alphanumeric_key(name), [])
                if alphanumeric_key(group) in alphanumeric_key(one.group)
            ]
            if found:
                return min(found, key=lambda one: not one.group.startswith(("COBie_", "Pset_", "Qto_", "BaseQ")))
        return None

    def drop(self, taken: Property) -> None:
        self.left = [one for one in self.left if (one.name, one.value) != (taken.name, taken.value)]
