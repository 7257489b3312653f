"""Pages to request, follow and download reports and exports."""

from django import forms
from django.contrib import messages
from django.db.models import Count, Sum
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy, ngettext

from documents.downloads import download
from handover.export_formats import FORMATS, Scope
from handover.models import Facility, System
from handover.services.closeout.exports import (
    delete_export,
    delete_exports_before,
    exports_before,
    request_export,
    visible_exports,
)
from portal.generic.forms import date_field, form_page, query_text
from portal.tasks import active_task_status
from portal.tenancy.roles import ADMINS
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


class _DayForm(forms.Form):
    before = date_field(gettext_lazy("Requested before"), required=True)


def _may_delete(request: ProjectRequest) -> bool:
    return request.actor.has(ADMINS) and not request.actor.project.archived_at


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
        "may_delete": _may_delete(request),
    }
    return render(request, "handover/closeout/export_list.html", context)


def export_add(request: ProjectRequest, format: str) -> HttpResponse:
    facility_name = query_text(request.POST, "facility")
    options = {name: query_text(request.POST, name) for name in ("schema", "system") if name in request.POST}
    return redirect(request_export(actor=request.actor, format=format, facility_name=facility_name, **options))


def export_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    export = get_object_or_404(visible_exports(request.actor), pk=pk)
    context = {"title": export.get_format_display(), "export": export, "status": active_task_status(export.task)}
    context["may_delete"] = _may_delete(request)
    return render(request, "handover/closeout/export_detail.html", context)


def export_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(visible_exports(request.actor).exclude(sha256=""), pk=pk))


def export_delete(request: ProjectRequest, pk: int) -> HttpResponse:
    export = get_object_or_404(visible_exports(request.actor), pk=pk)

    def save(form: forms.Form) -> HttpResponse:
        delete_export(actor=request.actor, export_id=pk)
        messages.success(request, gettext("{export} was deleted.").format(export=export))
        return redirect(project_url("export_list"))

    return form_page(
        request,
        forms.Form,
        save,
        template="portal/operator/confirm.html",
        title=gettext("Delete {export}").format(export=export),
        lead=gettext(
            "The file is deleted for good. A new export will show the project as it is then. "
            "Records, documents and issued packages are not changed."
        ),
        submit=gettext("Delete"),
        is_final=True,
        back=project_url("export_list"),
    )


def export_delete_old(request: ProjectRequest) -> HttpResponse:
    """The day is chosen first and kept in the URL, so that the page can say how much will be deleted."""
    form = _DayForm(request.GET if "before" in request.GET or request.method == "POST" else None)
    context: dict[str, object] = {"title": gettext("Delete old exports"), "form": form}
    if form.is_valid():
        day = form.cleaned_data["before"]
        if request.method == "POST":
            count = delete_exports_before(actor=request.actor, day=day)
            done = ngettext("{count:,} export was deleted.", "{count:,} exports were deleted.", count)
            messages.success(request, done.format(count=count))
            return redirect(project_url("export_list"))
        context |= {"day": day, **exports_before(request.actor, day).aggregate(count=Count("pk"), size=Sum("size"))}
    return render(request, "handover/closeout/export_delete_old.html", context)
