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

from handover.exchange.derived.maintenance_calendar import last_day_of_period, warranty_start
from handover.models import Component, Contact, Facility, Installation, System, Warranty


@dataclass(frozen=True)
class WarrantyCoverage:
    """One term of a warranty, with its dates and guarantors."""

    warranty: Warranty
    part: str
    """Either "Parts" or "Labour", or empty if the warranty does not distinguish them."""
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


def _not_withdrawn(members: Any) -> list[Any]:
    return [member for member in members.all() if not member.withdrawn_at]


def coverage_by_asset(assets: QuerySet[Component]) -> dict[int, list[WarrantyCoverage]]:
    """Warranty coverage by asset id.

    A warranty applies to an asset through its type, a submittal for that type, its installation or a system.
    """
    by_target: defaultdict[tuple[str, int | None], list[Warranty]] = defaultdict(list)
    lists = "product_types", "register_items", "installations", "systems", "guarantors"
    ids, type_ids, warranty_ids = assets.values("pk"), assets.values("product_type"), Warranty.objects.values("pk")
    lookups = {
        "product_types": type_ids,
        "register_items__product_type": type_ids,
        "installations__component": ids,
        "systems__components": ids,
    }
    is_relevant = reduce(
        or_,
        (Q(pk__in=warranty_ids.filter(**{f"{lookup}__in": target_ids})) for lookup, target_ids in lookups.items()),
        Q(product_type__in=type_ids),
    )
    warranties = Warranty.objects.filter(is_relevant, withdrawn_at=None).select_related(
        "parts_guarantor", "labour_guarantor", "product_type"
    )
    for warranty in warranties.prefetch_related(*lists):
        types = {warranty.product_type_id, *(kind.pk for kind in warranty.product_types.all())}
        keys = {
            ("type", pk) for pk in types | {item.product_type_id for item in _not_withdrawn(warranty.register_items)}
        }
        keys |= {("asset", each.component_id) for each in _not_withdrawn(warranty.installations)}
        for key in keys | {("system", system.pk) for system in _not_withdrawn(warranty.systems)}:
            by_target[key] += [warranty] if key[1] else []
    for system, asset in System.components.through.objects.filter(component__in=ids).values_list("system", "component"):
        by_target["asset", asset] += by_target["system", system]
    installed = Installation.objects.filter(withdrawn_at=None, component__in=ids)
    dates = {pk: days for pk, *days in installed.values_list("component", "installed_on", "warranty_starts_on")}
    accepted = dict(Facility.objects.filter(withdrawn_at=None).values_list("pk", "accepted_on"))
    found = {}
    for pk, type_id, facility in assets.values_list("pk", "product_type", "facility"):
        installed_on, own_start = dates.get(pk, (None, None))
        accepted_on = accepted.get(facility or (next(iter(accepted)) if len(accepted) == 1 else 0))
        applicable = dict.fromkeys(by_target["asset", pk] + by_target["type", type_id])
        found[pk] = [
            cover
            for w in applicable
            for cover in _coverage_terms(w, _start_date(w, installed_on, own_start, accepted_on))
        ]
    return found


def non_asset_coverage(*, besides: set[Warranty]) -> Iterator[tuple[WarrantyCoverage, str]]:
    """Yield (coverage, item name) for installed items that are not assets, and for warranties that cover nothing.

    `besides` holds the warranties that are already known to cover an asset.
    """
    items = list(Installation.objects.filter(withdrawn_at=None, component=None))
    for warranty in Warranty.objects.filter(withdrawn_at=None).prefetch_related("installations", "product_types"):
        types = {warranty.product_type_id, *(kind.pk for kind in warranty.product_types.all())} - {None}
        own = [item for item in items if item.product_type_id in types or item in warranty.installations.all()]
        for item in own or ([Installation()] if warranty not in besides else []):
            accepted_on = warranty.facility.accepted_on if warranty.facility else None
            start = _start_date(warranty, item.installed_on, item.warranty_starts_on, accepted_on)
            yield from ((cover, item.name) for cover in _coverage_terms(warranty, start))


def _start_date(warranty: Warranty, installed: date | None, own: date | None, accepted: date | None) -> date | None:
    return warranty_start(warranty.starts_on, warranty.runs_from, installed, own, accepted)


def _coverage_terms(warranty: Warranty, start: date | None) -> list[WarrantyCoverage]:
    other_guarantors, covers = tuple(_not_withdrawn(warranty.guarantors)), []
    longest = max(warranty.parts_duration or 0, warranty.labour_duration or 0)
    for part in ("parts", "labour"):
        length, guarantor = getattr(warranty, f"{part}_duration"), getattr(warranty, f"{part}_guarantor")
        if length is not None or guarantor:
            own_end = (
                last_day_of_period(start, length, warranty.duration_unit) if start and length is not None else None
            )
            end = warranty.ends_on
            # A stated end date applies to the longer of the two terms. The shorter term ends after its own duration.
            if own_end and (length < longest or not end):
                end = min(own_end, end or date.max)
            covers.append(
                WarrantyCoverage(
                    warranty, part.capitalize(), start, end, (*filter(None, [guarantor]), *other_guarantors)
                )
            )
    return covers or [WarrantyCoverage(warranty, "", start, warranty.ends_on, other_guarantors)]


def coverage_summary(covers: list[WarrantyCoverage], today: date) -> str:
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
