"""Read one of our own handover exports. These follow our mapping exactly, so no guessing is needed."""

from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from handover.exchange.core.classification_codes import entry_text
from handover.exchange.core.dataset import Counts, Dataset, Record, Value
from handover.exchange.core.kinds import KINDS, PROVENANCE
from handover.exchange.ifc import round_trip
from handover.exchange.ifc.mapping import (
    DEFAULT_ATTRIBUTE_SET,
    DOCUMENT_ATTRIBUTES,
    PART_KIND_BY_OWNER,
    RESTATED_MARKER,
    ROUND_TRIP_SET,
    SOFTWARE,
    FieldLocation,
    field_locations,
    parse_iso_duration,
    unit_field,
)
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.reading.contacts import address_fields
from handover.exchange.ifc.reading.operations import index_assignments, read_timing
from handover.exchange.ifc.reading.properties import values_of
from handover.exchange.ifc.reading.records import non_empty, records_of
from handover.exchange.ifc.reading.spatial import add_site
from handover.exchange.ifc.units import project_units, unit_name, unit_type
from handover.exchange.tables.values import Cell, cell_text

_CLASSES = {
    "IfcActor": "contact",
    "IfcBuilding": "facility",
    "IfcBuildingStorey": "floor",
    "IfcSpace": "space",
    "IfcZone": "zone",
    "IfcSystem": "system",
    "IfcTypeProduct": "producttype",
    "IfcElement": "component",
    "IfcConstructionProductResource": "spare",
    "IfcConstructionResource": "resource",
    "IfcTask": "job",
    "IfcActionRequest": "issue",
}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def is_our_export(model: IfcModel) -> bool:
    """Whether we wrote the model. An export that another program has added to is read like any other model."""
    entities = model.all("IfcObjectDefinition IfcRelAssociatesDocument")
    applications = {
        text(get(get(t, "OwnerHistory"), "LastModifyingApplication"), "ApplicationIdentifier") for t in entities
    }
    is_marked = any(
        text(group, "Name") == ROUND_TRIP_SET for p in model.all("IfcProject") for group in model.sets[p.id()]
    )
    return is_marked and applications == {SOFTWARE} and len(model.all("IfcBuilding")) == len(model.all("IfcSite")) == 1


def read_back(model: IfcModel) -> Dataset:
    reading = ExportReader(model)
    sets = [group for group in model.sets[model.all("IfcProject")[0].id()] if text(group, "Name") == ROUND_TRIP_SET]
    round_trip.apply_notes(
        reading.records, {one.Name: _property_text(one) for one in get_list(sets[0], "HasProperties")}
    )
    dataset = Dataset(is_model=True, outcome=reading.sites.outcome)
    for record in reading.records.values():
        record.placeholders = tuple(PROVENANCE)
        dataset[record.kind].append(record)
        if record.anchor is record:
            dataset.outcome.counts.setdefault(KINDS[record.kind].sheet, Counts()).read += 1
    return dataset


