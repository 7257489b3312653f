"""The handover's settings and requirements."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.cobie.quality.rules import STAGES
from handover.exchange.readiness import OF_ASSETS, OF_TYPES
from handover.models import HandoverSettings, ProductType, Requirement
from handover.services import requirements
from portal.generic.forms import SuggestingInput, form_page
from portal.routes import ProjectRequest
from portal.scoping import project_url


class SettingsForm(forms.Form):
    contract_number = forms.CharField(required=False, max_length=200, label=gettext_lazy("Contract number"))
    contact = forms.CharField(
        required=False,
        max_length=400,
        help_text=gettext_lazy("Printed on covers and labels. Leave blank to name the person who generates them."),
        label=gettext_lazy("Contact"),
    )
    paper = forms.ChoiceField(choices=HandoverSettings.Paper.choices, label=gettext_lazy("Paper"))
    stage = forms.ChoiceField(
        label=gettext_lazy("COBie stage"),
        choices=[(each, each.capitalize()) for each in STAGES],
        help_text=gettext_lazy("Decides which quality rules count towards readiness."),
    )


def handover_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        requirements.configure_handover(actor=request.actor, **form.cleaned_data)
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    initial = {name: getattr(HandoverSettings.current(), name) for name in SettingsForm.base_fields}
    template, rules = "closeout/settings.html", requirements.requirements()
    return form_page(
        request,
        SettingsForm,
        save,
        initial=initial,
        guarded=True,
        template=template,
        title=gettext("Handover"),
        requirements=rules,
    )


class RequirementForm(forms.Form):
    category = forms.CharField(
        label=gettext_lazy("Product category"),
        max_length=300,
        help_text=gettext_lazy("A full category, or the start of its code, such as 23-33 or Pr_60."),
    )
    items = forms.MultipleChoiceField(
        label=gettext_lazy("Required"),
        required=False,
        choices=[(key, gettext_lazy(title)) for key, title in (OF_TYPES | OF_ASSETS).items()],
        widget=forms.CheckboxSelectMultiple,
    )
    attributes = forms.CharField(
        label=gettext_lazy("Named attributes"),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 3}),
        help_text=gettext_lazy("One attribute per line. Each must have a value on the asset or on its type."),
    )

    def __init__(self, *args: Any, is_general: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        used = (
            ProductType.objects.exclude(category="").order_by("category").values_list("category", flat=True).distinct()
        )
        self.fields["category"].widget = SuggestingInput(used[:500])
        if is_general:
            del self.fields["category"]

    def clean_attributes(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(str.strip, self.cleaned_data["attributes"].splitlines()))))


def requirement_edit(request: ProjectRequest, pk: int | None = None, is_general: bool = False) -> HttpResponse:
    rule = get_object_or_404(Requirement.objects.exclude(category=""), pk=pk) if pk else requirements.requirements()[0]

    def save(form: forms.Form) -> HttpResponse:
        category = form.cleaned_data.pop("category", "")
        requirements.set_requirement(actor=request.actor, pk=pk, category=category, **form.cleaned_data)
        return redirect(project_url("handover_settings"))

    return form_page(
        request,
        partial(RequirementForm, is_general=is_general),
        save,
        initial={"category": rule.category, "items": rule.items, "attributes": "\n".join(rule.attributes)},
        guarded=True,
        title=gettext("What handover requires") if is_general else gettext("A category's requirements"),
        lead=""
        if is_general
        else gettext(
            "These replace the project's requirements. If several categories match, the longest code applies."
        ),
        back=project_url("handover_settings"),
    )


def requirement_remove(request: ProjectRequest, pk: int) -> HttpResponse:
    requirements.remove_requirement(actor=request.actor, pk=get_object_or_404(Requirement, pk=pk).pk)
    return redirect(project_url("handover_settings"))
