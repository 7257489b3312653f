"""Where a space or an asset is: its outline on plan and two heights, in metres and the model's own coordinates."""

import math
from dataclasses import dataclass
from typing import Any

from portal.lazy import shapely

AREAS_COMPUTED = "Computed from the outline"
PLACED_BY_A_PERSON = "a person"
PLACEMENT_FIELDS = ("spaces", "geo_placed_by")


@dataclass(frozen=True)
class Shape:
    outline: Any
    bottom: float
    top: float

    @property
    def centre(self) -> tuple[float, float, float]:
        middle = self.outline.centroid
        return middle.x, middle.y, (self.bottom + self.top) / 2

    def as_text(self) -> str:
        """Serialise to the millimetre and in a normal order, so an unchanged shape reads the same in each export."""
        outline = shapely.normalize(shapely.transform(self.outline, lambda points: points.round(3) + 0.0))
        return f"{round(self.bottom, 3) + 0.0} {round(self.top, 3) + 0.0} {shapely.to_wkt(outline, 3)}"


def parse_shape(text: str) -> Shape | None:
    if not text:
        return None
    bottom, top, outline = text.split(" ", 2)
    return Shape(shapely.from_wkt(outline), float(bottom), float(top))


def distance_between(first: str, second: str) -> float | None:
    """Return the distance between the centres of two serialised shapes, or None if either is unknown."""
    if first == second:
        return 0 if first else None
    one, other = parse_shape(first), parse_shape(second)
    return math.dist(one.centre, other.centre) if one and other else None
