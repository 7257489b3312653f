"""Write floors, spaces, types, assets, zones and systems."""

import re
from collections import Counter

from handover.exchange.cobie.columns import COLUMN_OF
from handover.exchange.core.classification_codes import split_code_and_title
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.shapes import parse_shape
from handover.exchange.ifc.model import Entity, is_a
from handover.exchange.ifc.writing.classes import classes_for
from handover.exchange.ifc.writing.site import ExportContext
from handover.exchange.ifc.writing.units import unit_side_metres
from handover.exchange.site.georeference import rescaled

_OMNICLASS = re.compile(r"([1-4]\d)-\d\d")
_UNICLASS = re.compile(r"(Co|En|Ac|SL|EF|Ss|Pr|Ro|TE|PM|FI|Zz)_\d\d")


def write_floors(setting: ExportContext, floors: list[Record]) -> None:
    metres = unit_side_metres(setting.facility, "linear_units") or 1.0
    for floor in floors:
        level = floor.values.get("elevation")
        level = level if isinstance(level, float) else None
        values = {"LongName": floor.text("description") or floor.name, "CompositionType": "ELEMENT"}
        placement = setting.shapes.placement((0, 0, setting.level + (level or 0) * metres))
        storey = setting.out.add("IfcBuildingStorey", floor, ObjectPlacement=placement, **values)
        setting.sets.add_fields(floor, storey)
        storey.Elevation = level and rescaled(level, metres, setting.metres)
        setting.out.aggregate(setting.building, storey)


