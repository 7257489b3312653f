"""The project's submittal types, review actions and calendar."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext

from handover.forms.submittals.settings import SubmittalSettingsForm
from handover.services.submittals.register import configure_register
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest


def submittal_settings(request: ProjectRequest) -> HttpResponse:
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
        title=gettext("Submittal settings"),
        template="handover/submittals/lists.html",
    )
