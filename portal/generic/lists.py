"""The shared list page. The search, filters, sort order and page number are kept in the URL."""

import dataclasses
import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import django_tables2 as tables
from django import forms
from django.db import models
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import slugify
from django.utils.translation import gettext

from portal.db.batches import in_batches
from portal.db.relations import fields_of
from portal.files.spreadsheets import write_table
from portal.generic.choice_fields import is_row_id
from portal.generic.display import MAX_CELL_ITEMS, DisplayValue, display_values, field_label, join_display_values
from portal.generic.downloads import XLSX, attachment
from portal.generic.filters import Choices, Filter, SearchFilter, field_filters
from portal.templatetags.portal import cell
from portal.web.routes import ProjectRequest

PAGE_SIZE = 50


@dataclass(frozen=True)
class Listing:
    """A list's columns, searched fields and filters. Its API route reads the same search and filters as its page."""

    columns: tuple[str, ...]
    search: tuple[str, ...] = ("name",)
    filters: tuple[str | Filter, ...] = ()
    """Each is the name of one of the model's fields, or a `Filter` for anything else."""
    links: bool = True
    """Whether the first column links to the row's page."""
    cells: Mapping[str, Callable[[Any], list[DisplayValue]]] = dataclasses.field(default_factory=dict)
    """Display functions for columns that need more than the row itself."""
    selectable: bool = False

    def show(self, row: models.Model, name: str) -> list[DisplayValue]:
        return self.cells[name](row) if name in self.cells else display_values(row, name)

    def prefetch_columns(self, rows: QuerySet[Any], *, with_lists: bool = True) -> QuerySet[Any]:
        """Prefetch the relations that the columns show, so that the number of queries is constant."""
        related = [
            field for field in fields_of(rows.model).values() if field.is_relation and field.name in self.columns
        ]
        return rows.prefetch_related(*(field.name for field in related if with_lists or not field.many_to_many))

    def load_first_members(self, rows: Iterable[Any]) -> list[Any]:
        """Load only the first few members of each many-to-many column, since a system may have thousands.

        Use it on rows that were prefetched without `with_lists`.
        """
        by_id = {row.pk: row for row in rows}
        for row in by_id.values():
            row.first_members, row.left_out = {}, {}
        for field in [f for row in list(by_id.values())[:1] for f in row._meta.many_to_many if f.name in self.columns]:
            owner, member, ids = field.m2m_field_name(), field.m2m_reverse_field_name(), defaultdict(list)
            pairs = field.remote_field.through.objects.filter(
                **{f"{owner}__in": by_id, f"{member}__withdrawn_at": None}
            )
            for owner_id, member_id in pairs.order_by("pk").values_list(owner, member):
                ids[owner_id].append(member_id)
            named = field.related_model.objects.in_bulk({pk for each in ids.values() for pk in each[:MAX_CELL_ITEMS]})
            for pk, row in by_id.items():
                row.first_members[field.name] = [named[each] for each in ids[pk][:MAX_CELL_ITEMS]]
                row.left_out[field.name] = len(ids[pk][MAX_CELL_ITEMS:])
        return list(by_id.values())

    def apply_search(self, rows: QuerySet[Any], words: str) -> QuerySet[Any]:
        return self._search_filter().apply(rows, words)

    def _search_filter(self) -> Filter:
        """A filter named `q` takes the place of the usual search."""
        own = (each for each in self.filters if isinstance(each, Filter) and each.name == "q")
        return next(own, SearchFilter("q", self.search))

    def filters_for(self, model: type[models.Model], also: Iterable[str] = ()) -> list[Filter]:
        """The search and the declared filters, with a filter for each further field that `also` names."""
        own = {each.name: each for each in self.filters if isinstance(each, Filter) and each.name != "q"}
        names = [name for name in (*self.filters, *also) if isinstance(name, str) and name not in own]
        search = [self._search_filter()] if self.search else []
        return [*search, *field_filters(model, names), *own.values()]


