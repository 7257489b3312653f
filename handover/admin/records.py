"""The Django admin for every kind of record. It uses the same form and service as the portal's pages."""

from types import SimpleNamespace
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpResponse
from django.template.response import TemplateResponse
from django.utils.translation import gettext

from handover.forms.records.editing import RecordForm
from handover.models import Action, Transmittal
from handover.models.schema import data_fields, visible_records
from handover.registry import PAGES
from portal.admin import ProjectDataAdmin, SaveOnValidateForm
from portal.tenancy.actors import Actor, projects_of
from portal.tenancy.roles import Role
from portal.tenancy.scoping import in_project


class RecordAdmin(ProjectDataAdmin):
    pages = ProjectDataAdmin.pages | {"add"}

    def visible(self, actor: Actor) -> QuerySet[Any]:
        return visible_records(actor, self.model)

    def has_add_permission(self, request: Any) -> bool:
        return self.has_view_permission(request)

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return self.has_view_permission(request)

    def changeform_view(
        self, request: Any, object_id: str | None = None, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        """Put the record's project in scope. For a new record, first ask which project to add it to."""
        if object_id:
            record = self.get_object(request, object_id)
            project = record.project
            pages = {gettext("In the portal"): "detail", gettext("History"): "history", gettext("Withdraw"): "withdraw"}
            extra_context = {"portal_links": [(label, record.url(page)) for label, page in pages.items()]}
        else:
            projects = list(projects_of(request.user, Role.ADMIN))
            named = [each for each in projects if each.slug == request.GET.get("in", each.slug)]
            if len(named) != 1:
                context = self.admin_site.each_context(request) | {
                    "title": gettext("Choose a project"),
                    "projects": projects,
                }
                return TemplateResponse(request, "admin/choose_project.html", context, status=200 if named else 404)
            project, form_url = named[0], request.get_full_path()
        request.admin_actor = Actor.for_user(request.user, project)
        request.scopes.enter_context(in_project(project))
        return super().changeform_view(request, object_id, form_url, extra_context)

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        record = obj or self.model()

        class AdminForm(SaveOnValidateForm, RecordForm):
            _meta = SimpleNamespace(model=self.model, labels=None, help_texts=None)

            def __init__(form, *args: Any, instance: Any = None, **options: Any) -> None:  # noqa: N805
                super().__init__(*args, actor=request.admin_actor, record=record, **options)
                form.instance = record

            def store(form) -> None:  # noqa: N805
                form.instance = form.save()

        return AdminForm

    def get_fields(self, request: Any, obj: Any = None) -> list[Any]:
        return list(self.get_form(request, obj)().fields)

    def save_form(self, request: Any, form: Any, change: bool) -> Any:
        return form.instance

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        """Do nothing: the form already saved the record during validation."""

    def save_related(self, request: Any, form: Any, formsets: Any, change: bool) -> None:
        """Do nothing: the form already saved the record during validation."""

    def log_addition(self, request: Any, obj: Any, message: Any) -> Any:
        """Do nothing: the service already wrote to the project's audit log."""

    log_change = log_addition


@admin.register(Transmittal)
class TransmittalAdmin(ProjectDataAdmin):
    list_display = fields = ("item", "project", "series", "sequence", "revision", "sent_by", "sent_at", "has_deviation")
    search_fields = ["series", "item__name"]

    def visible(self, actor: Actor) -> QuerySet[Any]:
        return self.model.objects.all()


@admin.register(Action)
class ActionAdmin(TransmittalAdmin):
    list_display = fields = ("name", "project", "transmittal", "file", "by", "at", "has_deviation", "note")
    search_fields = ["name", "transmittal__item__name"]


for declared in PAGES.values():
    own = data_fields(declared.model)
    plain = [name for name in declared.listing.columns if name in own and not own[name].is_relation]
    admin.site.register(
        declared.model,
        RecordAdmin,
        list_display=["__str__", "project", *(name for name in plain if name not in ("name", "email")), "withdrawn_at"],
        search_fields=[name for name in declared.listing.search if name.partition("__")[0] in own],
    )
