"""The project's submittal types, review actions and calendar."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from handover.forms.submittals.settings import SubmittalSettingsForm
from handover.models.register import ACTION_PRESETS
from handover.services.submittals.register import configure_register
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest

_TEMPLATE = "handover/submittals/lists.html"


def submittal_settings(request: ProjectRequest) -> HttpResponse:
    context: dict[str, Any] = {"title": gettext("Submittal settings"), "presets": ACTION_PRESETS}
    if preset := ACTION_PRESETS.get(request.POST.get("preset", "")):
        form = SubmittalSettingsForm(request.POST)
        form.use_preset(preset[1])
        form.fields["as_shown"] = forms.CharField(required=False, widget=forms.HiddenInput)
        messages.info(request, gettext("The list now shows the preset. Change it if you wish, and then save."))
        return render(request, _TEMPLATE, context | {"form": form})

    def save(form: SubmittalSettingsForm) -> HttpResponse:
        values = {field.name: form.cleaned_data[field.name] for field in form.own}
        configure_register(actor=request.actor, actions=form.actions(), **values)
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    return form_page(
        request,
        SubmittalSettingsForm,
        save,
        guarded=True,
        template=_TEMPLATE,
        **context,
    )
