"""Admin pages for accounts, companies and the audit log, and the base class for admin pages of project data."""

from functools import reduce
from operator import or_
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import Http404
from django.urls import URLPattern

from portal.errors import Refused
from portal.generic.forms import add_service_error
from portal.models import Company, LogEntry, User
from portal.services.access import end_access_everywhere
from portal.tenancy import audit
from portal.tenancy.actors import Actor, projects_of
from portal.tenancy.roles import Role

admin.site.disable_action("delete_selected")


class SaveOnValidateForm(forms.BaseForm):
    """An admin form that calls its service in `is_valid`, the last point at which a refusal can appear on the form."""

    def store(self) -> None:
        raise NotImplementedError

    def is_valid(self) -> bool:
        try:
            if super().is_valid():
                self.store()
        except (Refused, ValidationError) as error:
            add_service_error(self, error)
        return self.is_bound and not self.errors


class BaseAdmin(admin.ModelAdmin[Any]):
    """Nothing is deleted, and nothing is changed unless a subclass allows it."""

    pages = {"changelist", "change"}
    view_on_site = False

    def get_urls(self) -> list[URLPattern]:
        return [url for url in super().get_urls() if url.name and url.name.rpartition("_")[2] in self.pages]

    def get_object(self, request: Any, object_id: str, from_field: str | None = None) -> Any:
        if found := super().get_object(request, object_id, from_field):
            return found
        raise Http404

    def has_module_permission(self, request: Any) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_superuser

    def has_add_permission(self, request: Any) -> bool:
        return False

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: Any, obj: Any = None) -> bool:
        return False


class OperatorAdmin(BaseAdmin):
    pages = BaseAdmin.pages | {"history"}

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_superuser


@admin.register(User)
class UserAdmin(OperatorAdmin):
    list_display = fields = ("email", "name", "is_active", "creates_projects", "is_superuser", "last_login")
    search_fields = ["email", "name"]

    def save_model(self, request: Any, obj: User, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if any(name in form.changed_data and not getattr(obj, name) for name in ("is_active", "is_superuser")):
            end_access_everywhere(operator=request.user, user=obj)

    def get_readonly_fields(self, request: Any, obj: Any = None) -> list[str]:
        # Operators cannot deactivate or demote themselves, so one always remains.
        return ["email", "last_login", *(["is_active", "is_superuser"] if obj == request.user else [])]


@admin.register(Company)
class CompanyAdmin(OperatorAdmin):
    search_fields = ["name"]


class ProjectFilter(admin.SimpleListFilter):
    title = parameter_name = "project"

    def lookups(self, request: Any, model_admin: Any) -> list[tuple[str, str]]:
        return [(project.slug, project.name) for project in projects_of(request.user, Role.ADMIN)]

    def queryset(self, request: Any, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(project__slug=self.value()) if self.value() else queryset


class ProjectDataAdmin(BaseAdmin):
    """Shows project admins only the rows that they may see in their projects. Each side's drafts stay private."""

    list_filter = [ProjectFilter]
    list_select_related = ["project"]
    change_form_template = "admin/project_data_form.html"

    def visible(self, actor: Actor) -> QuerySet[Any]:
        raise NotImplementedError

    def has_view_permission(self, request: Any, obj: Any = None) -> bool:
        # `admin_view` has let in only admins, and `get_queryset` finds only their rows.
        return request.user.is_authenticated

    def get_queryset(self, request: Any) -> QuerySet[Any]:
        rows = super().get_queryset(request)
        if request.user.is_superuser:
            return rows
        actors = filter(
            None, (Actor.for_user(request.user, project) for project in projects_of(request.user, Role.ADMIN))
        )
        allowed = (Q(project=actor.project, pk__in=self.visible(actor).values("pk")) for actor in actors)
        return rows.filter(reduce(or_, allowed, Q(pk=None)))

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        # A filter typed into the URL could reveal facts about another side's private rows.
        return lookup == ProjectFilter.parameter_name


@admin.register(LogEntry)
class LogEntryAdmin(ProjectDataAdmin):
    list_display = ["at", "project", "who", "action", "label"]
    fields = ["at", "project", "who", "action", "label", "changes"]
    search_fields = ["who", "label"]

    def visible(self, actor: Actor) -> QuerySet[Any]:
        return audit.visible_entries(actor)
