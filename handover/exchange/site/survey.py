"""Read a footprint or survey points from GeoJSON or csv, and convert them to the site's own coordinates."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from handover.exchange.core.units import factor_between
from handover.exchange.site.features import FeatureGeometry, Point, round_point
from handover.exchange.site.georeference import Georeference, unit_ratio
from handover.exchange.site.reference_systems import ReferenceSystem, find_reference_system, transform_to_wgs84
from handover.exchange.tables import delimited
from handover.exchange.tables.encodings import decode
from handover.exchange.tables.values import alphanumeric_key, cell_text, comma_is_decimal, parse_number
from portal.errors import Refused
from portal.files.parsing import _request_budget, run_parser

MAX_SURVEY_SIZE = 20 << 20
_MAX_METRES_AWAY = 50_000
# The most reliable spelling comes last.
_HEADERS = {
    "easting": "x pointx positionx e east easting eastings",
    "northing": "y pointy positiony n north northing northings",
    "longitude": "lon long lng longitude",
    "latitude": "lat latitude",
    "height": "z pointz positionz h height orthoheight orthometricheight elevation elev level altitude alt rl",
}
# `Height (m)`, `Height [m]`, `Height m` or `HEIGHT_M`.
_UNIT = re.compile(r"[(\[](.*?)(?:[)\]]|$)|[ _,/](mm|m|met(?:re|er)s|ft|feet|us_?ft|ftus)$", re.IGNORECASE | re.DOTALL)


def read_survey(content: bytes, name: str, georeference: Georeference, *, as_outline: bool) -> FeatureGeometry:
    """Read a survey file. With `as_outline`, separate points are joined as the corners of one outline."""
    if not georeference.to_earth(0, 0):
        raise Refused("Set the site's origin and reference system first.")
    if len(content) > MAX_SURVEY_SIZE:
        raise Refused(f"{name}: is over {MAX_SURVEY_SIZE >> 20} MB.")
    return run_parser(name, _request_budget(), _read_survey, content, name, georeference, as_outline)


def _read_survey(content: bytes, name: str, georeference: Georeference, as_outline: bool) -> FeatureGeometry:
    if not (text := decode(content) or "").strip() or content.startswith((b"PK", b"%PDF")):
        raise Refused(f"{name}: is neither GeoJSON nor csv.")
    points, lines = (_geojson if text.lstrip().startswith("{") else _csv)(text, name, georeference)
    if not (points or lines):
        raise Refused(f"{name}: holds no points or lines.")
    middle = georeference.middle_x, georeference.middle_y
    far = max(math.dist(point[:2], middle) for point in points + [p for line in lines for p in line])
    if far > _MAX_METRES_AWAY and (any(middle) or not georeference.uses_map_coordinates):
        raise Refused(f"{name}: has a point {far / 1000:,.0f} km from the origin. Check its reference system and axes.")
    if as_outline and not lines:
        if len(points) < 3:
            raise Refused(f"{name}: an outline needs three corners or more.")
        lines = [points if points[0] == points[-1] else [*points, points[0]]]
    return FeatureGeometry(points=[] if as_outline else points, lines=lines, surveyed_under=georeference.as_text())


def _model_point(site: Georeference, on_plan: tuple[float, float] | None, heights: list[float]) -> Point:
    if not on_plan or not math.isfinite(sum(on_plan) + sum(heights)):
        raise ValueError("the point is outside the site's reference system")
    return round_point([*on_plan, *(height - site.origin_height for height in heights[:1])])


def _geojson(text: str, name: str, site: Georeference) -> tuple[list[Point], list[list[Point]]]:
    points: list[Point] = []
    lines: list[list[Point]] = []
    try:
        data = json.loads(text.strip())
        # GIS tools still write the older GeoJSON format, which may name a projected system.
        named = str(((data.get("crs") or {}).get("properties") or {}).get("name", ""))
        system, shift = find_reference_system(named), transform_to_wgs84(named)
        if named and not (system or shift or "CRS84" in named):
            raise ValueError(f"its system, {named}, is not known")
        for kind, coordinates in _geometries(data):
            for run in _runs([coordinates] if kind == "Point" else coordinates):
                given = list(map(_position, run))
                placed = [_placed(site, system, [*shift(*p[:2]), *p[2:]] if shift else p) for p in given]
                if kind.endswith("Point"):
                    points += placed
                elif len(placed) > 1:
                    lines.append(placed)
    except (ValueError, TypeError, AttributeError, KeyError, IndexError, RecursionError, OverflowError) as error:
        raise Refused(f"{name}: cannot be read as GeoJSON ({str(error)[:100]}).") from error
    return points, lines


def _position(coordinates: list[Any]) -> list[float]:
    with suppress(ValueError, TypeError):
        if len(coordinates) > 1 and all(map(math.isfinite, numbers := list(map(float, coordinates)))):
            return numbers
    raise ValueError(f"{json.dumps(coordinates)} is not two or three numbers")


def _placed(site: Georeference, system: ReferenceSystem | None, position: list[float]) -> Point:
    x, y, *heights = position
    if not system and (abs(x) > 180 or abs(y) > 90):
        return _model_point(site, site.from_map(x, y), [height * site.map_metres for height in heights])
    place = system.to_earth(x, y) if system else (y, x)
    return _model_point(
        site, place and site.from_earth(*place), [h * (system.metres if system else 1) for h in heights]
    )


def _geometries(data: Any) -> Iterator[tuple[str, Any]]:
    if "coordinates" in data:
        yield data["type"], data["coordinates"]
    for part in [*data.get("features", []), *data.get("geometries", []), data.get("geometry")]:
        if part:
            yield from _geometries(part)


def _runs(coordinates: list[Any]) -> Iterator[list[Any]]:
    if coordinates and coordinates[0] and not isinstance(coordinates[0][0], list):
        yield coordinates
    else:
        for inner in coordinates:
            yield from _runs(inner)


def _csv(text: str, name: str, site: Georeference) -> tuple[list[Point], list[list[Point]]]:
    rows = [[cell_text(cell) for cell in row] for row in delimited.read_rows(text, name)]
    start, columns = next(((n, found) for n, row in enumerate(rows[:20], 1) if (found := _columns(row))), (0, {}))
    if not columns:
        raise Refused(f"{name}: needs a header row with Easting and Northing, or Latitude and Longitude.")
    headers = {key: rows[start - 1][at] for key, at in columns.items()}
    filled = {
        number: cells
        for number, row in enumerate(rows[start:], start + 1)
        if (cells := {key: row[at] for key, at in columns.items() if at < len(row) and row[at]})
    }
    if not re.search(r"\d", "".join(filled.get(start + 1, {}).values())):
        # The row under the headers has no digits, so it holds the units.
        headers |= {key: f"{headers[key]} ({unit.strip('()[]')})" for key, unit in filled.pop(start + 1, {}).items()}
    lengths = headers.keys() - {"latitude", "longitude"}
    metres = {key: _unit_in(headers[key], name) or site.map_metres for key in sorted(lengths)}
    decimal_comma = comma_is_decimal(cell for cells in filled.values() for cell in cells.values())
    points = []
    for number, cells in filled.items():
        try:
            given = [key for key in columns if key in cells or key != "height"]
            numbers = {key: _number(key, cells.get(key, ""), decimal_comma) for key in given}
            points.append(_csv_point(site, metres, numbers))
        except ValueError as error:
            raise Refused(f"{name}, row {number}: {error}.") from error
    return points, []


def _unit_in(header: str, name: str) -> float | None:
    """Return the size in metres of the unit that a header names, or None if it names no known unit."""
    if not (found := _UNIT.search(header)) or not (unit := (found[1] or found[2] or "").strip()):
        return None
    metres = factor_between(unit, "meters") or factor_between(unit.split()[0], "meters")
    if not metres and re.search(r"(?i)f(ee|oo)?t", unit):
        raise Refused(f"{name}: the unit in “{header}” is not known. Write m, ft or US survey feet.")
    return metres


def _number(key: str, written: str, decimal_comma: bool | None) -> float:
    """Parse a coordinate.

    Surveyors write three decimals, so `1,099` has a decimal comma unless the file's other numbers use decimal points.
    """
    if not written:
        raise ValueError(f"the {key} is missing")
    plain = written.replace(".", "") if decimal_comma else written
    if decimal_comma is not False and plain.count(",") == 1 and "." not in plain:
        plain = plain.replace(",", ".")
    try:
        return parse_number(plain, decimal_comma=False)
    except ValueError as error:
        raise ValueError(f"the {key} “{written}” {error}") from error


def _csv_point(site: Georeference, metres: dict[str, float], numbers: dict[str, float]) -> Point:
    heights = [numbers["height"] * metres["height"]] if "height" in numbers else []
    if "latitude" in numbers:
        return _model_point(site, site.from_earth(numbers["latitude"], numbers["longitude"]), heights)
    east, north = (numbers[key] * unit_ratio(metres[key], site.map_metres) for key in ("easting", "northing"))
    is_degrees = abs(east) <= 180 and abs(north) <= 90
    return _model_point(site, site.from_earth(north, east) if is_degrees else site.from_map(east, north), heights)


def _columns(row: list[str]) -> dict[str, int]:
    words = [alphanumeric_key(_UNIT.split(cell)[0]) for cell in row]
    if "y" in words and "e" not in words:
        # Next to X and Y columns, `N°` is the point number and not the northing.
        words = ["" if word == "n" else word for word in words]
    found = {key: words.index(word) for key, names in _HEADERS.items() for word in names.split() if word in words}
    for pair in ({"easting", "northing"}, {"latitude", "longitude"}):
        if pair <= found.keys():
            return {key: at for key, at in found.items() if key in (*pair, "height")}
    return {}
