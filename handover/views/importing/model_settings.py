"""The settings page for IFC models: which classes count as assets, and which national rules apply."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext

from handover.forms.importing.model_settings import AssetClassesForm
from handover.services.importing.model_options import choose_asset_classes, model_options, profile_in_use
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest


def model_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: AssetClassesForm) -> HttpResponse:
        assets, excepted = (form.cleaned_data[name].replace(",", " ").split() for name in ("assets", "excepted"))
        choose_asset_classes(
            actor=request.actor, assets=assets, excepted=excepted, profile=form.cleaned_data["profile"]
        )
        messages.success(request, gettext("Saved. These settings apply to the next import."))
        return redirect(request.path)

    options = model_options(request.actor.project)
    initial = {"assets": "\n".join(options.asset_classes), "excepted": "\n".join(options.excepted_classes)}
    initial["profile"] = profile_in_use()
    lead = gettext("One class per line. A class that is not listed is treated like its nearest listed parent class.")
    return form_page(
        request, AssetClassesForm, save, guarded=True, title=gettext("IFC models"), lead=lead, initial=initial
    )
