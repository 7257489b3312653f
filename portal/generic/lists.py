"""The list page that every kind of row shares. Search, filters, order and page live in the URL."""

import dataclasses
import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import slugify

from portal.generic.display import Shown, joined, label_of, show
from portal.generic.downloads import XLSX, attachment
from portal.generic.forms import RowField
from portal.generic.tags import tagged, tags_in
from portal.routes import ProjectRequest
from portal.spreadsheet import write_table
from portal.templatetags.portal import cell

PAGE_SIZE = 50
_MOST_FILTER_VALUES = 300

Choices = Callable[[type[models.Model], str], Iterable[QuerySet[Any]]]
"""The rows that a relation of a model may be set to."""


@dataclass(frozen=True)
class Listing:
    columns: tuple[str, ...]
    search: tuple[str, ...] = ("name",)
    filters: tuple[str, ...] = ()
    links: bool = True
    """Whether the first column leads to the row's page."""
    cells: Mapping[str, Callable[[Any], list[Shown]]] = dataclasses.field(default_factory=dict)
    """Columns that depend on more than the row."""
    selectable: bool = False

    def show(self, row: models.Model, name: str) -> list[Shown]:
        return self.cells[name](row) if name in self.cells else show(row, name)

    def prepared(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """The rows with what their columns refer to, in a constant number of queries."""
        related = [
            field for field in fields_of(rows.model).values() if field.is_relation and field.name in self.columns
        ]
        return rows.prefetch_related(*(field.name for field in related))

    def searched(self, rows: QuerySet[Any], words: str) -> QuerySet[Any]:
        for word in words.split()[:10]:
            rows = rows.filter(reduce(or_, (Q(**{f"{name}__icontains": word}) for name in self.search)))
        return rows


def fields_of(model: type[models.Model]) -> dict[str, Any]:
    """A model's own fields, generic references included."""
    return {
        field.name: field for field in (*model._meta.fields, *model._meta.many_to_many, *model._meta.private_fields)
    }


def referring(model: type[models.Model], name: str, target: models.Model) -> Q:
    """The rows whose relation `name` is, or includes, the target."""
    field = model._meta.get_field(name)
    if isinstance(field, GenericForeignKey):
        return Q(**{field.ct_field: ContentType.objects.get_for_model(target), field.fk_field: target.pk})
    return Q(**{name: target})


class _Column(tables.Column):
    def render(self, record: models.Model, bound_column: Any, table: Any) -> SafeString:
        name, listing = bound_column.name, table.listing
        return cell(record, name, listing.links and name == listing.columns[0], listing.show(record, name))


class _Tick(tables.Column):
    header = mark_safe('<input type="checkbox" data-tick-page aria-label="Tick all on this page">')

    def render(self, record: models.Model) -> SafeString:
        return format_html('<input type="checkbox" name="items" value="{}" aria-label="Tick {}">', record.pk, record)


def _table(listing: Listing, rows: QuerySet[Any]) -> tables.Table:
    fields = fields_of(rows.model)
    columns: list[tuple[str, tables.Column]] = [("tick", _Tick(accessor="pk", orderable=False))] * listing.selectable
    for name in listing.columns:
        field = fields.get(name)
        sortable = name in rows.query.annotations or bool(field and field.concrete and not field.many_to_many)
        options = {"orderable": sortable, "order_by": (name, "pk"), "accessor": "pk", "empty_values": ()}
        columns.append((name, _Column(label_of(rows.model, name), **options)))
    table = tables.Table(
        listing.prepared(rows),
        extra_columns=columns,
        template_name="django_tables2/bootstrap5-responsive.html",
        attrs={"class": "table table-sm table-hover"},
    )
    table.listing = listing
    return table


def _filter_form(request: ProjectRequest, listing: Listing, rows: QuerySet[Any], choices: Choices | None) -> forms.Form:
    form = forms.Form(request.GET)
    if listing.search:
        form.fields["q"] = forms.CharField(label="Search", required=False, widget=forms.SearchInput)
    for name, field in fields_of(rows.model).items():
        label = label_of(rows.model, name)
        if field.is_relation:
            # Other pages link here with any relation as the filter.
            if choices and (name in listing.filters or name in request.GET) and (among := choices(rows.model, name)):
                form.fields[name] = RowField(among, label=label, required=False)
        elif name in listing.filters and isinstance(field, models.BooleanField):
            form.fields[name] = forms.BooleanField(label=label, required=False)
        elif name in listing.filters:
            used = tags_in(rows) if name == "tags" else rows.order_by(name).values_list(name, flat=True).distinct()
            options = field.choices or [
                (value, value) for value in dict.fromkeys([*used[:_MOST_FILTER_VALUES], request.GET.get(name)]) if value
            ]
            form.fields[name] = forms.CharField(
                label=label, required=False, widget=forms.Select(choices=[("", "Any"), *options])
            )
    return form


def filtered(
    request: ProjectRequest, listing: Listing, rows: QuerySet[Any], choices: Choices | None
) -> tuple[forms.Form, QuerySet[Any]]:
    """The rows that the address's search and filters match."""
    form = _filter_form(request, listing, rows, choices)
    if not form.is_valid():
        rows = rows.none()
    for name, value in form.cleaned_data.items():
        if name == "q":
            rows = listing.searched(rows, value)
        elif value:
            rows = rows.filter(tagged(value) if name == "tags" else referring(rows.model, name, value))
    return form, rows


def list_page(
    request: ProjectRequest,
    listing: Listing,
    rows: QuerySet[Any],
    *,
    title: str,
    choices: Choices | None = None,
    template: str = "portal/list.html",
    **context: Any,
) -> HttpResponse:
    form, rows = filtered(request, listing, rows, choices)
    table = _table(listing, rows)
    exporting = request.GET.get("export") == "xlsx"
    tables.RequestConfig(request, paginate=False).configure(table)
    if exporting:
        return _export(listing, table, title)
    page = request.GET.get("page", "")
    table.paginate(per_page=PAGE_SIZE)
    table.page = table.paginator.get_page(page)
    is_filtered = bool(form.errors) or any(form.cleaned_data.values())
    return render(
        request, template, {"title": title, "form": form, "table": table, "is_filtered": is_filtered, **context}
    )


def ticked(
    request: ProjectRequest, listing: Listing, rows: QuerySet[Any], choices: Choices | None = None
) -> QuerySet[Any]:
    """The rows that were ticked in a list, or with `all` every one that its filters match."""
    if "all" in request.GET:
        return filtered(request, listing, rows, choices)[1]
    return rows.filter(
        pk__in=[pk for pk in request.GET.getlist("items") if pk.isascii() and pk.isdigit() and len(pk) < 19]
    )


def _export(listing: Listing, table: tables.Table, title: str) -> HttpResponse:
    rows = table.data.data

    def value(row: models.Model, name: str) -> str | float:
        return number if isinstance(number := getattr(row, name, None), float) else joined(listing.show(row, name))

    headers = [label_of(rows.model, name) for name in listing.columns]
    return table_response(title, headers, ([value(row, n) for n in listing.columns] for row in rows.iterator(2000)))


def table_response(title: str, headers: list[str], rows: Iterable[list[str | float]]) -> HttpResponse:
    write_table(out := io.BytesIO(), headers, rows)
    return attachment(out.getvalue(), XLSX, f"{slugify(title)}.xlsx")
