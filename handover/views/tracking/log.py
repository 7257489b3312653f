"""The register and its schedule as lists."""

from dataclasses import replace
from functools import partial
from typing import Any

from django import forms
from django.db.models import Count, QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext

from handover.models import Register, RegisterItem, SavedView
from handover.services.submittals import rights, work_queues
from handover.services.submittals.register import current_items
from handover.services.submittals.transitions import STEPS
from handover.services.tracking.saved_views import _views_of
from handover.services.tracking.sorting import _SORTABLE, _ordering
from handover.views.submittals.items import LISTING, _concurrence, schedule_flags
from handover.views.tracking.bulk_actions import _bulk_buttons
from handover.views.tracking.log_columns import _OFFERED, _SCHEDULE, _cells, _chosen_columns, _known_columns
from handover.views.tracking.log_query import _GROUPINGS, _filtered, _in_tab
from handover.views.tracking.log_table import _body, _table, _workbook
from portal.generic.display import field_label
from portal.generic.lists import Listing, _is_given
from portal.tenancy.actors import Actor
from portal.web.routes import ProjectRequest

_TABS = ("mine", "overdue", "soon")
# These tabs are about time, so they open in its order and always show these columns.
_TAB_SORT = {"overdue": "-days_late", "soon": "due"}
_TAB_COLUMNS = {"overdue": ("ball_in_court", "due", "days_late"), "soon": ("ball_in_court", "due")}
_MAIN_FILTERS = ("q", "section", "status", "ball_in_court")


def register_list(request: ProjectRequest, **_: Any) -> HttpResponse:
    views = list(_views_of(request.actor))
    chosen = _chosen_columns(request, views)
    columns = _known_columns([*chosen, *_TAB_COLUMNS.get(request.GET.get("show", ""), ())])
    return _log_page(
        request,
        replace(LISTING, columns=columns, cells=_cells(columns)),
        gettext("Submittal register"),
        Register.current(),
        views=[view for view in views if view.name],
        shown_view=next((view for view in views if view.name and _is_shown(request, view)), None),
        column_choices=[(name, field_label(RegisterItem, name), name in chosen) for name in _OFFERED if name != "name"],
        chosen_columns=",".join(chosen),
    )


def schedule_list(request: ProjectRequest, **_: Any) -> HttpResponse:
    register = Register.current()
    cells = _cells(_SCHEDULE)
    cells["concurrence"], cells["flags"] = _concurrence, partial(schedule_flags, register)
    return _log_page(
        request,
        replace(LISTING, columns=_SCHEDULE, cells=cells),
        gettext("Submittal schedule"),
        register,
        is_schedule=True,
        may_import_dates=request.actor.has(STEPS["dates"].roles),
    )


def _is_shown(request: ProjectRequest, view: SavedView) -> bool:
    def stated(query: QueryDict) -> dict[str, Any]:
        return {name: value for name, value in query.items() if value and name != "page"}

    return stated(request.GET) == stated(QueryDict(view.query))


def _tabs(actor: Actor, show: str) -> list[dict[str, Any]]:
    presets = work_queues.preset_filters(actor)
    return [
        {"key": key, "label": presets[key].label, "count": _in_tab(current_items(), actor, presets[key]).count()}
        for key in dict.fromkeys([*_TABS, *([show] if show in presets else [])])
    ]


def _sorted(rows: QuerySet[RegisterItem], actor: Actor, group: str, sort: str) -> QuerySet[RegisterItem]:
    groups = [_GROUPINGS[group].key(actor)] if group == "division" else _ordering(group, actor)
    if group and group != "division":
        # Names that differ only by case sort as one, but are two groups.
        groups.append(_GROUPINGS[group].key(actor))
    return rows.order_by(*groups, *_ordering(sort, actor), "section", "pk")


def _filter_context(form: forms.Form) -> dict[str, Any]:
    if search := form.fields.get("q"):
        search.widget.attrs["placeholder"] = gettext("Words, section, transmittal, #number")
    more = [field for field in form if field.name not in _MAIN_FILTERS]
    return {
        "form": form,
        "main_filters": [form[name] for name in _MAIN_FILTERS],
        "more_filters": more,
        "more_count": sum(bool(field.errors) or _is_given(form.cleaned_data.get(field.name)) for field in more),
        "is_filtered": bool(form.errors) or any(map(_is_given, form.cleaned_data.values())),
    }


def _log_page(
    request: ProjectRequest, listing: Listing, title: str, register: Register, **context: Any
) -> HttpResponse:
    actor, withdrawn = request.actor, "withdrawn" in request.GET
    show, group, sort = (request.GET.get(name, "") for name in ("show", "group", "sort"))
    group = group if group in _GROUPINGS else ""
    sort = sort if sort.removeprefix("-") in _SORTABLE else _TAB_SORT.get(show, "")
    form, rows = _filtered(request)
    ordered = _sorted(rows, actor, group, sort)
    if request.GET.get("export") == "xlsx":
        return _workbook(listing, ordered, actor, title)
    bulk_actions = [] if withdrawn else _bulk_buttons(actor, is_schedule="is_schedule" in context)
    # The headings already name each section.
    columns = tuple(name for name in listing.columns if not name == group == "section")
    listing = replace(listing, columns=columns, selectable=bool(bulk_actions))
    table = _table(listing, ordered, sort, request.GET.get("page", ""))
    table.body = _body(table, rows, actor, group)
    counts = RegisterItem.objects.aggregate(all=Count("pk"), withdrawn=Count("withdrawn_at"))
    kept = [(name, request.GET[name]) for name in ("show", "sort", "withdrawn", "columns") if name in request.GET]
    context |= _filter_context(form) | {
        "title": title,
        "table": table,
        "tabs": _tabs(actor, show),
        "show": show,
        "group": group,
        "groupings": _GROUPINGS,
        "kept": kept,
        "clear_url": f"{request.path}?{urlencode([*kept, ('group', group)] if group else kept)}",
        "not_for_bulk": ("page", "sort", "columns", "back", "all", "items", "groups"),
        "total": counts["all"] - counts["withdrawn"],
        "register": register,
        "bulk_actions": bulk_actions,
        "withdrawn": withdrawn,
        "has_withdrawn": bool(counts["withdrawn"]),
        "may_register": actor.has(rights.REGISTER_CONTRIBUTORS),
        "may_accept": actor.has(rights.REPRESENTATIVES),
        "now": timezone.now().isoformat(),
    }
    return render(request, "handover/submittals/item_list.html", context)