class ExportReader:
    """Reads the records in an export's standard properties, before the round-trip notes are applied.

    Each record's key is its GUID. For a part or an attribute, the key is the owner's GUID followed by a path.
    """

    def __init__(self, model: IfcModel) -> None:
        self.model, self.is_2x3, self.units = model, model.file.schema == "IFC2X3", project_units(model)
        self.records: dict[str, Record] = {}
        self.by_entity: dict[int, Record] = {}
        self.origins: dict[int, dict[str, Value]] = {}
        self.sites = Dataset()
        found: dict[int, Entity] = {}
        for name, kind in _CLASSES.items():
            for entity in model.all(name):
                if entity.id() not in found:
                    found[entity.id()] = entity
                    self.by_entity[entity.id()] = self.add(entity.GlobalId, kind, entity)
        self.people = {
            part.id(): self.by_entity[actor.id()]
            for actor in model.all("IfcActor")
            for part in (actor.TheActor, *get_list(actor.TheActor, "TheOrganization"))
        }
        self.emails = {actor.Name: self.by_entity[actor.id()] for actor in reversed(model.all("IfcActor"))}
        self.tied = index_assignments(model)
        self.members = model.index("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects")
        for entity in found.values():
            self.read(entity, self.by_entity[entity.id()])
        priors = model.index("IfcRelSequence", "RelatedProcess", "RelatingProcess")
        for task in model.all("IfcTask"):
            _put(
                self.by_entity[task.id()], priors=",".join(text(prior, "Identification") for prior in priors[task.id()])
            )
        for relation in model.all("IfcRelAssociatesDocument"):
            self.read_document(relation)

    def add(self, key: str, kind: str, entity: Entity) -> Record:
        record = self.records[key] = Record(kind, row=entity.id())
        return record

    def records_for(self, entities: list[Entity], *kinds: str) -> list[Record]:
        return records_of(self.by_entity, entities, kinds)

    def first_record_for(self, entities: list[Entity], *kinds: str) -> Record | None:
        return next(iter(self.records_for(entities, *kinds)), None)

    def provenance(self, entity: Entity) -> dict[str, Value]:
        history = entity.OwnerHistory
        if (number := history.id() if history else 0) not in self.origins:
            software = text(get(history, "OwningApplication"), "ApplicationIdentifier")
            user = get(history, "OwningUser")
            self.origins[number] = non_empty(
                created_by=user and self.people.get(user.id()),
                created_on=_EPOCH + timedelta(seconds=get(history, "CreationDate") or 0),
                ext_system=None if software == SOFTWARE else software,
            )
        return self.origins[number]

    def read(self, entity: Entity, record: Record) -> None:
        model, number = self.model, entity.id()
        _put(record, **self.provenance(entity), ext_object=entity.is_a(), ext_identifier=entity.GlobalId)
        sets = model.property_sets_of(entity)
        found = {
            (group.Name, one.Name): (group, one)
            for group in sets
            for one in get_list(group, "HasProperties", "Quantities")
        }
        self.fill_fields(record, entity, found)
        if kind := PART_KIND_BY_OWNER.get(record.kind):
            self.fill_fields(part := Record(kind, {KINDS[kind].owner: record}, row=number), entity, found)
            if len(part.values) > 1:
                self.records[round_trip.child_key(entity.GlobalId, kind)] = part
        for (title, name), (group, one) in found.items():
            if one.Description != RESTATED_MARKER:
                attribute = self.add(round_trip.child_key(entity.GlobalId, title, name), "attribute", one)
                _put(attribute, **self.provenance(group), name=name, subject=record, category=group.Description)
                _put(attribute, ext_object=None if title in (DEFAULT_ATTRIBUTE_SET, group.Description) else title)
                _put(attribute, value=_property_text(one), unit=self.unit_of(one), description=one.Description)
        for code in model.codes[number][:1] if record.kind != "component" else ():
            key, title = text(code, "Identification", "ItemReference"), text(code, "Name")
            _put(record, category=entry_text(key, "" if title == key else title))
        self.read_relations(entity, record)

    def unit_of(self, one: Entity) -> str:
        measure = next((value.is_a() for value in values_of(one) if hasattr(value, "is_a")), one.is_a())
        if is_a(unit := get(one, "Unit"), "IfcContextDependentUnit"):
            return str(unit.Name)
        return unit_name(unit) if unit else self.units.get(unit_type(measure), "")

    def fill_fields(self, record: Record, entity: Entity, found: dict[tuple[str, str], tuple[Entity, Entity]]) -> None:
        for place in field_locations(record.kind, self.is_2x3):
            if not place.group:
                _put(record, **{place.field: get(entity, place.name)})
            elif (place.group, place.name) in found:
                with suppress(ValueError, TypeError):
                    _put(record, **self.decode_property(place, found[place.group, place.name][1]))
                    del found[place.group, place.name]

    def decode_property(self, place: FieldLocation, one: Entity) -> dict[str, Value | None]:
        written = _property_text(one)
        if place.form == "Contact":
            reference = get(one, "PropertyReference")
            if not (contact := self.people.get(reference.id()) if reference else self.emails.get(written)):
                raise ValueError(written)
            return {place.field: contact}
        if place.form == "Duration":
            length, unit = parse_iso_duration(written)  # type: ignore[misc]
            return {place.field: length, unit_field(place): unit}
        if place.form == "IfcDateTime":
            return {place.field: date.fromisoformat(written[:10])}
        return {place.field: float(written) if "Quantity" in place.form or "Measure" in place.form else written}

    def read_relations(self, entity: Entity, record: Record) -> None:
        model, number, tied = self.model, entity.id(), self.tied[entity.id()]
        if record.kind == "contact":
            _put(record, **_contact_values(entity.TheActor))
        elif record.kind == "facility":
            self.read_project(record)
        elif record.kind == "space":
            _put(record, floor=self.first_record_for(model.parents[number], "floor"))
        elif record.kind == "component":
            holders = model.containers[number] + model.bounded[number] + model.referrers[number]
            _put(record, spaces=self.records_for(holders, "space"), floor=self.first_record_for(holders, "floor"))
            _put(record, product_type=self.first_record_for(model.types[number]))
        elif field := KINDS[record.kind].members:
            _put(record, **{field: self.records_for(self.members[number], field.removesuffix("s"))})
        elif record.kind == "spare":
            _put(
                record,
                product_type=self.first_record_for(tied, "producttype"),
                suppliers=self.records_for(tied, "contact"),
            )
        elif record.kind == "job":
            _put(
                record,
                product_types=self.records_for(tied, "producttype"),
                resources=self.records_for(tied, "resource"),
            )
            read_timing(record, entity.TaskTime)
        elif record.kind == "issue":
            subjects = [other for other in self.records_for(tied) if other.kind != "contact"]
            _put(record, owner=self.first_record_for(tied, "contact"))
            record.values.update(zip(("subject", "other_subject"), subjects, strict=False))

    def read_project(self, facility: Record) -> None:
        project, site = self.model.all("IfcProject")[0], self.model.all("IfcSite")[0]
        _put(facility, project_name=project.Name, project_description=project.Description, phase=project.Phase)
        _put(facility, ext_project_object="IfcProject", ext_project_identifier=project.GlobalId)
        _put(facility, area_measurement=project.LongName if project.LongName != project.Name else None)
        units = {"linear_units": "LENGTH", "area_units": "AREA", "volume_units": "VOLUME", "currency": "MONETARY"}
        _put(facility, **{field: self.units.get(f"{name}UNIT") for field, name in units.items()})
        self.records[site.GlobalId] = add_site(self.sites, self.model, site, facility)

    def read_document(self, relation: Entity) -> None:
        record, document = self.add(relation.GlobalId, "documentlink", relation), relation.RelatingDocument
        _put(record, **self.provenance(relation), name=relation.Name, description=relation.Description)
        _put(record, **{field: get(document, name) for field, name in DOCUMENT_ATTRIBUTES.items()})
        approver = text(get(get(document, "DocumentOwner"), "ThePerson"), "Identification")
        _put(record, reference=text(document, "Identification"), approval_by=approver)
        _put(record, subject=self.first_record_for(get_list(relation, "RelatedObjects")))


def _put(record: Record, **values: Value | None) -> None:
    record.values |= non_empty(**values)


def _property_text(one: Entity) -> str:
    """Return a property's value as text, without rounding."""
    values = [getattr(value, "wrappedValue", value) for value in values_of(one)]
    return ", ".join(map(_exact_text, values))


def _exact_text(value: Cell) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return value if isinstance(value, str) else cell_text(value)


def _contact_values(person_and_company: Entity) -> dict[str, Value | None]:
    person, company = get(person_and_company, "ThePerson"), get(person_and_company, "TheOrganization")
    addresses = {address.is_a(): address for address in get_list(person, "Addresses")}
    return {
        **address_fields(addresses.get("IfcPostalAddress")),
        "phone": ", ".join(get_list(addresses.get("IfcTelecomAddress"), "TelephoneNumbers")),
        "given_name": text(person, "GivenName"),
        "family_name": text(person, "FamilyName"),
        "company": text(company, "Name"),
        "department": text(company, "Description"),
        "organization_code": text(company, "Identification", "Id"),
    }
