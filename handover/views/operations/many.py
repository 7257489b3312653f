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

from handover.exchange.installations import FIELDS, mark_of, write_sheet
from handover.models import Component, Installation
from handover.reports.pdf import lay_out
from handover.schema import current
from handover.services.installations import record_many
from handover.views.choices import choices_for
from handover.views.kinds import PAGES
from handover.views.operations.install import InstallationForm, warn_of
from portal import mail
from portal.errors import Refused
from portal.generic.choosing import is_row_id
from portal.generic.display import shown_text
from portal.generic.downloads import XLSX, attachment
from portal.generic.forms import add_refusal
from portal.generic.lists import PAGE_SIZE, filtered
from portal.routes import ProjectRequest

GRID_FIELDS = ("manufacturer", "model_number", "serial_number", "tag_number", "installed_on")
MOST_LABELS = 630
# Label sheet layouts. Margins, label size and column gap are in millimetres; `across` and `down` count labels.
PAPERS = {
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
    form, rows = filtered(request, pages.listing, pages.rows(actor), partial(choices_for, actor))
    return form, _with_installations(request, rows)


def _with_installations(request: ProjectRequest, assets: QuerySet[Any]) -> QuerySet[Any]:
    installed = Prefetch("installations", current(request.actor, Installation), "installed")
    return assets.select_related("product_type").prefetch_related("spaces", installed)


class GridForm(forms.Form):
    def __init__(self, *args: Any, assets: list[Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.rows = []
        for asset in assets:
            old = next(iter(asset.installed), None)
            for name, field in InstallationForm().fields.items():
                if name in (*GRID_FIELDS, "seen"):
                    field.widget.attrs["aria-label"] = f"{field.label or name.capitalize()}: {asset}"
                    # The initial values are posted too, so that only edited cells count as changed.
                    field.show_hidden_initial = name != "seen"
                    field.initial = getattr(old, name, None) if name != "seen" else old and old.modified_at.isoformat()
                    self.fields[f"{name}_{asset.pk}"] = field
            self.rows.append((asset, [self[f"{name}_{asset.pk}"] for name in GRID_FIELDS], self[f"seen_{asset.pk}"]))

    def changes(self) -> list[tuple[Component, dict[str, Any], str]]:
        data, changed = self.cleaned_data, set(self.changed_data)
        rows = [
            (
                asset,
                {name: data[cell.name] for name, cell in zip(GRID_FIELDS, cells, strict=True) if cell.name in changed},
                data[seen.name],
            )
            for asset, cells, seen in self.rows
        ]
        return [row for row in rows if row[1]]


def grid(request: ProjectRequest) -> HttpResponse:
    filters, assets = _assets(request)
    page = Paginator(assets, PAGE_SIZE).get_page(request.GET.get("page"))
    form = GridForm(assets=list(page))
    if request.method == "POST":
        # Use the rows that the page showed, since the filters may match different rows by now.
        ids = [pk for name in request.POST if name.startswith("seen_") and is_row_id(pk := name.removeprefix("seen_"))]
        shown = _with_installations(request, Component.objects.filter(pk__in=ids))
        form = GridForm(request.POST, assets=list(shown))
        try:
            if form.is_valid():
                saved = record_many(actor=request.actor, rows=form.changes())
                messages.success(
                    request, ngettext("{count} row saved.", "{count} rows saved.", len(saved)).format(count=len(saved))
                )
                warn_of(request, saved)
                return redirect(request.get_full_path())
        except Refused as error:
            add_refusal(form, error)
    return render(
        request,
        "operations/grid.html",
        {"title": gettext("Installation grid"), "form": filters, "grid": form, "page": page},
    )


def sheet(request: ProjectRequest) -> HttpResponse:
    def row(asset: Any) -> list[str | float | date]:
        installation, product_type = next(iter(asset.installed), Installation()), asset.product_type
        values = [getattr(installation, name) for name in FIELDS.values()]
        cells = ["Yes" if value is True else value or "" for value in values]
        return [
            asset.name,
            str(product_type or ""),
            shown_text(asset, "spaces"),
            product_type.model_number if product_type else "",
            *cells,
            str(asset.pk),
            " ".join(mark_of(name, value) for name, value in zip(FIELDS.values(), values, strict=True) if value),
        ]

    write_sheet(map(row, _assets(request)[1].iterator(2000)), out := io.BytesIO())
    return attachment(out.getvalue(), XLSX, f"{request.actor.project.slug}-installations.xlsx")


def labels(request: ProjectRequest) -> HttpResponse:
    assets, paper = list(_assets(request)[1][: MOST_LABELS + 1]), PAPERS.get(request.GET.get("paper", ""), PAPERS["a4"])
    if not 0 < len(assets) <= MOST_LABELS:
        raise Refused(
            gettext(
                "You can print between 1 and {most_labels} labels at a time. Filter the assets by room or type first."
            ).format(most_labels=MOST_LABELS)
        )
    rows = [
        {
            "asset": asset,
            "place": shown_text(asset, "spaces"),
            "code": segno.make(mail.site_url(asset.url("scan")), error="m").svg_data_uri(border=2, omitsize=True),
        }
        for asset in assets
    ]
    per_sheet = int(str(paper["across"])) * int(str(paper["down"]))
    sheets = [rows[start : start + per_sheet] for start in range(0, len(rows), per_sheet)]
    pdf = lay_out("reports/labels.html", {"project": request.actor.project.name, "paper": paper, "sheets": sheets})
    return attachment(pdf.write_pdf(), "application/pdf", f"{request.actor.project.slug}-labels.pdf")
