"""The user's project list, and a project's settings and audit log."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.http import require_http_methods, require_safe

from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page
from portal.models import Project
from portal.services.projects import create_project, update_project
from portal.tenancy import audit
from portal.tenancy.actors import memberships_of, projects_of
from portal.web.routes import ProjectRequest, UserRequest


@cache
def _zones() -> list[tuple[str, str]]:
    places = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [(name, name.replace("_", " ")) for name in ("UTC", *places)]


class ProjectSettingsForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("Project name"), max_length=200)
    time_zone = forms.ChoiceField(
        choices=_zones,
        required=False,
        help_text=gettext_lazy("Used to show times and to decide when a day ends."),
        label=gettext_lazy("Time zone"),
    )


class ProjectForm(ProjectSettingsForm):
    slug = forms.SlugField(
        label=gettext_lazy("Short name"),
        max_length=60,
        required=False,
        help_text=gettext_lazy("Used in URLs and commands. Leave it blank to make one from the name."),
    )
    company = forms.CharField(label=gettext_lazy("Your company"), max_length=200)

    class Media:
        js = [forms.Script("portal/zone.js", defer=True)]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["time_zone"].widget.attrs["data-guess-zone"] = not self.is_bound


@require_safe
def project_list(request: UserRequest) -> HttpResponse:
    memberships = {membership.project_id: membership for membership in memberships_of(request.user)}
    rows = [(project, memberships.get(project.pk)) for project in projects_of(request.user)]
    return render(request, "portal/project_list.html", {"rows": rows})


@require_http_methods(["GET", "HEAD", "POST"])
def project_add(request: UserRequest) -> HttpResponse:
    if not request.user.may_create_projects:
        return render(request, "403.html", {"exception": gettext("Your account may not create projects.")}, status=403)

    def save(form: forms.Form) -> HttpResponse:
        values = form.cleaned_data
        project = Project(name=values["name"], slug=values["slug"] or _free_slug(values["name"]))
        project.time_zone = values["time_zone"] or project.time_zone
        create_project(user=request.user, project=project, company=values["company"])
        return redirect(project)

    companies = [membership.company.name for membership in memberships_of(request.user)]
    initial = {"company": companies[-1]} if companies else {}
    return form_page(
        request, ProjectForm, save, title=gettext("New project"), submit=gettext("Create project"), initial=initial
    )


def _free_slug(name: str) -> str:
    slug = stem = slugify(name)[:50] or "project"
    number = 1
    while Project.objects.filter(slug=slug).exists():
        number += 1
        slug = f"{stem}-{number}"
    return slug


def project_settings(request: ProjectRequest) -> HttpResponse:
    project = request.actor.project

    def save(form: forms.Form) -> HttpResponse:
        update_project(
            actor=request.actor,
            name=form.cleaned_data["name"],
            time_zone=form.cleaned_data["time_zone"] or project.time_zone,
        )
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    return form_page(
        request,
        ProjectSettingsForm,
        save,
        title=gettext("Project"),
        initial={"name": project.name, "time_zone": project.time_zone},
        guarded=True,
    )


def project_log(request: ProjectRequest) -> HttpResponse:
    listing = Listing(
        columns=("at", "who", "action", "label", "changes"),
        search=("who", "label", "action"),
        filters=("who", "action"),
        links=False,
    )
    return list_page(request, listing, audit.visible_entries(request.actor), title=gettext("Audit log"))
