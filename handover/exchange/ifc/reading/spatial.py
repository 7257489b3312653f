"""Read a model's buildings, sites, storeys and spaces."""

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.shapes import AREAS_COMPUTED, Shape
from handover.exchange.core.units import factor_between
from handover.exchange.ifc.model import Entity, IfcModel, get, is_a, text
from handover.exchange.ifc.reading.builder import DatasetBuilder
from handover.exchange.ifc.reading.contacts import address_fields
from handover.exchange.ifc.reading.geometry import object_matrix
from handover.exchange.ifc.reading.georeference import MAP_SET_PATTERN, read_georeference
from handover.exchange.ifc.reading.properties import Property, attributes_as_properties
from handover.exchange.ifc.reading.records import non_empty


def read_facilities(builder: DatasetBuilder) -> None:
    model, units = builder.model, builder.properties.units
    project = model.first("IfcProject")
    # A model with no building, such as a bridge or a bare site, still needs a facility for its records.
    for entity in model.all("IfcBuilding") or (model.all("IfcFacility") or model.all("IfcSite") or [project])[:1]:
        found = builder.properties.properties_of(entity)
        facility = builder.add(
            "facility",
            entity,
            name=text(entity, "Name", "LongName") or text(project, "LongName", "Name") or "Building",
            description=text(entity, "Description", "LongName"),
            category=builder.category([entity], found),
            project_name=text(project, "Name", "LongName"),
            project_description=text(project, "Description", "LongName"),
            phase=text(project, "Phase"),
            ext_project_object="IfcProject",
            ext_project_identifier=text(project, "GlobalId"),
            linear_units=builder.length,
            area_units=builder.area,
            volume_units=units.get("VOLUMEUNIT"),
            currency=units.get("MONETARYUNIT"),
        )
        attributes = found.left + _address(entity)
        sites = [each for each in (entity, *model.ancestors(entity)) if is_a(each, "IfcSite")] or model.all("IfcSite")
        add_site(builder.dataset, model, next(iter(sites), None), facility)
        attributes += [one for site in sites[:1] for one in builder.properties.properties_of(site).left]
        builder.add_attributes(facility, [one for one in attributes if not MAP_SET_PATTERN.fullmatch(one.group)])
    builder.dataset.has_facilities = len(builder.dataset["facility"]) > 1


def _address(building: Entity) -> list[Property]:
    fields = {
        name.title().replace("_", ""): value for name, value in address_fields(get(building, "BuildingAddress")).items()
    }
    return [Property("IfcPostalAddress", f"Building{name}", value) for name, value in fields.items() if value]


def add_site(dataset: Dataset, model: IfcModel, site: Entity, facility: Record) -> Record:
    georeference, warnings = read_georeference(model, site)
    name, long_name = text(site, "Name", "LongName"), text(site, "LongName")
    values = address_fields(get(site, "SiteAddress")) | {
        "name": name,
        "description": text(site, "Description") or (long_name if long_name != name else ""),
        "land_title": text(site, "LandTitleNumber"),
        "ext_object": "IfcSite" if site else "",
        "ext_identifier": text(site, "GlobalId"),
        "geo_reference": georeference.as_text() if georeference else "",
    }
    record = Record("site", non_empty(facility=facility, **values), row=facility.row)
    for warning in [] if dataset["site"] else warnings:
        dataset.add_finding("warning", "georeference", warning, record)
    if site or georeference:
        dataset["site"].append(record)
    return record


def facility_of(builder: DatasetBuilder, entity: Entity) -> Record | None:
    """Return the entity's facility, or None if the model has only one: the import then assigns it to every record."""
    if not builder.dataset.has_facilities:
        return None
    return builder.first_record_for(builder.model.ancestors(entity), "facility") or builder.dataset["facility"][0]


