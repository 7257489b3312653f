"""Read a model's assets and their types, and read its coverings as the finishes of spaces."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from functools import cache
from typing import Any

import ifcopenshell

from handover.exchange.core.dataset import Record
from handover.exchange.core.shapes import Shape
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.ifc.reading.builder import DatasetBuilder
from handover.exchange.ifc.reading.properties import Properties, Property, attributes_as_properties
from handover.exchange.ifc.reading.spatial import add_coordinates, facility_of, floor_of
from handover.exchange.merging.placement import RoomIndex
from handover.exchange.tables.values import fold_name

_FINISHES = {"FLOORING": "FloorFinish", "CEILING": "CeilingFinish", "CLADDING": "WallFinish"}


def find_assets(model: IfcModel, options: ModelOptions) -> list[Entity]:
    schema: Any = ifcopenshell.schema_by_name(model.file.schema_identifier)
    is_asset_by_class = dict.fromkeys(map(fold_name, options.asset_classes), True)
    is_asset_by_class |= dict.fromkeys(map(fold_name, options.excepted_classes), False)

    @cache
    def is_asset(name: str) -> bool:
        parent = schema.declaration_by_name(name).supertype()
        return (
            is_asset_by_class[fold_name(name)]
            if fold_name(name) in is_asset_by_class
            else bool(parent and is_asset(parent.name()))
        )

    return [entity for entity in model.all("IfcElement") if is_asset(entity.is_a())]


def _stated_spaces(builder: DatasetBuilder, entity: Entity) -> tuple[list[Record], str]:
    model, number = builder.model, entity.id()
    bounded = [space for one in (entity, *model.openings[number]) for space in model.bounded[one.id()]]
    own = builder.records_for(model.containers[number] + model.parents[number], "space")
    if own and entity.is_a("IfcDoor") and (other := [s for s in builder.records_for(bounded, "space") if s not in own]):
        return own + other, "containment and space boundaries"
    steps = {
        "containment": own,
        "space boundaries": builder.records_for(bounded, "space"),
        "its assembly": builder.records_for(model.ancestors(entity), "space")[:1],
        "a reference": builder.records_for(model.referrers[number], "space"),
    }
    return next(((spaces, how) for how, spaces in steps.items() if spaces), ([], ""))


def read_assets(builder: DatasetBuilder, assets: list[Entity], shapes: dict[int, Shape]) -> None:
    groups: defaultdict[Hashable, list[Entity]] = defaultdict(list)
    for entity in assets:
        groups[_type_key(builder, entity)].append(entity)
    for entities in groups.values():
        found = [builder.properties.properties_of(entity) for entity in entities]
        records = [
            _add_asset(builder, entity, own, shapes.get(entity.id()))
            for entity, own in zip(entities, found, strict=True)
        ]
        kind, shared = _add_type(builder, entities, found)
        for entity, record, own in zip(entities, records, found, strict=True):
            record.values["product_type"] = kind
            material = builder.model.material_of(entity)
            more = _sizes(entity, builder.length)
            if material not in ("", kind.text("material")):
                more.append(Property("IfcMaterial", "Material", material))
            builder.add_attributes(record, [one for one in own.left + more if (one.name, one.value) not in shared])
    builder.dataset["component"].sort(key=lambda record: record.row or 0)


def _type_key(builder: DatasetBuilder, entity: Entity) -> Hashable:
    """Return a key that groups assets by type. Types that differ only in their GUID get the same key."""
    for kind in builder.model.types[entity.id()][:1]:
        facts = text(kind, "Description"), text(kind, "PredefinedType"), builder.model.material_of(kind)
        return (
            kind.is_a(),
            fold_name(_type_name(entity, kind)),
            facts,
            frozenset(builder.properties.properties_of(kind).left),
        )
    return entity.is_a(), _type_name(entity, None)


def _type_name(entity: Entity, kind: Entity) -> str:
    """Revit names an occurrence `Family:Type:id`, and may name its type only `600 mm`."""
    name, (*parts, number) = text(kind, "Name"), text(entity, "Name").split(":")
    if len(parts) > 1 and number.isdigit() and name in ("", parts[1]):
        return ":".join(parts[:2])
    return name or text(entity, "ObjectType") or f"{entity.is_a().removeprefix('Ifc')} with no type"


def _sizes(entity: Entity, unit: str) -> list[Property]:
    sizes = {name: get(entity, name) for name in ("OverallWidth", "OverallHeight")}
    return [Property(entity.is_a(), name, f"{size:.10g}", unit) for name, size in sizes.items() if size]


def _add_asset(builder: DatasetBuilder, entity: Entity, found: Properties, shape: Shape | None) -> Record:
    (spaces, how), chosen = _stated_spaces(builder, entity), found.find("COBie.Component.Name")
    name = chosen.value if chosen else text(entity, "Name", "Tag", "ObjectType") or entity.is_a().removeprefix("Ifc")
    record = builder.add(
        "component",
        entity,
        name=name,
        description=text(entity, "Description", "Name") or name,
        spaces=spaces,
        floor=floor_of(builder, entity, shape),
        geo_placed_by=how,
        geo_shape=shape.as_text() if shape else None,
        facility=facility_of(builder, entity),
    )
    builder.fill_fields(record, found)
    tag = text(entity, "Tag") if builder.model.is_cobie_view else ""
    builder.add_part("installation", record, found, Properties([Property("", "TagNumber", tag)] if tag else []))
    if shape:
        add_coordinates(builder, entity, record, shape)
    return record


def _add_type(
    builder: DatasetBuilder, entities: list[Entity], found: list[Properties]
) -> tuple[Record, set[tuple[str, str]]]:
    """Add the type's record. Also return the type's (name, value) pairs, which its assets need not repeat."""
    model = builder.model
    kinds = list({kind.id(): kind for entity in entities for kind in model.types[entity.id()][:1]}.values())
    common = set.intersection(*(set(one.left) for one in found))
    stated = builder.properties.properties_of(kinds[0]).left if kinds else []
    own = Properties(stated + [one for one in found[0].left if one.is_type_property and one in common])
    shared = {(one.name, one.value) for one in own.left}
    chosen = own.find("COBie.Type.Name") or found[0].find("COBie.Type.Name")
    name = chosen.value if chosen else _type_name(entities[0], next(iter(kinds), None))
    category = builder.category(kinds + entities, Properties(own.left + found[0].left))
    if kinds:
        description = text(kinds[0], "Description") or name
        record = builder.add("producttype", kinds[0], name=name, category=category, description=description)
    else:
        record = builder.add_derived("producttype", entities[0], name=name, category=category, description=name)
    for duplicate in kinds[1:]:
        builder.records[duplicate.id()] = record
        builder.count_merged("producttype")
    builder.fill_fields(record, own, *found)
    builder.add_part("warranty", record, own, *found)
    materials = set(map(model.material_of, kinds[:1])) - {""} or {model.material_of(e) for e in entities}
    if len(materials) == 1 and (material := materials.pop()):
        record.values.setdefault("material", material)
    builder.add_attributes(record, own.left + (_operation_properties(kinds[0]) if kinds else []))
    return record, shared


def _operation_properties(kind: Entity) -> list[Property]:
    """Return the properties that say how a type of door or window opens."""
    panel = next(
        (group for group in get_list(kind, "HasPropertySets") if is_a(group, "IfcWindowPanelProperties")), None
    )
    of_panel = [replace(one, name="PanelOperation") for one in attributes_as_properties(panel, "OperationType")]
    return attributes_as_properties(kind, "OperationType", "PartitioningType") + of_panel


def read_finishes(builder: DatasetBuilder, coverings: list[Entity], shapes: dict[int, Shape]) -> None:
    model, rooms = builder.model, RoomIndex(builder.dataset["space"])
    covered = model.index("IfcRelCoversSpaces", "RelatedCoverings", "RelatingSpace")
    for number, spaces in model.index("IfcRelCoversSpaces", "RelatedCoverings", "RelatedSpace").items():
        covered[number] += spaces
    finishes: defaultdict[tuple[Record, str], dict[str, None]] = defaultdict(dict)
    for entity in coverings:
        shape, kinds = shapes.get(entity.id()), model.types[entity.id()]
        holders = builder.records_for(covered[entity.id()], "space") or _stated_spaces(builder, entity)[0]
        holders = holders or (rooms.nearest_room(shape) if shape else []) or [floor_of(builder, entity, shape)]
        covering_type = next(filter(None, (text(one, "PredefinedType") for one in (entity, *kinds))), "")
        name = next(filter(None, (text(one, "Name") for one in kinds)), "") or text(entity, "ObjectType", "Name")
        material = model.material_of(entity) or "".join(map(model.material_of, kinds[:1]))
        description = (
            f"{name} ({material})" if name and material and material != name else name or material or "Covering"
        )
        for holder in holders:
            finishes[holder, _FINISHES.get(covering_type, "OtherFinish")][description] = None
    stated = {(one.one("subject"), fold_name(one.name)) for one in builder.dataset["attribute"]}
    for (holder, name), texts in finishes.items():
        attribute_name = f"IfcCovering.{name}" if (holder, fold_name(name)) in stated else name
        builder.add_attributes(holder, [Property("IfcCovering", attribute_name, "; ".join(texts))])
