"""A site's georeference. Its numbers are kept as they were given, and it is only ever replaced as a whole."""

import json
import math
from dataclasses import asdict, dataclass, replace
from decimal import Decimal

from handover.exchange.core.dataset import Record
from handover.exchange.site.reference_systems import ReferenceSystem, find_reference_system, metres_apart

ENTERED_BY_A_PERSON = "a person"
Position = tuple[float, float]
# A latitude is often rounded to the minute, or taken from a town's centre.
_MAX_METRES_APART = 2000
_TEMPLATE_PLACES = {"Boston": (42.3587, -71.0568), "Chicago": (41.8744, -87.6394), "London": (51.5064, -0.1271)}


def rescaled(number: float, by: float, over: float = 1) -> float:
    """Return `number * by / over`, calculated in decimal so that 0.99998 / 1000 is exactly 0.00099998."""
    return number if by == over else float(Decimal(repr(number)) * Decimal(repr(by)) / Decimal(repr(over)))


def unit_ratio(given: float, wanted: float) -> float:
    """Return the factor between two units, each given in metres.

    Files often write the US survey foot as a plain foot, so those two count as equal.
    """
    return 1.0 if math.isclose(given, wanted, rel_tol=1e-5) else given / wanted


@dataclass(frozen=True)
class Georeference:
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None
    north_x: float | None = None
    north_y: float | None = None
    """True north, as a direction in the model."""
    system: str = ""
    description: str = ""
    datum: str = ""
    vertical_datum: str = ""
    projection: str = ""
    zone: str = ""
    map_unit: str = ""
    map_metres: float = 1.0
    eastings: float | None = None
    northings: float | None = None
    height: float = 0.0
    abscissa: float = 1.0
    ordinate: float = 0.0
    scale: float = 1.0
    """Map units in one model unit."""
    model_metres: float = 1.0
    """The model unit, of `scale` and `elevation`."""
    site_x: float = 0.0
    site_y: float = 0.0
    """The point in the model, in metres, to which the stated latitude and longitude refer."""
    middle_x: float = 0.0
    middle_y: float = 0.0
    """A point within the model, in metres. Used for a model that is drawn directly in map coordinates."""
    source: str = ""

    def as_text(self) -> str:
        return json.dumps(asdict(self))

    def __str__(self) -> str:
        on_map = f"{self.system or 'an unnamed system'}: {self.eastings} E, {self.northings} N"
        return "; ".join(filter(None, [position_text(self.position), on_map if self.has_map_conversion else ""]))

    @property
    def has_map_conversion(self) -> bool:
        return self.eastings is not None and self.northings is not None

    @property
    def known_system(self) -> ReferenceSystem | None:
        return find_reference_system(self.system) or find_reference_system(self.description)

    @property
    def stated_position(self) -> Position | None:
        return None if self.latitude is None or self.longitude is None else (self.latitude, self.longitude)

    @property
    def position(self) -> Position | None:
        """The site's latitude and longitude. The map conversion wins, since stated values are often from a template."""
        has_no_point = self.uses_map_coordinates and not (self.middle_x or self.middle_y)
        return (None if has_no_point else self.to_earth(self.middle_x, self.middle_y)) or self.stated_position

    @property
    def uses_map_coordinates(self) -> bool:
        """Whether the model is drawn in map coordinates, so that its origin is the map's and is far from the site."""
        return self.eastings == self.northings == 0

    @property
    def factor(self) -> float:
        """The scale without the unit conversion."""
        return rescaled(self.scale, self.map_metres, self.model_metres)

    @property
    def rotation(self) -> float:
        """The angle of the model's X axis, anticlockwise from grid east, in radians."""
        return math.atan2(self.ordinate, self.abscissa)

    @property
    def bearing(self) -> float:
        """The angle of the model's Y axis, clockwise from true north, in degrees."""
        if (system := self.known_system) and self.has_map_conversion and (origin := self.position):
            degrees = -math.degrees(self.rotation) - system.convergence(*origin)
        elif self.north_x is not None and self.north_y is not None:
            degrees = math.degrees(math.atan2(-self.north_x, self.north_y))
        else:
            degrees = -math.degrees(self.rotation)
        return round(degrees, 9) % 360

    def to_map(self, x: float, y: float) -> Position:
        """Convert a model point in metres to map coordinates in map units."""
        size, cos, sin = self.scale / self.model_metres, math.cos(self.rotation), math.sin(self.rotation)
        return (self.eastings or 0) + size * (x * cos - y * sin), (self.northings or 0) + size * (x * sin + y * cos)

    def from_map(self, eastings: float, northings: float) -> Position:
        size, cos, sin = self.scale / self.model_metres, math.cos(self.rotation), math.sin(self.rotation)
        east, north = (eastings - (self.eastings or 0)) / size, (northings - (self.northings or 0)) / size
        return east * cos + north * sin, north * cos - east * sin

    def to_earth(self, x: float, y: float) -> Position | None:
        if not (self.has_map_conversion and (system := self.known_system)):
            return None
        eastings, northings = (each * self.unit_factor_to(system) for each in self.to_map(x, y))
        return system.to_earth(eastings, northings)

    def from_earth(self, latitude: float, longitude: float) -> Position | None:
        if not (
            self.has_map_conversion and (system := self.known_system) and (found := system.to_map(latitude, longitude))
        ):
            return None
        return self.from_map(found[0] / self.unit_factor_to(system), found[1] / self.unit_factor_to(system))

    def unit_factor_to(self, system: ReferenceSystem) -> float:
        """Return the factor from the map unit to the reference system's own unit."""
        return unit_ratio(self.map_metres, system.metres)

    @property
    def origin_height(self) -> float:
        """The height of the model's origin, in metres."""
        return self.height * self.map_metres if self.has_map_conversion else (self.elevation or 0) * self.model_metres

    def list_warnings(self) -> list[str]:
        found, system, origin = [], self.known_system, self.to_earth(0, 0)
        if self.has_map_conversion and not system:
            found.append(f"“{self.system}” is not a known projected system, so the map conversion cannot be used.")
        if (
            system
            and self.has_map_conversion
            and not (origin and system.covers(*origin))
            and (self.eastings or self.northings)
        ):
            found.append(f"The origin lies outside the area that {system} is meant for.")
        if self.has_map_conversion and not 0.9 <= self.factor <= 1.1:
            found.append(f"The map conversion scales the model by {self.factor:g}, apart from units. Check its scale.")
        return [*found, contradiction] if (contradiction := self.contradiction()) else found

    def contradiction(self) -> str:
        """Return a warning if the stated latitude and longitude disagree with the map conversion, or else ""."""
        if not ((origin := self.position) and (stated := self.stated_position)):
            return ""
        site = self.to_earth(self.site_x, self.site_y) if self.site_x or self.site_y else None
        apart = min(metres_apart(stated, each) for each in (origin, site) if each)
        if apart <= _MAX_METRES_APART:
            return ""
        town = next((name for name, at in _TEMPLATE_PLACES.items() if metres_apart(stated, at) < 20_000), "")
        stated_text = f"{town} ({position_text(stated)})" if town else position_text(stated)
        implied = f"{position_text(origin)}, {apart / 1000:,.0f} km away"
        return f"The site says {stated_text}, but the map conversion puts it at {implied}."

    def reconciled(self) -> "Georeference":
        """Return a copy with the latitude, longitude and true north that the map conversion implies."""
        (latitude, longitude), (x, y) = self.position or (None, None), true_north(self.bearing)
        return replace(
            self,
            latitude=latitude,
            longitude=longitude,
            north_x=x,
            north_y=y,
            site_x=self.middle_x,
            site_y=self.middle_y,
        )

    def differences(self, other: "Georeference") -> list[str]:
        """Describe each way in which `other` differs by more than rounding explains."""
        found, both_mapped = [], self.has_map_conversion and other.has_map_conversion
        mine, theirs = self.to_earth(0, 0), other.to_earth(0, 0)
        if both_mapped and not (mine and theirs):
            if self.system.casefold() != other.system.casefold():
                found.append(f"its system is “{other.system}”, not “{self.system}”")
            ends = ([each * side.map_metres for each in side.to_map(0, 0)] for side in (self, other))
            apart = math.dist(*ends)
        else:
            apart = metres_apart(self.position, other.position) if self.position and other.position else 0
        if apart > (0.01 if both_mapped else _MAX_METRES_APART):
            found.append(f"its origin is {apart:,.2f} m away" if apart < 1000 else f"it is {apart / 1000:,.0f} km away")
        if both_mapped:
            if (turned := abs((self.bearing - other.bearing + 180) % 360 - 180)) > 0.001:
                found.append(f"it is rotated by {turned:.3f}°")
            if (raised := abs(self.origin_height - other.origin_height)) > 0.01:
                found.append(f"its height differs by {raised:,.2f} m")
            if not math.isclose(self.factor, other.factor, rel_tol=5e-6):
                found.append(f"its scale is {other.factor:.9g}, not {self.factor:.9g}")
        return found


