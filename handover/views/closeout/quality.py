"""The COBie quality check."""

from functools import partial

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from documents.downloads import download
from handover.forms.closeout.quality import QualityCheckForm
from handover.models import HandoverSettings
from handover.services.closeout.quality import start_quality_check, visible_quality_checks
from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page
from portal.tasks import active_task_status
from portal.tenancy.roles import TEAM
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

LISTING = Listing(("checked", "stage", "errors", "warnings", "asked_by", "asked_at"), ("source_name",))


def check_list(request: ProjectRequest) -> HttpResponse:
    rows, add_url = visible_quality_checks(request.actor).defer("groups"), project_url("qualitycheck_add")
    empty = gettext("Check the project, or any workbook, against COBie's quality rules.")
    return list_page(
        request,
        LISTING,
        rows,
        title=gettext("Quality checks"),
        empty=empty,
        add_url=add_url,
        add_label=gettext("Run a check"),
    )


def check_add(request: ProjectRequest) -> HttpResponse:
    def save(form: QualityCheckForm) -> HttpResponse:
        file = form.cleaned_data.pop("workbook", None)
        return redirect(
            start_quality_check(actor=request.actor, workbook=file and (file.name, file), **form.cleaned_data)
        )

    form, initial = (
        partial(QualityCheckForm, may_upload=request.actor.has(TEAM)),
        {"stage": HandoverSettings.current().stage},
    )
    return form_page(
        request,
        form,
        save,
        initial=initial,
        title=gettext("Check the project"),
        submit=gettext("Check"),
        back=project_url("qualitycheck_list"),
    )


def check_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(visible_quality_checks(request.actor), pk=pk)
    for finding in (finding for group in check.groups for finding in group["findings"] if finding["link"]):
        finding["url"] = project_url(f"{finding['link'][0]}_detail", finding["link"][1])
    status = active_task_status(check.task)
    context = {
        "title": str(check),
        "kicker": gettext("Quality check, {stage} stage").format(stage=check.stage),
        "check": check,
        "status": status,
    }
    return render(request, "handover/closeout/quality.html", context)


def check_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(visible_quality_checks(request.actor).exclude(sha256=""), pk=pk))
