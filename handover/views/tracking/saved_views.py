"""Saving and deleting a view of the log, and choosing its columns."""

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext

from handover.services.tracking import saved_views
from handover.views.submittals.items import _back_to_list
from handover.views.tracking.log_columns import _known_columns
from portal.generic.choice_fields import is_row_id
from portal.generic.forms import query_text
from portal.web.routes import ProjectRequest


def _list_without(request: ProjectRequest, *names: str) -> tuple[str, QueryDict]:
    path, _, query = _back_to_list(request).partition("?")
    kept = QueryDict(query, mutable=True)
    for name in names:
        kept.pop(name, None)
    return path, kept


def _change_views(request: ProjectRequest) -> HttpResponse:
    if "delete" in request.POST:
        if is_row_id(pk := query_text(request.POST, "delete")):
            saved_views.delete_view(actor=request.actor, view_id=int(pk))
        messages.success(request, gettext("The view is deleted."))
        return redirect(_back_to_list(request))
    path, query = _list_without(request, "page")
    query["columns"] = ",".join(_known_columns(query_text(request.POST, "columns").split(",")))
    saved_views.save_view(actor=request.actor, name=query_text(request.POST, "name"), query=query.urlencode())
    return redirect(f"{path}?{query.urlencode()}")


def _choose_columns(request: ProjectRequest) -> HttpResponse:
    columns = [] if "reset" in request.POST else _known_columns(["name", *request.POST.getlist("columns")])
    saved_views.remember_columns(actor=request.actor, columns=columns)
    path, query = _list_without(request, "columns")
    return redirect(f"{path}?{query.urlencode()}" if query else path)
