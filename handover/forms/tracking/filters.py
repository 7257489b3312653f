"""The log's filters, for its page and for the API. Their choices and conditions hold only what the actor may see."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.db.models.lookups import Exact, GreaterThanOrEqual, IContains, LessThanOrEqual
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext, gettext_lazy as _
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from handover.models import SubmittalStatus
from handover.models.tracking.search import _ANY_TRANSMITTAL, _by_transmittal_number
from handover.registry import PAGES
from handover.services.submittals.register import current_items
from handover.services.tracking import columns
from handover.services.tracking.divisions import _division, _division_labels, _section_labels
from portal.generic.choice_fields import RowSelect
from portal.generic.filters import Choices, Filter, ReferenceFilter
from portal.generic.forms import date_field
from portal.generic.lists import Listing
from portal.tenancy.actors import Actor

_LONG_LIST = 10
_MAX_NUMBER = 100_000


class _Options(forms.Select):
    """A select that is rendered in Python. Templates would take longer over hundreds of options than the page may."""

    @property
    def media(self) -> forms.Media:
        return RowSelect().media

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        choices: Any = self.choices
        attrs = {**self.attrs, **(attrs or {})}
        if len(choices) > _LONG_LIST:
            attrs |= {"data-choices": "", "data-hint": choices[0][1], "data-none": gettext("Nothing matches.")}
        options = format_html_join(
            "", '<option value="{}"{}>{}</option>', ((key, " selected" * (key == value), text) for key, text in choices)
        )
        return format_html(
            '<select name="{}"{}>{}</select>', name, format_html_join("", ' {}="{}"', attrs.items()), options
        )


@dataclass(frozen=True)
class _ChoiceFilter(Filter):
    label: StrOrPromise
    any_label: StrOrPromise
    options: Callable[[], dict[str, Any]]

    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field:
        options = {"": self.any_label, **self.options()}
        options.setdefault(chosen or "", chosen or "")
        return forms.CharField(label=self.label, required=False, widget=_Options(choices=list(options.items())))


@dataclass(frozen=True)
class _TypedFilter(Filter):
    label: StrOrPromise

    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field:
        return forms.CharField(label=self.label, required=False, max_length=1000)


class _NumberFilter(_TypedFilter):
    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field:
        return forms.IntegerField(label=self.label, required=False, min_value=0, max_value=_MAX_NUMBER)

    def query_fields(self) -> dict[str, Any]:
        return {self.name: serializers.IntegerField(required=False, min_value=0, max_value=_MAX_NUMBER)}


class _DateFilter(_TypedFilter):
    def form_field(self, rows: QuerySet[Any], chosen: str | None, choices: Choices | None) -> forms.Field:
        return date_field(self.label)

    def query_fields(self) -> dict[str, Any]:
        return {self.name: serializers.DateField(required=False)}


def _plain(names: Iterable[str]) -> dict[str, str]:
    return {name: name for name in sorted(set(names) - {""}, key=str.casefold)}


def _by_transmittal(text: str) -> Q:
    """A transmittal's number, or any part of it."""
    if _ANY_TRANSMITTAL.fullmatch(text):
        return _by_transmittal_number(text)
    return Q(IContains(columns._EXPRESSIONS["transmittal"](None), text))


def _log_listing(actor: Actor | None) -> Listing:
    """The register's `Listing`, with the filters on the log's columns. Nothing is queried until one is used."""
    sections = cache(lambda: _section_labels(current_items()))

    def compare(lookup: Any, name: str, value: Any) -> Q:
        return Q(lookup(columns._EXPRESSIONS[name](actor), value))

    def dates(name: str, since: StrOrPromise, until: StrOrPromise) -> list[Filter]:
        return [
            _DateFilter(f"{name}_from", since, where=partial(compare, GreaterThanOrEqual, name)),
            _DateFilter(f"{name}_to", until, where=partial(compare, LessThanOrEqual, name)),
        ]

    filters = [
        _ChoiceFilter("section", _("Section"), _("Any section"), sections),
        _ChoiceFilter("status", _("Status"), _("Any status"), lambda: dict(SubmittalStatus.choices)),
        _ChoiceFilter(
            "ball_in_court",
            _("Ball in court"),
            _("In any court"),
            lambda: _plain(columns._ball_in_court_names(actor)),
            where=partial(columns._is_in_court_of, actor),
        ),
        _ChoiceFilter(
            "division",
            _("Division"),
            _("Any division"),
            lambda: _division_labels(sections()),
            where=lambda number: Q(Exact(_division(), number)),
        ),
        _ChoiceFilter(
            "category",
            _("Type"),
            _("Any type"),
            lambda: _plain(current_items().order_by().values_list("category", flat=True).distinct()),
        ),
        _ChoiceFilter(
            "responsible",
            _("Responsible"),
            _("Any company"),
            lambda: _plain(columns._responsible_names(actor)),
            where=partial(columns._is_responsible, actor),
        ),
        ReferenceFilter("product_type"),
        _TypedFilter("transmittal", _("Transmittal"), where=_by_transmittal),
        _NumberFilter("revision", _("Revision"), where=partial(compare, Exact, "revision")),
        *dates("sent", _("Sent from"), _("Sent until")),
        *dates("due", _("Due from"), _("Due until")),
        *dates("returned", _("Returned from"), _("Returned until")),
        _NumberFilter("days_late", _("Days late, at least"), where=partial(compare, GreaterThanOrEqual, "days_late")),
    ]
    listing = PAGES["registeritem"].listing
    search = [each for each in listing.filters if isinstance(each, Filter)]
    return replace(listing, filters=(*search, *filters))
