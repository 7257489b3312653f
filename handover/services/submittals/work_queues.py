"""Ball in court, due dates and work queues. A user sees names on their own side, but only a role on the other."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import (
    BooleanField,
    Case,
    DateField,
    Exists,
    ExpressionWrapper,
    F,
    OuterRef,
    Prefetch,
    Q,
    QuerySet,
    Subquery,
    When,
)
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Assignment, Draft, RegisterItem, Review, Schedule, SubmittalStatus, Transmittal
from handover.services.notices import current_members
from handover.services.reviewing.distribution_shares import awaits_distribution
from handover.services.submittals.assignments import open_assignments, open_requests_for, overdue_requests_for
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import CONTRACTORS, OWNERS_SIDE, REPRESENTATIVES, REVIEWERS
from handover.services.submittals.transitions import STEPS
from handover.services.tracking.changes import pending_changes
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM, Role

DUE_SOON_DAYS = 14
_WITH_CONTRACTOR = Q(status__in=[SubmittalStatus.OPEN, SubmittalStatus.RESUBMIT])


@dataclass(frozen=True)
class WorkQueue:
    """A labelled filter on register items."""

    label: str
    items: Q
    is_personal: bool = False
    """False if it holds the same items for everyone who has it."""
    part_of: Q | None = None
    """A cheaper filter for the items of this queue and its siblings together."""


def _current_schedules() -> QuerySet[Schedule]:
    return Schedule.objects.filter(withdrawn_at=None)


def _open_reviews() -> QuerySet[Review]:
    """The open reviews. A review whose reviewer has left is excluded, so that it does not hold up the item."""
    reviewers = current_members(Role.REVIEWER).values("user")
    return Review.objects.filter(is_open=True, reviewer__in=reviewers, transmittal__recalled_at=None)


def _scheduled(name: str) -> Subquery:
    return Subquery(_current_schedules().filter(item=OuterRef("pk")).order_by().values(name)[:1])


def _due(actor: Actor | None) -> Case:
    review_by: F | Coalesce = F("review_due")
    resubmit_by: Subquery | Coalesce = _scheduled("approve_by")
    if actor and actor.has(OWNERS_SIDE):
        # A route that runs past the date that the contractor was promised does not excuse a late review.
        is_sooner = Q(due_on__lt=OuterRef("review_due")) | Q(transmittal__item__review_due=None)
        reviews = _open_reviews().filter(is_sooner, transmittal__item=OuterRef("pk"), due_on__isnull=False)
        review_by = Coalesce(Subquery(reviews.order_by("due_on").values("due_on")[:1]), review_by)
    if actor and actor.has(CONTRACTORS):
        answered = Q(state=Assignment.State.COMPLETED, assigned_at__gte=OuterRef("stepped_at"))
        requests = Assignment.objects.filter(Q(state__in=Assignment.LIVE) | answered, item=OuterRef("pk"))
        dates = requests.filter(due_on__isnull=False).order_by("due_on").values("due_on")
        resubmit_by = Coalesce(Subquery(dates[:1]), resubmit_by)
    return Case(
        When(status=SubmittalStatus.OPEN, then=_scheduled("submit_by")),
        When(status=SubmittalStatus.IN_REVIEW, then=review_by),
        When(status=SubmittalStatus.RESUBMIT, then=resubmit_by),
        output_field=DateField(),
    )


def with_dates(items: QuerySet[RegisterItem], actor: Actor | None = None) -> QuerySet[RegisterItem]:
    """Annotate the schedule's columns, and `due`: the date by which the ball-in-court party must act.

    If `actor` is a contractor, a resubmittal is due on the date that its supplier was given, and `is_undistributed`
    says whether the result waits to be sent. For the owner's side, a review is due when its open step is. Each of
    these is private to that side.
    """
    if actor and actor.has(CONTRACTORS):
        items = items.annotate(is_undistributed=ExpressionWrapper(awaits_distribution(), BooleanField()))
    names = "activity", "submit_by", "approve_by", "needed_on"
    return items.annotate(**{name: _scheduled(name) for name in names}, due=_due(actor))


def with_ball_in_court(items: QuerySet[RegisterItem]) -> QuerySet[RegisterItem]:
    """Prefetch the rows that `ball_in_court` and `status_text` read."""
    return items.prefetch_related(
        "schedules",
        Prefetch("assignments", Assignment.objects.select_related("company", "user")),
        Prefetch("drafts", Draft.objects.only("state", "item", "company")),
        Prefetch("transmittals", Transmittal.objects.prefetch_related("actions")),
        Prefetch("transmittals__reviews", _open_reviews().select_related("reviewer")),
    )


def with_ball_in_court_lists(items: QuerySet[RegisterItem]) -> QuerySet[RegisterItem]:
    """Like `with_ball_in_court`, for `ball_in_court` and `status_text` alone.

    It loads plain lists, which saves Django from building a queryset for each relation of each row.
    """
    transmittals = Transmittal.objects.only("item").prefetch_related(
        Prefetch("actions", to_attr="loaded_actions"),
        Prefetch("reviews", _open_reviews().select_related("reviewer"), "loaded_reviews"),
    )
    return items.prefetch_related(
        Prefetch("assignments", Assignment.objects.select_related("company"), "loaded_assignments"),
        Prefetch("drafts", Draft.objects.only("state", "item"), "loaded_drafts"),
        Prefetch("transmittals", transmittals, "loaded_transmittals"),
    )


def _related(row: RegisterItem | Transmittal, name: str) -> list[Any]:
    loaded = getattr(row, f"loaded_{name}", None)
    return list(getattr(row, name).all()) if loaded is None else loaded


def ball_in_court(actor: Actor, item: RegisterItem) -> str:
    """Who must act next on the item, in as much detail as the actor may see. Blank if nobody must."""
    if getattr(item, "is_undistributed", False):
        return str(Role.CONTRACTOR.label)
    if item.status == SubmittalStatus.CLOSED:
        return ""
    if item.status == SubmittalStatus.IN_REVIEW:
        reviews = [
            each for sent in _related(item, "transmittals") for each in _related(sent, "reviews") if each.is_open
        ]
        names = [str(review.reviewer) for review in reviews] if actor.has(OWNERS_SIDE) else []
        return ", ".join(names) or str(Role.REPRESENTATIVE.label)
    is_sent_in = any(draft.state == Draft.State.SENT for draft in _related(item, "drafts"))
    # Ignore requests made before the item's last step: they did not ask for what is needed now.
    recent = [each for each in _related(item, "assignments") if each.assigned_at >= item.stepped_at]
    companies = [str(each.company) for each in recent if each.state == Assignment.State.OPEN]
    names = companies if actor.has(CONTRACTORS) and not is_sent_in else []
    return ", ".join(dict.fromkeys(names)) or str(Role.CONTRACTOR.label)


def status_text(item: RegisterItem) -> str:
    """The status, or for a closed item how it closed."""
    if item.status != SubmittalStatus.CLOSED:
        return item.get_status_display()
    latest = _related(item, "transmittals")[-1]
    actions = [action for action in _related(latest, "actions") if action.file_id is None]
    return actions[-1].name if actions else gettext("Closed: {approval_by}").format(approval_by=item.approval_by)


def queues_for(actor: Actor) -> dict[str, WorkQueue]:
    """What waits on the actor, by the kind of work."""
    found = {}
    undecided = Q(decided_at=None) | Q(decided_at__lt=F("modified_at"))
    not_closed = ~Q(status=SubmittalStatus.CLOSED)
    if actor.has(REPRESENTATIVES):
        being_reviewed = Q(pk__in=_open_reviews().values("transmittal__item"))
        found["action"] = WorkQueue(
            gettext("Transmittals for your action"), Q(status=SubmittalStatus.IN_REVIEW) & ~being_reviewed
        )
        found["changes"] = WorkQueue(
            gettext("The contractor's changes to the register"), Q(pk__in=pending_changes().values("item"))
        )
        awaits_concurrence = Q(pk__in=_current_schedules().filter(undecided).values("item"))
        found["concurrence"] = WorkQueue(
            gettext("Dates for your concurrence"), Q(status__in=STEPS["concur"].from_states) & awaits_concurrence
        )
    if actor.has(REVIEWERS) and actor.user:
        mine = Review.objects.filter(is_open=True, reviewer=actor.user)
        found["review"] = WorkQueue(
            gettext("Transmittals for your review"), Q(pk__in=mine.values("transmittal__item")), is_personal=True
        )
    if actor.has(CONTRACTORS):
        since_last_step = Assignment.objects.filter(item=OuterRef("pk"), assigned_at__gte=OuterRef("stepped_at"))
        no_open_request = ~Q(Exists(since_last_step.filter(state=Assignment.State.OPEN)))
        sent, accepted = (Q(pk__in=Draft.objects.filter(state=state).values("item")) for state in ("sent", "taken"))
        was_assigned = Q(pk__in=Assignment.objects.exclude(state=Assignment.State.CANCELLED).values("item"))
        not_concurred = Q(pk__in=_current_schedules().exclude(undecided).filter(concurs=False).values("item"))
        not_started = Q(status=SubmittalStatus.OPEN) & no_open_request & ~sent & ~accepted
        found |= {
            "results": WorkQueue(gettext("Results to send to suppliers"), awaits_distribution()),
            "drafts": WorkQueue(gettext("Drafts sent in"), sent & not_closed),
            "ready": WorkQueue(gettext("Ready to transmit"), accepted & _WITH_CONTRACTOR),
            "resubmit": WorkQueue(gettext("To be resubmitted"), Q(status=SubmittalStatus.RESUBMIT) & no_open_request),
            "answered": WorkQueue(
                gettext("Declined, away, or answered with no files"), not_started & was_assigned, part_of=not_started
            ),
            "dates": WorkQueue(
                gettext("Dates not concurred with"), Q(status__in=STEPS["dates"].from_states) & not_concurred
            ),
            "unassigned": WorkQueue(gettext("Not yet assigned"), not_started & ~was_assigned, part_of=not_started),
        }
        if actor.user:
            asked = Q(pk__in=open_assignments().filter(user=actor.user).values("item"))
            found["asked"] = WorkQueue(gettext("Assigned to you"), asked, is_personal=True)
    return found


def preset_filters(actor: Actor) -> dict[str, WorkQueue]:
    """The register's preset filters. Apply them to a queryset from `with_dates`."""
    today, waiting = timezone.localdate(), queues_for(actor)
    mine = Q(pk=None)
    for items in dict.fromkeys(queue.part_of or queue.items for queue in waiting.values()):
        mine |= items
    return {
        "mine": WorkQueue(gettext("Waiting on me"), mine, is_personal=True),
        "overdue": WorkQueue(gettext("Overdue"), Q(due__lt=today)),
        "soon": WorkQueue(gettext("Due soon"), Q(due__range=(today, today + timedelta(days=DUE_SOON_DAYS)))),
        **waiting,
    }


def queue_counts(actor: Actor, known: dict[str, int] | None = None) -> list[tuple[str, str, int]]:
    """(key, label, count) for each preset filter that has items, and for a supplier's open requests.

    To count for many members of one project, pass each the same `known`. What they share is then counted once.
    """
    found, known = [], {} if known is None else known
    if actor.has(TEAM):
        items, queues = with_dates(current_items(), actor), preset_filters(actor)
        del queues["mine"]
        for key, queue in queues.items():
            # Each side has due dates of its own.
            sides = f" {actor.has(CONTRACTORS)} {actor.has(OWNERS_SIDE)}"
            shared = key + sides if key in ("overdue", "soon") else key
            if queue.is_personal or shared not in known:
                # A withdrawal is a change too, although its item has left the list.
                known[shared] = (pending_changes() if key == "changes" else items.filter(queue.items)).count()
            found.append((key, queue.label, known[shared]))
    if Role.SUPPLIER in actor.roles and not actor.is_operator:
        found.append(("requests", gettext("Requests to your company"), open_requests_for(actor).count()))
        found.append(("overdue_requests", gettext("Overdue requests"), overdue_requests_for(actor).count()))
    return [each for each in found if each[2]]
