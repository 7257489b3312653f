"""Pages to issue, download and acknowledge handover packages."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from documents.downloads import download
from handover.forms.closeout.packages import IssuePackageForm, ReceiptForm
from handover.services.closeout import packages
from handover.services.closeout.readiness import percent
from handover.services.submittals.rights import REPRESENTATIVES
from handover.views.closeout.readiness import readiness_charts, readiness_context
from portal.generic.forms import form_page
from portal.tasks import active_task_status
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def package_list(request: ProjectRequest) -> HttpResponse:
    rows = packages.visible_packages(request.actor).select_related("task").defer("changes")
    listed = [(each, percent(each.readiness.get("done", 0), each.readiness.get("total", 0))) for each in rows]
    context = {"title": gettext("Packages"), "packages": listed, "may_issue": request.actor.has(REPRESENTATIVES)}
    return render(request, "handover/closeout/packages.html", context)


def package_add(request: ProjectRequest) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        return redirect(packages.issue_package(actor=request.actor, **form.cleaned_data))

    readiness = readiness_context(request.actor)
    progress = (
        gettext("The project is {percent}% ready. Missing items: {gaps:,}. ").format(
            percent=readiness["percent"], gaps=readiness["readiness"].gaps
        )
        if readiness["percent"] is not None
        else ""
    )
    lead = gettext("{standing}Issuing freezes the current data in a numbered package and notifies the owner.").format(
        standing=progress
    )
    return form_page(
        request,
        IssuePackageForm,
        save,
        title=gettext("Issue a package"),
        lead=lead,
        submit=gettext("Issue"),
        back=project_url("package_list"),
    )


def package_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    package = get_object_or_404(packages.visible_packages(request.actor), pk=pk)
    context = {
        "title": str(package),
        "package": package,
        "status": None if package.issued_at else active_task_status(package.task),
        "percent": percent(package.readiness.get("done", 0), package.readiness.get("total", 0)),
        "charts": readiness_charts(package.readiness.get("charts", {})),
        "may_acknowledge": request.actor.has(packages.OWNERS),
    }
    return render(request, "handover/closeout/package.html", context)


def package_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(packages.issued_packages(), pk=pk))


def package_acknowledge(request: ProjectRequest, pk: int) -> HttpResponse:
    package = get_object_or_404(packages.issued_packages(), pk=pk)

    def save(form: forms.Form) -> HttpResponse:
        packages.acknowledge_package(actor=request.actor, package_id=pk, **form.cleaned_data)
        messages.success(request, gettext("Your receipt was recorded."))
        return redirect(package)

    lead = gettext("You confirm that you have received this package. This is not an acceptance of the works.")
    return form_page(
        request,
        ReceiptForm,
        save,
        title=gettext("Acknowledge {package}").format(package=str(package).lower()),
        lead=lead,
        submit=gettext("Acknowledge receipt"),
        back=package.get_absolute_url(),
    )