def read_floors(builder: DatasetBuilder) -> None:
    levels: dict[Record, list[float]] = {}
    for entity in builder.model.all("IfcBuildingStorey"):
        found, elevation = builder.properties.properties_of(entity), get(entity, "Elevation")
        floor = builder.add(
            "floor",
            entity,
            name=text(entity, "Name", "LongName") or "Storey",
            description=text(entity, "LongName", "Description"),
            category=builder.category([entity], found) or "Floor",
            elevation=None if elevation is None else round(float(elevation), 6) + 0.0,
            facility=facility_of(builder, entity),
        )
        builder.fill_fields(floor, found)
        if elevation is not None and get(entity, "ObjectPlacement"):
            offset = round(float((object_matrix(entity)[2, 3] - elevation) * builder.metres), 4)
            levels.setdefault(floor.one("facility") or builder.dataset["facility"][0], []).append(offset)
        builder.add_attributes(floor, found.left)
    for facility, found_levels in levels.items():
        # Some exporters place every storey at the origin.
        if len(set(found_levels)) == 1 and found_levels[0]:
            facility.values["geo_level"] = found_levels[0]


def floor_of(builder: DatasetBuilder, entity: Entity, shape: Shape | None) -> Record:
    """Return the floor that contains the entity, or else the floor that its height suggests."""
    above = list(builder.model.ancestors(entity))
    if floors := builder.records_for(above + builder.model.referrers[entity.id()], "floor"):
        return floors[0]
    facility, metres = facility_of(builder, entity), builder.metres
    floors = [floor for floor in builder.dataset["floor"] if floor.one("facility") is facility]
    levels = {floor: level * metres for floor in floors if (level := floor.number("elevation")) is not None}
    if shape and levels:
        below = [floor for floor, level in levels.items() if level <= shape.bottom + 0.5]
        return max(below, key=levels.__getitem__) if below else min(levels, key=levels.__getitem__)
    stand_in = next((floor for floor in floors if "ext_object" not in floor.values), None)
    return stand_in or builder.add_derived("floor", entity, name="No storey", category="Site", facility=facility)


def read_spaces(builder: DatasetBuilder, shapes: dict[int, Shape]) -> None:
    # In the COBie view, LongName holds the room tag. In other models it holds the room's name.
    is_cobie_view = builder.model.is_cobie_view
    described_by = ("Description", "LongName") if is_cobie_view else ("LongName", "Description")
    for entity in builder.model.all("IfcSpace"):
        found, shape = builder.properties.properties_of(entity), shapes.get(entity.id())
        space = builder.add(
            "space",
            entity,
            name=text(entity, "Name", "LongName") or "Space",
            description=text(entity, *described_by, "Name"),
            category=builder.category([entity, *builder.model.types[entity.id()]], found),
            room_tag=text(entity, "LongName") if is_cobie_view else None,
            floor=floor_of(builder, entity, shape),
            geo_shape=shape.as_text() if shape else None,
            facility=facility_of(builder, entity),
        )
        builder.fill_fields(space, found)
        if shape:
            _compute_areas(space, shape, builder.area)
            add_coordinates(builder, entity, space, shape)
        builder.add_attributes(space, found.left + attributes_as_properties(entity, "InteriorOrExteriorSpace"))


def _compute_areas(space: Record, shape: Shape, unit: str) -> None:
    factor = factor_between("squaremeters", unit)
    missing = [name for name in ("gross_area", "net_area") if name not in space.values]
    if missing and factor:
        space.values |= dict.fromkeys(missing, round(shape.outline.area * factor, 3))
        space.values["geo_areas"] = f"{AREAS_COMPUTED}: {', '.join(missing).replace('_', ' ')}"
        space.guessed = (*missing, "geo_areas")
    elif not missing:
        space.values["geo_areas"] = "Stated in the model"


def add_coordinates(builder: DatasetBuilder, entity: Entity, subject: Record, shape: Shape) -> None:
    factor, (left, front, right, back) = 1 / builder.metres, shape.outline.bounds
    points = [("Centre", "point", shape.centre)]
    if subject.kind == "space":
        points = [
            ("Lower left corner", "box-lowerleft", (left, front, shape.bottom)),
            ("Upper right corner", "box-upperright", (right, back, shape.top)),
        ]
    for name, category, point in points:
        x, y, z = (round(round(value, 3) * factor, 4) + 0.0 for value in point)
        facility = subject.one("facility")
        builder.add_derived(
            "coordinate", entity, name=name, category=category, subject=subject, x=x, y=y, z=z, facility=facility
        )
