"""Read the people and companies that a model names."""

from contextlib import suppress
from datetime import UTC, datetime

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.ifc.mapping import ADDRESS_ATTRIBUTES
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.reading.records import non_empty
from handover.exchange.tables.values import fold_name, known_text, parse_timestamp


def address_fields(address: Entity) -> dict[str, str]:
    fields = {name: text(address, attribute) for name, attribute in ADDRESS_ATTRIBUTES.items()}
    return {"street": ", ".join(filter(None, map(known_text, get_list(address, "AddressLines"))))} | fields


def _first_known(values: list[str]) -> str:
    return next(filter(None, map(known_text, values)), "")


class ContactReader:
    """A model's contacts. One with no e-mail address is identified by its name, because we never invent one."""

    def __init__(self, model: IfcModel, dataset: Dataset) -> None:
        self.dataset = dataset
        self.by_key: dict[str, Record] = {}
        self.by_entity: dict[int, Record | None] = {}
        header = get(model.file.header, "file_name")
        self.software = text(header, "originating_system", "preprocessor_version")
        self.made_on: datetime | None = None
        with suppress(ValueError):
            moment = parse_timestamp(text(header, "time_stamp"))
            self.made_on = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        for entity in model.all("IfcPersonAndOrganization") + [get(a, "TheActor") for a in model.all("IfcActor")]:
            self.contact_for(entity)
        author, company = _first_known(get_list(header, "author")), _first_known(get_list(header, "organization"))
        self.header = {"email": author or company, "company": company}

    def author_of(self, history: Entity) -> Record | None:
        return self.contact_for(get(history, "OwningUser")) or self.add(self.header, 1)

    def contact_for(self, entity: Entity) -> Record | None:
        if entity is not None and entity.id() not in self.by_entity:
            person = entity if is_a(entity, "IfcPerson") else get(entity, "ThePerson")
            company = entity if is_a(entity, "IfcOrganization") else get(entity, "TheOrganization")
            addresses = get_list(person, "Addresses") + get_list(company, "Addresses")
            emails = [email for address in addresses for email in get_list(address, "ElectronicMailAddresses")]
            emails += [code for holder in (person, company) if "@" in (code := text(holder, "Identification", "Id"))]
            roles = [role for holder in (entity, person, company) for role in get_list(holder, "Roles")]
            values = address_fields(next((a for a in addresses if is_a(a, "IfcPostalAddress")), None)) | {
                "given_name": text(person, "GivenName"),
                "family_name": text(person, "FamilyName"),
                "company": text(company, "Name"),
                "phone": _first_known(
                    [number for address in addresses for number in get_list(address, "TelephoneNumbers")]
                ),
                "category": _first_known([text(role, "UserDefinedRole", "Role") for role in roles]),
            }
            name = f"{values['given_name']} {values['family_name']}".strip()
            values["email"] = _first_known([*emails, name, values["company"], text(person, "Identification", "Id")])
            self.by_entity[entity.id()] = self.add(values | {"ext_object": entity.is_a()}, entity.id())
        return None if entity is None else self.by_entity[entity.id()]

    def add(self, values: dict[str, str], row: int | None) -> Record | None:
        if (key := fold_name(values["email"])) and key not in self.by_key:
            record = self.by_key[key] = self.dataset.add("contact", **non_empty(**values))
            record.row, record.values["created_by"] = row, record
            if self.made_on:
                record.values["created_on"] = self.made_on
        return self.by_key.get(key)

    def find_or_add(self, name: str, row: int | None) -> Record:
        """Find or add the contact that a property names by e-mail address or by company."""
        of_company = (
            contact for contact in self.by_key.values() if fold_name(contact.text("company")) == fold_name(name)
        )
        if found := self.by_key.get(fold_name(name)) or next(of_company, None):
            return found
        self.add({"email": name, "company": "" if "@" in name else name}, row)
        return self.by_key[fold_name(name)]
