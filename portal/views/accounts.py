"""Account pages that django-allauth does not provide."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.http import require_http_methods

from portal.generic.forms import form_page
from portal.web.routes import UserRequest


class UserNameForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("Your name"), max_length=200)


@require_http_methods(["GET", "HEAD", "POST"])
def edit_own_name(request: UserRequest) -> HttpResponse:
    def save(form: UserNameForm) -> HttpResponse:
        request.user.name = form.cleaned_data["name"]
        request.user.save(update_fields=["name"])
        messages.success(request, gettext("Saved."))
        return redirect("project_list")

    lead = gettext("Earlier entries in the audit log keep your old name.")
    return form_page(
        request, UserNameForm, save, initial={"name": request.user.name}, title=gettext("Your name"), lead=lead
    )
