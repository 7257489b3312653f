"""The readiness charts and the list of gaps (items that are missing for handover)."""

from typing import Any

from django import forms
from django.db.models import Count
from django.http import HttpResponse
from django.utils.http import urlencode
from django.utils.translation import gettext

from handover.exchange.tables.values import fold_name
from handover.forms.closeout.readiness import GapRequestForm
from handover.models import Gap
from handover.services.closeout import gaps, readiness
from handover.services.submittals.rights import CONTRACTORS
from handover.views.submittals.links import show_upload_links
from portal.generic.forms import form_page, query_text
from portal.generic.lists import Listing, list_page
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

_MAX_BARS = 12


def responsible_field(actor: Actor) -> str:
    """Return the Gap field that names the responsible company. Only the contractor may see the supplier."""
    return "supplier" if actor.has(CONTRACTORS) else "owed_by"


def chart_bars(rows: list[list[Any]], query: str = "") -> list[dict[str, Any]]:
    """Return a chart's bars, least complete first."""
    found = [
        {"name": name, "done": done, "total": total, "percent": readiness.percent(done, total)}
        for name, done, total in rows
        if total
    ]
    list_url = project_url("gap_list") if query else ""
    for bar in found if query else ():
        bar["url"] = f"{list_url}?{urlencode({query: bar['name']})}"
    return sorted(found, key=lambda bar: bar["done"] / bar["total"])


def readiness_charts(held: dict[str, Any], debtor: str = "") -> list[dict[str, Any]]:
    company = "supplier" if debtor == "supplier" else "company"
    charts = {
        gettext("By system"): chart_bars(held.get("system", [])),
        gettext("By floor"): chart_bars(held.get("floor", [])),
    }
    charts[gettext("By company")] = chart_bars(held.get(company, []), debtor)
    return [
        {"title": title, "first": rows[:_MAX_BARS], "rest": rows[_MAX_BARS:]} for title, rows in charts.items() if rows
    ]


def readiness_context(actor: Actor) -> dict[str, Any]:
    found, is_current = readiness.current_readiness(actor)
    error = "" if is_current or not found.task else found.task.error
    return {
        "readiness": found,
        "is_current": is_current,
        "readiness_error": error,
        "percent": None if error else readiness.percent(found.done, found.total),
        "charts": [] if error else readiness_charts(found.charts, responsible_field(actor)),
    }


def gap_listing(company_field: str) -> Listing:
    """The list of gaps. `company_field` comes from `responsible_field`."""
    return Listing(("name", "key", "message", company_field), ("name", "message"), ("key", company_field), links=False)


def gap_list(request: ProjectRequest) -> HttpResponse:
    context, company_field = readiness_context(request.actor), responsible_field(request.actor)
    if company_field == "supplier":
        emails = gaps.emails_by_company()
        chosen = query_text(request.GET, "supplier")
        owing = Gap.objects.filter(supplier=chosen) if chosen else Gap.objects.all()
        counts = owing.values_list("supplier").annotate(count=Count("pk")).order_by("-count")
        own_company = request.actor.company and request.actor.company.name
        context["debtors"] = [
            (name, count, emails.get(fold_name(name), "")) for name, count in counts if name != own_company
        ]
    is_ready = context["is_current"] and context["readiness"].total
    empty = (
        gettext("No gaps. Nothing that handover requires is missing.")
        if is_ready
        else gettext("Nothing has been assessed yet.")
    )
    return list_page(
        request,
        gap_listing(company_field),
        Gap.objects.all(),
        title=gettext("Gaps"),
        template="handover/closeout/gaps.html",
        empty=empty,
        **context,
    )


def gap_request(request: ProjectRequest) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        links, count = gaps.request_missing_items(actor=request.actor, **form.cleaned_data)
        return show_upload_links(
            request,
            links,
            project_url("gap_list"),
            gettext("Requests sent to {company}: {count}.").format(company=form.cleaned_data["company"], count=count),
        )

    return form_page(
        request,
        GapRequestForm,
        save,
        title=gettext("Ask for what is missing"),
        submit=gettext("Ask"),
        back=project_url("gap_list"),
    )
