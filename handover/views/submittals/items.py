"""One item's page, and what the pages that act on selected items share."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext

from handover.models import (
    Action,
    Draft,
    PastAction,
    PastTransmittal,
    Register,
    RegisterItem,
    SubmittalStatus,
    Transmittal,
)
from handover.models.product_data import product_data_rows
from handover.registry import PAGES
from handover.services.reviewing.distribution_shares import item_results, resubmittal_due_date
from handover.services.reviewing.results import file_results
from handover.services.reviewing.unreadable_files import unreadable_warnings
from handover.services.submittals import rights, work_queues
from handover.services.submittals.release import current_files
from handover.services.submittals.transitions import STEPS, available_steps
from handover.services.tracking.changes import pending_changes, why_not_theirs
from handover.views.records.pages import displayed_fields
from handover.views.submittals.draft_files import _draft_file_facts
from handover.views.tracking.log_query import _selected
from portal.generic.display import DisplayValue, format_value
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

LISTING = PAGES["registeritem"].listing
_STATUS_TONES = {
    SubmittalStatus.CLOSED.value: "done",
    SubmittalStatus.RESUBMIT.value: "warning",
    SubmittalStatus.IN_REVIEW.value: "plain",
}


def queue_list_url(key: str) -> str:
    """Return the URL that lists the items of one queue in the ball-in-court summary."""
    if key in ("requests", "overdue_requests"):
        return project_url("request_list")
    if key == "changes":
        return project_url("items_changes")
    return f"{project_url('schedule_list' if key in ('concurrence', 'dates') else 'registeritem_list')}?show={key}"


def _back_to_list(request: ProjectRequest, default: str = "") -> str:
    """The URL of the list that a bulk action came from, as it was filtered, sorted and paged.

    The list sends its URL as `back`. A bulk page's form posts to the page's own URL, which keeps it.
    """
    path, _, query = (request.GET.get("back") or request.POST.get("back", "")).partition("?")
    lists = project_url("registeritem_list"), project_url("schedule_list")
    if path not in lists:
        return default or lists[0]
    kept = QueryDict(query, mutable=True)
    kept.pop("export", None)
    return f"{path}?{kept.urlencode()}" if kept else path


def selected_items(request: ProjectRequest) -> QuerySet[RegisterItem]:
    return _selected(request).prefetch_related("schedules")


def _due(item: Any) -> list[DisplayValue]:
    is_late = item.due and item.due < timezone.localdate()
    return [
        DisplayValue(gettext("{day} (overdue)").format(day=format_value(item.due)), tone="error")
        if is_late
        else DisplayValue(format_value(item.due))
    ]


def _status(item: RegisterItem) -> list[DisplayValue]:
    return [DisplayValue(work_queues.status_text(item), tone=_STATUS_TONES.get(item.status, ""))]


def _concurrence(item: RegisterItem) -> list[DisplayValue]:
    if not item.schedule:
        return []
    state = item.schedule.concurrence
    if item.status not in STEPS["dates"].from_states:
        return [
            DisplayValue(
                gettext("{state}, locked").format(state=gettext(state)) if state != "Awaited" else gettext("Locked")
            )
        ]
    return [DisplayValue(gettext(state), tone={"Concurred": "done", "Not concurred": "error"}.get(state, "plain"))]


def schedule_flags(register: Register, item: RegisterItem) -> list[DisplayValue]:
    dates = item.schedule
    flags = register.calendar.date_warnings(dates.submit_by, dates.approve_by, dates.needed_on) if dates else []
    return [DisplayValue(flag, tone="warning") for flag in flags]


def item_detail(request: ProjectRequest, pk: int, **_: Any) -> HttpResponse:
    actor = request.actor
    items = work_queues.with_dates(RegisterItem.objects.all(), actor)
    item = get_object_or_404(work_queues.with_ball_in_court(items), pk=pk)
    files = list(current_files(item))
    is_current, schedule = not item.withdrawn_at, item.schedule
    names = ["section", "section_title", "paragraph", "category", "approval_by", "reviewer_code", "source_reference"]
    names += ["product_type", "systems", "spaces", "description", "remarks"]
    dates = ["activity", "submit_by", "approve_by", "needed_on", "lead_days", "review_days"]
    context = {
        "title": item.name,
        "kicker": gettext("Submittal #{number}").format(number=item.number),
        "item": item,
        "status": _status(item),
        "turn": work_queues.ball_in_court(actor, item),
        "due": _due(item),
        "facts": displayed_fields(actor, item, names) + [(header, [DisplayValue(text)]) for header, text in item.extra],
        "dates": displayed_fields(actor, schedule, dates) if schedule else [],
        "concurrence": _concurrence(item),
        "flags": schedule_flags(Register.current(), item),
        "files": files,
        "results": file_results(files),
        "file_warnings": unreadable_warnings(file.version for file in files).values(),
        "transmittals": list(item.transmittals.all())[::-1],
        "recalled": Transmittal.with_undone.filter(item=item).exclude(recalled_at=None),
        "voided": Action.with_undone.filter(transmittal__item=item, whole=None).exclude(voided_at=None),
        "past": PastTransmittal.objects.filter(item=item, withdrawn_at=None),
        "past_actions": PastAction.objects.filter(item=item, withdrawn_at=None).select_related("transmittal"),
        "this_item": urlencode({"items": item.pk}),
        "may_edit": actor.has(rights.REGISTER_CONTRIBUTORS),
        "may_restore": not why_not_theirs(actor, item),
        "changes": pending_changes().filter(item=item),
        "may_accept_changes": actor.has(rights.REPRESENTATIVES),
        "steps": available_steps(actor, item),
        # This is only a link to the review page, so a reviewer who was not chosen gets it too.
        "may_review": STEPS["recommend"].is_possible(item) and actor.has(rights.OWNERS_SIDE),
    }
    if actor.has(rights.CONTRACTORS) and is_current:
        context |= _contractor_context(actor, item)
    return render(request, "handover/submittals/item_detail.html", context)


def _contractor_context(actor: Actor, item: RegisterItem) -> dict[str, Any]:
    drafts = Draft.objects.filter(item=item).exclude(state=Draft.State.TRANSMITTED)
    drafts = drafts.select_related("company").prefetch_related("versions")
    asked = {assignment.company for assignment in item.assignments.all()}
    facts = _draft_file_facts([version for draft in drafts for version in draft.versions.all()])
    context: dict[str, Any] = {
        "is_contractor": True,
        "drafts": [
            (
                draft,
                [facts[each.pk] for each in draft.versions.all()],
                product_data_rows(draft.product),
                draft.company in asked,
            )
            for draft in drafts
        ],
        "distributions": item.distributions.select_related("company").order_by("-pk"),
    }
    for result in item_results([item]):
        context |= {"outcome": result, "resubmittal_due": resubmittal_due_date()}
    return context
