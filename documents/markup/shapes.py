"""A shape as the browser draws it and the database keeps it."""

import base64
import math
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

Point = tuple[float, float]

# For each kind: the least and most paths, and the least and most points in each.
_LIMITS = {
    "box": (1, 1, 2, 2),  # opposite corners
    "ellipse": (1, 1, 2, 2),  # opposite corners
    "cloud": (1, 1, 2, 2000),  # opposite corners, or a polygon
    "arrow": (1, 1, 2, 2),  # the tail, then the tip
    "pen": (1, 500, 1, 10_000),  # a path for each stroke
    "highlight": (1, 500, 2, 2),  # opposite corners of each line of text
    "text": (1, 1, 2, 2),  # opposite corners
    "callout": (1, 1, 3, 3),  # opposite corners of the text, then the tip of its arrow
    "note": (1, 1, 1, 1),  # the centre of its icon
    "stamp": (1, 1, 2, 2),  # opposite corners
    "picture": (1, 1, 2, 2),  # opposite corners
}
KINDS = tuple(_LIMITS)
_MOST_POINTS = 20_000
_FARTHEST = 1_000_000
_MOST_TEXT = 2000
_MOST_PICTURE_BYTES = 1_000_000
_PNG = b"\x89PNG\r\n\x1a\n"


class ShapeError(ValueError):
    """The data does not describe a shape. The message says why."""


@dataclass(frozen=True)
class Shape:
    kind: str
    paths: tuple[tuple[Point, ...], ...]
    """In the page's own coordinates (PDF user space), which rotating or cropping the page does not change."""
    colour: str = "#d00000"
    size: float = 12
    """The size of text, in points. A line is an eighth of this wide, and a cloud's arcs have 0.6 of it as radius."""
    rotation: int = 0
    """How far the page must be turned clockwise, its own rotation included, for the shape's text to be upright."""
    text: str = ""
    """A stamp's lines. The first is its heading. A text or a callout shows its comment instead."""
    picture: str = ""
    """A PNG in base64: the whole of a picture, or a stamp's logo."""

    @classmethod
    def from_json(cls, data: Any) -> "Shape":
        """Check data that came from a browser or a file."""
        if not isinstance(data, dict):
            raise ShapeError("Markup must be an object with a kind and paths.")
        if unknown := sorted(set(data) - set(cls.__dataclass_fields__)):
            raise ShapeError(f"Markup has no field “{unknown[0]}”.")
        if (kind := data.get("kind")) not in KINDS:
            raise ShapeError(f"The kind of markup must be one of: {', '.join(KINDS)}.")
        colour, size = data.get("colour", cls.colour), data.get("size", cls.size)
        if not (isinstance(colour, str) and re.fullmatch("#[0-9a-fA-F]{6}", colour)):
            raise ShapeError("The colour must be written like #d00000.")
        if not (_is_number(size) and 1 <= size <= 400):
            raise ShapeError("The size must be between 1 and 400 points.")
        if (rotation := data.get("rotation", 0)) not in (0, 90, 180, 270):
            raise ShapeError("The rotation must be 0, 90, 180 or 270.")
        text = data.get("text", "")
        if not isinstance(text, str) or len(text) > _MOST_TEXT or re.search("[\0\ud800-\udfff]", text):
            raise ShapeError(f"A stamp's text must be ordinary text of at most {_MOST_TEXT} characters.")
        picture = _checked_picture(data.get("picture", ""))
        if kind == "picture" and not picture:
            raise ShapeError("This markup has no picture.")
        paths = _checked_paths(kind, data.get("paths"))
        return cls(kind, paths, colour.lower(), round(size, 2), int(rotation), text, picture)

    def as_json(self) -> dict[str, Any]:
        data = vars(self) | {"paths": [[list(point) for point in path] for path in self.paths]}
        return {name: value for name, value in data.items() if value != ""}


@dataclass(frozen=True)
class Annotation:
    """A shape or a comment on one page, as it is written to a PDF or read from one."""

    page: int
    """Counted from 1."""
    shape: Shape | None
    """None for a comment on the page as a whole."""
    comment: str = ""
    author: str = ""
    at: datetime | None = None
    name: str = ""
    """Identifies the annotation among those of its file."""
    number: int | None = None
    """Shown in a tag beside the shape, so that a reader on paper can find its comment."""


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= _FARTHEST and math.isfinite(value)


def _checked_paths(kind: str, paths: Any) -> tuple[tuple[Point, ...], ...]:
    least_paths, most_paths, least_points, most_points = _LIMITS[kind]
    if not (
        isinstance(paths, list | tuple)
        and least_paths <= len(paths) <= most_paths
        and all(isinstance(path, list | tuple) and least_points <= len(path) <= most_points for path in paths)
        and sum(map(len, paths)) <= _MOST_POINTS
    ):
        raise ShapeError(f"This {kind} has too few or too many points.")
    for point in (point for path in paths for point in path):
        if not (isinstance(point, list | tuple) and len(point) == 2 and all(map(_is_number, point))):
            raise ShapeError("Each point must be two numbers.")
    return tuple(tuple((round(x, 2), round(y, 2)) for x, y in path) for path in paths)


def _checked_picture(picture: Any) -> str:
    if picture == "":
        return ""
    try:
        content = base64.b64decode(picture, validate=True)
    except (TypeError, ValueError):
        content = b""
    if not content.startswith(_PNG) or len(content) > _MOST_PICTURE_BYTES:
        raise ShapeError("A picture must be a PNG of at most 1 MB, in base64.")
    return str(picture)
