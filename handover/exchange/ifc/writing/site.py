"""Write the project, the site with its georeference, and the building."""

from typing import Any

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.ifc.model import Entity
from handover.exchange.ifc.reading.georeference import CRS_ATTRIBUTES, MAP_CONVERSION_ATTRIBUTES
from handover.exchange.ifc.units import metres_per_unit
from handover.exchange.ifc.writing.output import IfcOutput
from handover.exchange.ifc.writing.property_sets import PropertySetWriter
from handover.exchange.ifc.writing.shapes import ShapeWriter
from handover.exchange.ifc.writing.units import create_unit
from handover.exchange.site.georeference import Georeference, georeference_of, rescaled, true_north

_LENGTHS = ("eastings", "northings", "height")


class ExportContext:
    """The project, site and building that every view starts with, and the writers that the later steps share."""

    def __init__(self, out: IfcOutput, sets: PropertySetWriter, dataset: Dataset, units: Entity) -> None:
        self.out, self.sets, self.facility = out, sets, dataset["facility"][0]
        facility = self.facility
        self.metres = metres_per_unit(
            next((u for u in units.Units if getattr(u, "UnitType", "") == "LENGTHUNIT"), None)
        )
        self.level = facility.number("geo_level") or 0.0
        record = dataset.by_owner("site").get(facility)
        self.georeference = found = georeference_of(record)
        self.shapes = ShapeWriter(out, self.metres, _north(found) if found else None)
        name = facility.text("project_name") or facility.name or "Unnamed project"
        self.project = out.create_rooted(
            "IfcProject",
            f"project:{facility.pk}",
            facility,
            facility.text("ext_project_identifier"),
            Name=name,
            LongName=name,
            Description=facility.text("project_description"),
            Phase=facility.text("phase"),
            RepresentationContexts=[self.shapes.context],
            UnitsInContext=units,
        )
        self.site = self.add_site(record or Record("site", {"facility": facility}))
        if not record:
            del out.written[self.site.GlobalId]
        self.building = out.add(
            "IfcBuilding",
            facility,
            Name=name,
            LongName=facility.name,
            CompositionType="ELEMENT",
            ObjectPlacement=self.shapes.placement((0, 0, self.level)),
            ElevationOfRefHeight=self.height(found, self.level) if found else None,
        )
        sets.add_fields(facility, self.building)
        out.aggregate(self.project, self.site)
        out.aggregate(self.site, self.building)
        if found and found.has_map_conversion:
            (self.add_map_sets if out.is_2x3 else self.add_map_conversion)(found)
        for warning in found.list_warnings() if found else ():
            out.add_warning(
                "georeference", f"{warning} It is exported unchanged. Check Facility > Site set-up.", "Facility"
            )

    def height(self, found: Georeference, raised: float = 0) -> float | None:
        if found.has_map_conversion:
            return round(rescaled(found.height, found.map_metres, self.metres) + raised / self.metres, 12)
        return None if found.elevation is None else rescaled(found.elevation, found.model_metres, self.metres)

    def add_site(self, record: Record) -> Entity:
        values: dict[str, Any] = {"ObjectPlacement": self.shapes.placement(self.site_origin)}
        if found := self.georeference:
            if position := found.stated_position or found.position:
                values |= dict(zip(("RefLatitude", "RefLongitude"), map(_compound_angle, position), strict=True))
            stated = None if found.elevation is None else rescaled(found.elevation, found.model_metres, self.metres)
            values["RefElevation"] = self.height(found) if stated is None else stated
        if not record.text("name"):
            self.out.add_warning("stand-in", "The site has no name, so the file calls it “Unnamed site”.", "Facility")
        name = record.text("name") or "Unnamed site"
        address = self.out.address(record)
        site = self.out.add(
            "IfcSite", record, Name=name, LongName=name, CompositionType="ELEMENT", SiteAddress=address, **values
        )
        self.sets.add_fields(record, site)
        return site

    @property
    def site_origin(self) -> tuple[float, float, float]:
        if not (found := self.georeference):
            return 0, 0, 0
        return (found.site_x, found.site_y, 0) if found.stated_position else (found.middle_x, found.middle_y, 0)

    def conversion_numbers(self, found: Georeference) -> dict[str, float]:
        values = {field: getattr(found, field) for field in MAP_CONVERSION_ATTRIBUTES}
        return values | {"scale": rescaled(found.scale, self.metres, found.model_metres)}

    def add_map_conversion(self, found: Georeference) -> None:
        texts = {name: getattr(found, field) for field, name in CRS_ATTRIBUTES.items()} | {
            "Name": found.system or "Not stated"
        }
        system = self.out.new(
            "IfcProjectedCRS", MapUnit=create_unit(self.out, found.map_metres, name=found.map_unit), **texts
        )
        numbers = {MAP_CONVERSION_ATTRIBUTES[field]: number for field, number in self.conversion_numbers(found).items()}
        self.out.new("IfcMapConversion", SourceCRS=self.shapes.context, TargetCRS=system, **numbers)

    def add_map_sets(self, found: Georeference) -> None:
        """Write the map property sets on the project, for IFC tools, and on the site, for the model set-up exchange."""
        texts = {name: getattr(found, field) for field, name in CRS_ATTRIBUTES.items()}
        texts["MapUnit"] = "METRE" if found.map_metres == 1 else found.map_unit
        for holder in (self.project, self.site):
            for name, text in texts.items():
                if text:
                    self.sets.put(holder, "ePSet_ProjectedCRS", self.sets.create_property(name, "IfcLabel", text))
            for field, number in self.conversion_numbers(found).items():
                form = "IfcLengthMeasure" if field in _LENGTHS else "IfcReal"
                self.sets.put(
                    holder,
                    "ePSet_MapConversion",
                    self.sets.create_property(MAP_CONVERSION_ATTRIBUTES[field], form, number),
                )


def _north(found: Georeference) -> tuple[float, float] | None:
    if found.north_x is not None and found.north_y is not None:
        return found.north_x, found.north_y
    return true_north(found.bearing) if found.has_map_conversion else None


def _compound_angle(degrees: float) -> list[int]:
    """Convert to degrees, minutes, seconds and millionths of a second, all with the same sign."""
    seconds, millionths = divmod(round(abs(degrees) * 3.6e9), 10**6)
    return [
        part * (-1 if degrees < 0 else 1) for part in (seconds // 3600, seconds // 60 % 60, seconds % 60, millionths)
    ]
