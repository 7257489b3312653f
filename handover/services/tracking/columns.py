"""The log's columns, worked out in SQL so that each sorts and filters. They hold only what the actor may see."""

from collections.abc import Callable, Collection
from typing import Any

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Cast, Coalesce, Concat, Greatest, NullIf, TruncDate
from django.utils import timezone

from handover.models import Action, Assignment, Draft, RegisterItem, SubmittalStatus, Transmittal
from handover.services.reviewing.distribution_shares import awaits_distribution
from handover.services.submittals.rights import CONTRACTORS, OWNERS_SIDE
from handover.services.submittals.work_queues import _due, _open_reviews, with_dates
from handover.services.tracking.sql import _DaysBefore, _ImportedCompany, _Joined
from portal.models import Company, User
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Roles

_IN_REVIEW = Q(status=SubmittalStatus.IN_REVIEW)
_WITH_CONTRACTOR = Q(status__in=[SubmittalStatus.OPEN, SubmittalStatus.RESUBMIT])


def with_log_columns(
    items: QuerySet[RegisterItem], actor: Actor | None, only: Collection[str] | None = None
) -> QuerySet[RegisterItem]:
    """Annotate what `with_dates` does, and the columns below. With no actor, they hold what both sides may see.

    - `transmittal` (`08 71 00-2.1`), `revision` and `sent` describe the latest transmittal that was not recalled.
    - `returned` is the day of the action that took that transmittal out of review.
    - `responsible` is the company that owes the submittal, and `ball_in_court` is who must act next. Each is blank
      if there is nobody, and has several names separated by commas if there are several.
    - `days_late` counts the calendar days since `due`. It is None unless the item is late.

    `only` names the columns to annotate, and then leaves out those of `with_dates` that it does not name.
    """
    if only is None:
        items, only = with_dates(items, actor), _COLUMNS
    wanted = [name for name in _COLUMNS if name in only and name not in items.query.annotations]
    return items.annotate(**{name: _COLUMNS[name](actor) for name in wanted})


def _has(actor: Actor | None, roles: Roles) -> bool:
    return actor is not None and actor.has(roles)


def _text(text: Any) -> Value:
    return Value(str(text), TextField())


def _latest(value: Any) -> Subquery:
    """A value of the item's latest transmittal."""
    return Subquery(Transmittal.objects.filter(item=OuterRef("pk")).order_by("-pk").values(value=value)[:1])


def _transmittal_number() -> Concat:
    revision = Case(When(revision=0, then=_text("")), default=Concat(_text("."), Cast("revision", TextField())))
    return Concat("series", _text("-"), Cast("sequence", TextField()), revision, output_field=TextField())


def _returned(actor: Actor | None) -> Case:
    actions = Action.objects.filter(transmittal=OuterRef("pk")).order_by("-pk").values(day=TruncDate("at"))
    is_decided = Q(status__in=[SubmittalStatus.RESUBMIT, SubmittalStatus.CLOSED])
    return Case(When(is_decided, then=_latest(Subquery(actions[:1]))))


def _asked() -> QuerySet[Assignment]:
    """The requests that make a company responsible for an item."""
    return Assignment.objects.filter(state__in=[*Assignment.LIVE, Assignment.State.COMPLETED])


def _awaited() -> QuerySet[Assignment]:
    """The requests that put the ball in a supplier's court. One from before the last step asked for something else."""
    return Assignment.objects.filter(state=Assignment.State.OPEN, assigned_at__gte=F("item__stepped_at"))


def _companies(requests: QuerySet[Assignment]) -> Subquery:
    ids = requests.filter(item=OuterRef(OuterRef("pk"))).values("company")
    return Subquery(Company.objects.filter(pk__in=ids).order_by().values(names=_Joined("name")))


def _responsible(actor: Actor | None) -> Coalesce:
    private = [_companies(_asked())] if _has(actor, CONTRACTORS) else []
    return Coalesce(*private, _ImportedCompany("extra"), _text(""), output_field=TextField())


def _person(prefix: str = "") -> Coalesce:
    return Coalesce(
        NullIf(f"{prefix}name", _text(""), output_field=TextField()), f"{prefix}email", output_field=TextField()
    )


def _draft_is_in() -> Q:
    return Q(pk__in=Draft.objects.filter(state=Draft.State.SENT).values("item"))


def _ball_in_court(actor: Actor | None) -> Case:
    contractor, representative = _text(Role.CONTRACTOR.label), _text(Role.REPRESENTATIVE.label)
    in_review: Any = representative
    if _has(actor, OWNERS_SIDE):
        ids = _open_reviews().filter(transmittal__item=OuterRef(OuterRef("pk"))).values("reviewer")
        reviewers = User.objects.filter(pk__in=ids).order_by().values(names=_Joined(_person()))
        in_review = Coalesce(Subquery(reviewers), representative)
    private = []
    if _has(actor, CONTRACTORS):
        private = [
            When(awaits_distribution(), then=contractor),
            When(_WITH_CONTRACTOR & ~_draft_is_in(), then=Coalesce(_companies(_awaited()), contractor)),
        ]
    return Case(
        When(_IN_REVIEW, then=in_review),
        *private,
        When(_WITH_CONTRACTOR, then=contractor),
        default=_text(""),
        output_field=TextField(),
    )


def _days_late(actor: Actor | None) -> NullIf:
    return NullIf(Greatest(_DaysBefore(_due(actor), timezone.localdate()), Value(0)), Value(0))


_COLUMNS: dict[str, Callable[[Actor | None], Any]] = {
    "transmittal": lambda actor: _latest(_transmittal_number()),
    "revision": lambda actor: _latest(F("revision")),
    "responsible": _responsible,
    "ball_in_court": _ball_in_court,
    "sent": lambda actor: _latest(TruncDate("sent_at")),
    "due": _due,
    "returned": _returned,
    "days_late": _days_late,
}
