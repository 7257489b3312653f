"""Floor plans drawn from the spaces' outlines, and the assets that are in no room."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext

from handover.exchange.drawing import plan_of
from handover.exchange.shapes import shape_in
from handover.exchange.tables.values import natural
from handover.models import Component, Floor, Record, Space
from handover.schema import current
from handover.views.choices import choices_for
from handover.views.kinds import PAGES
from portal.actors import Actor
from portal.generic.lists import Listing, list_page
from portal.routes import ProjectRequest


def drawing_of(actor: Actor, floor: Floor, chosen: Record | None = None) -> dict[str, Any] | None:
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
    highlighted = set(chosen.spaces.all()) if isinstance(chosen, Component) else {chosen}
    points = [(asset, shape) for asset in assets if (shape := shape_in(asset.geo_shape))]
    plan = plan_of([(space, space.name, shape) for space, shape in spaces.items()], points, highlighted)
    return plan | {"floor": floor, "radius": 14 if isinstance(chosen, Component) else 6}


def whereabouts(actor: Actor, record: Record) -> dict[str, Any] | None:
    """Return the floor plan to show on the page of a floor, space or asset."""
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
        "title": gettext("Floor plans"),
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
        title=gettext("Assets without a room"),
        choices=partial(choices_for, request.actor),
        empty=gettext("No assets are missing a room."),
    )
