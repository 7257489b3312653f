"""Write the properties that the FM handover view requires, from whichever field or attribute holds each value."""

from contextlib import suppress

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.units import factor_between
from handover.exchange.ifc.model import Entity, is_a
from handover.exchange.ifc.writing.property_sets import PropertySetWriter, parse_boolean
from handover.exchange.ifc.writing.site import ExportContext
from handover.exchange.ifc.writing.units import unit_side_metres
from handover.exchange.tables.values import alphanumeric_key, parse_number

_COVERINGS = {
    "FloorCovering": "FloorFinish Flooring",
    "CeilingCovering": "CeilingFinish Ceiling",
    "WallCovering": "WallFinish Cladding",
}
_SIDES = {True: "EXTERNAL", False: "INTERNAL", None: ""}


class RequiredPropertyWriter:
    def __init__(self, setting: ExportContext, dataset: Dataset) -> None:
        self.out, self.facility = setting.out, setting.facility
        self.sets: PropertySetWriter = setting.sets
        self.dataset, self.installations = dataset, dataset.by_owner("installation")
        self.attributes = {
            subject: {
                alphanumeric_key(each.name.rpartition(".")[2]): each for each in reversed(found) if each.text("value")
            }
            for subject, found in dataset.grouped_by("attribute", "subject").items()
        }

    def find_attribute(self, record: Record, names: str) -> Record | None:
        """Return the first attribute with one of these space-separated names, on the record or on its type."""
        holders = [self.attributes.get(each, {}) for each in (record, record.one("product_type")) if each]
        return next(
            (held[key] for name in names.split() for held in holders if (key := alphanumeric_key(name)) in held), None
        )

    def text(self, record: Record, names: str) -> str:
        found = self.find_attribute(record, names)
        return found.text("value") if found else ""

    def number(self, record: Record, names: str, unit_field: str = "") -> float | None:
        """Return an attribute's number in the facility's unit. A number with no unit is assumed to be in that unit."""
        with suppress(ValueError):
            if found := self.find_attribute(record, names):
                unit = found.text("unit") if unit_field else ""
                factor = factor_between(unit, self.facility.text(unit_field)) if unit else 1
                return factor and parse_number(found.text("value")) * factor
        return None

    def add_quantities(self, entity: Entity, stem: str, **values: object) -> None:
        group = "BaseQuantities" if self.out.is_2x3 else f"Qto_{stem}BaseQuantities"
        for name, value in values.items():
            self.sets.add_restated(
                entity, group, name, "IfcQuantityArea" if name.endswith("Area") else "IfcQuantityLength", value
            )

    def write(self) -> None:
        entities = self.out.entities
        for floor in self.dataset["floor"] if self.out.is_2x3 else ():
            self.add_quantities(
                entities[floor], "", NetHeight=self.number(floor, "NetHeight ClearHeight", "linear_units")
            )
        for space in self.dataset["space"]:
            self.write_space(space, entities[space])
        for kind in self.dataset["producttype"]:
            if is_a(entities[kind], "IfcDoorStyle", "IfcDoorType", "IfcWindowStyle", "IfcWindowType"):
                self.write_door_or_window_type(kind, entities[kind])
        for asset in self.dataset["component"]:
            if is_a(entity := entities[asset], "IfcDoor", "IfcWindow"):
                self.write_door_or_window(asset, entity)
            elif is_a(entity, "IfcDistributionElement") and self.out.is_2x3:
                tag = self.installations[asset].text("tag_number") if asset in self.installations else ""
                reference = tag or asset.text("asset_identifier") or asset.name
                self.sets.add_restated(
                    entity, "Pset_DistributionFlowElementCommon", "Reference", "IfcIdentifier", reference
                )

    def write_space(self, space: Record, entity: Entity) -> None:
        side = self.text(space, "InteriorOrExteriorSpace") or _SIDES[parse_boolean(self.text(space, "IsExternal"))]
        if choice := self.out.enumeration_item("IfcSpace", "InteriorOrExteriorSpace", side):
            entity.InteriorOrExteriorSpace = choice
        areas = {name: self.number(space, name, "area_units") for name in ("NetCeilingArea", "NetWallArea")}
        self.add_quantities(entity, "Space", **areas)
        self.add_quantities(
            entity, "Space", NetFloorArea=space.values.get("net_area"), GrossFloorArea=space.values.get("gross_area")
        )
        group = "Pset_SpaceCommon" if self.out.is_2x3 else "Pset_SpaceCoveringRequirements"
        for name, others in _COVERINGS.items():
            self.sets.add_restated(entity, group, name, "IfcLabel", self.text(space, f"{name} {others}"))
        self.sets.add_restated(
            entity, "Pset_SpaceCommon", "Reference", "IfcIdentifier", space.text("room_tag") or space.name
        )

    def write_door_or_window_type(self, kind: Record, entity: Entity) -> None:
        out = self.out
        for name in ("OperationType", "PartitioningType"):
            if choice := out.enumeration_item(entity.is_a(), name, self.text(kind, "OperationType PartitioningType")):
                setattr(entity, name, choice)
        panel = out.enumeration_item("IfcWindowPanelProperties", "OperationType", self.text(kind, "PanelOperation"))
        if panel and "Window" in entity.is_a():
            seed = f"{entity.GlobalId}:panel"
            entity.HasPropertySets = [
                out.create_rooted("IfcWindowPanelProperties", seed, kind, Name="Panel", OperationType=panel)
            ]

    def write_door_or_window(self, asset: Record, entity: Entity) -> None:
        stem, kind = entity.is_a().removeprefix("Ifc"), asset.one("product_type") or Record("")
        sizes = {name: size for name, size in kind.values.items() if isinstance(size, float)}
        # The smaller of a type's two plan dimensions is its thickness.
        widest = max(sizes.get("nominal_length", 0), sizes.get("nominal_width", 0))
        width = self.number(asset, "OverallWidth Width", "linear_units") or widest
        height = self.number(asset, "OverallHeight Height", "linear_units") or sizes.get("nominal_height", 0)
        area = self.number(asset, "Area", "area_units")
        if width > 0 and height > 0:
            entity.OverallWidth, entity.OverallHeight = width, height
            side, square = (unit_side_metres(self.facility, field) or 1 for field in ("linear_units", "area_units"))
            area = area or round(width * height * (side / square) ** 2, 6)
            self.add_quantities(entity, stem, Width=width, Height=height)
        self.add_quantities(entity, stem, Area=area)
        group, glazed = f"Pset_{stem}Common", self.number(asset, "GlazingAreaFraction")
        rating = self.find_attribute(asset, "FireRating")
        fire_rating = f"{rating.text('value')} {rating.text('unit')}".strip() if rating else ""
        self.sets.add_restated(entity, group, "FireRating", "IfcLabel", fire_rating)
        self.sets.add_restated(
            entity, group, "GlazingAreaFraction", "IfcPositiveRatioMeasure" if glazed else "IfcRatioMeasure", glazed
        )
        for name in ("IsExternal", "FireExit") if stem == "Door" else ("IsExternal",):
            self.sets.add_restated(entity, group, name, "IfcBoolean", parse_boolean(self.text(asset, name)))
