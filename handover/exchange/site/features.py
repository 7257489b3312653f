"""What a seed model shows of a site: its outline, survey, terrain, grids, geographic elements and alignments."""

import json
from dataclasses import asdict, dataclass, field, replace

from handover.exchange.site.georeference import Georeference, georeference_in

FOOTPRINT, SURVEY, TERRAIN = "Footprint", "Survey points", "Terrain"
GRID, GEOGRAPHIC, ALIGNMENT = "Grid", "Geographic element", "Alignment"
Point = list[float]


@dataclass(frozen=True)
class Body:
    """In metres and the model's own coordinates, so that it can be written in any schema."""

    points: list[Point] = field(default_factory=list)
    faces: list[list[int]] = field(default_factory=list)
    """Triangles, by their places in `points`."""
    lines: list[list[Point]] = field(default_factory=list)
    axes: list[list[str]] = field(default_factory=list)
    """For each of a grid's lines: its row (U, V or W) and its tag."""
    step: str = ""
    """An alignment has no neutral form, so it stays a small IFC4X3 file."""
    surveyed_under: str = ""
    """For what was given in the earth's coordinates: the georeference by which it was turned into the model's."""

    def as_text(self) -> str:
        return json.dumps({name: value for name, value in asdict(self).items() if value}, separators=(",", ":"))

    def __str__(self) -> str:
        sizes = {"triangle": len(self.faces), "line": len(self.lines), "point": 0 if self.faces else len(self.points)}
        return ", ".join(f"{n:,} {word}{'s' * (n != 1)}" for word, n in sizes.items() if n) or "As in its model"

    def under(self, new: Georeference | None) -> "Body":
        """A survey stays put on the earth when the origin moves."""
        old = georeference_in(self.surveyed_under)
        if not (old and new and new.to_earth(0, 0)) or old == new:
            return self

        def move(point: Point) -> Point:
            place = old.to_earth(point[0], point[1])
            x, y = (place and new.from_earth(*place)) or point[:2]
            return rounded([x, y, *(z + old.origin_height - new.origin_height for z in point[2:])])

        return replace(self, points=list(map(move, self.points)), lines=[list(map(move, each)) for each in self.lines])


def body_in(text: str) -> Body:
    return Body(**json.loads(text or "{}"))


def rounded(point: Point) -> Point:
    return [round(float(each), 6) + 0.0 for each in point]
