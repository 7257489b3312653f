"""What a seed model shows of a site: its outline, survey, terrain, grids, geographic elements and alignments."""

import json
from dataclasses import asdict, dataclass, field, replace

from handover.exchange.site.georeference import Georeference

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
    is_surveyed: bool = False
    """It was given in the earth's coordinates, and so stays put when the origin moves."""

    def as_text(self) -> str:
        return json.dumps({name: value for name, value in asdict(self).items() if value}, separators=(",", ":"))

    def __str__(self) -> str:
        sizes = {"triangle": len(self.faces), "line": len(self.lines), "point": 0 if self.faces else len(self.points)}
        return ", ".join(f"{n:,} {word}{'s' * (n != 1)}" for word, n in sizes.items() if n) or "As in its model"

    def moved(self, old: Georeference, new: Georeference) -> "Body":
        def move(point: Point) -> Point:
            place = old.to_earth(point[0], point[1])
            x, y = (place and new.from_earth(*place)) or point[:2]
            return rounded([x, y, *(z + old.origin_height - new.origin_height for z in point[2:])])

        return replace(self, points=list(map(move, self.points)), lines=[list(map(move, each)) for each in self.lines])


def body_in(text: str) -> Body:
    return Body(**json.loads(text or "{}"))


def rounded(point: Point) -> Point:
    return [round(float(each), 6) + 0.0 for each in point]
