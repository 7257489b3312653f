"""A list's filters. Each gives the page's form field, the API's query field, and the condition that both apply."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import reduce
from operator import or_
from typing import Any

from django import forms
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from rest_framework import serializers

from portal.api.fields import row_id, text
from portal.db.relations import fields_of
from portal.generic.choice_fields import RowField
from portal.generic.display import field_label
from portal.generic.tags import has_tag_filter, tags_in

_MAX_OPTIONS = 300
_MAX_WORDS = 10

Choices = Callable[[type[models.Model], str], Iterable[QuerySet[Any]]]
"""Returns the querysets that a model's relation may be chosen from."""


@dataclass(frozen=True)
class Filter:
    """One filter. `name` is its query parameter and, unless `where` is given, the field or annotation to compare.

    Its label is that of the column with the same name.
    """

    name: str
    _: KW_ONLY
    where: Callable[[Any], Q] | None = None
    """Returns the condition for a value, in place of the usual one."""

    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field | None:
        """The page's field, or None if there is nothing to choose from. `chosen` is the value in the URL."""
        raise NotImplementedError

    def query_fields(self) -> dict[str, Any]:
        """The API's serializer fields, by name."""
        return {self.name: text(1000)}

    def form_value(self, cleaned: Any) -> Any:
        """The value to filter by, from a form field that was filled in."""
        return cleaned

    def query_value(self, query: Mapping[str, Any]) -> Any:
        """The value to filter by, from the API's query, or None. Blank text and false are values here."""
        return query.get(self.name)

    def apply(self, rows: QuerySet[Any], value: Any) -> QuerySet[Any]:
        return rows.filter((self.where or self._condition)(value))

    def _condition(self, value: Any) -> Q:
        return Q(**{self.name: value})


@dataclass(frozen=True)
class TextFilter(Filter):
    """Matches a text or a choice exactly. Without `options`, the page offers the values that are in use."""

    options: Sequence[tuple[str, Any]] = ()

    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field:
        named = getattr(rows.model, f"name_{self.name}", str)
        options = self.options or [
            (value, named(value)) for value in dict.fromkeys([*self._in_use(rows)[:_MAX_OPTIONS], chosen]) if value
        ]
        widget = forms.Select(choices=[("", gettext("Any")), *options])
        return forms.CharField(label=field_label(rows.model, self.name), required=False, widget=widget)

    def _in_use(self, rows: QuerySet[Any]) -> Any:
        return rows.order_by(self.name).values_list(self.name, flat=True).distinct()


class TagFilter(TextFilter):
    """Matches one of the tags in a row's `tags`."""

    def _in_use(self, rows: QuerySet[Any]) -> list[str]:
        return tags_in(rows)

    def _condition(self, value: str) -> Q:
        return has_tag_filter(value.lower()) if value else Q()


class FlagFilter(Filter):
    """Matches true or false. The page's checkbox can only ask for true."""

    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field:
        return forms.BooleanField(label=field_label(rows.model, self.name), required=False)

    def query_fields(self) -> dict[str, Any]:
        return {self.name: serializers.BooleanField(default=None, allow_null=True)}


class ReferenceFilter(Filter):
    """Matches the rows whose relation points to a row, or includes it. The value is that row's id."""

    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field | None:
        among = choices(rows.model, self.name) if choices else None
        return RowField(among, label=field_label(rows.model, self.name), required=False) if among else None

    def query_fields(self) -> dict[str, Any]:
        return {self.name: row_id(required=False)}

    def form_value(self, cleaned: models.Model) -> Any:
        return cleaned.pk


@dataclass(frozen=True)
class GenericReferenceFilter(ReferenceFilter):
    """A reference to a row of any kind. The value is (kind, id), and the API may give either one alone."""

    field: GenericForeignKey

    def query_fields(self) -> dict[str, Any]:
        return {f"{self.name}_kind": text(30), **super().query_fields()}

    def form_value(self, cleaned: models.Model) -> Any:
        return ContentType.objects.get_for_model(cleaned).model, cleaned.pk

    def query_value(self, query: Mapping[str, Any]) -> Any:
        value = query.get(f"{self.name}_kind"), query.get(self.name)
        return None if value == (None, None) else value

    def _condition(self, value: tuple[str | None, int | None]) -> Q:
        kind, pk = value
        types = None if kind is None else ContentType.objects.filter(model=kind)
        parts = {f"{self.field.ct_field}__in": types, self.field.fk_field: pk}
        return Q(**{lookup: part for lookup, part in parts.items() if part is not None})


@dataclass(frozen=True)
class SearchFilter(Filter):
    """Matches the rows that have each word in one of the `searched` fields. The condition is for one word."""

    searched: tuple[str, ...]

    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field:
        return forms.CharField(label=gettext("Search"), required=False, widget=forms.SearchInput)

    def query_fields(self) -> dict[str, Any]:
        return {self.name: text(500, help_text="Words to look for, as in the list page.")}

    def apply(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        for word in value.split()[:_MAX_WORDS]:
            rows = super().apply(rows, word)
        return rows

    def _condition(self, value: str) -> Q:
        return reduce(or_, (Q(**{f"{name}__icontains": value}) for name in self.searched))


def field_filters(model: type[models.Model], names: Iterable[str]) -> list[Filter]:
    """The usual filter for each of the model's fields that is named, in the model's order."""
    wanted = set(names)
    return [_field_filter(name, field) for name, field in fields_of(model).items() if name in wanted]


def _field_filter(name: str, field: Any) -> Filter:
    if isinstance(field, GenericForeignKey):
        return GenericReferenceFilter(name, field)
    if field.is_relation:
        return ReferenceFilter(name)
    if isinstance(field, models.BooleanField):
        return FlagFilter(name)
    return TagFilter(name) if name == "tags" else TextFilter(name, field.choices or ())


def query_fields(filters: Iterable[Filter]) -> dict[str, Any]:
    """The fields of an API route's query serializer."""
    return {name: field for each in filters for name, field in each.query_fields().items()}


def filter_by_query(filters: Iterable[Filter], rows: QuerySet[Any], query: Mapping[str, Any]) -> QuerySet[Any]:
    """The rows that match a query that was validated by `query_fields`."""
    for each in filters:
        if (value := each.query_value(query)) is not None:
            rows = each.apply(rows, value)
    return rows
