"""Which assets a warranty covers, and until when."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_noop

from handover.exchange.calendar import last_day, warranty_start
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
            return gettext_noop("Expired")
        if self.starts_on and today < self.starts_on:
            return gettext_noop("Not started")
        return (
            gettext_noop("Covered")
            if self.ends_on and (self.starts_on or not self.warranty.runs_from)
            else gettext_noop("Dates unknown")
        )


def _current(members: Any) -> list[Any]:
    return [member for member in members.all() if not member.withdrawn_at]


def covers_of(assets: QuerySet[Component]) -> dict[int, list[Cover]]:
    """By asset. A warranty reaches one through its type, a submittal for that type, its installation or a system."""
    by: defaultdict[tuple[str, int | None], list[Warranty]] = defaultdict(list)
    lists = "product_types", "register_items", "installations", "systems", "guarantors"
    ids, kinds, every = assets.values("pk"), assets.values("product_type"), Warranty.objects.values("pk")
    ways = {
        "product_types": kinds,
        "register_items__product_type": kinds,
        "installations__component": ids,
        "systems__components": ids,
    }
    near = reduce(
        or_, (Q(pk__in=every.filter(**{f"{way}__in": ends})) for way, ends in ways.items()), Q(product_type__in=kinds)
    )
    warranties = Warranty.objects.filter(near, withdrawn_at=None).select_related(
        "parts_guarantor", "labour_guarantor", "product_type"
    )
    for warranty in warranties.prefetch_related(*lists):
        types = {warranty.product_type_id, *(kind.pk for kind in warranty.product_types.all())}
        keys = {("type", pk) for pk in types | {item.product_type_id for item in _current(warranty.register_items)}}
        keys |= {("asset", each.component_id) for each in _current(warranty.installations)}
        for key in keys | {("system", system.pk) for system in _current(warranty.systems)}:
            by[key] += [warranty] if key[1] else []
    for system, asset in System.components.through.objects.filter(component__in=ids).values_list("system", "component"):
        by["asset", asset] += by["system", system]
    installed = Installation.objects.filter(withdrawn_at=None, component__in=ids)
    dates = {pk: days for pk, *days in installed.values_list("component", "installed_on", "warranty_starts_on")}
    accepted = dict(Facility.objects.filter(withdrawn_at=None).values_list("pk", "accepted_on"))
    found = {}
    for pk, type_id, facility in assets.values_list("pk", "product_type", "facility"):
        installed_on, own_start = dates.get(pk, (None, None))
        accepted_on = accepted.get(facility or (next(iter(accepted)) if len(accepted) == 1 else 0))
        reaching = dict.fromkeys(by["asset", pk] + by["type", type_id])
        found[pk] = [cover for w in reaching for cover in _covers(w, _start(w, installed_on, own_start, accepted_on))]
    return found


def other_covers(*, besides: set[Warranty]) -> Iterator[tuple[Cover, str]]:
    """With its name, the cover of each item that is no named asset, and of a warranty that reaches nothing."""
    items = list(Installation.objects.filter(withdrawn_at=None, component=None))
    for warranty in Warranty.objects.filter(withdrawn_at=None).prefetch_related("installations", "product_types"):
        types = {warranty.product_type_id, *(kind.pk for kind in warranty.product_types.all())} - {None}
        own = [item for item in items if item.product_type_id in types or item in warranty.installations.all()]
        for item in own or ([Installation()] if warranty not in besides else []):
            accepted_on = warranty.facility.accepted_on if warranty.facility else None
            start = _start(warranty, item.installed_on, item.warranty_starts_on, accepted_on)
            yield from ((cover, item.name) for cover in _covers(warranty, start))


def _start(warranty: Warranty, installed: date | None, own: date | None, accepted: date | None) -> date | None:
    return warranty_start(warranty.starts_on, warranty.runs_from, installed, own, accepted)


def _covers(warranty: Warranty, start: date | None) -> list[Cover]:
    further, covers = tuple(_current(warranty.guarantors)), []
    longest = max(warranty.parts_duration or 0, warranty.labour_duration or 0)
    for part in ("parts", "labour"):
        length, guarantor = getattr(warranty, f"{part}_duration"), getattr(warranty, f"{part}_guarantor")
        if length is not None or guarantor:
            own_end = last_day(start, length, warranty.duration_unit) if start and length is not None else None
            end = warranty.ends_on
            # An end date is that of the longer term. The shorter still ends by itself.
            if own_end and (length < longest or not end):
                end = min(own_end, end or date.max)
            covers.append(Cover(warranty, part.capitalize(), start, end, (*filter(None, [guarantor]), *further)))
    return covers or [Cover(warranty, "", start, warranty.ends_on, further)]


def summary_of(covers: list[Cover], today: date) -> str:
    states = {cover.state(today) for cover in covers}
    if gettext_noop("Covered") in states:
        return (
            gettext_noop("Covered today")
            if states == {gettext_noop("Covered")}
            else gettext_noop("Partly covered today")
        )
    return next(
        (
            state
            for state in (gettext_noop("Dates unknown"), gettext_noop("Not started"), gettext_noop("Expired"))
            if state in states
        ),
        gettext_noop("No warranty"),
    )
