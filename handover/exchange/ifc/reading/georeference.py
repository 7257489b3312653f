"""Read a model's georeference from IFC4's entities, or from the property sets that replace them in IFC2X3."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from handover.exchange.core.units import factor_between
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.reading.geometry import object_matrix, placement_matrix
from handover.exchange.ifc.units import length_unit, metres_per_unit, unit_name
from handover.exchange.site.georeference import Georeference, rescaled
from handover.exchange.tables.values import alphanumeric_key, parse_number

MAP_CONVERSION_ATTRIBUTES = {
    "eastings": "Eastings",
    "northings": "Northings",
    "height": "OrthogonalHeight",
    "abscissa": "XAxisAbscissa",
    "ordinate": "XAxisOrdinate",
    "scale": "Scale",
}
CRS_ATTRIBUTES = {
    "system": "Name",
    "description": "Description",
    "datum": "GeodeticDatum",
    "vertical_datum": "VerticalDatum",
    "projection": "MapProjection",
    "zone": "MapZone",
}
# The model set-up exchange itself misspells one of these set names as `MapConverion`.
MAP_SET_PATTERN = re.compile(r"(?i)(e?pset_)?(mapconvers?ion|projectedcrs|coordinatereferencesystem)")


def read_map_values(model: IfcModel) -> dict[str, Any]:
    """Return the model's map conversion and coordinate reference system, keyed by IFC4's attribute names."""
    if conversion := model.first("IfcMapConversion"):
        system = get(conversion, "TargetCRS")
        found = {
            name: get(conversion, name)
            for name in (*MAP_CONVERSION_ATTRIBUTES.values(), "SourceCRS", "TargetCRS", "FactorX")
        }
        found |= {name: get(system, name) for name in (*CRS_ATTRIBUTES.values(), "MapUnit")}
        return {name: value for name, value in found.items() if value is not None}
    names = {
        alphanumeric_key(name): name
        for name in (*MAP_CONVERSION_ATTRIBUTES.values(), *CRS_ATTRIBUTES.values(), "MapUnit")
    }
    found = {}
    for holder in model.all("IfcProject") + model.all("IfcSite"):
        for group in model.sets[holder.id()]:
            for one in get_list(group, "HasProperties") if MAP_SET_PATTERN.fullmatch(text(group, "Name")) else ():
                value = getattr(get(one, "NominalValue"), "wrappedValue", None)
                if (name := names.get(alphanumeric_key(text(one, "Name")))) and value not in (None, ""):
                    found.setdefault(name, value)
    return found


def _contexts(model: IfcModel) -> list[Entity]:
    found = [c for c in model.all("IfcGeometricRepresentationContext") if not get(c, "ParentContext")]
    return sorted(found, key=lambda context: text(context, "ContextType") != "Model")


def true_north_of(model: IfcModel) -> list[float]:
    return next(
        (found[:2] for c in _contexts(model) if any(found := get_list(get(c, "TrueNorth"), "DirectionRatios"))), []
    )


def read_georeference(model: IfcModel, site: Entity) -> tuple[Georeference | None, list[str]]:
    """Return the model's georeference, if it has one, and any warnings about it."""
    metres, stated = metres_per_unit(length_unit(model)), read_map_values(model)
    latitude, longitude = (_degrees(get_list(site, f"Ref{name}")) for name in ("Latitude", "Longitude"))
    numbers = {
        field: n for field, name in MAP_CONVERSION_ATTRIBUTES.items() if (n := _number(stated.get(name))) is not None
    }
    values: dict[str, Any] = {"model_metres": metres, "elevation": _number(get(site, "RefElevation"))}
    values |= dict(zip(("north_x", "north_y"), true_north_of(model), strict=False))
    if latitude is not None and longitude is not None and (latitude or longitude) and abs(latitude) <= 90:
        x, y = object_matrix(site)[:2, 3] * metres
        values |= {
            "latitude": latitude,
            "longitude": longitude,
            "site_x": round(float(x), 6),
            "site_y": round(float(y), 6),
        }
    if not {"eastings", "northings"} <= numbers.keys():
        return (Georeference(**values) if "latitude" in values else None), []
    if numbers.get("abscissa") or numbers.get("ordinate"):
        values |= {"abscissa": 0.0}
    else:
        numbers |= {"abscissa": 1.0, "ordinate": 0.0}
    values |= numbers | {field: str(stated[name]).strip() for field, name in CRS_ATTRIBUTES.items() if name in stated}
    found, warnings = _with_unit(Georeference(**values), stated.get("MapUnit")), []
    if found.scale <= 0 or (0.9 < found.scale < 1.1 and not 0.9 < found.factor < 1.1):
        found = replace(found, scale=rescaled(found.scale if found.scale > 0 else 1.0, metres, found.map_metres))
        warnings.append(
            f"The map conversion's scale ignores that the map has another unit. {found.scale:g} was used instead."
        )
    if (combined := _combine_transforms(model, found, stated)) != found:
        warnings.append("The model's world origin or scale factors were combined into its map conversion.")
    if combined.uses_map_coordinates:
        combined = replace(combined, **_first_map_point(model, metres))
    return combined, warnings + combined.list_warnings()


