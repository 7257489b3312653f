"""Pages to request, follow and download reports and exports."""

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from documents.downloads import download
from handover.export_formats import FORMATS, Scope
from handover.models import Facility, System
from handover.services.closeout.exports import request_export, visible_exports
from portal.generic.forms import query_text
from portal.tasks import active_task_status
from portal.web.routes import ProjectRequest


def export_list(request: ProjectRequest) -> HttpResponse:
    exports = visible_exports(request.actor).select_related("task").defer("findings")
    formats = [
        {
            "name": row.name,
            "label": row.label,
            "description": row.description,
            "schemas": row.schemas,
            "asks_for_facility": row.scope in (Scope.ONE_FACILITY, Scope.ONE_OR_ALL_FACILITIES),
            "holds_one": row.scope is Scope.ONE_FACILITY,
            "needs_system": row.needs_system,
            "may_build": request.actor.has(row.builders),
            "latest": exports.filter(format=row.name).exclude(sha256="").first(),
        }
        for row in FORMATS.values()
        if row.is_on_exports_page
    ]
    context = {
        "title": gettext("Reports and exports"),
        "systems": System.objects.filter(withdrawn_at=None).values_list("name", flat=True).distinct(),
        "formats": formats,
        "facilities": Facility.objects.filter(withdrawn_at=None),
        "exports": exports[:100],
    }
    return render(request, "handover/closeout/export_list.html", context)


def export_add(request: ProjectRequest, format: str) -> HttpResponse:
    facility_name = query_text(request.POST, "facility")
    options = {name: query_text(request.POST, name) for name in ("schema", "system") if name in request.POST}
    return redirect(request_export(actor=request.actor, format=format, facility_name=facility_name, **options))


def export_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    export = get_object_or_404(visible_exports(request.actor), pk=pk)
    context = {"title": export.get_format_display(), "export": export, "status": active_task_status(export.task)}
    return render(request, "handover/closeout/export_detail.html", context)


def export_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(visible_exports(request.actor).exclude(sha256=""), pk=pk))
