"""Rectangles, and the step from a page as it is seen to the page's own coordinates."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from pikepdf import Array, Matrix

from documents.markup.shapes import Point


class _Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> "_Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def corners(self) -> tuple[Point, ...]:
        """Anticlockwise from the lower left. Every second one gives a shape's opposite corners."""
        return (self.left, self.bottom), (self.right, self.bottom), (self.right, self.top), (self.left, self.top)

    def grown(self, by: float) -> "_Box":
        return _Box(self.left - by, self.bottom - by, self.right + by, self.top + by)

    def transformed(self, matrix: Matrix) -> "_Box":
        return _Box.around(map(matrix.transform, self.corners))

    def overlaps(self, other: "_Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.bottom < other.top and other.bottom < self.top

    def moved_into(self, other: "_Box") -> "_Box":
        """Shifted as little as possible. If it is too large, its top left corner is the one that stays inside."""
        left = max(min(self.left, other.right - self.width), other.left)
        top = min(max(self.top, other.bottom + self.height), other.top)
        return _Box(left, top - self.height, left + self.width, top)


@dataclass(frozen=True)
class _View:
    """A box seen after a clockwise turn. Upright coordinates start at the corner that is then the lower left."""

    box: _Box
    rotation: int

    @property
    def upright(self) -> _Box:
        width, height = self.box.width, self.box.height
        return _Box(0, 0, height, width) if self.rotation % 180 else _Box(0, 0, width, height)

    @property
    def to_page(self) -> Matrix:
        cosine, sine = {0: (1, 0), 90: (0, 1), 180: (-1, 0), 270: (0, -1)}[self.rotation]
        return Matrix(cosine, sine, -sine, cosine, *self.box.corners[self.rotation // 90])

    @property
    def from_page(self) -> Matrix:
        return self.to_page.inverse()


def _number(value: Any, default: float) -> float:
    is_number = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    return float(value) if is_number and math.isfinite(value) else default


def _numbers(array: Any) -> list[float]:
    """Empty unless this is an array of nothing but numbers."""
    numbers = [_number(value, math.nan) for value in array] if isinstance(array, Array) else []
    return [] if any(map(math.isnan, numbers)) else numbers


def _points(array: Any) -> list[Point]:
    numbers = _numbers(array)
    return list(zip(numbers[::2], numbers[1::2], strict=False))


def _read_box(array: Any) -> _Box | None:
    points = _points(array)
    return _Box.around(points[:2]) if len(points) >= 2 else None


def _quarter_turn(value: Any) -> int:
    degrees = int(_number(value, 0)) % 360
    return 0 if degrees % 90 else degrees


def _page_view(page: Any) -> _View:
    """The part of a page that viewers show. pikepdf copies inherited entries to each page when it opens a file."""
    box = _read_box(page.get("/MediaBox"))
    if not (box and box.width and box.height):
        box = _Box(0, 0, 612, 792)
    if (crop := _read_box(page.get("/CropBox"))) and crop.width and crop.height and crop.overlaps(box):
        box = _Box(*map(max, box[:2], crop[:2]), *map(min, box[2:], crop[2:]))
    return _View(box, _quarter_turn(page.get("/Rotate")))


def _legible_scale(page: Any) -> float:
    """How much larger than on a letter page our own marks must be, in the page's units.

    A large sheet is usually read whole on a screen or printed at half size, so they grow, but less than the sheet does.
    """
    box, unit = _page_view(page).box, _number(page.get("/UserUnit"), 1)
    unit = unit if unit > 0 else 1
    return max(1, math.sqrt(box.width * box.height / (612 * 792)) * unit) ** 0.75 / unit
