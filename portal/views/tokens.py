"""The page for creating and revoking API tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.cache import never_cache

from portal.generic.forms import form_page
from portal.services import tokens
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


class TokenForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("What it is for"), max_length=100)
    days = forms.IntegerField(
        label=gettext_lazy("Days until it expires"), min_value=1, max_value=tokens.MAX_DAYS, initial=90
    )
    may_write = forms.BooleanField(label=gettext_lazy("Allow changes, within my roles"), required=False)


@never_cache
def token_list(request: ProjectRequest) -> HttpResponse:
    context: dict[str, Any] = {"title": gettext("API tokens"), "tokens": tokens.visible_tokens(request.actor)}

    def save(form: forms.Form) -> HttpResponse:
        secret = tokens.create_token(actor=request.actor, **form.cleaned_data)
        return render(request, "portal/tokens.html", context | {"secret": secret})

    return form_page(request, TokenForm, save, template="portal/tokens.html", **context)


def revoke(request: ProjectRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(tokens.visible_tokens(request.actor), pk=pk)
    tokens.revoke_token(actor=request.actor, token_id=pk)
    messages.success(request, gettext("“{token}” no longer works.").format(token=token))
    return redirect(project_url("token_list"))
