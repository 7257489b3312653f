"""The site features in a seed model: footprint, survey, terrain, grids, geographic elements and alignments."""

import json
from dataclasses import asdict, dataclass, field, replace

from handover.exchange.site.georeference import Georeference, parse_georeference

FOOTPRINT, SURVEY, TERRAIN = "Footprint", "Survey points", "Terrain"
GRID, GEOGRAPHIC, ALIGNMENT = "Grid", "Geographic element", "Alignment"
Point = list[float]


@dataclass(frozen=True)
class FeatureGeometry:
    """A site feature's geometry, in metres and the model's own coordinates, so it can be written in any IFC schema."""

    points: list[Point] = field(default_factory=list)
    faces: list[list[int]] = field(default_factory=list)
    """Triangles, as indexes into `points`."""
    lines: list[list[Point]] = field(default_factory=list)
    axes: list[list[str]] = field(default_factory=list)
    """For each grid line: its axis list (U, V or W) and its tag."""
    step: str = ""
    """An alignment has no format-neutral form, so it is kept as the text of a small IFC4X3 file."""
    surveyed_under: str = ""
    """For geometry given in map or earth coordinates: the georeference that converted it to model coordinates."""

    def as_text(self) -> str:
        return json.dumps({name: value for name, value in asdict(self).items() if value}, separators=(",", ":"))

    def __str__(self) -> str:
        sizes = {"triangle": len(self.faces), "line": len(self.lines), "point": 0 if self.faces else len(self.points)}
        return ", ".join(f"{n:,} {word}{'s' * (n != 1)}" for word, n in sizes.items() if n) or "As in its model"

    def with_georeference(self, new: Georeference | None) -> "FeatureGeometry":
        """Return this geometry under a new georeference. A survey stays fixed on the earth if the origin moves."""
        old = parse_georeference(self.surveyed_under)
        if not (old and new and new.to_earth(0, 0)) or old == new:
            return self

        def move(point: Point) -> Point:
            place = old.to_earth(point[0], point[1])
            x, y = (place and new.from_earth(*place)) or point[:2]
            return round_point([x, y, *(z + old.origin_height - new.origin_height for z in point[2:])])

        return replace(self, points=list(map(move, self.points)), lines=[list(map(move, each)) for each in self.lines])


def parse_feature_geometry(text: str) -> FeatureGeometry:
    return FeatureGeometry(**json.loads(text or "{}"))


def round_point(point: Point) -> Point:
    return [round(float(each), 6) + 0.0 for each in point]
