"""Warranties that end soon, and assets that have none."""

from collections import defaultdict
from datetime import timedelta
from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext

from handover.forms.records.choices import choices_for
from handover.models import Component
from handover.models.schema import current_records
from handover.registry import PAGES
from handover.services.operations.warranties import WarrantyCoverage, coverage_by_asset, non_asset_coverage
from portal.generic.lists import list_page, table_response
from portal.web.routes import ProjectRequest

_HORIZONS = (30, 90, 180, 365)


def expiring_warranties(request: ProjectRequest) -> HttpResponse:
    days = next((each for each in _HORIZONS if str(each) == request.GET.get("days")), 90)
    today, assets = timezone.localdate(), current_records(request.actor, Component)
    names, covered = dict(assets.values_list("pk", "name")), defaultdict[WarrantyCoverage, list[tuple[int, str]]](list)
    for pk, covers in coverage_by_asset(assets).items():
        for cover in covers:
            covered[cover].append((pk, names[pk]))
    for cover, name in non_asset_coverage(besides={cover.warranty for cover in covered}):
        covered[cover].append((0, name))
    rows = [row for row in covered.items() if row[0].ends_on and today <= row[0].ends_on <= today + timedelta(days)]
    rows.sort(key=lambda row: (row[0].ends_on, str(row[0].warranty)))
    if request.GET.get("export") == "xlsx":
        lines: Any = (
            [cover.ends_on, str(cover.warranty), cover.part, name, ", ".join(map(str, cover.contacts))]
            for cover, covered_items in rows
            for _, name in covered_items
        )
        return table_response(
            "expiring warranties",
            [gettext("Last day"), gettext("Warranty"), gettext("Covers"), gettext("Asset"), gettext("Guarantors")],
            lines,
        )
    context = {"title": gettext("Warranties that end soon"), "rows": rows, "days": days, "horizons": _HORIZONS}
    return render(request, "handover/operations/expiring.html", context)


def assets_without_warranty(request: ProjectRequest) -> HttpResponse:
    pages, actor = PAGES["component"], request.actor
    uncovered_ids = [pk for pk, covers in coverage_by_asset(current_records(actor, Component)).items() if not covers]
    return list_page(
        request,
        pages.listing,
        pages.rows(actor).filter(pk__in=uncovered_ids),
        title=gettext("Assets with no warranty"),
        choices=partial(choices_for, actor),
        empty=gettext("Every asset has a warranty.")
        if pages.rows(actor).exists()
        else gettext("There are no assets yet."),
    )
