"""Pages to request, follow and download reports and exports."""

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy

from documents.downloads import download
from handover.exchange.ifc.options import VIEWS
from handover.models import Export, Facility, System
from handover.services.closeout.exports import FORMATS, request_export, visible_exports
from portal.generic.forms import query_text
from portal.tasks import active_task_status
from portal.web.routes import ProjectRequest

_DESCRIPTIONS = {
    Export.Format.PACKAGE: gettext_lazy("What a package would hold today. It is not numbered or issued."),
    Export.Format.COBIE: gettext_lazy("All the data as COBie 2.4, for a maintenance system or a checker."),
    Export.Format.PILOT: gettext_lazy(
        "The 2007 pilot's 29 sheets. Each export is added to the history that the next export includes."
    ),
    Export.Format.PILOT_CURRENT: gettext_lazy(
        "The same sheets without the history. This export is not added to the history."
    ),
    Export.Format.COBIE_VIEW: gettext_lazy(
        "Contacts, rooms, assets, documents, jobs and issues, following the bid issue mapping."
    ),
    Export.Format.FM_HANDOVER: gettext_lazy("Rooms, assets, systems and properties, in the Basic FM HandOver view."),
    Export.Format.SEED: gettext_lazy(
        "What every discipline starts from: site, georeference, storeys, grids and alignments."
    ),
    Export.Format.REPORT: gettext_lazy(
        "The facility, its assets, rooms, warranties, jobs, documents and gaps, as a PDF."
    ),
    Export.Format.INVENTORY: gettext_lazy(
        "Fixed and moveable assets by count and replacement cost, and areas by function."
    ),
    Export.Format.BINDER: gettext_lazy(
        "One system's assets, warranties, spares and jobs, with the manufacturers' PDFs."
    ),
}


def export_list(request: ProjectRequest) -> HttpResponse:
    exports = visible_exports(request.actor).select_related("task").defer("findings")
    formats = [
        {
            "name": format.value,
            "label": format.label,
            "description": description,
            "schemas": VIEWS.get(format, ()),
            "holds_one": format in (Export.Format.COBIE, *VIEWS),
            "may_build": request.actor.has(FORMATS[format].builders),
            "latest": exports.filter(format=format).exclude(sha256="").first(),
        }
        for format, description in _DESCRIPTIONS.items()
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
