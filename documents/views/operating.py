"""The operator's pages about projects: archiving, exporting and deleting."""

from functools import partial
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.db.models import Count, Sum
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext

from documents.downloads import download
from documents.models import StoredFile, Version
from documents.upkeep.deletion import finish_deletion, request_deletion
from documents.upkeep.whole_export import delete_whole_export, request_whole_export
from portal.generic.forms import form_page
from portal.models import Membership, Project, WholeExport
from portal.services.access import _operator_in
from portal.services.operating import archive_project, reopen_project
from portal.tasks import active_task_status, tasks_of
from portal.tenancy.scoping import across_projects, in_project
from portal.views.operating import _list_context, _operator_page, _TypeAgainForm
from portal.web.routes import ProjectRequest, UserRequest


def _open_project(slug: str) -> Project:
    return get_object_or_404(Project, slug=slug, deleting_since=None)


def _confirm(request: UserRequest, project: Project, service: Any, done: str, **context: Any) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        service(operator=request.user, project=project)
        messages.success(request, done.format(project=project))
        return redirect("operator_projects")

    context = {"template": "portal/operator/confirm.html", "back": reverse("operator_projects")} | context
    return form_page(request, context.pop("form_class", forms.Form), save, **context)


@_operator_page()
def projects(request: UserRequest) -> HttpResponse:
    context = _list_context(request, Project.objects.all(), "name", "slug")
    with across_projects():
        deletions = {task.project_id: task for task in tasks_of(finish_deletion)}
    context |= {
        "title": gettext("Manage projects"),
        "rows": [(project, deletions.get(project.pk)) for project in context["page"]],
        "is_busy": any(task.is_active for task in deletions.values()),
    }
    return render(request, "portal/operator/projects.html", context)


@_operator_page("POST")
def archive(request: UserRequest, slug: str) -> HttpResponse:
    return _confirm(
        request,
        project := _open_project(slug),
        archive_project,
        gettext("{project} is archived."),
        title=gettext("Archive {project}").format(project=project),
        lead=gettext(
            "Members can still read, search, download and build exports, but nobody can change anything. "
            "Upload links and invitations are refused, digests stop, and an import that is under way may fail. "
            "You can reopen the project at any time."
        ),
        submit=gettext("Archive"),
    )


@_operator_page("POST")
def reopen(request: UserRequest, slug: str) -> HttpResponse:
    return _confirm(
        request,
        project := _open_project(slug),
        reopen_project,
        gettext("{project} is open again."),
        title=gettext("Reopen {project}").format(project=project),
        lead=gettext(
            "Members can make changes again, and digests resume. Links and invitations work until they expire."
        ),
        submit=gettext("Reopen"),
    )


@_operator_page("POST")
def export(request: UserRequest, slug: str) -> HttpResponse:
    project = _open_project(slug)
    if request.method == "POST":
        request_whole_export(operator=request.user, project=project)
        return redirect(request.path)
    with in_project(project):
        latest = WholeExport.objects.select_related("task").first()
        context = {
            "title": gettext("Export all of {project}").format(project=project),
            "project": project,
            "built": _built_export(),
            "status": active_task_status(latest.task if latest else None),
            "error": latest and latest.task.error,
        }
    return render(request, "portal/operator/export.html", context)


def _built_export() -> WholeExport | None:
    return WholeExport.objects.exclude(sha256="").select_related("task").first()


@_operator_page()
def export_file(request: ProjectRequest, slug: str) -> HttpResponseBase:
    request.actor = _operator_in(project := _open_project(slug), request.user)
    with in_project(project):
        return download(request, cast(StoredFile, get_object_or_404(WholeExport.objects.exclude(sha256=""))))


@_operator_page("POST")
def export_delete(request: UserRequest, slug: str) -> HttpResponse:
    return _confirm(
        request,
        project := _open_project(slug),
        delete_whole_export,
        gettext("The export of {project} was deleted."),
        title=gettext("Delete the export of {project}").format(project=project),
        lead=gettext("Only the zip is deleted. The project is not changed."),
        submit=gettext("Delete the zip"),
        is_final=True,
    )


@_operator_page("POST")
def delete(request: UserRequest, slug: str) -> HttpResponse:
    project = get_object_or_404(Project, slug=slug)
    with in_project(project):
        facts = Version.objects.aggregate(versions=Count("pk"), size=Sum("size", default=0))
        facts |= {"members": Membership.objects.filter(ended_at=None).count(), "built": _built_export()}
    label = gettext("Type its short name, {slug}, to confirm").format(slug=slug)
    return _confirm(
        request,
        project,
        request_deletion,
        gettext("{project} is closed, and is being deleted."),
        form_class=partial(_TypeAgainForm, label=label, expected=slug),
        template="portal/operator/delete.html",
        title=gettext("Delete {project}").format(project=project),
        submit=gettext("Delete for good"),
        is_final=True,
        facts=facts,
        export_url="" if project.deleting_since else reverse("operator_export", args=[slug]),
    )


urlpatterns = [
    path("projects/", projects, name="operator_projects"),
    path("projects/<slug:slug>/archive/", archive, name="operator_archive"),
    path("projects/<slug:slug>/reopen/", reopen, name="operator_reopen"),
    path("projects/<slug:slug>/export/", export, name="operator_export"),
    path("projects/<slug:slug>/export/file/", export_file, name="operator_export_file"),
    path("projects/<slug:slug>/export/delete/", export_delete, name="operator_export_delete"),
    path("projects/<slug:slug>/delete/", delete, name="operator_delete"),
]
