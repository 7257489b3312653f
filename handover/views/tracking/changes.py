"""The contractor's changes that wait for the owner's representative."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, ngettext

from handover.services.submittals.rights import REPRESENTATIVES
from handover.services.tracking.changes import accept_changes, pending_changes
from handover.views.submittals.items import _back_to_list, selected_items
from portal.errors import Refused
from portal.generic.lists import PAGE_SIZE
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def change_list(request: ProjectRequest) -> HttpResponse:
    changes = pending_changes().select_related("item")
    if is_selection := "items" in request.GET or "all" in request.GET or "groups" in request.GET:
        changes = changes.filter(item__in=selected_items(request).values("pk"))
    context = {
        "is_selection": is_selection,
        "title": gettext("The contractor's changes to the register"),
        "latest": changes.aggregate(latest=Max("pk"))["latest"],
        "page": Paginator(changes, PAGE_SIZE).get_page(request.GET.get("page")),
        "may_accept": request.actor.has(REPRESENTATIVES),
    }
    return render(request, "handover/tracking/changes.html", context)


def accept(request: ProjectRequest) -> HttpResponse:
    ids, up_to = _ids(request, "only") or _ids(request, "changes"), max(_ids(request, "up_to"), default=0)
    if not (ids or up_to):
        raise Refused(gettext("Select at least one change first."))
    count = accept_changes(actor=request.actor, change_ids=ids, up_to=up_to)
    messages.success(
        request, ngettext("{count:,} change accepted.", "{count:,} changes accepted.", count).format(count=count)
    )
    item = _ids(request, "item")
    return redirect(
        project_url("registeritem_detail", item[0]) if item else _back_to_list(request, project_url("items_changes"))
    )


def _ids(request: ProjectRequest, name: str) -> list[int]:
    return [int(text) for text in request.POST.getlist(name) if text.isdecimal() and len(text) < 18]