class ProductWriter:
    def __init__(self, setting: ExportContext, dataset: Dataset) -> None:
        self.setting, self.out, self.sets, self.dataset = setting, setting.out, setting.sets, dataset
        self.stand_ins: dict[str, Entity] = {}
        self.unplaced = 0

    def write(self, warranties: dict[Record, Record]) -> None:
        dataset, out = self.dataset, self.out
        self.classify(self.setting.facility, self.setting.building)
        for floor in dataset["floor"]:
            self.classify(floor, out.entities[floor])
        for space in dataset["space"]:
            self.add_space(space)
        assets, installations = dataset.grouped_by("component", "product_type"), dataset.by_owner("installation")
        classes = {kind: self.add_type(kind, assets[kind], warranties.get(kind)) for kind in dataset["producttype"]}
        for asset in dataset["component"]:
            kind = asset.one("product_type")
            name = (kind and classes.get(kind)) or classes_for(out.schema, [asset.text("ext_object")])[1]
            self.add_asset(name, asset, installations.get(asset))
        for group in dataset["zone"] + dataset["system"]:
            self.add_group(group)
        if self.unplaced:
            out.add_warning(
                "stand-in",
                f"{self.unplaced:,} assets have no room, so each is in its floor's “Not placed” space.",
                "Component",
            )

    def classify(self, record: Record, *entities: Entity) -> None:
        if not (category := record.text("category")):
            return
        out, (code, title) = self.out, split_code_and_title(category)
        omniclass, uniclass = _OMNICLASS.match(code), _UNICLASS.match(code)
        known = f"OmniClass Table {omniclass[1]}" if omniclass else "Uniclass 2015" if uniclass else ""
        pick_list = COLUMN_OF[record.kind, "category"].pick_list
        name = known or self.dataset.classifications.get(pick_list) or f"COBie {pick_list}"
        source = "Construction Specifications Institute" if omniclass else "NBS" if uniclass else "The project"
        system = out.get_or_create(
            "IfcClassification", Source=source, Edition="Not stated" if out.is_2x3 else "", Name=name
        )
        values = {"ItemReference": code, "Identification": code, "Name": title or code, "ReferencedSource": system}
        reference = out.get_or_create("IfcClassificationReference", **values)
        out.relate("IfcRelAssociatesClassification", "RelatingClassification", reference, "RelatedObjects", *entities)

    def storey(self, floor: Record | None) -> Entity:
        if entity := self.out.entity_of(floor):
            return entity
        if "" not in self.stand_ins:
            self.out.add_warning(
                "stand-in", "Spaces and assets with no floor are in a storey named “No storey”.", "Floor"
            )
        return self.stand_in("IfcBuildingStorey", "", "No storey", self.setting.building)

    def stand_in(self, kind: str, key: str, name: str, holder: Entity) -> Entity:
        if key not in self.stand_ins:
            about = "A stand-in: the place is not known"
            values = {"Name": name, "LongName": about, "Description": about, "CompositionType": "ELEMENT"}
            placement = self.setting.shapes.placement()
            self.stand_ins[key] = self.out.create_rooted(kind, f"stand-in:{key}", ObjectPlacement=placement, **values)
            self.out.aggregate(holder, self.stand_ins[key])
        return self.stand_ins[key]

    def add_space(self, space: Record) -> None:
        body = self.setting.shapes.space_geometry(parse_shape(space.text("geo_shape")))
        long_name = (space.text("description") or space.name) if self.out.is_2x3 else ""
        entity = self.out.add("IfcSpace", space, LongName=long_name, CompositionType="ELEMENT", **body)
        self.sets.add_fields(space, entity)
        self.classify(space, entity)
        self.out.aggregate(self.storey(space.one("floor")), entity)

    def add_type(self, kind: Record, assets: list[Record], warranty: Record | None) -> str:
        """Add the type's entity, and return the IFC class to use for its assets."""
        used = Counter(asset.text("ext_object") for asset in assets).most_common()
        type_class, asset_class = classes_for(self.out.schema, [kind.text("ext_object"), *(name for name, _ in used)])
        entity = self.out.add(type_class, kind, Name="Unnamed type")
        for record in filter(None, (kind, warranty)):
            self.sets.add_fields(record, entity)
        self.classify(kind, entity)
        return asset_class

    def add_asset(self, name: str, asset: Record, installation: Record | None) -> None:
        out, kind, shape = self.out, asset.one("product_type"), parse_shape(asset.text("geo_shape"))
        placement = self.setting.shapes.placement(shape.centre) if shape else None
        entity = out.add(name, asset, Name="Unnamed asset", ObjectType=kind and kind.name, ObjectPlacement=placement)
        for record in filter(None, (asset, installation)):
            self.sets.add_fields(record, entity)
        if kind:
            out.relate("IfcRelDefinesByType", "RelatingType", out.entity_of(kind), "RelatedObjects", entity)
            self.classify(kind, entity)
        spaces = [space for room in asset.many("spaces") if (space := out.entity_of(room))]
        is_opening = is_a(entity, "IfcDoor", "IfcWindow")
        if not spaces:
            self.unplaced += 1
            storey = self.storey(asset.one("floor"))
            spaces = [self.stand_in("IfcSpace", storey.GlobalId, f"Not placed - {storey.Name}", storey)]
        out.contain(spaces[0], entity)
        for space in spaces if is_opening and len(spaces) > 1 else ():
            values = {"RelatingSpace": space, "RelatedBuildingElement": entity, "PhysicalOrVirtualBoundary": "PHYSICAL"}
            out.create_rooted("IfcRelSpaceBoundary", f"{space.GlobalId}:{entity.GlobalId}", asset, **values)
        for space in () if is_opening else spaces[1:]:
            out.relate("IfcRelReferencedInSpatialStructure", "RelatingStructure", space, "RelatedElements", entity)

    def add_group(self, group: Record) -> None:
        out = self.out
        if out.is_2x3 and not group.many(KINDS[group.kind].members):
            out.add_warning("left-out", f"The {group.kind} “{group.name}” is left out: IFC2X3 allows no empty group.")
            return
        entity = out.add("IfcZone" if group.kind == "zone" else "IfcSystem", group)
        self.sets.add_fields(group, entity)
        self.classify(group, entity)
        out.assign("Group", entity, *map(out.entity_of, group.many(KINDS[group.kind].members)))
        if group.kind == "system":
            out.relate("IfcRelServicesBuildings", "RelatingSystem", entity, "RelatedBuildings", self.setting.building)
