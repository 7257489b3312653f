"""Search-as-you-type form fields, for choices that are too many to list on a page."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy

from portal.tenancy.scoping import project_url

_WIDGET_TEXTS = {"data-hint": gettext_lazy("Type to search"), "data-none": gettext_lazy("Nothing matches.")}


class CodeSelect(forms.Select):
    """A search-as-you-type select for text values. With `takes_any`, the user may also enter a new value."""

    def __init__(self, source: str, *, takes_any: bool = True) -> None:
        super().__init__({"data-choices": source, **_WIDGET_TEXTS, "data-create": takes_any})

    @property
    def media(self) -> forms.Media:
        return RowSelect().media

    def optgroups(self, name: str, value: list[str], attrs: dict[str, Any] | None = None) -> Any:
        self.choices = [(text, text) for text in dict.fromkeys(["", *value])]
        return super().optgroups(name, value, attrs)


def is_row_id(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def choice_value(row: models.Model) -> str:
    """The row's value in a form, such as `space:12`."""
    return f"{row._meta.model_name}:{row.pk}"


def choice_label(row: models.Model, among_kinds: bool) -> str:
    return f"{row} ({capfirst(row._meta.verbose_name)})" if among_kinds else str(row)


class RowSelect(forms.Select):
    """Renders only the selected rows. The script fetches other options as the user types."""

    field: "RowField"

    class Media:
        css = {"all": ["django_tomselect/vendor/tom-select/css/tom-select.bootstrap5.min.css"]}
        js = ["django_tomselect/js/django-tomselect.min.js", "portal/choices.js"]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        return data.getlist(name) if hasattr(data, "getlist") else _as_list(data.get(name))

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return False

    def optgroups(self, name: str, value: list[str], attrs: dict[str, Any] | None = None) -> Any:
        rows = self.field.find(value)
        chosen = [(token, choice_label(row, len(self.field.querysets) > 1)) for token, row in rows.items()]
        self.choices = chosen if self.allow_multiple_selected else [("", ""), *chosen]
        return super().optgroups(name, value, attrs)


def _as_list(value: Any) -> list[Any]:
    return [each for each in (value if isinstance(value, list | tuple) else [value]) if each not in (None, "")]


class RowField(forms.Field):
    """Selects one or more rows from querysets that the actor may see. The querysets may be of different models."""

    def __init__(self, querysets: Iterable[QuerySet[Any]], *, many: bool = False, **kwargs: Any) -> None:
        self.querysets: Mapping[str, QuerySet[Any]] = {str(rows.model._meta.model_name): rows for rows in querysets}
        self.many = many
        source = f"{project_url('choices')}?kinds={','.join(self.querysets)}"
        super().__init__(widget=RowSelect({"data-choices": source, **_WIDGET_TEXTS}), **kwargs)
        self.widget.allow_multiple_selected = many
        self.widget.field = self

    def find(self, tokens: Iterable[str]) -> dict[str, models.Model]:
        tokens = list(tokens)
        found: dict[str, models.Model] = {}
        for kind, rows in self.querysets.items():
            ids = [token.removeprefix(f"{kind}:") for token in tokens if token.startswith(f"{kind}:")]
            ids = [pk for pk in ids if is_row_id(pk)]
            found |= {choice_value(row): row for row in rows.filter(pk__in=ids)} if ids else {}
        return {token: found[token] for token in tokens if token in found}

    def prepare_value(self, value: Any) -> list[str]:
        return [choice_value(each) if isinstance(each, models.Model) else each for each in _as_list(value)]

    def to_python(self, value: Any) -> Any:
        tokens = self.prepare_value(value)
        rows = self.find(tokens)
        if len(rows) < len(set(tokens)):
            raise ValidationError(
                gettext("Choose from the list. The record that you selected may have been withdrawn.")
            )
        return list(rows.values()) if self.many else next(iter(rows.values()), None)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return set(self.prepare_value(initial)) != set(self.prepare_value(data))
