"""Which IFC classes a project takes for assets."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from handover.services.model_options import choose_asset_classes, model_options
from portal.generic.forms import form_page
from portal.routes import ProjectRequest


class ClassesForm(forms.Form):
    assets = forms.CharField(label="Classes that are assets", widget=forms.Textarea({"rows": 12}))
    excepted = forms.CharField(label="Except these", required=False, widget=forms.Textarea({"rows": 4}))


def model_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: ClassesForm) -> HttpResponse:
        lists = {name: text.replace(",", " ").split() for name, text in form.cleaned_data.items()}
        choose_asset_classes(actor=request.actor, **lists)
        messages.success(request, "Saved. It applies to the next import.")
        return redirect(request.path)

    options = model_options(request.actor.project)
    initial = {"assets": "\n".join(options.asset_classes), "excepted": "\n".join(options.excepted_classes)}
    lead = "One class a line. A class follows its nearest ancestor that is named here."
    return form_page(request, ClassesForm, save, title="IFC models", lead=lead, initial=initial)
