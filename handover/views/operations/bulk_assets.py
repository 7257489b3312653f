"""The installation grid, the subcontractor's spreadsheet and asset labels. Each takes the asset list's filters."""

import io
from datetime import date
from functools import partial
from typing import Any

import segno
from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, ngettext

from handover.exchange.installations.sheet import FIELDS, cell_fingerprint, write_sheet
from handover.forms.operations.bulk_assets import InstallationGridForm
from handover.forms.records.choices import choices_for
from handover.models import Component, Installation
from handover.models.schema import current_records
from handover.registry import PAGES
from handover.reports.pdf import lay_out_pdf
from handover.services.operations.installations import record_installations
from handover.views.operations.install import show_installation_warnings
from portal import mail
from portal.db.batches import in_batches
from portal.errors import Refused
from portal.generic.choice_fields import is_row_id
from portal.generic.display import display_text
from portal.generic.downloads import XLSX, attachment
from portal.generic.forms import add_service_error
from portal.generic.lists import PAGE_SIZE, apply_filters
from portal.web.routes import ProjectRequest

MAX_LABELS = 630
# Label sheet layouts. Margins, label size and column gap are in millimetres; `across` and `down` count labels.
LABEL_LAYOUTS = {
    "a4": {"size": "A4", "top": 15.1, "left": 7.2, "width": 63.5, "height": 38.1, "gap": 2.5, "across": 3, "down": 7},
    "letter": {
        "size": "Letter",
        "top": 12.7,
        "left": 4.8,
        "width": 66.7,
        "height": 25.4,
        "gap": 3.1,
        "across": 3,
        "down": 10,
    },
}


def _assets(request: ProjectRequest) -> tuple[forms.Form, QuerySet[Any]]:
    pages, actor = PAGES["component"], request.actor
    form, rows = apply_filters(request, pages.listing, pages.rows(actor), partial(choices_for, actor))
    return form, _with_installations(request, rows)


def _with_installations(request: ProjectRequest, assets: QuerySet[Any]) -> QuerySet[Any]:
    installed = Prefetch("installations", current_records(request.actor, Installation), "installed")
    return assets.select_related("product_type").prefetch_related("spaces", installed)


def installation_grid(request: ProjectRequest) -> HttpResponse:
    filters, assets = _assets(request)
    page = Paginator(assets, PAGE_SIZE).get_page(request.GET.get("page"))
    form = InstallationGridForm(assets=list(page))
    if request.method == "POST":
        # Use the rows that the page showed, since the filters may match different rows by now.
        ids = [pk for name in request.POST if name.startswith("seen_") and is_row_id(pk := name.removeprefix("seen_"))]
        shown = _with_installations(request, Component.objects.filter(pk__in=ids))
        form = InstallationGridForm(request.POST, assets=list(shown))
        try:
            if form.is_valid():
                saved = record_installations(actor=request.actor, rows=form.changes())
                messages.success(
                    request, ngettext("{count} row saved.", "{count} rows saved.", len(saved)).format(count=len(saved))
                )
                show_installation_warnings(request, saved)
                return redirect(request.get_full_path())
        except Refused as error:
            add_service_error(form, error)
    return render(
        request,
        "handover/operations/grid.html",
        {"title": gettext("Installation grid"), "form": filters, "grid": form, "page": page},
    )


def download_installation_sheet(request: ProjectRequest) -> HttpResponse:
    def row(asset: Any) -> list[str | float | date]:
        installation, product_type = next(iter(asset.installed), Installation()), asset.product_type
        values = [getattr(installation, name) for name in FIELDS.values()]
        cells = ["Yes" if value is True else value or "" for value in values]
        return [
            asset.name,
            str(product_type or ""),
            display_text(asset, "spaces"),
            product_type.model_number if product_type else "",
            *cells,
            str(asset.pk),
            " ".join(
                cell_fingerprint(name, value) for name, value in zip(FIELDS.values(), values, strict=True) if value
            ),
        ]

    write_sheet(map(row, in_batches(_assets(request)[1])), out := io.BytesIO())
    return attachment(out.getvalue(), XLSX, f"{request.actor.project.slug}-installations.xlsx")


def download_labels(request: ProjectRequest) -> HttpResponse:
    assets, paper = (
        list(_assets(request)[1][: MAX_LABELS + 1]),
        LABEL_LAYOUTS.get(request.GET.get("paper", ""), LABEL_LAYOUTS["a4"]),
    )
    if not 0 < len(assets) <= MAX_LABELS:
        raise Refused(
            gettext(
                "You can print between 1 and {most_labels} labels at a time. Filter the assets by room or type first."
            ).format(most_labels=MAX_LABELS)
        )
    rows = [
        {
            "asset": asset,
            "place": display_text(asset, "spaces"),
            "code": segno.make(mail.site_url(asset.url("scan")), error="m").svg_data_uri(border=2, omitsize=True),
        }
        for asset in assets
    ]
    per_sheet = int(str(paper["across"])) * int(str(paper["down"]))
    sheets = [rows[start : start + per_sheet] for start in range(0, len(rows), per_sheet)]
    pdf = lay_out_pdf(
        "handover/reports/labels.html", {"project": request.actor.project.name, "paper": paper, "sheets": sheets}
    )
    return attachment(pdf.write_pdf(), "application/pdf", f"{request.actor.project.slug}-labels.pdf")