def parse_georeference(text: str) -> Georeference | None:
    return Georeference(**json.loads(text)) if text else None


def georeference_of(site: Record | None) -> Georeference | None:
    return parse_georeference(site.text("geo_reference")) if site else None


def position_text(position: Position | None) -> str:
    if not position:
        return ""
    latitude, longitude = position
    return f"{abs(latitude):.6f} {'NS'[latitude < 0]}, {abs(longitude):.6f} {'EW'[longitude < 0]}"


def true_north(bearing: float) -> Position:
    return round(-math.sin(math.radians(bearing)), 15) + 0.0, round(math.cos(math.radians(bearing)), 15) + 0.0


def build_georeference(
    system: ReferenceSystem,
    on_map: Position,
    *,
    axis: Position | None = None,
    bearing: float = 0,
    height: float,
    factor: float = 1,
    vertical_datum: str = "",
) -> Georeference:
    """Build a consistent georeference. Raise ValueError if the origin is outside the system's area.

    `axis` is the direction of the model's X axis on the map grid. Without it, `bearing` sets the rotation.
    """
    if not (origin := system.to_earth(*on_map)) or not system.covers(*origin):
        where = f": it is at {position_text(origin)}" if origin else ""
        raise ValueError(f"The origin lies outside the area that {system} is meant for{where}.")
    convergence = system.convergence(*origin)
    if axis:
        bearing = -math.degrees(math.atan2(axis[1], axis[0])) - convergence
    else:
        turn = math.radians(-bearing - convergence)
        axis = round(math.cos(turn), 12) + 0.0, round(math.sin(turn), 12) + 0.0
    north_x, north_y = true_north(bearing)
    return Georeference(
        latitude=round(origin[0], 10),
        longitude=round(origin[1], 10),
        elevation=height,
        north_x=north_x,
        north_y=north_y,
        system=f"EPSG:{system.code}",
        description=system.name,
        datum=system.datum,
        vertical_datum=vertical_datum,
        projection=system.projection,
        zone=system.zone,
        map_unit=system.unit,
        map_metres=system.metres,
        eastings=on_map[0],
        northings=on_map[1],
        height=height,
        abscissa=axis[0],
        ordinate=axis[1],
        scale=factor,
        model_metres=system.metres,
        source=ENTERED_BY_A_PERSON,
    )
