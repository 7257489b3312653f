"""The COBie quality check."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy

from documents.downloads import download
from handover.exchange.cobie.quality.rules import STAGES
from handover.models import Facility, HandoverSettings
from handover.services.quality import start_quality_check, visible_quality_checks
from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page
from portal.roles import TEAM
from portal.routes import ProjectRequest
from portal.scoping import project_url
from portal.tasks import status_while_active

_LISTING = Listing(("checked", "stage", "errors", "warnings", "asked_by", "asked_at"), ("source_name",))


class CheckForm(forms.Form):
    stage = forms.ChoiceField(
        choices=[(each, each.capitalize()) for each in STAGES], widget=forms.RadioSelect, label=gettext_lazy("Stage")
    )

    def __init__(self, *args: Any, may_upload: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(names := Facility.objects.filter(withdrawn_at=None).values_list("name", "name")) > 1:
            self.fields["facility_name"] = forms.ChoiceField(label=gettext("Facility"), choices=names)
        if may_upload:
            help_text = gettext("The workbook is only checked, not imported.")
            self.fields["workbook"] = forms.FileField(
                label=gettext("Or check a workbook instead"), required=False, help_text=help_text
            )


def check_list(request: ProjectRequest) -> HttpResponse:
    rows, add_url = visible_quality_checks(request.actor).defer("groups"), project_url("qualitycheck_add")
    empty = gettext("Check the project, or any workbook, against COBie's quality rules.")
    return list_page(
        request,
        _LISTING,
        rows,
        title=gettext("Quality checks"),
        empty=empty,
        add_url=add_url,
        add_label=gettext("Run a check"),
    )


def check_add(request: ProjectRequest) -> HttpResponse:
    def save(form: CheckForm) -> HttpResponse:
        file = form.cleaned_data.pop("workbook", None)
        return redirect(
            start_quality_check(actor=request.actor, workbook=file and (file.name, file), **form.cleaned_data)
        )

    form, initial = partial(CheckForm, may_upload=request.actor.has(TEAM)), {"stage": HandoverSettings.current().stage}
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
    status = status_while_active(check.task)
    context = {
        "title": str(check),
        "kicker": gettext("Quality check, {stage} stage").format(stage=check.stage),
        "check": check,
        "status": status,
    }
    return render(request, "closeout/quality.html", context)


def check_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(visible_quality_checks(request.actor).exclude(sha256=""), pk=pk))
