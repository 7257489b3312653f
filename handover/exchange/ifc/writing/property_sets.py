"""Write property and quantity sets: a record's fields, its attributes, and the values that a view wants repeated."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import count
from typing import Any

import ifcopenshell.util.pset

from handover.exchange.core.dataset import Record
from handover.exchange.ifc.mapping import (
    DEFAULT_ATTRIBUTE_SET,
    PART_KIND_BY_OWNER,
    RESTATED_MARKER,
    ROUND_TRIP_SET,
    FieldLocation,
    field_locations,
    format_iso_duration,
    unit_field,
)
from handover.exchange.ifc.model import Entity
from handover.exchange.ifc.round_trip import child_key
from handover.exchange.ifc.units import unit_type
from handover.exchange.ifc.writing.output import IfcOutput
from handover.exchange.ifc.writing.units import dimensions
from handover.exchange.tables.values import alphanumeric_key, number_text, parse_number, timestamp_text

_BOOLEANS = dict.fromkeys(["yes", "true", "1", "y"], True) | dict.fromkeys(["no", "false", "0", "n"], False)
_QUANTITIES = ("IfcQuantityLength", "IfcQuantityArea", "IfcQuantityVolume")


def parse_boolean(text: str) -> bool | None:
    return _BOOLEANS.get(alphanumeric_key(text))


def is_quantity_set(name: str) -> bool:
    return name.startswith("Qto_") or name == "BaseQuantities"


@cache
def _standard_types(schema: str, group: str) -> dict[str, str]:
    found: Any = group.startswith("Pset_") and ifcopenshell.util.pset.get_template(schema).get_by_name(group)
    templates = found.HasPropertyTemplates if found else ()
    return {each.Name: each.PrimaryMeasureType for each in templates if each.TemplateType == "P_SINGLEVALUE"}


@dataclass
class _PendingSet:
    author: Record | None
    category: str = ""
    members: dict[str, Entity] = field(default_factory=dict)


class PropertySetWriter:
    def __init__(self, out: IfcOutput, units: dict[str, str]) -> None:
        self.out, self.units = out, units
        self.held: defaultdict[int, dict[str, _PendingSet]] = defaultdict(dict)

    def has(self, entity: Entity, group: str, name: str) -> bool:
        return group in self.held[entity.id()] and name in self.held[entity.id()][group].members

    def put(self, entity: Entity, group: str, member: Entity, author: Record | None = None) -> _PendingSet:
        held = self.held[entity.id()].setdefault(group, _PendingSet(author or self.out.written.get(entity.GlobalId)))
        held.members[member.Name] = member
        return held

    def create_property(self, name: str, form: str, value: Any, **more: Any) -> Entity:
        """Create a property or quantity. Return None if the IFC type `form` cannot hold the value."""
        out = self.out
        if form in _QUANTITIES:
            attribute = f"{form.removeprefix('IfcQuantity')}Value"
            return out.new(form, Name=name, **{attribute: value}, **more) if value >= 0 else None
        if form == "Choice":
            return out.new(
                "IfcPropertyEnumeratedValue", Name=name, EnumerationValues=[out.value("IfcLabel", value)], **more
            )
        if "Positive" in form and value <= 0:
            return None
        form = "IfcLabel" if out.is_2x3 and form in ("IfcDuration", "IfcDateTime") else form
        return out.new("IfcPropertySingleValue", Name=name, NominalValue=out.value(form, value), **more)

    def add_fields(self, record: Record, entity: Entity) -> None:
        if record.anchor is not record and record.kind != "site":
            self.out.written[child_key(entity.GlobalId, record.kind)] = record
        for place in field_locations(record.kind, self.out.is_2x3):
            if place.field not in record.values:
                continue
            if not place.group:
                setattr(entity, place.name, record.values[place.field])
            elif member := self.property_for_field(record, place):
                self.put(entity, place.group, member)

    def property_for_field(self, record: Record, place: FieldLocation) -> Entity:
        value: Any = record.values[place.field]
        if place.form == "Contact" and place.name == "PointOfContact":
            company = self.out.person(value).TheOrganization
            return self.out.new("IfcPropertyReferenceValue", Name=place.name, PropertyReference=company)
        if place.form == "Contact":
            return self.create_property(place.name, "IfcLabel", value.name) if value.name else None
        if place.form == "Duration":
            written = format_iso_duration(value, record.text(unit_field(place)))
            return self.create_property(place.name, "IfcDuration", written) if written else None
        return self.create_property(place.name, place.form, timestamp_text(value) if isinstance(value, date) else value)

    def add_attribute(self, record: Record, entity: Entity) -> None:
        """Add an attribute to the set that it came from, or to a general set if its name is already used there."""
        name, origin, category = record.name or "Unnamed", record.text("ext_object"), record.text("category")
        holder = self.out.written[entity.GlobalId].kind
        mapped = {
            (p.group, p.name)
            for kind in (holder, PART_KIND_BY_OWNER.get(holder, ""))
            for p in field_locations(kind, self.out.is_2x3)
        }
        first = (
            origin if origin and not origin.startswith(("Ifc", ROUND_TRIP_SET)) else category or DEFAULT_ATTRIBUTE_SET
        )
        form = self.quantity_form(record) if is_quantity_set(first) else ""
        names = (DEFAULT_ATTRIBUTE_SET if n == 1 else f"{DEFAULT_ATTRIBUTE_SET} {n}" for n in count(1))
        group = first if form or not is_quantity_set(first) else next(names)
        while self.has(entity, group, name) or (group, name) in mapped:
            group, form = next(names), ""
        description = record.text("description") if record.text("description") != RESTATED_MARKER else ""
        if form:
            member = self.create_property(name, form, parse_number(record.text("value")), Description=description)
        else:
            member = self.create_typed_property(group, name, record.text("value"), record.text("unit"), description)
        held = self.put(entity, group, member, record)
        held.category = held.category or category
        self.out.written[child_key(entity.GlobalId, group, name)] = record

    def quantity_form(self, record: Record) -> str:
        with suppress(ValueError):
            if parse_number(record.text("value")) >= 0:
                return next((f for f in _QUANTITIES if self.units.get(unit_type(f)) == record.text("unit")), "")
        return ""

    def create_typed_property(self, group: str, name: str, text: str, unit: str, description: str) -> Entity:
        """Create a property with its standard set's type. Failing that, it is a number if it has a unit, or a label."""
        standard = _standard_types(self.out.schema, group).get(name) or ""
        form = "IfcLabel"
        value: object = None
        if standard == "IfcBoolean":
            form, value = standard, parse_boolean(text)
        elif standard in ("IfcIdentifier", "IfcText"):
            form, value = standard, text
        elif (unit and standard != "IfcLabel") or standard.endswith("Measure"):
            with suppress(ValueError):
                number = parse_number(text)
                is_ratio = standard.endswith("RatioMeasure") and 0 < number <= 1
                is_own = unit and unit == self.units.get(unit_type(standard)) and number > 0
                if is_ratio or is_own or number_text(number) == text:
                    form, value = standard if is_ratio or is_own else "IfcReal", number
        if value is None:
            form, value = "IfcLabel", text
        own = None
        if unit and unit != self.units.get(unit_type(form)):
            own = self.out.get_or_create(
                "IfcContextDependentUnit", Dimensions=dimensions(self.out, 0), UnitType="USERDEFINED", Name=unit
            )
        if not text:
            return self.out.new("IfcPropertySingleValue", Name=name, Description=description, Unit=own)
        return self.create_property(name, form, value, Description=description, Unit=own)

    def add_restated(self, entity: Entity, group: str, name: str, form: str, value: Any) -> None:
        """Add a value that a view requires, unless the set has it. It is marked so that reading back skips it."""
        is_wanted = value not in (None, "") and not self.has(entity, group, name)
        if is_wanted and (member := self.create_property(name, form, value, Description=RESTATED_MARKER)):
            self.put(entity, group, member)

    def write(self) -> None:
        out = self.out
        for number, groups in self.held.items():
            entity, made = out.file.by_id(number), []
            for name, held in groups.items():
                kind = "IfcElementQuantity" if is_quantity_set(name) else "IfcPropertySet"
                members = list(held.members.values())
                values = {"Name": name, "Description": held.category, "Quantities": members, "HasProperties": members}
                made.append(out.create_rooted(kind, f"{entity.GlobalId}:{name}", held.author, **values))
            if made and entity.is_a("IfcTypeObject"):
                entity.HasPropertySets = [*(entity.HasPropertySets or ()), *made]
                continue
            for group in made:
                out.relate("IfcRelDefinesByProperties", "RelatingPropertyDefinition", group, "RelatedObjects", entity)
        self.held.clear()
