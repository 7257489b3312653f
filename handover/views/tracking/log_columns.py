"""The columns that the log offers, and how their cells read."""

from collections.abc import Callable, Iterable
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext

from handover.models import RegisterItem, SavedView, SubmittalStatus
from handover.services.submittals.rights import CONTRACTORS
from handover.services.tracking.divisions import _section_label
from handover.views.submittals.items import _STATUS_TONES
from portal.generic.display import DisplayValue, format_value
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

_OFFERED = (
    "number",
    "name",
    "section",
    "paragraph",
    "category",
    "approval_by",
    "transmittal",
    "revision",
    "status",
    "responsible",
    "ball_in_court",
    "sent",
    "due",
    "returned",
    "days_late",
    "submit_by",
    "approve_by",
    "needed_on",
)
_USUAL = ("number", "name", "section", "transmittal", "status", "ball_in_court", "sent", "due", "returned", "days_late")
_SCHEDULE = ("number", "name", "section", "activity", "submit_by", "approve_by", "needed_on", "concurrence", "flags")
# The values that a cell needs besides its own.
_ALSO_READ = {"name": "is_changed", "status": "outcome", "transmittal": "latest_transmittal", "due": "days_late"}


def _known_columns(names: Iterable[str]) -> tuple[str, ...]:
    """The offered columns among these names, in the log's order. The title is always shown, since it is the link."""
    wanted = set(names) & set(_OFFERED)
    return tuple(name for name in _OFFERED if name in wanted or name == "name") if wanted else ()


def _chosen_columns(request: ProjectRequest, views: Iterable[SavedView]) -> tuple[str, ...]:
    """The columns that the URL names, or else those that the person chose, or else the usual ones."""
    for query in (request.GET, *(QueryDict(view.query) for view in views if not view.name)):
        if columns := _known_columns(query.get("columns", "").split(",")):
            return columns
    return _known_columns([*_USUAL, "responsible" if request.actor.has(CONTRACTORS) else "category"])


def _status(item: Any) -> list[DisplayValue]:
    text = item.get_status_display()
    if item.status == SubmittalStatus.CLOSED:
        text = item.outcome or gettext("Closed: {approval_by}").format(approval_by=item.approval_by)
    return [DisplayValue(text, tone=_STATUS_TONES.get(item.status, ""))]


def _section(item: RegisterItem) -> list[DisplayValue]:
    return [DisplayValue(_section_label(item.section, item.section_title))]


def _transmittal(item: Any) -> list[DisplayValue]:
    if not item.transmittal:
        return []
    return [DisplayValue(item.transmittal, project_url("transmittal_detail", item.latest_transmittal))]


def _days_late(item: Any) -> list[DisplayValue]:
    return [DisplayValue(str(item.days_late), tone="error")] if item.days_late else []


def _cells(columns: tuple[str, ...]) -> dict[str, Callable[[Any], list[DisplayValue]]]:
    def due(item: Any) -> list[DisplayValue]:
        day = format_value(item.due)
        if item.days_late and "days_late" not in columns:
            return [DisplayValue(gettext("{day} (overdue)").format(day=day), tone="error")]
        return [DisplayValue(day)]

    def computed(name: str) -> Callable[[Any], list[DisplayValue]]:
        return lambda item: [DisplayValue(format_value(getattr(item, name)))]

    return {name: computed(name) for name in columns} | {
        "name": lambda item: [DisplayValue(item.name or str(item), item.get_absolute_url())],
        "section": _section,
        "status": _status,
        "transmittal": _transmittal,
        "due": due,
        "days_late": _days_late,
    }