def _body(listing: Listing, rows: list[models.Model]) -> SafeString:
    """Render the table's rows in Python. A template would take four times as long."""

    def cells(row: models.Model) -> Iterator[SafeString]:
        if listing.selectable:
            label = gettext("Select {row}").format(row=row)
            yield format_html('<input type="checkbox" name="items" value="{}" aria-label="{}">', row.pk, label)
        for name in listing.columns:
            yield cell(row, name, listing.links and name == listing.columns[0], listing.show(row, name))

    return format_html_join("", "<tr><td>{}</td></tr>", ([mark_safe("</td><td>".join(cells(row)))] for row in rows))  # noqa: S308


def _table(listing: Listing, rows: QuerySet[Any], *, is_export: bool) -> tables.Table:
    fields = fields_of(rows.model)
    select_all = format_html(
        '<input type="checkbox" data-select-page aria-label="{}">', gettext("Select all on this page")
    )
    columns = [("select", tables.Column(select_all, accessor="pk", orderable=False))] if listing.selectable else []
    for name in listing.columns:
        field = fields.get(name)
        sortable = name in rows.query.annotations or bool(field and field.concrete and not field.many_to_many)
        options = {"orderable": sortable, "order_by": (name, "pk"), "accessor": "pk", "empty_values": ()}
        columns.append((name, tables.Column(field_label(rows.model, name), **options)))
    table = tables.Table(
        listing.prefetch_columns(rows, with_lists=is_export),
        extra_columns=columns,
        template_name="portal/table.html",
        attrs={"class": "table table-sm table-hover"},
    )
    table.listing = listing
    return table


def _is_given(cleaned: Any) -> bool:
    """Whether a filter's field was filled in. 0 is a value, but a checkbox that is off is not."""
    return bool(cleaned) or type(cleaned) is int


def apply_filters(
    request: ProjectRequest, listing: Listing, rows: QuerySet[Any], choices: Choices | None
) -> tuple[forms.Form, QuerySet[Any]]:
    """Return the filter form, and the rows that match the search and filters in the URL."""
    # Other pages link here with any relation as the filter.
    linked = [name for name, field in fields_of(rows.model).items() if field.is_relation and name in request.GET]
    form, filters = forms.Form(request.GET), listing.filters_for(rows.model, also=linked)
    for each in filters:
        if field := each.form_field(rows, request.GET.get(each.name), choices):
            form.fields[each.name] = field
    if not form.is_valid():
        return form, rows.none()
    for each in filters:
        if _is_given(cleaned := form.cleaned_data.get(each.name)):
            rows = each.apply(rows, each.form_value(cleaned))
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
    form, rows = apply_filters(request, listing, rows, choices)
    table = _table(listing, rows, is_export=(exporting := request.GET.get("export") == "xlsx"))
    tables.RequestConfig(request, paginate=False).configure(table)
    if exporting:
        return _export(listing, table, title)
    page = request.GET.get("page", "")
    table.paginate(per_page=PAGE_SIZE)
    table.page = table.paginator.get_page(page)
    table.body = _body(listing, listing.load_first_members(row.record for row in table.page.object_list))
    is_filtered = bool(form.errors) or any(form.cleaned_data.values())
    return render(
        request, template, {"title": title, "form": form, "table": table, "is_filtered": is_filtered, **context}
    )


def selected_rows(
    request: ProjectRequest, listing: Listing, rows: QuerySet[Any], choices: Choices | None = None
) -> QuerySet[Any]:
    """The rows that were selected in a list. With `all` in the URL, every row that matches the filters."""
    if "all" in request.GET:
        return apply_filters(request, listing, rows, choices)[1]
    return rows.filter(pk__in=[pk for pk in request.GET.getlist("items") if is_row_id(pk)])


def _export(listing: Listing, table: tables.Table, title: str) -> HttpResponse:
    rows = table.data.data

    def value(row: models.Model, name: str) -> str | float:
        return (
            number
            if isinstance(number := getattr(row, name, None), float)
            else join_display_values(listing.show(row, name))
        )

    headers = [field_label(rows.model, name) for name in listing.columns]
    return table_response(title, headers, ([value(row, n) for n in listing.columns] for row in in_batches(rows)))


def table_response(title: str, headers: list[str], rows: Iterable[list[str | float]]) -> HttpResponse:
    write_table(out := io.BytesIO(), headers, rows)
    return attachment(out.getvalue(), XLSX, f"{slugify(title)}.xlsx")
