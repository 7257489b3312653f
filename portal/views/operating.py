"""The operator's pages about people, and the operator's log."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from allauth.mfa.models import Authenticator
from django import forms
from django.contrib import messages
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy, ngettext
from django.views.decorators.http import require_http_methods

from portal.erasing.person import Person
from portal.generic.forms import form_page, query_text
from portal.generic.paging import page_of
from portal.models import OperatorLogEntry, User
from portal.services.erasure import erase_person
from portal.services.operating import reset_second_factor
from portal.tenancy.actors import memberships_of
from portal.web.routes import UserRequest

_View = Callable[..., HttpResponseBase]


def _operator_page(*methods: str) -> Callable[[_View], _View]:
    """Anyone else gets 404, because a refusal would show which projects and accounts exist."""

    def decorate(view: _View) -> _View:
        checked = require_http_methods(["GET", "HEAD", *methods])(view)

        @wraps(view)
        def guarded(request: UserRequest, **arguments: Any) -> HttpResponseBase:
            if not request.user.is_superuser:
                raise Http404
            return checked(request, **arguments)

        return guarded

    return decorate


def _list_context(request: UserRequest, rows: QuerySet[Any], *searched: str) -> dict[str, Any]:
    if words := query_text(request.GET, "q").strip():
        rows = rows.filter(Q(*(Q(**{f"{name}__icontains": words}) for name in searched), _connector=Q.OR))
    return {"words": words, "page": page_of(request, rows)}


class _TypeAgainForm(forms.Form):
    """Confirms an act that cannot be undone."""

    confirm = forms.CharField(widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, *args: Any, label: str, expected: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["confirm"].label, self.expected = label, expected

    def clean_confirm(self) -> str:
        if self.cleaned_data["confirm"].lower() != self.expected.lower():
            raise forms.ValidationError(gettext("Type “{expected}” to confirm.").format(expected=self.expected))
        return self.expected


class _GuestForm(forms.Form):
    email = forms.EmailField(label=gettext_lazy("Their e-mail address"), max_length=254)
    confirm = forms.EmailField(label=gettext_lazy("Type it again to confirm"), max_length=254)

    def clean_email(self) -> str:
        if User.objects.filter(email__iexact=(email := self.cleaned_data["email"])).exists():
            raise forms.ValidationError(gettext("This address has an account. Erase it from the list of people."))
        return email

    def clean_confirm(self) -> str:
        if (again := self.cleaned_data["confirm"]).lower() != self.cleaned_data.get("email", again).lower():
            raise forms.ValidationError(gettext("The two addresses differ."))
        return again


@_operator_page()
def people(request: UserRequest) -> HttpResponse:
    users = User.objects.annotate(has_second_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))
    context = {"title": gettext("Manage people"), **_list_context(request, users, "email", "name")}
    return render(request, "portal/operator/people.html", context)


@_operator_page("POST")
def erase(request: UserRequest) -> HttpResponse:
    # An account comes by its id, so that its address stays out of the web server's log.
    account = request.GET.get("account", "")
    user = (
        get_object_or_404(User, pk=account) if account.isascii() and account.isdigit() and len(account) < 18 else None
    )
    page = partial(form_page, request, template="portal/operator/erase.html", back=reverse("operator_people"))

    def save(email: str) -> HttpResponse:
        done = erase_person(operator=request.user, email=email)
        messages.success(
            request, gettext("The details were erased. The history now says “{name}”.").format(name=done.placeholder)
        )
        if done.unclear:
            left = ngettext(
                "{count:,} mention of the name was left, because it may mean a namesake or be a record's name. "
                "Search the projects for it.",
                "{count:,} mentions of the name were left, because they may mean a namesake or be a record's name. "
                "Search the projects for it.",
                done.unclear,
            )
            messages.warning(request, left.format(count=done.unclear))
        return redirect("operator_people")

    if not user:
        return page(
            _GuestForm,
            lambda form: save(form.cleaned_data["email"]),
            title=gettext("Erase someone who has no account"),
            submit=gettext("Erase for good"),
            is_final=True,
        )
    return page(
        partial(_TypeAgainForm, label=gettext("Type their e-mail address to confirm"), expected=user.email),
        lambda form: save(user.email),
        title=gettext("Erase {email}").format(email=user.email),
        submit=gettext("Erase for good"),
        is_final=True,
        person=Person.find(user.email),
        memberships=memberships_of(user),
    )


@_operator_page("POST")
def second_factor(request: UserRequest, user_id: int) -> HttpResponse:
    user = get_object_or_404(User, pk=user_id)

    def save(form: forms.Form) -> HttpResponse:
        reset_second_factor(operator=request.user, user=user)
        messages.success(request, gettext("{email} can now sign in without a second factor.").format(email=user.email))
        return redirect("operator_people")

    return form_page(
        request,
        forms.Form,
        save,
        template="portal/operator/confirm.html",
        title=gettext("Reset the second factor of {email}").format(email=user.email),
        lead=gettext(
            "Their authenticator app and recovery codes stop working, and their password alone signs them in. "
            "They are signed out and told by e-mail. First make sure that the request really comes from them."
        ),
        submit=gettext("Reset"),
        back=reverse("operator_people"),
    )


@_operator_page()
def log(request: UserRequest) -> HttpResponse:
    entries = OperatorLogEntry.objects.select_related("operator", "person")
    searched = ("label", "person__email", "person__name", "operator__email", "operator__name")
    context = {"title": gettext("Operator's log"), **_list_context(request, entries, *searched)}
    return render(request, "portal/operator/log.html", context)
