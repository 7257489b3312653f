"""Read a model's zones, systems, assemblies and connections."""

import re

from handover.exchange.core.dataset import Record
from handover.exchange.core.kinds import KINDS
from handover.exchange.ifc.model import Entity, get, get_list, is_a, text
from handover.exchange.ifc.reading.builder import DatasetBuilder
from handover.exchange.ifc.reading.records import non_empty
from handover.exchange.tables.values import alphanumeric_key, fold_name


class _Groups:
    """Collects zones and systems. Groups with the same name and category are merged, as in a workbook."""

    def __init__(self, builder: DatasetBuilder) -> None:
        self.builder = builder
        self.known: dict[tuple[str, str, str], Record] = {}

    def join(self, kind: str, entity: Entity, name: str, category: str, members: list[Record]) -> Record:
        if (key := (kind, fold_name(name), fold_name(category))) not in self.known:
            facility = members[0].one("facility") if members else None
            self.known[key] = self.builder.add_derived(kind, entity, name=name, category=category, facility=facility)
        group, field = self.known[key], KINDS[kind].members
        if members:
            group.values[field] = group.many(field) + members
        return group


def read_groups(builder: DatasetBuilder) -> None:
    model, groups = builder.model, _Groups(builder)
    members = model.index("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects")
    for number, parts in model.index("IfcRelAggregates", "RelatingObject", "RelatedObjects").items():
        members[number] += parts
    entities = model.all("IfcZone IfcSystem")
    parents = {member.id(): entity for entity in entities for member in members[entity.id()]}
    for entity in entities:
        kind, member_kind = ("zone", "space") if is_a(entity, "IfcZone") else ("system", "component")
        names = [text(group, "Name", "LongName") for group in (parents.get(entity.id()), entity)]
        found = builder.properties.properties_of(entity)
        category = builder.category([entity], found) or text(entity, "ObjectType", "PredefinedType")
        name = "-".join(filter(None, names)) or kind.capitalize()
        member_records = builder.records_for(_with_nested_members(entity, members), member_kind)
        record = builder.records[entity.id()] = groups.join(kind, entity, name, category, member_records)
        if record.row != entity.id():
            builder.count_merged(kind)
            continue
        record.values |= non_empty(
            ext_object=entity.is_a(),
            ext_identifier=text(entity, "GlobalId"),
            description=text(entity, "Description", "LongName"),
        )
        builder.add_attributes(record, found.left)
    _add_groups_from_properties(builder, groups)
    for record in groups.known.values():
        if listed := record.many(field := KINDS[record.kind].members):
            record.values[field] = list(dict.fromkeys(listed))


def _with_nested_members(group: Entity, members: dict[int, list[Entity]]) -> list[Entity]:
    """Return the group and its members, including the members of nested groups."""
    found, seen = [group], {group.id()}
    for holder in found:
        if is_a(holder, "IfcGroup"):
            new = [member for member in members[holder.id()] if member.id() not in seen]
            seen |= {member.id() for member in new}
            found += new
    return found


def _add_groups_from_properties(builder: DatasetBuilder, groups: _Groups) -> None:
    """Build zones and systems from property values, if the exporter wrote none as groups."""
    has_zones, has_systems = bool(builder.dataset["zone"]), bool(builder.dataset["system"])
    for attribute in builder.dataset["attribute"]:
        subject, name, value = attribute.one("subject"), alphanumeric_key(attribute.name), attribute.text("value")
        if not subject or not subject.row:
            continue
        if subject.kind == "space" and "zonename" in name and not has_zones:
            groups.join("zone", builder.model.file.by_id(subject.row), value, attribute.name, [subject])
        elif subject.kind == "component" and name == "systemname" and not has_systems:
            for system in filter(None, re.split(r"\s*,\s*", value)):
                groups.join("system", builder.model.file.by_id(subject.row), system, "", [subject])


def read_assemblies(builder: DatasetBuilder) -> None:
    for relation in builder.model.all("IfcRelAggregates IfcRelNests"):
        for parent in builder.records_for(get_list(relation, "RelatingObject"), "component", "producttype"):
            if children := builder.records_for(get_list(relation, "RelatedObjects"), parent.kind):
                name, facility = text(relation, "Name") or "Assembly", parent.one("facility")
                builder.add("assembly", relation, name=name, parent=parent, children=children, facility=facility)


def read_connections(builder: DatasetBuilder) -> None:
    """Read direct connections between two assets. Assets joined by pipes or ducts are related by their system."""
    model = builder.model
    owners = model.index("IfcRelConnectsPortToElement", "RelatingPort", "RelatedElement")
    for relation in model.all("IfcRelConnectsElements IfcRelConnectsPorts"):
        ports = [get(relation, f"{side}Port") for side in ("Relating", "Related")]
        ends = get_list(relation, "RelatingElement") + get_list(relation, "RelatedElement")
        ends += [owner for port in filter(None, ports) for owner in (owners[port.id()] + model.parents[port.id()])[:1]]
        if len(assets := builder.records_for(ends, "component")) == 2:
            builder.add(
                "connection",
                relation,
                name=text(relation, "Name") or "Connection",
                description=text(relation, "Description"),
                connection_type="Flow" if any(ports) else None,
                first=assets[0],
                second=assets[1],
                first_port=text(ports[0], "Name"),
                second_port=text(ports[1], "Name"),
                realizing_element=builder.first_record_for(
                    get_list(relation, "RealizingElement", "RealizingElements"), "component"
                ),
                facility=assets[0].one("facility"),
            )
