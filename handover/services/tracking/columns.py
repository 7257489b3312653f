"""The log's columns, worked out in SQL so that each sorts and filters. They hold only what the actor may see."""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Any

from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Cast, Coalesce, Concat, Greatest, NullIf, TruncDate
from django.db.models.lookups import Exact
from django.utils import timezone

from handover.models import Action, Assignment, DefaultSupplier, Draft, RegisterItem, SubmittalStatus, Transmittal
from handover.services.reviewing.distribution_shares import awaits_distribution
from handover.services.routing.scopes import scope_key, scopes_of
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import CONTRACTORS, OWNERS_SIDE
from handover.services.submittals.work_queues import _due, _open_reviews, _scheduled, with_dates
from handover.services.tracking.changes import pending_changes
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
    wanted = [name for name in _EXPRESSIONS if name in only and name not in items.query.annotations]
    return items.annotate(**{name: _EXPRESSIONS[name](actor) for name in wanted})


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


def _revision(actor: Actor | None) -> Subquery:
    """The items of a bundle share a number, whose suffix counts all their transmittals. This counts the item's own."""
    own = Transmittal.objects.filter(item=OuterRef("pk")).order_by().values("item")
    return Subquery(own.values(earlier=Count("pk") - 1))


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


def _default_supplier() -> Case:
    suppliers = {
        scope_key(scope): name for scope, name in DefaultSupplier.objects.values_list("scope", "company__name")
    }
    sections = RegisterItem.objects.order_by().values_list("section", flat=True).distinct() if suppliers else ()
    by_company = defaultdict(list)
    for section in sections:
        if name := next(filter(None, (suppliers.get(scope_key(scope)) for scope in scopes_of(section))), None):
            by_company[name].append(section)
    cases = [When(section__in=theirs, then=_text(name)) for name, theirs in by_company.items()]
    return Case(*cases, output_field=TextField())


def _responsible(actor: Actor | None) -> Coalesce:
    private = [_companies(_asked()), _default_supplier()] if _has(actor, CONTRACTORS) else []
    return Coalesce(*private, _ImportedCompany("extra"), _text(""), output_field=TextField())


def _is_responsible(actor: Actor | None, name: str) -> Q:
    """The items for which a company is responsible, alone or with others."""
    if not _has(actor, CONTRACTORS):
        return Q(Exact(_responsible(actor), name))
    otherwise = Coalesce(_default_supplier(), _ImportedCompany("extra"), _text(""))
    was_asked = Q(pk__in=_asked().filter(company__name=name).values("item"))
    return was_asked | (~Q(pk__in=_asked().values("item")) & Q(Exact(otherwise, name)))


def _responsible_names(actor: Actor | None) -> list[str]:
    imported = current_items().exclude(extra=[]).order_by().values_list(_ImportedCompany("extra"), flat=True)
    names = list(imported.distinct())
    if _has(actor, CONTRACTORS):
        is_named = Q(pk__in=_asked().values("company")) | Q(pk__in=DefaultSupplier.objects.values("company"))
        names += Company.objects.filter(is_named).values_list("name", flat=True)
    return list(filter(None, names))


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


def _is_in_court_of(actor: Actor | None, name: str) -> Q:
    """The items that wait on a side, company or reviewer, alone or with others."""
    found = Q(Exact(_ball_in_court(actor), name)) if name in _sides() else Q(pk__in=[])
    if _has(actor, OWNERS_SIDE):
        theirs = _open_reviews().filter(Exact(_person("reviewer__"), name))
        found |= _IN_REVIEW & Q(pk__in=theirs.values("transmittal__item"))
    if _has(actor, CONTRACTORS):
        is_awaited = Q(pk__in=_awaited().filter(company__name=name).values("item"))
        found |= _WITH_CONTRACTOR & is_awaited & ~_draft_is_in() & ~awaits_distribution()
    return found


def _sides() -> list[str]:
    return [str(Role.CONTRACTOR.label), str(Role.REPRESENTATIVE.label)]


def _ball_in_court_names(actor: Actor | None) -> list[str]:
    names = _sides()
    if _has(actor, OWNERS_SIDE):
        names += User.objects.filter(pk__in=_open_reviews().values("reviewer")).values_list(_person(), flat=True)
    if _has(actor, CONTRACTORS):
        names += Company.objects.filter(pk__in=_awaited().values("company")).values_list("name", flat=True)
    return names


def _outcome(actor: Actor | None) -> Case:
    """The name of the action that closed the item."""
    actions = Action.objects.filter(transmittal=OuterRef("pk"), file=None).order_by("-pk").values("name")
    return Case(When(status=SubmittalStatus.CLOSED, then=_latest(Subquery(actions[:1]))))


def _days_late(actor: Actor | None) -> NullIf:
    return NullIf(Greatest(_DaysBefore(_due(actor), timezone.localdate()), Value(0)), Value(0))


_COLUMNS: dict[str, Callable[[Actor | None], Any]] = {
    "transmittal": lambda actor: _latest(_transmittal_number()),
    "revision": _revision,
    "responsible": _responsible,
    "ball_in_court": _ball_in_court,
    "sent": lambda actor: _latest(TruncDate("sent_at")),
    "due": _due,
    "returned": _returned,
    "days_late": _days_late,
}
# These are annotated only if `only` names them.
_EXPRESSIONS: dict[str, Callable[[Actor | None], Any]] = _COLUMNS | {
    "outcome": _outcome,
    "is_changed": lambda actor: Exists(pending_changes().filter(item=OuterRef("pk"))),
    "latest_transmittal": lambda actor: _latest(F("pk")),
    "activity": lambda actor: _scheduled("activity"),
    "submit_by": lambda actor: _scheduled("submit_by"),
    "approve_by": lambda actor: _scheduled("approve_by"),
    "needed_on": lambda actor: _scheduled("needed_on"),
}
