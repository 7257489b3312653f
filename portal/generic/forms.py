"""The shared page for simple forms, and common form fields."""

import hashlib
import json
from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from portal.errors import Refused, Stale

_STALE = gettext_lazy(
    "Someone changed this while you were editing. Open the page in another tab to see their change, "
    "or save again to replace it."
)


def form_page(
    request: HttpRequest,
    form_class: Callable[..., forms.BaseForm],
    save: Callable[[Any], HttpResponse],
    *,
    initial: dict[str, Any] | None = None,
    template: str = "portal/form.html",
    guarded: object = False,
    **context: Any,
) -> HttpResponse:
    """Show a form, and pass it to `save` once it is valid. If the service refuses, the form shows the error.

    `guarded` detects concurrent edits: the form is refused once if its initial values, or the value of `guarded`
    itself, have changed since the form was shown.
    """
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    form, status = form_class(*data, initial=initial), 200
    if guarded and _has_gone_stale(form, guarded):
        form.add_error(None, _STALE)
        status = 409
    if form.is_valid():
        try:
            return save(form)
        except (Refused, ValidationError) as error:
            add_service_error(form, error)
            status = 409 if isinstance(error, Stale) else 200
    return render(request, template, {"form": form, **context}, status=status)


def _has_gone_stale(form: forms.BaseForm, also: object) -> bool:
    values = [(field.name, field.field.prepare_value(field.initial)) for field in form]
    now = hashlib.sha256(json.dumps([values, also], default=str).encode()).hexdigest()[:20]
    form.fields["as_shown"] = forms.CharField(initial=now, required=False, widget=forms.HiddenInput)
    if not form.is_bound:
        return False
    shown, form.data = form.data.get("as_shown", now), form.data.copy()  # type: ignore[attr-defined]
    form.data["as_shown"] = now
    form.full_clean()
    form.cleaned_data.pop("as_shown")
    return shown != now


def add_service_error(form: forms.BaseForm, error: Refused | ValidationError) -> None:
    if isinstance(error, Refused):
        form.add_error(None, str(error))
        return
    for name, problems in error.update_error_dict({}).items():
        for problem in problems:
            form.add_error(name if name in form.fields else NON_FIELD_ERRORS, problem)


def query_text(values: QueryDict, name: str) -> str:
    """Read a request parameter that no form has cleaned. NULs are removed, because PostgreSQL text cannot hold them."""
    return str(values.get(name, "")).replace("\0", "")


def long_text(rows: int = 3, max_length: int = 20_000, **options: Any) -> forms.CharField:
    return forms.CharField(max_length=max_length, widget=forms.Textarea({"rows": rows}), **options)


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        one = super().clean
        return [one(file) for file in data or []] if data or not self.required else one(None)


class SuggestingInput(forms.TextInput):
    """A text input that suggests common values."""

    def __init__(self, suggestions: Iterable[str]) -> None:
        super().__init__()
        self.suggestions = suggestions

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        field = super().render(name, value, {**(attrs or {}), "list": f"{name}-options", "autocomplete": "off"})
        options = format_html_join("", '<option value="{}"></option>', ((each,) for each in self.suggestions))
        return format_html('{}<datalist id="{}-options">{}</datalist>', field, name, options)


_NOTE = gettext_lazy("Note")


def note_field(label: StrOrPromise = _NOTE, *, required: bool = False, **options: Any) -> forms.CharField:
    return long_text(label=label, required=required, max_length=10_000, **options)


def date_field(label: StrOrPromise, required: bool = False) -> forms.DateField:
    def check(day: Any) -> None:
        if not 1900 < day.year < 2200:
            raise forms.ValidationError(gettext("Check the year."))

    return forms.DateField(label=label, widget=DateInput, validators=[check], required=required)
