"""The handover's settings and requirements."""

from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from handover.forms.closeout.settings import HandoverSettingsForm, RequirementForm
from handover.models import HandoverSettings, Requirement
from handover.services.closeout import requirements
from portal.generic.forms import form_page
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def handover_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        requirements.configure_handover(actor=request.actor, **form.cleaned_data)
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    initial = {name: getattr(HandoverSettings.current(), name) for name in HandoverSettingsForm.base_fields}
    template, rules = "handover/closeout/settings.html", requirements.requirements()
    return form_page(
        request,
        HandoverSettingsForm,
        save,
        initial=initial,
        guarded=True,
        template=template,
        title=gettext("Handover"),
        requirements=rules,
    )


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
