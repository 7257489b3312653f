"""Look up projected coordinate reference systems by their EPSG codes."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

_CODE = re.compile(r"(?i)EPSG\D{0,3}(\d{4,6})|^(\d{4,6})\b")
# The georeferencing exchange names Norway's systems in words.
_NORWEGIAN = re.compile(r"(?i)EUREF\W?89\W+(NTM|UTM)\W*(?:[sz]one)?\W*(\d\d?)$")
_NTM_CODES = range(5105, 5131)


@dataclass(frozen=True)
class ReferenceSystem:
    code: int
    name: str
    datum: str
    projection: str
    zone: str
    unit: str
    metres: float
    """The length of the system's unit, in metres."""
    transformer: Any
    area: Any

    def __str__(self) -> str:
        return f"EPSG:{self.code} {self.name}"

    def to_earth(self, eastings: float, northings: float) -> tuple[float, float] | None:
        """Convert map coordinates to WGS 84 latitude and longitude."""
        longitude, latitude = self.transformer.transform(eastings, northings)
        return (latitude, longitude) if math.isfinite(latitude + longitude) else None

    def to_map(self, latitude: float, longitude: float) -> tuple[float, float] | None:
        eastings, northings = self.transformer.transform(longitude, latitude, direction="INVERSE")
        # Near a border, PROJ may use another country's datum shift for the inverse, which is metres off.
        again = self.transformer.transform(*self.transformer.transform(eastings, northings), direction="INVERSE")
        if 0.01 < math.dist(again, (eastings, northings)) < 100:
            eastings, northings = 2 * eastings - again[0], 2 * northings - again[1]
        return (eastings, northings) if math.isfinite(eastings + northings) else None

    def convergence(self, latitude: float, longitude: float) -> float:
        """Return the angle of true north, clockwise from grid north, in degrees."""
        south, north = (self.to_map(max(-90, min(90, latitude + step)), longitude) for step in (-1e-4, 1e-4))
        return math.degrees(math.atan2(north[0] - south[0], north[1] - south[1])) if south and north else 0.0

    def covers(self, latitude: float, longitude: float) -> bool:
        """Whether the system's area includes the point. A margin allows for zones being used past their edge."""
        return _covers(self.area, latitude, longitude, 1)


def _covers(area: Any, latitude: float, longitude: float, margin: float) -> bool:
    if area is None:
        return True
    width = (area.east - area.west) % 360 or 360
    is_between = (longitude - area.west + margin) % 360 <= width + 2 * margin
    return is_between and area.south - margin <= latitude <= area.north + margin


def find_reference_system(text: str) -> ReferenceSystem | None:
    if found := _CODE.search(text.strip()):
        return _system(int(found[1] or found[2]))
    if found := _NORWEGIAN.match(text.strip()):
        code = (5100 if found[1].upper() == "NTM" else 25800) + int(found[2])
        return _system(code) if code in (*_NTM_CODES, *range(25828, 25839)) else None
    return None


def transform_to_wgs84(text: str) -> Callable[[float, float], tuple[float, float]] | None:
    """Return a function that converts longitude and latitude from the named geographic system to WGS 84, or None."""
    import pyproj

    with suppress(pyproj.exceptions.ProjError):
        if (found := _CODE.search(text)) and (system := pyproj.CRS.from_epsg(found[1] or found[2])).is_geographic:
            return pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform
    return None


@lru_cache(64)
def _system(code: int) -> ReferenceSystem | None:
    import pyproj

    try:
        whole = pyproj.CRS.from_epsg(code)
        flat = whole.sub_crs_list[0] if whole.is_compound else whole
        if not (flat.is_projected and flat.geodetic_crs and flat.coordinate_operation):
            return None
        transformer = pyproj.Transformer.from_crs(flat, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    zone, axis = re.search(r"(?i)\bzone (\w+)", flat.name), flat.axis_info[0]
    is_ntm = flat.to_epsg() in _NTM_CODES
    return ReferenceSystem(
        code,
        whole.name,
        "EUREF89" if is_ntm else flat.geodetic_crs.name,
        "NTM" if is_ntm else "UTM" if flat.utm_zone else flat.coordinate_operation.method_name,
        zone[1] if zone else flat.coordinate_operation.name,
        axis.unit_name,
        axis.unit_conversion_factor,
        transformer,
        whole.area_of_use,
    )


@cache
def _catalogue() -> list[tuple[str, str, Any]]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    found = {each.code: each for each in query_crs_info("EPSG", PJType.PROJECTED_CRS)}.values()
    titled = [(f"EPSG:{each.code} {each.name}", each.area_of_use) for each in found]
    return [(title, f"{title} {area.name if area else ''}".casefold(), area) for title, area in titled]


def search_systems(words: str, near: tuple[float, float] | None = None) -> list[str]:
    """Search by code, name or region. Systems that cover `near` come first, starting with the smallest area."""
    terms = words.casefold().split()

    def rank(entry: tuple[str, str, Any]) -> tuple[bool, bool, float]:
        title, _, area = entry
        is_near = bool(near and area and _covers(area, *near, 0))
        size = (area.north - area.south) * ((area.east - area.west) % 360 or 360) if is_near else 0
        return not all(term in title.casefold() for term in terms), not is_near, size

    return [entry[0] for entry in sorted((e for e in _catalogue() if all(t in e[1] for t in terms)), key=rank)]


def metres_apart(one: tuple[float, float], other: tuple[float, float]) -> float:
    import pyproj

    return float(pyproj.Geod(ellps="WGS84").inv(one[1], one[0], other[1], other[0])[2])
