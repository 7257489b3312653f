"""Floor plans drawn from the spaces' outlines, and the assets that are in no room."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext

from handover.exchange.core.shapes import parse_shape
from handover.exchange.derived.floor_plan import draw_floor_plan
from handover.exchange.tables.values import natural_sort_key
from handover.forms.records.choices import choices_for
from handover.models import Component, Floor, RecordModel, Space
from handover.models.schema import current_records
from handover.registry import PAGES
from portal.generic.lists import Listing, list_page
from portal.tenancy.actors import Actor
from portal.web.routes import ProjectRequest


def floor_drawing(actor: Actor, floor: Floor, chosen: RecordModel | None = None) -> dict[str, Any] | None:
    spaces = {
        s: shape for s in current_records(actor, Space).filter(floor=floor) if (shape := parse_shape(s.geo_shape))
    }
    if not spaces:
        return None
    assets = current_records(actor, Component).exclude(geo_shape="")
    if isinstance(chosen, Component):
        assets = assets.filter(pk=chosen.pk)
    elif chosen:
        assets = assets.filter(spaces=chosen)
    else:
        assets = (assets.filter(spaces__floor=floor) | assets.filter(spaces=None, floor=floor)).distinct()
    highlighted = set(chosen.spaces.all()) if isinstance(chosen, Component) else {chosen}
    points = [(asset, shape) for asset in assets if (shape := parse_shape(asset.geo_shape))]
    plan = draw_floor_plan([(space, space.name, shape) for space, shape in spaces.items()], points, highlighted)
    return plan | {"floor": floor, "radius": 14 if isinstance(chosen, Component) else 6}


def location_drawing(actor: Actor, record: RecordModel) -> dict[str, Any] | None:
    """Return the floor plan to show on the page of a floor, space or asset."""
    floor = record if isinstance(record, Floor) else None
    if isinstance(record, Space):
        floor = record.floor if record.geo_shape else None
    elif isinstance(record, Component):
        room = record.spaces.exclude(geo_shape="").first()
        floor = room.floor if room else record.floor if record.geo_shape else None
    return floor_drawing(actor, floor, None if record is floor else record) if floor else None


def floor_plan(request: ProjectRequest, pk: int | None = None) -> HttpResponse:
    drawn = current_records(request.actor, Space).exclude(geo_shape="").values("floor")
    floors = list(current_records(request.actor, Floor).filter(pk__in=drawn).select_related("facility"))
    floors.sort(key=lambda each: (each.facility_id or 0, each.elevation or 0, natural_sort_key(each.name)))
    floor = get_object_or_404(current_records(request.actor, Floor), pk=pk) if pk else next(iter(floors), None)
    context = {
        "title": gettext("Floor plans"),
        "floors": floors,
        "floor": floor,
        "is_several": len({each.facility_id for each in floors}) > 1,
        "drawing": floor and floor_drawing(request.actor, floor),
        "unplaced": current_records(request.actor, Component).filter(spaces=None).count(),
    }
    return render(request, "handover/site/floor_plan.html", context)


def unplaced_asset_list(request: ProjectRequest) -> HttpResponse:
    return list_page(
        request,
        Listing(columns=("name", "product_type", "floor"), search=("name",), filters=("floor", "product_type")),
        PAGES["component"].rows(request.actor).filter(spaces=None),
        title=gettext("Assets without a room"),
        choices=partial(choices_for, request.actor),
        empty=gettext("No assets are missing a room."),
    )
