"""The IFC file that is being written, with its entities, their GUIDs and their authors."""

import re
import uuid
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import Any

import ifcopenshell
import ifcopenshell.guid

from handover.exchange.core.dataset import Finding, Record
from handover.exchange.core.references import record_key
from handover.exchange.ifc.mapping import ADDRESS_ATTRIBUTES, SOFTWARE
from handover.exchange.ifc.model import Entity
from handover.exchange.ifc.options import ExportStamp
from handover.exchange.tables.values import alphanumeric_key

_GUID = re.compile(r"[0-3][0-9A-Za-z_$]{21}")


@cache
def attribute_defaults(schema: str, name: str) -> dict[str, Any]:
    """Return each settable attribute of a class with its default. A required one with no default has `...`."""
    found: dict[str, Any] = {}
    declaration: Any = ifcopenshell.schema_by_name(schema).declaration_by_name(name)
    for attribute, is_derived in zip(declaration.all_attributes(), declaration.derived(), strict=True):
        if not is_derived:
            kind = str(attribute.type_of_attribute())
            default = "NOTDEFINED" if "NOTDEFINED" in kind else False if "<boolean>" in kind else ...
            found[attribute.name()] = None if attribute.optional() else default
    return found


class IfcOutput:
    def __init__(self, schema: str, stamp: ExportStamp) -> None:
        self.schema, self.is_2x3, self.stamp = schema, schema == "IFC2X3", stamp
        self.file: Any = ifcopenshell.file(schema=schema)  # type: ignore[arg-type]
        self.findings: list[Finding] = []
        self.entities: dict[Record, Entity] = {}
        self.written: dict[str, Record] = {}
        """The records written, by the key that `ExportReader` will give each."""
        self.people: dict[Record | None, Entity] = {}
        self._guids: set[str] = set()
        self._shared: dict[tuple[Any, ...], Entity] = {}
        self._relations: defaultdict[tuple[str, str, str, int], list[Entity]] = defaultdict(list)

    def add_warning(self, rule: str, message: str, sheet: str | None = None) -> None:
        self.findings.append(Finding("warning", rule, message, sheet))

    def new(self, name: str, /, **values: Any) -> Entity:
        """Create an entity. Values that are empty, or are not attributes in this schema, are left out."""
        known = attribute_defaults(self.schema, name)
        given = {
            k: v
            for k, v in values.items()
            if k in known and v is not None and not (isinstance(v, str | list) and not v)
        }
        return self.file.create_entity(name, **{k: v for k, v in known.items() if v not in (None, ...)} | given)

    def get_or_create(self, name: str, /, **values: Any) -> Entity:
        """Create an entity, or reuse the one that an earlier call created with the same values."""
        key = name, *((k, v.id() if hasattr(v, "is_a") else v) for k, v in values.items())
        if key not in self._shared:
            self._shared[key] = self.new(name, **values)
        return self._shared[key]

    def value(self, name: str, value: object) -> Entity:
        is_long = isinstance(value, str) and len(value) > 255
        return self.file.create_entity("IfcText" if is_long else name, value)

    def enumeration_item(self, name: str, attribute: str, text: str) -> str | None:
        """Return the item of the attribute's enumeration that matches the text, if any."""
        declaration: Any = ifcopenshell.schema_by_name(self.schema).declaration_by_name(name)
        for each in declaration.all_attributes():
            if each.name() == attribute:
                items = each.type_of_attribute().declared_type().enumeration_items()
                return next(
                    (item for item in items if alphanumeric_key(item) == alphanumeric_key(text) != "userdefined"), None
                )
        return None

    def guid(self, seed: str, imported: str = "") -> str:
        """Return the imported GUID if it is valid and unused, or else one derived from `seed`."""
        with suppress(ValueError):
            imported = ifcopenshell.guid.compress(uuid.UUID(imported).hex)
        guid = imported if _GUID.fullmatch(imported) else ""
        while not guid or guid in self._guids:
            guid, seed = ifcopenshell.guid.compress(uuid.uuid5(self.stamp.namespace, seed).hex), seed + "+"
        self._guids.add(guid)
        return guid

    def create_rooted(
        self, name: str, seed: str, of: Record | None = None, imported: str = "", /, **values: Any
    ) -> Entity:
        """Create an entity with a GUID and an owner history. The history's author comes from the record `of`."""
        return self.new(name, GlobalId=self.guid(seed, imported), OwnerHistory=self.owner_history(of), **values)

    def add(self, name: str, record: Record, /, **values: Any) -> Entity:
        """Create the entity that represents the record."""
        entity = self.create_rooted(name, guid_seed(record), record.anchor, record.text("ext_identifier"), **values)
        self.entities[record], self.written[entity.GlobalId] = entity, record
        return entity

    def entity_of(self, record: Record | None) -> Entity:
        return self.entities.get(record.anchor) if record else None

    def relate(self, name: str, one: str, relating: Entity, many: str, *related: Entity) -> None:
        """Queue a relationship for `write_relations`, which writes one of each class for each relating entity."""
        if relating is not None and (related := tuple(each for each in related if each is not None)):
            self._relations[name, one, many, relating.id()] += related

    def assign(self, to: str, relating: Entity, *related: Entity) -> None:
        self.relate(f"IfcRelAssignsTo{to}", f"Relating{to}", relating, "RelatedObjects", *related)

    def aggregate(self, whole: Entity, part: Entity) -> None:
        self.relate("IfcRelAggregates", "RelatingObject", whole, "RelatedObjects", part)

    def contain(self, structure: Entity, element: Entity) -> None:
        self.relate("IfcRelContainedInSpatialStructure", "RelatingStructure", structure, "RelatedElements", element)

    def write_relations(self) -> None:
        for (name, one, many, number), related in self._relations.items():
            relating, members = self.file.by_id(number), list({each.id(): each for each in related}.values())
            known = relating.GlobalId if relating.is_a("IfcRoot") else members[0].GlobalId
            self.create_rooted(name, f"{name}:{known}", **{one: relating, many: members})
        self._relations.clear()

    def address(self, record: Record) -> Entity:
        values: dict[str, Any] = {name: record.text(field) for field, name in ADDRESS_ATTRIBUTES.items()}
        values["AddressLines"] = list(filter(None, [record.text("street")]))
        return self.new("IfcPostalAddress", **values) if any(values.values()) else None

    def person(self, contact: Record | None) -> Entity:
        """Return the contact's IfcPersonAndOrganization, or that of the export's author if `contact` is None."""
        if contact not in self.people:
            record = contact or Record("contact", {"email": self.stamp.author, "company": self.stamp.company})
            known, code = record.name or "Not stated", record.text("organization_code")
            telecom = {
                "TelephoneNumbers": record.text("phone"),
                "ElectronicMailAddresses": known if "@" in known else "",
            }
            stated = {name: [text] for name, text in telecom.items() if text}
            telecom_address = self.new("IfcTelecomAddress", **stated) if stated else None
            given = record.text("given_name")
            # IFC2X3 requires a given name or a family name.
            person = self.new(
                "IfcPerson",
                Id=known,
                Identification=known,
                GivenName=given,
                FamilyName=record.text("family_name") or (known if self.is_2x3 and not given else ""),
                Addresses=[each for each in (telecom_address, self.address(record)) if each],
            )
            name, department = record.text("company") or known, record.text("department")
            company = self.new("IfcOrganization", Id=code, Identification=code, Name=name, Description=department)
            self.people[contact] = self.new("IfcPersonAndOrganization", ThePerson=person, TheOrganization=company)
        return self.people[contact]

    def owner_history(self, record: Record | None) -> Entity:
        made = record.values.get("created_on") if record else None
        # Many programs hold a time stamp in 32 bits.
        made = made if isinstance(made, datetime) and 1902 <= made.year < 2038 else self.stamp.at
        return self.get_or_create(
            "IfcOwnerHistory",
            OwningUser=self.person(record.one("created_by") if record else None),
            OwningApplication=self.application(record.text("ext_system") if record else ""),
            ChangeAction="NOCHANGE",
            LastModifyingApplication=self.application(""),
            CreationDate=int(made.replace(tzinfo=made.tzinfo or UTC).timestamp()),
        )

    def application(self, name: str) -> Entity:
        name = name or SOFTWARE
        return self.get_or_create(
            "IfcApplication",
            ApplicationDeveloper=self.get_or_create("IfcOrganization", Name=name),
            Version=self.stamp.version if name == SOFTWARE else "Not stated",
            ApplicationFullName=name,
            ApplicationIdentifier=name,
        )


def guid_seed(record: Record) -> str:
    """Return the text that a record's GUID is derived from. It uses the stable id, which survives a rename."""
    subject = record.one("subject")
    about = f"{subject.kind}:{subject.stable_id or subject.name}" if subject and record.kind == "documentlink" else ""
    return f"{record.kind}:{record.stable_id or record_key(record)}{about}"
