"""PDF drawing operators for lines, arrows, ellipses and clouds."""

import math
from collections.abc import Sequence
from itertools import pairwise

from pikepdf import Matrix

from documents.markup.geometry import _Box
from documents.markup.shapes import Point

_MOST_ARCS = 5000


def _operator(name: str, *operands: float) -> str:
    return f"{' '.join(f'{operand:.4f}'.rstrip('0').rstrip('.') for operand in operands)} {name}\n"


def _transform(matrix: Matrix) -> str:
    return _operator("cm", *matrix.shorthand)


def _rgb(colour: str) -> list[float]:
    return [round(channel / 255, 4) for channel in bytes.fromhex(colour[1:])]


def _pen(colour: str, width: float) -> str:
    return f"{_operator('RG', *_rgb(colour))}{_operator('rg', *_rgb(colour))}{_operator('w', width)}1 J 1 j\n"


def _rectangle(box: _Box) -> str:
    return _operator("re", box.left, box.bottom, box.width, box.height)


def _polyline(points: Sequence[Point]) -> str:
    # A single point is drawn as a line of no length, which a round cap makes a dot.
    return _operator("m", *points[0]) + "".join(_operator("l", *point) for point in points[1:] or points)


def _arrow_head(tail: Point, tip: Point, size: float) -> list[Point]:
    angle = math.atan2(tail[1] - tip[1], tail[0] - tip[0])
    one, other = ((tip[0] + size * math.cos(a), tip[1] + size * math.sin(a)) for a in (angle - 0.45, angle + 0.45))
    return [one, tip, other]


def _arc(centre: Point, radii: Point, start: float, sweep: float) -> str:
    """Curves that continue a path anticlockwise along an ellipse."""
    count = max(1, math.ceil(sweep / (math.pi / 2)))
    handle = 4 / 3 * math.tan(sweep / count / 4)

    def point(angle: float, along: float) -> Point:
        cosine, sine = math.cos(angle), math.sin(angle)
        return centre[0] + radii[0] * (cosine - along * sine), centre[1] + radii[1] * (sine + along * cosine)

    angles = pairwise(start + sweep * step / count for step in range(count + 1))
    return "".join(_operator("c", *point(a, handle), *point(b, -handle), *point(b, 0)) for a, b in angles)


def _ellipse(box: _Box) -> str:
    arc = _arc(box.centre, (box.width / 2, box.height / 2), 0, math.tau)
    return f"{_operator('m', box.right, box.centre[1])}{arc}h\n"


def _cloud_radius(corners: Sequence[Point], size: float) -> float:
    length = sum(math.dist(a, b) for a, b in pairwise([*corners, corners[0]]))
    return max(0.6 * size, length / _MOST_ARCS / 2)


def _cloud(corners: Sequence[Point], radius: float) -> str:
    """Arcs that bulge outwards from a polygon, by no more than their radius."""
    ring = [*corners, corners[0]]
    if sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(ring)) < 0:
        ring.reverse()
    path = [_operator("m", *ring[0])]
    for (x, y), (to_x, to_y) in pairwise(ring):
        if not (length := math.hypot(to_x - x, to_y - y)):
            continue
        count, heading = math.ceil(length / (1.9 * radius)), math.atan2(to_y - y, to_x - x)
        half_sweep = math.asin(length / count / 2 / radius)
        inset = radius * math.cos(half_sweep)
        for step in range(count):
            part = (step + 0.5) / count
            centre = (
                x + (to_x - x) * part - inset * math.sin(heading),
                y + (to_y - y) * part + inset * math.cos(heading),
            )
            path.append(_arc(centre, (radius, radius), heading - math.pi / 2 - half_sweep, 2 * half_sweep))
    return "".join(path) + "h\n"
