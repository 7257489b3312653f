"""Lay out a floor plan for SVG.

The plan is 1,000 units across and starts at the top left, since renderers lose precision far from the origin.
"""

from collections.abc import Collection, Sequence
from typing import Any

from handover.exchange.core.shapes import Shape
from portal.lazy import shapely

_SIZE, _MARGIN = 1000, 40


def draw_floor_plan(
    rooms: Sequence[tuple[Any, str, Shape]], assets: Sequence[tuple[Any, Shape]], lit: Collection[Any] = ()
) -> dict[str, Any]:
    """Return the SVG view box, room outlines and asset points. `lit` holds the rooms to highlight.

    `rooms` holds (room, label, shape) and `assets` holds (asset, shape). Each room and asset is returned unchanged,
    with its position.
    """
    left, front, right, back = shapely.total_bounds([shape.outline for *_, shape in rooms])
    # Scale up even a tiny plan, since a workbook's coordinates are often not in the unit that it states.
    scale = _SIZE / max(right - left, back - front, 1e-9)

    def at(x: float, y: float) -> dict[str, str]:
        return {"x": f"{(x - left) * scale:.1f}", "y": f"{(back - y) * scale:.1f}"}

    drawn = []
    # Draw the largest first, so that a room inside another can be clicked.
    for room, label, shape in sorted(rooms, key=lambda each: -each[2].outline.area):
        middle, (x0, y0, x1, y1) = shape.outline.representative_point(), shape.outline.bounds
        font_size = min(_SIZE / 45, (x1 - x0) * scale * 1.4 / max(len(label), 1), (y1 - y0) * scale)
        rings = shapely.get_rings(shapely.get_parts(shape.outline))
        path = " ".join("M" + " ".join(",".join(at(*point).values()) for point in ring.coords) + "Z" for ring in rings)
        drawn.append(
            {"space": room, "label": label, "path": path, "letters": f"{font_size:.1f}", "is_lit": room in lit}
            | at(middle.x, middle.y)
        )
    width, height = ((far - near) * scale + 2 * _MARGIN for near, far in ((left, right), (front, back)))
    return {
        "box": f"{-_MARGIN} {-_MARGIN} {width:.0f} {height:.0f}",
        "rooms": drawn,
        "points": [{"asset": asset} | at(*shape.centre[:2]) for asset, shape in assets],
    }
