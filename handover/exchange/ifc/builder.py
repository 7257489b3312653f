"""Build records from a model's entities, with their author, classification, fields and attributes."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache

from handover.exchange.cobie.columns import COLUMN_OF, Form
from handover.exchange.dataset import Counts, Dataset, Record, Value
from handover.exchange.ifc.contacts import Contacts
from handover.exchange.ifc.mapping import iso_time, places_of
from handover.exchange.ifc.model import Entity, Model, get, is_a, text
from handover.exchange.ifc.places import CODE_PAIRS, CONTACT_PLACES, EXTENSION, PLACES, TIME_UNITS
from handover.exchange.ifc.properties import Properties, Property, PropertyReader
from handover.exchange.ifc.records import known, records_of
from handover.exchange.kinds import KINDS
from handover.exchange.tables.values import fold, parse_moment, parse_number
from handover.exchange.units import factor_between

_INHERITED = ("created_by", "created_on", "ext_system", "facility")


class Builder:
    def __init__(self, model: Model) -> None:
        self.model, self.dataset = model, Dataset(is_model=True)
        self.properties, self.contacts = PropertyReader(model), Contacts(model, self.dataset)
        self.records: dict[int, Record] = {}
        self.origins: dict[int, dict[str, Value | None]] = {}
        units = self.properties.units
        self.length, self.area = units.get("LENGTHUNIT", "meters"), units.get("AREAUNIT", "squaremeters")
        self.metres = factor_between(self.length, "meters") or 1

    def counts(self, kind: str) -> Counts:
        return self.dataset.outcome.counts.setdefault(KINDS[kind].sheet, Counts())

    def merged(self, kind: str) -> None:
        """Count a row that was read and then merged into an existing record."""
        self.counts(kind).read += 1
        self.counts(kind).merged += 1

    def add(self, kind: str, entity: Entity, /, **values: Value | None) -> Record:
        """Add the record that represents the entity, with the entity's class and GUID."""
        own = {"ext_object": entity.is_a(), "ext_identifier": text(entity, "GlobalId")}
        record = self.records[entity.id()] = self.add_for(kind, entity, **(own | values))
        return record

    def add_for(self, kind: str, entity: Entity, /, **values: Value | None) -> Record:
        """Add a record that is derived from the entity but does not represent it, such as a coordinate."""
        values = self.origin(get(entity, "OwnerHistory")) | values
        record = self.dataset.add(kind, **known(**values))
        record.row = entity.id()
        return record

    def origin(self, history: Entity) -> dict[str, Value | None]:
        """Return the author, creation date and software that an IfcOwnerHistory gives."""
        if (number := history.id() if history else 0) not in self.origins:
            made = self.contacts.made_on
            with suppress(TypeError, ValueError, OverflowError, OSError):
                made = datetime.fromtimestamp(get(history, "CreationDate") or None, UTC)  # type: ignore[arg-type]
            software = text(get(history, "OwningApplication"), "ApplicationFullName") or self.contacts.software
            author = self.contacts.author_of(history)
            self.origins[number] = {"created_by": author, "created_on": made, "ext_system": software}
        return self.origins[number]

    def of(self, entities: Iterable[Entity], *kinds: str) -> list[Record]:
        return records_of(self.records, entities, kinds)

    def first(self, entities: Iterable[Entity], *kinds: str) -> Record | None:
        return next(iter(self.of(entities, *kinds)), None)

    def category(self, entities: list[Entity], found: Properties) -> str:
        """Return the classification of the first entity that has one, or else the one that the properties give."""
        for entity in entities:
            references = [each for each in self.model.codes[entity.id()] if is_a(each, "IfcClassificationReference")]
            pairs = [(text(each, "Identification", "ItemReference"), text(each, "Name")) for each in references]
            if codes := [_classification_text(*pair) for pair in pairs if any(pair)]:
                return ", ".join(dict.fromkeys(codes))
        for code_place, title_place in CODE_PAIRS:
            if code := found.find(code_place):
                title = found.find(title_place)
                return _classification_text(code.value, title.value if title else "")
        return ""

    def fill(self, record: Record, found: Properties, *fallbacks: Properties) -> None:
        """Set each field from the properties. For a missing one, use the fallbacks if all that have a value agree."""
        for name, places in _property_sources(record.kind, self.model.is_cobie_view).items():
            offered = [one] if (one := found.find(places)) else [o for f in fallbacks if (o := f.find(places))]
            if len({each.value for each in offered}) == 1 and self.put(record, name, offered[0]):
                for holder in (found, *fallbacks):
                    holder.drop(offered[0])

    def put(self, record: Record, name: str, found: Property) -> bool:
        """Set a field from a property. Return False if the value does not fit, so that it stays an attribute."""
        form, value = COLUMN_OF[record.kind, name].form, found.value
        try:
            if form in (Form.REFERENCE, Form.LIST):
                contact = self.contacts.named(value, record.row)
                record.values[name] = [contact] if form is Form.LIST else contact
            elif form is Form.DATE:
                # COBie tools write 31-Dec-1900 for an unknown date.
                if (day := parse_moment(value).date()).year > 1900:
                    record.values[name] = day
            elif form is Form.NUMBER:
                return self.put_number(record, name, found)
            elif name == "category":
                record.values[name] = value
            else:
                record.values.setdefault(name, value)
        except ValueError:
            return False
        return True

    def put_number(self, record: Record, name: str, found: Property) -> bool:
        if name in TIME_UNITS:
            number, unit = iso_time(found.value) or (parse_number(found.value), found.unit)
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
        self.fill(part := Record(kind, row=owner.row), found, *fallbacks)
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
            name = next(name for name in names if taken.get(fold(name), one.value) == one.value)
            if fold(name) in taken:
                self.merged("attribute")
                continue
            taken[fold(name)] = one.value
            values = common | known(
                name=name, value=one.value, unit=one.unit, allowed_values=one.allowed, ext_object=one.group
            )
            self.dataset.add("attribute", category="Requirement", subject=subject, **values).row = subject.row


@cache
def _property_sources(kind: str, is_cobie_view: bool) -> dict[str, str]:
    """Return the properties to search for each field, in order of preference.

    In a COBie view, all of the bid issue mapping comes first. In other models, only its `COBie_` sets are trusted.
    """
    usual = PLACES.get(kind, {}) | CONTACT_PLACES.get(kind, {})
    mapped = {
        place.field: f"{place.group}:{place.name}"
        for place in places_of(kind)
        if place.group and (is_cobie_view or place.group.startswith("COBie_"))
    }
    return {
        name: f"COBie.{EXTENSION.get(kind)}.{COLUMN_OF[kind, name].header} {mapped.get(name, '')} {usual.get(name, '')}"
        for name in usual | mapped
    }


def _classification_text(code: str, title: str) -> str:
    if title.startswith(code):
        return title
    return code if code.endswith(title) else f"{code}: {title}"
