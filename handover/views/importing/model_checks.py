"""Pages to check an IFC model and read its conformance report."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from handover.exchange.ifc.conformance.report import report_from_json
from handover.forms.importing.model_checks import ModelCheckForm
from handover.services.importing.model_checks import start_model_check, visible_model_checks
from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page, table_response
from portal.tasks import active_task_status
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

LISTING = Listing(("filename", "ids_filename", "uploaded_by", "uploaded_at"), ("filename",))


def check_list(request: ProjectRequest) -> HttpResponse:
    empty = gettext("Check a model against the FM handover, bid issue, model set-up and georeferencing exchanges.")
    rows, add_url = visible_model_checks(request.actor).defer("report"), project_url("modelcheck_add")
    return list_page(
        request,
        LISTING,
        rows,
        title=gettext("Model checks"),
        empty=empty,
        add_url=add_url,
        add_label=gettext("Check a model"),
    )


def check_add(request: ProjectRequest) -> HttpResponse:
    def save(form: ModelCheckForm) -> HttpResponse:
        uploads = {name: (file.name, file) for name, file in form.cleaned_data.items() if file}
        return redirect(start_model_check(actor=request.actor, **uploads))

    lead = gettext("The model is only checked. Nothing in the project changes.")
    return form_page(
        request,
        ModelCheckForm,
        save,
        title=gettext("Check a model"),
        lead=lead,
        submit=gettext("Check"),
        back=project_url("modelcheck_list"),
    )


def check_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(visible_model_checks(request.actor), pk=pk)
    report = report_from_json(check.report) if check.report else None
    if report and "export" in request.GET:
        rows: list[list[str | float]] = [
            [section.title, result.scope, result.item, result.level, result.checked, result.failed, fault]
            for section in report.sections
            for result in section.results
            for fault in result.faults or [""]
        ]
        return table_response(
            gettext("{check} report").format(check=check),
            [
                gettext("Exchange"),
                gettext("Of"),
                gettext("Item"),
                gettext("Level"),
                gettext("Checked"),
                gettext("Failed"),
                gettext("At fault"),
            ],
            rows,
        )
    context = {"title": str(check), "kicker": gettext("Conformance report"), "check": check, "report": report}
    if report:
        context["shown"] = next(
            (s for s in report.sections if s.key == request.GET.get("exchange")), report.sections[0]
        )
    else:
        context["status"] = active_task_status(check.task)
    return render(request, "handover/importing/model_check.html", context)
