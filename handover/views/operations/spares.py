"""Requests for quote: the spares to order from each supplier."""

from collections import defaultdict
from typing import Any

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext

from handover.models import Component, Contact, Spare
from handover.models.schema import current_records
from portal.generic.display import display_text
from portal.generic.lists import table_response
from portal.web.routes import ProjectRequest


def quote_list(request: ProjectRequest) -> HttpResponse:
    spares = current_records(request.actor, Spare).prefetch_related("suppliers", "part_of__suppliers")
    counts: dict[Contact | None, int] = defaultdict(int)
    for spare in spares:
        for supplier in _suppliers(spare) or [None]:
            counts[supplier] += 1
    rows = sorted(
        ((each, count) for each, count in counts.items() if each), key=lambda row: row[0].company or row[0].email
    )
    return render(
        request,
        "handover/operations/quotes.html",
        {"title": gettext("Requests for quote"), "rows": rows, "unsupplied": counts[None]},
    )


def _suppliers(spare: Spare) -> list[Any]:
    """Return a spare's suppliers, or those of its set if the spare has none of its own."""
    found = list(spare.suppliers.all()) or (list(spare.part_of.suppliers.all()) if spare.part_of else [])
    return [supplier for supplier in found if not supplier.withdrawn_at]


def quote_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    supplier = get_object_or_404(current_records(request.actor, Contact), pk=pk)
    spares = (
        current_records(request.actor, Spare).filter(Q(suppliers=supplier) | Q(part_of__suppliers=supplier)).distinct()
    )
    in_place = dict(
        current_records(request.actor, Component).order_by().values_list("product_type").annotate(Count("pk"))
    )
    rows: list[list[Any]] = []
    for spare in (spare for spare in spares if supplier in _suppliers(spare)):
        product_types = [*filter(None, [spare.product_type]), *spare.product_types.filter(withdrawn_at=None)]
        fits = [
            f"{product_type} ({product_type.model_number})" if product_type.model_number else str(product_type)
            for product_type in product_types
        ]
        fits += filter(None, (display_text(spare, name) for name in ("systems", "installations")))
        count = sum(in_place.get(product_type.pk, 0) for product_type in product_types)
        names = [spare.part_number, spare.name, spare.category, str(spare.part_of or spare.set_number), ", ".join(fits)]
        rows.append([*names, count or "", "" if spare.quantity is None else spare.quantity, "", ""])
    headers = [
        gettext("Part number"),
        gettext("Spare"),
        gettext("Kind"),
        gettext("Set"),
        gettext("Fits"),
        gettext("Assets in place"),
        gettext("Quantity"),
        gettext("Unit price"),
        gettext("Lead time"),
    ]
    title = gettext("Request for quote: {supplier}").format(supplier=supplier.company or supplier)
    if request.GET.get("export") == "xlsx":
        return table_response(title, headers, rows)
    return render(
        request,
        "handover/operations/quote.html",
        {"title": title, "supplier": supplier, "headers": headers, "rows": rows},
    )
