"""Which assets a warranty covers, and until when."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet

from handover.exchange.calendar import span
from handover.models import Component, Contact, Facility, Installation, System, Warranty


@dataclass(frozen=True)
class Cover:
    warranty: Warranty
    part: str
    """Parts, Labour, or nothing where the warranty does not tell them apart."""
    starts_on: date | None
    ends_on: date | None
    """The last day that is covered."""
    contacts: tuple[Contact, ...]

    def state(self, today: date) -> str:
        if self.ends_on and self.ends_on < max(today, self.starts_on or today):
            return "Expired"
        if self.starts_on and today < self.starts_on:
            return "Not started"
        return "Covered" if self.ends_on else "Dates unknown"


def _current(members: Any) -> list[Any]:
    return [member for member in members.all() if not member.withdrawn_at]


def covers_of(assets: QuerySet[Component]) -> dict[int, list[Cover]]:
    """By asset. A warranty reaches one through its type, a submittal for that type, its installation or a system."""
    by: defaultdict[tuple[str, int | None], list[Warranty]] = defaultdict(list)
    lists = "product_types", "register_items", "installations", "systems", "guarantors"
    warranties = Warranty.objects.filter(withdrawn_at=None).select_related(
        "parts_guarantor", "labour_guarantor", "product_type"
    )
    for warranty in warranties.prefetch_related(*lists):
        types = {warranty.product_type_id, *(kind.pk for kind in warranty.product_types.all())}
        keys = {("type", pk) for pk in types | {item.product_type_id for item in _current(warranty.register_items)}}
        keys |= {("asset", each.component_id) for each in _current(warranty.installations)}
        for key in keys | {("system", system.pk) for system in _current(warranty.systems)}:
            by[key] += [warranty] if key[1] else []
    ids = assets.values("pk")
    for system, asset in System.components.through.objects.filter(component__in=ids).values_list("system", "component"):
        by["asset", asset] += by["system", system]
    installed = Installation.objects.filter(withdrawn_at=None, component__in=ids)
    dates = {pk: days for pk, *days in installed.values_list("component", "installed_on", "warranty_starts_on")}
    accepted = dict(Facility.objects.filter(withdrawn_at=None).values_list("pk", "accepted_on"))
    found = {}
    for pk, type_id, facility in assets.values_list("pk", "product_type", "facility"):
        installed_on, own_start = dates.get(pk, (None, None))
        accepted_on = accepted.get(facility or (next(iter(accepted)) if len(accepted) == 1 else 0))
        starts = {"installation": installed_on, "acceptance": accepted_on, "": own_start or installed_on}
        reaching = dict.fromkeys(by["asset", pk] + by["type", type_id])
        found[pk] = [cover for w in reaching for cover in _covers(w, w.starts_on or starts.get(w.runs_from))]
    return found


def _covers(warranty: Warranty, start: date | None) -> list[Cover]:
    further, covers = tuple(_current(warranty.guarantors)), []
    for part in ("parts", "labour"):
        length, guarantor = getattr(warranty, f"{part}_duration"), getattr(warranty, f"{part}_guarantor")
        if length is not None or guarantor:
            period = None if length is None else span(length, warranty.duration_unit)
            end = warranty.ends_on
            if start and not end and period is not None and 1 < start.year < 9000:
                end = start + period - timedelta(days=1)
            covers.append(Cover(warranty, part.capitalize(), start, end, (*filter(None, [guarantor]), *further)))
    return covers or [Cover(warranty, "", start, warranty.ends_on, further)]


def summary_of(covers: list[Cover], today: date) -> str:
    states = {cover.state(today) for cover in covers}
    if "Covered" in states:
        return "Covered today" if states == {"Covered"} else "Partly covered today"
    return next((state for state in ("Dates unknown", "Not started", "Expired") if state in states), "No warranty")
