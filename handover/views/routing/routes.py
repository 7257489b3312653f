"""The pages for review routes."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, ngettext

from handover.forms.routing.reassignment import _ItemsForm
from handover.forms.routing.routes import _RouteForm
from handover.models import Register, ReviewRoute
from handover.services.routing import routes
from handover.services.routing.coverage import items_by_route, scope_summaries
from handover.services.routing.review_reassignment import review_loads
from portal.generic.forms import form_page
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def route_list(request: ProjectRequest) -> HttpResponse:
    every, summaries = list(ReviewRoute.objects.all()), scope_summaries()
    loads = {load.user.pk: load for load in review_loads()}
    counts, off_route = items_by_route(every), routes.transmittals_off_route()
    rows = [
        {
            "route": route,
            "label": summaries[route.scope].label if route.scope in summaries else route.scope,
            "steps": [([loads[pk] for pk in step["reviewers"]], step["days"]) for step in route.steps],
            "delegate": loads.get(route.delegate_id or 0),
            "days": sum(step["days"] for step in route.steps) + (route.delegate_days or 0),
            "count": counts[route],
            "off_route": len(off_route.get(route, [])),
        }
        for route in every
    ]
    context = {
        "title": gettext("Review routes"),
        "rows": rows,
        "uncovered": counts[None],
        "review_days": Register.current().min_review_days,
        "stranded": [load for load in loads.values() if load.has_left],
    }
    return render(request, "handover/routing/route_list.html", context)


def route_form(request: ProjectRequest, pk: int | None = None) -> HttpResponse:
    route = None if pk is None else get_object_or_404(ReviewRoute, pk=pk)

    def save(form: _RouteForm) -> HttpResponse:
        values = {name: form.cleaned_data[name] for name in ("scope", "steps", "delegate_days")}
        saved = routes.save_route(actor=request.actor, route_id=pk, delegate_id=form.cleaned_data["delegate"], **values)
        messages.success(request, gettext("The route is saved. New transmittals will follow it."))
        is_offered = saved in routes.transmittals_off_route()
        return redirect(saved.url("apply") if is_offered else project_url("reviewroute_list"))

    return form_page(
        request,
        _RouteForm,
        save,
        initial=_RouteForm.initial_for(route) if route else None,
        guarded=bool(route),
        template="handover/routing/route_form.html",
        title=str(route) if route else gettext("Add a review route"),
        back=project_url("reviewroute_list"),
    )


def route_remove(request: ProjectRequest, pk: int) -> HttpResponse:
    route, back = get_object_or_404(ReviewRoute, pk=pk), project_url("reviewroute_list")

    def save(form: forms.Form) -> HttpResponse:
        routes.remove_route(actor=request.actor, route_id=pk)
        messages.success(request, gettext("The route was removed."))
        return redirect(back)

    lead = gettext("Transmittals in review keep their reviewers. New ones follow the next closest route, if any.")
    title = gettext("Remove this route")
    return form_page(
        request, forms.Form, save, kicker=route, title=title, lead=lead, submit=gettext("Remove"), back=back
    )


def route_apply(request: ProjectRequest, pk: int) -> HttpResponse:
    route, back = get_object_or_404(ReviewRoute, pk=pk), project_url("reviewroute_list")
    items = [(each.item_id, f"{each}: {each.item}") for each in routes.transmittals_off_route().get(route, [])]

    def save(form: Any) -> HttpResponse:
        count = routes.apply_route(actor=request.actor, route_id=pk, item_ids=form.cleaned_data.get("item_ids", []))
        done = ngettext("{count} transmittal now follows it.", "{count} transmittals now follow it.", count)
        messages.success(request, f"{route}: {done.format(count=count)}")
        return redirect(back)

    lead = gettext("Finished reviews stay, and so do people whom you added by hand.")
    return form_page(
        request,
        partial(_ItemsForm, items=items),
        save,
        kicker=route,
        title=gettext("Apply it to transmittals already in review?"),
        lead=lead if items else gettext("Every transmittal in review that this route covers already follows it."),
        submit=gettext("Apply the route"),
        back=back,
    )
