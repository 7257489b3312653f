"""The settings page for the project's stamps."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext

from handover.forms.reviewing.stamp import StampForm
from handover.services.reviewing.copies import configure_stamp
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest


def stamp_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: StampForm) -> HttpResponse:
        values = dict(form.cleaned_data)
        if values.pop("remove_logo", False) and not values["logo"]:
            values["logo"] = b""
        configure_stamp(actor=request.actor, **values)
        messages.success(request, gettext("Saved. Reviewed copies that were already made keep their stamps."))
        return redirect(request.path)

    title = gettext("Review stamp")
    return form_page(request, StampForm, save, guarded=True, title=title, template="handover/reviewing/stamp.html")
