"""Write the properties that the FM handover view requires, from whichever field or attribute holds each value."""

from contextlib import suppress

from handover.exchange.dataset import Dataset, Record
from handover.exchange.ifc.model import Entity, is_a
from handover.exchange.ifc.writing.sets import Sets, truth
from handover.exchange.ifc.writing.site import Setting
from handover.exchange.ifc.writing.units import side_of
from handover.exchange.tables.values import parse_number, squeeze
from handover.exchange.units import factor_between

_COVERINGS = {
    "FloorCovering": "FloorFinish Flooring",
    "CeilingCovering": "CeilingFinish Ceiling",
    "WallCovering": "WallFinish Cladding",
}
_SIDES = {True: "EXTERNAL", False: "INTERNAL", None: ""}


class Required:
    def __init__(self, setting: Setting, dataset: Dataset) -> None:
        self.out, self.facility = setting.out, setting.facility
        self.sets: Sets = setting.sets
        self.dataset, self.installations = dataset, dataset.parts("installation")
        self.attributes = {
            subject: {squeeze(each.name.rpartition(".")[2]): each for each in reversed(found) if each.text("value")}
            for subject, found in dataset.grouped("attribute", "subject").items()
        }

    def find(self, record: Record, names: str) -> Record | None:
        """Return the first attribute with one of these space-separated names, on the record or on its type."""
        holders = [self.attributes.get(each, {}) for each in (record, record.one("product_type")) if each]
        return next((held[key] for name in names.split() for held in holders if (key := squeeze(name)) in held), None)

    def text(self, record: Record, names: str) -> str:
        found = self.find(record, names)
        return found.text("value") if found else ""

    def number(self, record: Record, names: str, unit_field: str = "") -> float | None:
        """Return an attribute's number in the facility's unit. A number with no unit is assumed to be in that unit."""
        with suppress(ValueError):
            if found := self.find(record, names):
                unit = found.text("unit") if unit_field else ""
                factor = factor_between(unit, self.facility.text(unit_field)) if unit else 1
                return factor and parse_number(found.text("value")) * factor
        return None

    def quantities(self, entity: Entity, stem: str, **values: object) -> None:
        group = "BaseQuantities" if self.out.is_2x3 else f"Qto_{stem}BaseQuantities"
        for name, value in values.items():
            self.sets.echo(
                entity, group, name, "IfcQuantityArea" if name.endswith("Area") else "IfcQuantityLength", value
            )

    def write(self) -> None:
        entities = self.out.entities
        for floor in self.dataset["floor"] if self.out.is_2x3 else ():
            self.quantities(entities[floor], "", NetHeight=self.number(floor, "NetHeight ClearHeight", "linear_units"))
        for space in self.dataset["space"]:
            self.space(space, entities[space])
        for kind in self.dataset["producttype"]:
            if is_a(entities[kind], "IfcDoorStyle", "IfcDoorType", "IfcWindowStyle", "IfcWindowType"):
                self.style(kind, entities[kind])
        for asset in self.dataset["component"]:
            if is_a(entity := entities[asset], "IfcDoor", "IfcWindow"):
                self.opening(asset, entity)
            elif is_a(entity, "IfcDistributionElement") and self.out.is_2x3:
                tag = self.installations[asset].text("tag_number") if asset in self.installations else ""
                reference = tag or asset.text("asset_identifier") or asset.name
                self.sets.echo(entity, "Pset_DistributionFlowElementCommon", "Reference", "IfcIdentifier", reference)

    def space(self, space: Record, entity: Entity) -> None:
        side = self.text(space, "InteriorOrExteriorSpace") or _SIDES[truth(self.text(space, "IsExternal"))]
        if choice := self.out.choice("IfcSpace", "InteriorOrExteriorSpace", side):
            entity.InteriorOrExteriorSpace = choice
        areas = {name: self.number(space, name, "area_units") for name in ("NetCeilingArea", "NetWallArea")}
        self.quantities(entity, "Space", **areas)
        self.quantities(
            entity, "Space", NetFloorArea=space.values.get("net_area"), GrossFloorArea=space.values.get("gross_area")
        )
        group = "Pset_SpaceCommon" if self.out.is_2x3 else "Pset_SpaceCoveringRequirements"
        for name, others in _COVERINGS.items():
            self.sets.echo(entity, group, name, "IfcLabel", self.text(space, f"{name} {others}"))
        self.sets.echo(entity, "Pset_SpaceCommon", "Reference", "IfcIdentifier", space.text("room_tag") or space.name)

    def style(self, kind: Record, entity: Entity) -> None:
        out = self.out
        for name in ("OperationType", "PartitioningType"):
            if choice := out.choice(entity.is_a(), name, self.text(kind, "OperationType PartitioningType")):
                setattr(entity, name, choice)
        panel = out.choice("IfcWindowPanelProperties", "OperationType", self.text(kind, "PanelOperation"))
        if panel and "Window" in entity.is_a():
            seed = f"{entity.GlobalId}:panel"
            entity.HasPropertySets = [
                out.rooted("IfcWindowPanelProperties", seed, kind, Name="Panel", OperationType=panel)
            ]

    def opening(self, asset: Record, entity: Entity) -> None:
        stem, kind = entity.is_a().removeprefix("Ifc"), asset.one("product_type") or Record("")
        sizes = {name: size for name, size in kind.values.items() if isinstance(size, float)}
        # The smaller of a type's two plan dimensions is its thickness.
        widest = max(sizes.get("nominal_length", 0), sizes.get("nominal_width", 0))
        width = self.number(asset, "OverallWidth Width", "linear_units") or widest
        height = self.number(asset, "OverallHeight Height", "linear_units") or sizes.get("nominal_height", 0)
        area = self.number(asset, "Area", "area_units")
        if width > 0 and height > 0:
            entity.OverallWidth, entity.OverallHeight = width, height
            side, square = (side_of(self.facility, field) or 1 for field in ("linear_units", "area_units"))
            area = area or round(width * height * (side / square) ** 2, 6)
            self.quantities(entity, stem, Width=width, Height=height)
        self.quantities(entity, stem, Area=area)
        group, glazed = f"Pset_{stem}Common", self.number(asset, "GlazingAreaFraction")
        rating = self.find(asset, "FireRating")
        fire_rating = f"{rating.text('value')} {rating.text('unit')}".strip() if rating else ""
        self.sets.echo(entity, group, "FireRating", "IfcLabel", fire_rating)
        self.sets.echo(
            entity, group, "GlazingAreaFraction", "IfcPositiveRatioMeasure" if glazed else "IfcRatioMeasure", glazed
        )
        for name in ("IsExternal", "FireExit") if stem == "Door" else ("IsExternal",):
            self.sets.echo(entity, group, name, "IfcBoolean", truth(self.text(asset, name)))
