"""The log's table: one page of rows under their group headings, or all of them as a workbook."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import django_tables2 as tables
from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext, ngettext

from handover.models import RegisterItem
from handover.services.submittals.register import current_items
from handover.services.tracking.columns import with_log_columns
from handover.services.tracking.divisions import _division_labels, _section_labels
from handover.services.tracking.sorting import _SORTABLE
from handover.views.tracking.log_columns import _ALSO_READ
from handover.views.tracking.log_query import _GROUPINGS
from portal.generic.display import field_label, join_display_values
from portal.generic.lists import PAGE_SIZE, Listing, table_response
from portal.templatetags.portal import cell
from portal.tenancy.actors import Actor


class _SortedColumn(tables.Column):
    """The rows come sorted. The table only marks the column and links to the next order."""

    def order(self, queryset: QuerySet[Any], is_descending: bool) -> tuple[QuerySet[Any], bool]:
        return queryset, True


def _table(listing: Listing, rows: QuerySet[RegisterItem], sort: str, page: str) -> tables.Table:
    box = format_html('<input type="checkbox" data-select-page aria-label="{}">', gettext("Select all on this page"))
    columns = [("select", tables.Column(box, accessor="pk", orderable=False))] if listing.selectable else []
    for name in listing.columns:
        header = {"aria-sort": "ascending" if sort == name else "descending"} if sort.removeprefix("-") == name else {}
        label = field_label(RegisterItem, name)
        columns.append((name, _SortedColumn(label, accessor="pk", orderable=name in _SORTABLE, attrs={"th": header})))
    table = tables.Table(
        rows,
        extra_columns=columns,
        order_by=(sort,) if sort else (),
        template_name="portal/table.html",
        attrs={"class": "table table-sm table-hover"},
    )
    table.listing = listing
    table.paginate(per_page=PAGE_SIZE)
    table.page = table.paginator.get_page(page)
    return table


def _with_cells(rows: QuerySet[RegisterItem], actor: Actor, columns: Sequence[str]) -> QuerySet[RegisterItem]:
    rows = with_log_columns(rows, actor, {*columns, *(_ALSO_READ.get(name, name) for name in columns)})
    return rows.prefetch_related("schedules") if "flags" in columns else rows


def _group_headings(rows: QuerySet[RegisterItem], actor: Actor, group: str) -> dict[str, tuple[str, int]]:
    """The title of each group, and how many rows it has on all pages."""
    grouping, titles = _GROUPINGS[group], {}
    if group in ("section", "division"):
        titles = _section_labels(current_items())
        titles = _division_labels(titles) if group == "division" else titles
    counts = rows.order_by().values_list(grouping.key(actor)).annotate(Count("pk"))
    return {key: (titles.get(key) or key or str(grouping.blank), count) for key, count in counts}


def _heading_row(listing: Listing, key: str, title: str, count: int) -> SafeString:
    size = ngettext("{count:,} item", "{count:,} items", count).format(count=count)
    heading = format_html('{} <span class="count">{}</span>', title, size)
    if listing.selectable:
        label = gettext("Select all of {group}").format(group=title)
        box = '<label><input type="checkbox" name="groups" value="{}" data-count="{}" aria-label="{}">{}</label>'
        heading = format_html(box, key, count, label, heading)
    width = len(listing.columns) + listing.selectable
    return format_html('<tr class="group"><th scope="rowgroup" colspan="{}">{}</th></tr>', width, heading)


def _item_row(listing: Listing, item: Any) -> SafeString:
    shown = {name: cell(item, name, shown=listing.show(item, name)) for name in listing.columns}
    if item.is_changed:
        shown["name"] += format_html(' <span class="tag warning">{}</span>', gettext("Changed by the contractor"))
    cells = list(shown.items())
    if listing.selectable:
        label = gettext("Select {row}").format(row=item)
        box = format_html('<input type="checkbox" name="items" value="{}" aria-label="{}">', item.pk, label)
        cells.insert(0, ("select", box))
    return format_html("<tr>{}</tr>", format_html_join("", '<td class="is-{}">{}</td>', cells))


def _body(table: tables.Table, rows: QuerySet[RegisterItem], actor: Actor, group: str) -> SafeString:
    """Render the page's rows. Their columns are worked out only now, and not for every row that was sorted."""
    ids = [row.record.pk for row in table.page.object_list]
    shown: Any = _with_cells(RegisterItem.objects.filter(pk__in=ids), actor, table.listing.columns)
    headings = _group_headings(rows, actor, group) if group and ids else {}
    by_id = (shown.annotate(group_key=_GROUPINGS[group].key(actor)) if group else shown).in_bulk()

    def lines() -> Iterator[str]:
        last = None
        for item in (by_id[pk] for pk in ids):
            if group and item.group_key != last:
                yield "" if last is None else "</tbody><tbody>"
                last = item.group_key
                yield _heading_row(table.listing, last, *headings.get(last, (last, 1)))
            yield _item_row(table.listing, item)

    return mark_safe("".join(lines()))  # noqa: S308


def _workbook(listing: Listing, rows: QuerySet[RegisterItem], actor: Actor, title: str) -> HttpResponse:
    def value(item: RegisterItem, name: str) -> Any:
        plain = getattr(item, name, None)
        return plain if isinstance(plain, int | date) else join_display_values(listing.show(item, name))

    ids = list(rows.values_list("pk", flat=True))
    by_id = _with_cells(RegisterItem.objects.all(), actor, listing.columns).in_bulk(ids)
    headers = [field_label(RegisterItem, name) for name in listing.columns]
    return table_response(title, headers, ([value(by_id[pk], name) for name in listing.columns] for pk in ids))
