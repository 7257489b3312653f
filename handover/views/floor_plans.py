"""Floor plans drawn from the spaces' outlines, and the assets that are in no room."""

from functools import partial
from typing import Any

import shapely
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from handover.exchange.shapes import shape_in
from handover.exchange.tables.values import natural
from handover.models import Component, Floor, Record, Space
from handover.schema import current
from handover.views.choices import choices_for
from handover.views.kinds import PAGES
from portal.actors import Actor
from portal.generic.lists import Listing, list_page
from portal.routes import ProjectRequest


def _path(outline: Any, left: float, back: float) -> str:
    rings = shapely.get_rings(shapely.get_parts(outline))
    return " ".join("M" + " ".join(f"{x - left:.3f},{back - y:.3f}" for x, y in ring.coords) + "Z" for ring in rings)


def drawing_of(actor: Actor, floor: Floor, chosen: Record | None = None) -> dict[str, Any] | None:
    """In metres from the top left corner, since a browser loses precision far from the origin."""
    spaces = {s: shape for s in current(actor, Space).filter(floor=floor) if (shape := shape_in(s.geo_shape))}
    if not spaces:
        return None
    assets = current(actor, Component).exclude(geo_shape="")
    if isinstance(chosen, Component):
        assets = assets.filter(pk=chosen.pk)
    elif chosen:
        assets = assets.filter(spaces=chosen)
    else:
        assets = (assets.filter(spaces__floor=floor) | assets.filter(spaces=None, floor=floor)).distinct()
    left, front, right, back = shapely.total_bounds([shape.outline for shape in spaces.values()])
    size = max(right - left, back - front, 1)
    lit = set(chosen.spaces.all()) if isinstance(chosen, Component) else {chosen}

    def at(x: float, y: float) -> dict[str, str]:
        return {"x": f"{x - left:.3f}", "y": f"{back - y:.3f}"}

    rooms = []
    # The largest first, so that a room inside another can be clicked.
    for space, shape in sorted(spaces.items(), key=lambda pair: -pair[1].outline.area):
        middle, (x0, y0, x1, y1) = shape.outline.representative_point(), shape.outline.bounds
        letters = min(size / 45, (x1 - x0) * 1.4 / max(len(space.name), 1), y1 - y0)
        look = {"path": _path(shape.outline, left, back), "letters": f"{letters:.3f}", "is_lit": space in lit}
        rooms.append({"space": space} | look | at(middle.x, middle.y))
    points = [{"asset": a} | at(*shape.centre[:2]) for a in assets if (shape := shape_in(a.geo_shape))]
    margin = size / 25
    box = f"{-margin:.3f} {-margin:.3f} {right - left + 2 * margin:.3f} {back - front + 2 * margin:.3f}"
    radius = size / (70 if isinstance(chosen, Component) else 170)
    return {"floor": floor, "box": box, "rooms": rooms, "points": points, "radius": f"{radius:.3f}"}


def whereabouts(actor: Actor, record: Record) -> dict[str, Any] | None:
    """The drawing for a floor's, a space's or an asset's own page."""
    floor = record if isinstance(record, Floor) else None
    if isinstance(record, Space):
        floor = record.floor if record.geo_shape else None
    elif isinstance(record, Component):
        room = record.spaces.exclude(geo_shape="").first()
        floor = room.floor if room else record.floor if record.geo_shape else None
    return drawing_of(actor, floor, None if record is floor else record) if floor else None


def floor_plan(request: ProjectRequest, pk: int | None = None) -> HttpResponse:
    drawn = current(request.actor, Space).exclude(geo_shape="").values("floor")
    floors = list(current(request.actor, Floor).filter(pk__in=drawn).select_related("facility"))
    floors.sort(key=lambda each: (each.facility_id or 0, each.elevation or 0, natural(each.name)))
    floor = get_object_or_404(current(request.actor, Floor), pk=pk) if pk else next(iter(floors), None)
    context = {
        "title": "Floor plans",
        "floors": floors,
        "floor": floor,
        "is_several": len({each.facility_id for each in floors}) > 1,
        "drawing": floor and drawing_of(request.actor, floor),
        "unplaced": current(request.actor, Component).filter(spaces=None).count(),
    }
    return render(request, "handover/floor_plan.html", context)


def unplaced(request: ProjectRequest) -> HttpResponse:
    return list_page(
        request,
        Listing(columns=("name", "product_type", "floor"), search=("name",), filters=("floor", "product_type")),
        PAGES["component"].rows(request.actor).filter(spaces=None),
        title="Assets in no room",
        choices=partial(choices_for, request.actor),
        empty="No asset lacks a room.",
    )
