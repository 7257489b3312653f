"""The form page that every simple act shares, and the fields for choosing among many rows."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext

from portal.errors import Refused, Stale
from portal.scoping import project_url

_STALE = (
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
    """Show a form, and pass it, once valid, to `save`. A service's refusal is shown beside what was typed.

    A `guarded` form is refused once if its initial values, or that value itself, have changed since it was shown.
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
            add_refusal(form, error)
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


def add_refusal(form: forms.BaseForm, error: Refused | ValidationError) -> None:
    if isinstance(error, Refused):
        form.add_error(None, str(error))
        return
    for name, problems in error.update_error_dict({}).items():
        for problem in problems:
            form.add_error(name if name in form.fields else NON_FIELD_ERRORS, problem)


def long_text(rows: int = 3, **options: Any) -> forms.CharField:
    return forms.CharField(max_length=20_000, widget=forms.Textarea({"rows": rows}), **options)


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
    """Free text, with the usual values offered."""

    def __init__(self, suggestions: Iterable[str]) -> None:
        super().__init__()
        self.suggestions = suggestions

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        field = super().render(name, value, {**(attrs or {}), "list": f"{name}-options", "autocomplete": "off"})
        options = format_html_join("", '<option value="{}"></option>', ((each,) for each in self.suggestions))
        return format_html('{}<datalist id="{}-options">{}</datalist>', field, name, options)


class CodeSelect(forms.Select):
    """One of very many texts, found as one types, or with `takes_any` any other text."""

    def __init__(self, source: str, *, takes_any: bool = True) -> None:
        super().__init__({"data-choices": source, "data-create": takes_any})

    @property
    def media(self) -> forms.Media:
        return RowSelect().media

    def optgroups(self, name: str, value: list[str], attrs: dict[str, Any] | None = None) -> Any:
        self.choices = [(text, text) for text in dict.fromkeys(["", *value])]
        return super().optgroups(name, value, attrs)


def is_row_id(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def token_of(row: models.Model) -> str:
    return f"{row._meta.model_name}:{row.pk}"


def choice_label(row: models.Model, among_kinds: bool) -> str:
    return f"{row} ({capfirst(row._meta.verbose_name)})" if among_kinds else str(row)


class RowSelect(forms.Select):
    """Renders only what is chosen. The script fetches the rest as one types."""

    field: "RowField"

    class Media:
        css = {"all": ["django_tomselect/vendor/tom-select/css/tom-select.bootstrap5.min.css"]}
        js = ["django_tomselect/js/django-tomselect.min.js", "portal/choices.js"]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        return data.getlist(name) if hasattr(data, "getlist") else _listed(data.get(name))

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return False

    def optgroups(self, name: str, value: list[str], attrs: dict[str, Any] | None = None) -> Any:
        rows = self.field.find(value)
        chosen = [(token, choice_label(row, len(self.field.querysets) > 1)) for token, row in rows.items()]
        self.choices = chosen if self.allow_multiple_selected else [("", ""), *chosen]
        return super().optgroups(name, value, attrs)


def _listed(value: Any) -> list[Any]:
    return [each for each in (value if isinstance(value, list | tuple) else [value]) if each not in (None, "")]


class RowField(forms.Field):
    """One row or several, of one kind or several, from the querysets that the actor may see."""

    def __init__(self, querysets: Iterable[QuerySet[Any]], *, many: bool = False, **kwargs: Any) -> None:
        self.querysets: Mapping[str, QuerySet[Any]] = {str(rows.model._meta.model_name): rows for rows in querysets}
        self.many = many
        source = f"{project_url('choices')}?kinds={','.join(self.querysets)}"
        super().__init__(widget=RowSelect({"data-choices": source}), **kwargs)
        self.widget.allow_multiple_selected = many
        self.widget.field = self

    def find(self, tokens: Iterable[str]) -> dict[str, models.Model]:
        tokens = list(tokens)
        found: dict[str, models.Model] = {}
        for kind, rows in self.querysets.items():
            ids = [token.removeprefix(f"{kind}:") for token in tokens if token.startswith(f"{kind}:")]
            ids = [pk for pk in ids if is_row_id(pk)]
            found |= {token_of(row): row for row in rows.filter(pk__in=ids)} if ids else {}
        return {token: found[token] for token in tokens if token in found}

    def prepare_value(self, value: Any) -> list[str]:
        return [token_of(each) if isinstance(each, models.Model) else each for each in _listed(value)]

    def to_python(self, value: Any) -> Any:
        tokens = self.prepare_value(value)
        rows = self.find(tokens)
        if len(rows) < len(set(tokens)):
            raise ValidationError(gettext("Choose from the list. What was chosen may have been withdrawn."))
        return list(rows.values()) if self.many else next(iter(rows.values()), None)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return set(self.prepare_value(initial)) != set(self.prepare_value(data))
