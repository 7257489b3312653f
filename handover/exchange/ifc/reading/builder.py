"""Build records from a model's entities, with their author, classification, fields and attributes."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache

from handover.exchange.cobie.columns import COLUMN_OF, ValueForm
from handover.exchange.core.dataset import Counts, Dataset, Record, Value
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.units import factor_between
from handover.exchange.ifc.mapping import field_locations, parse_iso_duration
from handover.exchange.ifc.model import Entity, IfcModel, get, is_a, text
from handover.exchange.ifc.property_sources import (
    CLASSIFICATION_PROPERTIES,
    CONTACT_PROPERTY_SOURCES,
    PROPERTY_SOURCES,
    REVIT_COBIE_PREFIXES,
    TIME_UNITS,
)
from handover.exchange.ifc.reading.contacts import ContactReader
from handover.exchange.ifc.reading.properties import Properties, Property, PropertyReader
from handover.exchange.ifc.reading.records import non_empty, records_of
from handover.exchange.tables.values import fold_name, parse_number, parse_timestamp

_INHERITED = ("created_by", "created_on", "ext_system", "facility")


class DatasetBuilder:
    def __init__(self, model: IfcModel) -> None:
        self.model, self.dataset = model, Dataset(is_model=True)
        self.properties, self.contacts = PropertyReader(model), ContactReader(model, self.dataset)
        self.records: dict[int, Record] = {}
        self.origins: dict[int, dict[str, Value | None]] = {}
        units = self.properties.units
        self.length, self.area = units.get("LENGTHUNIT", "meters"), units.get("AREAUNIT", "squaremeters")
        self.metres = factor_between(self.length, "meters") or 1

    def counts(self, kind: str) -> Counts:
        return self.dataset.outcome.counts.setdefault(KINDS[kind].sheet, Counts())

    def count_merged(self, kind: str) -> None:
        """Count a row that was read and then merged into an existing record."""
        self.counts(kind).read += 1
        self.counts(kind).merged += 1

    def add(self, kind: str, entity: Entity, /, **values: Value | None) -> Record:
        """Add the record that represents the entity, with the entity's class and GUID."""
        own = {"ext_object": entity.is_a(), "ext_identifier": text(entity, "GlobalId")}
        record = self.records[entity.id()] = self.add_derived(kind, entity, **(own | values))
        return record

    def add_derived(self, kind: str, entity: Entity, /, **values: Value | None) -> Record:
        """Add a record that is derived from the entity but does not represent it, such as a coordinate."""
        values = self.provenance(get(entity, "OwnerHistory")) | values
        record = self.dataset.add(kind, **non_empty(**values))
        record.row = entity.id()
        return record

    def provenance(self, history: Entity) -> dict[str, Value | None]:
        """Return the author, creation date and software that an IfcOwnerHistory gives."""
        if (number := history.id() if history else 0) not in self.origins:
            made = self.contacts.made_on
            with suppress(TypeError, ValueError, OverflowError, OSError):
                made = datetime.fromtimestamp(get(history, "CreationDate") or None, UTC)  # type: ignore[arg-type]
            software = text(get(history, "OwningApplication"), "ApplicationFullName") or self.contacts.software
            author = self.contacts.author_of(history)
            self.origins[number] = {"created_by": author, "created_on": made, "ext_system": software}
        return self.origins[number]

    def records_for(self, entities: Iterable[Entity], *kinds: str) -> list[Record]:
        return records_of(self.records, entities, kinds)

    def first_record_for(self, entities: Iterable[Entity], *kinds: str) -> Record | None:
        return next(iter(self.records_for(entities, *kinds)), None)

    def category(self, entities: list[Entity], found: Properties) -> str:
        """Return the classification of the first entity that has one, or else the one that the properties give."""
        for entity in entities:
            references = [each for each in self.model.codes[entity.id()] if is_a(each, "IfcClassificationReference")]
            pairs = [(text(each, "Identification", "ItemReference"), text(each, "Name")) for each in references]
            if codes := [_classification_text(*pair) for pair in pairs if any(pair)]:
                return ", ".join(dict.fromkeys(codes))
        for code_place, title_place in CLASSIFICATION_PROPERTIES:
            if code := found.find(code_place):
                title = found.find(title_place)
                return _classification_text(code.value, title.value if title else "")
        return ""

    def fill_fields(self, record: Record, found: Properties, *fallbacks: Properties) -> None:
        """Set each field from the properties. For a missing one, use the fallbacks if all that have a value agree."""
        for name, places in _property_sources(record.kind, self.model.is_cobie_view).items():
            offered = [one] if (one := found.find(places)) else [o for f in fallbacks if (o := f.find(places))]
            if len({each.value for each in offered}) == 1 and self.set_field(record, name, offered[0]):
                for holder in (found, *fallbacks):
                    holder.drop(offered[0])

    def set_field(self, record: Record, name: str, found: Property) -> bool:
        """Set a field from a property. Return False if the value does not fit, so that it stays an attribute."""
        form, value = COLUMN_OF[record.kind, name].form, found.value
        try:
            if form in (ValueForm.REFERENCE, ValueForm.LIST):
                contact = self.contacts.find_or_add(value, record.row)
                record.values[name] = [contact] if form is ValueForm.LIST else contact
            elif form is ValueForm.DATE:
                # COBie tools write 31-Dec-1900 for an unknown date.
                if (day := parse_timestamp(value).date()).year > 1900:
                    record.values[name] = day
            elif form is ValueForm.NUMBER:
                return self.set_number_field(record, name, found)
            elif name == "category":
                record.values[name] = value
            else:
                record.values.setdefault(name, value)
        except ValueError:
            return False
        return True

    def set_number_field(self, record: Record, name: str, found: Property) -> bool:
        if name in TIME_UNITS:
            number, unit = parse_iso_duration(found.value) or (parse_number(found.value), found.unit)
            # Exporters write years as a plain time measure, whose unit is the second, so that unit is ignored.
            if unit not in ("", "second") and record.values.setdefault(TIME_UNITS[name], unit) != unit:
                return False
        else:
            wanted = self.area if name.endswith("area") else self.length
            factor = 1 if name.endswith("cost") or found.unit in ("", wanted) else factor_between(found.unit, wanted)
            if factor is None:
                return False
            number = float(f"{parse_number(found.value) * factor:.10g}")
        if number:
            record.values[name] = number
        return True

    def add_part(self, kind: str, owner: Record, found: Properties, *fallbacks: Properties) -> None:
        """Add the owner's warranty or installation record, if the properties hold any value for it."""
        self.fill_fields(part := Record(kind, row=owner.row), found, *fallbacks)
        if part.values.keys() - {"duration_unit"}:
            part.values[KINDS[kind].owner] = owner
            self.dataset[kind].append(part)

    def add_attributes(self, subject: Record, found: list[Property]) -> None:
        """Add the properties as attributes. If a name already has another value, prefix it with its set's name."""
        common = {name: value for name, value in subject.values.items() if name in _INHERITED}
        if subject.kind == "facility":
            common["facility"] = subject
        taken: dict[str, str] = {}
        for one in found:
            names = [one.name, f"{one.group}.{one.name}", f"{one.group}.{one.name} ({len(taken)})"]
            name = next(name for name in names if taken.get(fold_name(name), one.value) == one.value)
            if fold_name(name) in taken:
                self.count_merged("attribute")
                continue
            taken[fold_name(name)] = one.value
            values = common | non_empty(
                name=name, value=one.value, unit=one.unit, allowed_values=one.allowed, ext_object=one.group
            )
            self.dataset.add("attribute", category="Requirement", subject=subject, **values).row = subject.row


@cache
def _property_sources(kind: str, is_cobie_view: bool) -> dict[str, str]:
    """Return the properties to search for each field, in order of preference.

    In a COBie view, all of the bid issue mapping comes first. In other models, only its `COBie_` sets are trusted.
    """
    usual = PROPERTY_SOURCES.get(kind, {}) | CONTACT_PROPERTY_SOURCES.get(kind, {})
    mapped = {
        place.field: f"{place.group}:{place.name}"
        for place in field_locations(kind)
        if place.group and (is_cobie_view or place.group.startswith("COBie_"))
    }
    return {
        name: f"COBie.{REVIT_COBIE_PREFIXES.get(kind)}.{COLUMN_OF[kind, name].header} "
        f"{mapped.get(name, '')} {usual.get(name, '')}"
        for name in usual | mapped
    }


def _classification_text(code: str, title: str) -> str:
    if title.startswith(code):
        return title
    return code if code.endswith(title) else f"{code}: {title}"