def _combine_transforms(model: IfcModel, found: Georeference, stated: dict[str, Any]) -> Georeference:
    """Combine the model's scale factor and world coordinate system into the map conversion's six numbers."""
    if (factor := _number(stated.get("FactorX"))) and factor > 0:
        found = replace(found, scale=rescaled(found.scale, factor))
    axes = get(stated.get("SourceCRS") or next(iter(_contexts(model)), None), "WorldCoordinateSystem")
    if np.allclose(matrix := placement_matrix(axes), np.eye(4)):
        return found
    x, y, z = np.linalg.inv(matrix)[:3, 3] * found.model_metres
    (eastings, northings), turn = found.to_map(x, y), found.rotation - math.atan2(matrix[1, 0], matrix[0, 0])
    moved = {"eastings": eastings, "northings": northings, "height": found.height + z / found.map_metres}
    moved |= {"abscissa": math.cos(turn), "ordinate": math.sin(turn)}
    return replace(found, **{name: float(number) for name, number in moved.items()})  # type: ignore[arg-type]


def _first_map_point(model: IfcModel, metres: float) -> dict[str, Any]:
    """Return the first point that is far enough from the origin to be in map coordinates, not local ones."""
    points = chain(
        (point for held in model.all("IfcCartesianPointList") for point in get_list(held, "CoordList")[:1]),
        (get_list(point, "Coordinates") for point in model.file.by_type("IfcCartesianPoint")),
    )
    far = next((point for point in points if len(point) > 1 and min(map(abs, point[:2])) * metres > 10_000), (0, 0))
    return {"middle_x": round(far[0] * metres, 3), "middle_y": round(far[1] * metres, 3)}


def _with_unit(found: Georeference, unit: Any) -> Georeference:
    if is_a(unit, "IfcNamedUnit"):
        return replace(
            found,
            map_unit=text(unit, "Name") if get(unit, "ConversionFactor") else unit_name(unit),
            map_metres=metres_per_unit(unit),
        )
    if isinstance(unit, str) and (metres := factor_between(unit, "meters")):
        return replace(found, map_unit=unit, map_metres=metres)
    if system := found.known_system:
        return replace(found, map_unit=system.unit, map_metres=system.metres)
    # A scale far from 1 can only be the ratio of the model's unit to the map's.
    ratio = found.scale if abs(found.scale - 1) > 0.01 and found.scale > 0 else 1
    return replace(found, map_metres=found.model_metres / ratio)


def _number(value: object) -> float | None:
    with suppress(ValueError):
        if isinstance(value, str | float | int):
            return parse_number(value if isinstance(value, str) else repr(value))
    return None


def _degrees(parts: list[int]) -> float | None:
    """Convert degrees, minutes, seconds and millionths to degrees. Some exporters sign only the first part."""
    if not parts:
        return None
    degrees = sum(abs(part) / size for part, size in zip(parts, (1, 60, 3600, 3.6e9), strict=False))
    return -degrees if min(parts) < 0 else degrees
