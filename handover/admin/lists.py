"""Classifications and pick lists in the admin.

A project admin can edit the lists of their own projects, and can only read the site-wide lists.
"""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext

from handover.exchange.cobie.pilot.sheets import JOB_SHEETS
from handover.forms.records.classification import ClassificationImportForm
from handover.models import Classification, ClassificationEntry
from handover.services.records import lists
from portal.admin import BaseAdmin, SaveOnValidateForm
from portal.generic.choice_fields import is_row_id
from portal.generic.forms import form_page
from portal.tenancy.actors import projects_of
from portal.tenancy.roles import Role


def project_field(user: Any) -> forms.Field:
    help_text = gettext("Leave blank to make it available to every project.") if user.is_superuser else ""
    return forms.ModelChoiceField(projects_of(user, Role.ADMIN), required=not user.is_superuser, help_text=help_text)


class ClassificationBaseAdmin(BaseAdmin):
    pages = BaseAdmin.pages | {"add"}
    change_form_template = "admin/project_data_form.html"

    def has_view_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_authenticated

    def has_add_permission(self, request: Any) -> bool:
        return request.user.is_authenticated

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_superuser or obj is None or getattr(obj, "system", obj).project_id is not None

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        """Do nothing: the form already saved the row during validation."""


@admin.register(Classification)
class ClassificationAdmin(ClassificationBaseAdmin):
    pages = ClassificationBaseAdmin.pages | {"import"}
    list_display = ["name", "edition", "project", "entries"]
    list_filter = [("project", admin.EmptyFieldListFilter), ("pick_list", admin.EmptyFieldListFilter)]
    search_fields = ["name"]
    fields = ["name", "edition", "project"]
    change_list_template = "admin/classification_list.html"

    def get_queryset(self, request: Any) -> QuerySet[Any]:
        return super().get_queryset(request).select_related("project").annotate(size=Count("entries"))

    def entries(self, system: Any) -> str:
        address = reverse("admin:handover_classificationentry_changelist")
        return format_html('<a href="{}?system={}">{} entries</a>', address, system.pk, system.size)

    def get_readonly_fields(self, request: Any, obj: Any = None) -> list[str]:
        return ["project"] if obj else []

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        class Form(SaveOnValidateForm, forms.ModelForm[Any]):
            if obj is None:
                project = project_field(request.user)

            def store(self) -> None:
                lists.save_classification(user=request.user, system=self.instance)

        return super().get_form(request, obj, change, form=Form, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.import_view)
        return [path("import/", view, name="handover_classification_import"), *super().get_urls()]

    def import_view(self, request: Any) -> HttpResponse:
        class Form(ClassificationImportForm):
            project = project_field(request.user)

        def save(form: Form) -> HttpResponse:
            form.save(request, request.user, form.cleaned_data["project"])
            return redirect("admin:handover_classification_changelist")

        context = self.admin_site.each_context(request)
        return form_page(
            request, Form, save, template="admin/plain_form.html", title=gettext("Import a classification"), **context
        )


class ClassificationFilter(admin.SimpleListFilter):
    title, parameter_name = "list", "system"

    def lookups(self, request: Any, model_admin: Any) -> list[tuple[str, str]]:
        systems = Classification.objects.select_related("project")
        return [(str(each.pk), f"{each} ({each.project})" if each.project else str(each)) for each in systems]

    def queryset(self, request: Any, queryset: QuerySet[Any]) -> QuerySet[Any]:
        value = self.value() or ""
        return queryset.filter(system=value) if is_row_id(value) else queryset


@admin.register(ClassificationEntry)
class ClassificationEntryAdmin(ClassificationBaseAdmin):
    pages = ClassificationBaseAdmin.pages | {"delete"}
    list_display = ["__str__", "system", "parent", "state"]
    list_select_related = ["system", "parent"]
    list_filter = [ClassificationFilter, "is_retired"]
    search_fields = ["^code", "title"]

    def state(self, entry: ClassificationEntry) -> str:
        return gettext("Retired") if entry.is_retired else gettext("Offered")

    def get_fields(self, request: Any, obj: Any = None) -> list[Any]:
        if obj and obj.system.pick_list:
            return ["system", "title", *(["job_sheet"] if obj.system.pick_list == "JobType" else []), "is_retired"]
        parent = "parent_code" if self.has_change_permission(request, obj) else "parent"
        return ["system", "code", "title", parent, *(["job_sheet"] if obj is None else []), "is_retired"]

    def get_readonly_fields(self, request: Any, obj: Any = None) -> list[str]:
        return ["system", "parent"] if obj else []

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        systems = Classification.objects.all()

        class Form(SaveOnValidateForm, forms.ModelForm[Any]):
            parent_code = forms.CharField(
                required=False, initial=obj.parent.code if obj and obj.parent else "", label=gettext("Parent code")
            )
            if obj is None:
                system = forms.ModelChoiceField(
                    systems if request.user.is_superuser else systems.exclude(project=None), label=gettext("List")
                )

            def store(self) -> None:
                lists.save_entry(user=request.user, entry=self.instance, parent_code=self.cleaned_data["parent_code"])

        sheets = forms.Select(choices=[("", gettext("For job types only")), *zip(JOB_SHEETS, JOB_SHEETS, strict=True)])
        widgets = {"code": forms.TextInput, "title": forms.TextInput({"size": 70}), "job_sheet": sheets}
        return super().get_form(request, obj, change, form=Form, widgets=widgets, **kwargs)

    def has_delete_permission(self, request: Any, obj: Any = None) -> bool:
        return obj is not None and self.has_change_permission(request, obj) and not lists.is_in_use(obj)

    def delete_model(self, request: Any, obj: Any) -> None:
        lists.delete_entry(user=request.user, entry=obj)
