"""How long reviews take, in working days."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext

from handover.exchange.register.dates import WorkingCalendar
from handover.models import Action, Review, SubmittalStatus, Transmittal
from handover.services.submittals.work_queues import _open_reviews
from portal.tenancy.roles import Role


def _working_days(calendar: WorkingCalendar, start: date, end: date) -> int:
    """The working days after `start`, up to and including `end`."""
    weeks, rest = divmod(max((end - start).days, 0), 7)
    weekdays = 5 * weeks + sum((start + timedelta(days=day + 1)).weekday() < 5 for day in range(rest))
    return weekdays - sum(start < day <= end and day.weekday() < 5 for day in calendar.holidays)


@dataclass
class _Turnaround:
    kind: str
    """`side` for the owner's side as a whole, `company` for a company's official actions, or `reviewer`."""
    name: str
    calendar: WorkingCalendar
    company: str = ""
    taken: list[int] = field(default_factory=list)
    on_time: list[bool] = field(default_factory=list)
    waiting: list[int] = field(default_factory=list)
    overdue: int = 0
    first_day: date = date.max
    """When the first review was finished."""

    def add_finished(self, start: datetime, end: datetime, due: date | None) -> None:
        last = timezone.localdate(end)
        self.taken.append(_working_days(self.calendar, timezone.localdate(start), last))
        self.first_day = min(self.first_day, last)
        self.on_time += [last <= due] if due else []

    def add_open(self, start: datetime, due: date | None) -> None:
        today = timezone.localdate()
        self.waiting.append(_working_days(self.calendar, timezone.localdate(start), today))
        self.overdue += bool(due and due < today)

    @property
    def label(self) -> str:
        if self.kind == "company":
            return gettext("{company} (official actions)").format(company=self.name)
        return f"{self.name} ({self.company})" if self.company else self.name

    @property
    def finished(self) -> int:
        return len(self.taken)

    @property
    def average(self) -> float | None:
        return round(sum(self.taken) / len(self.taken), 1) if self.taken else None

    @property
    def longest(self) -> int | None:
        return max(self.taken, default=None)

    @property
    def percent_on_time(self) -> int | None:
        """Rounded down, so that 100 means all."""
        return 100 * sum(self.on_time) // len(self.on_time) if self.on_time else None

    @property
    def open(self) -> int:
        return len(self.waiting)

    @property
    def oldest_open(self) -> int | None:
        return max(self.waiting, default=None)


@dataclass(frozen=True)
class _Round:
    """A transmittal that is in review, or that came back with `action`."""

    transmittal_id: int
    sent_at: datetime
    due: date | None
    action: Any


def _rounds(items: Mapping[int, Any], calendar: WorkingCalendar) -> Iterator[_Round]:
    actions = defaultdict(list)
    names = "transmittal", "file", "at", "company", "must_resubmit"
    for action in Action.objects.filter(whole=None).values_list(*names, named=True):
        actions[action.transmittal].append(action)
    sent = list(Transmittal.objects.values_list("pk", "item", "sent_at"))
    latest = {item_id: pk for pk, item_id, _ in sent}
    for pk, item_id, sent_at in sent:
        if not (item := items.get(item_id)) or not item.needs_approval:
            continue
        is_latest = latest[item_id] == pk
        # Only the latest revision's due date is stored. An earlier one's is worked out again by the same rule.
        if not (due := item.review_due if is_latest else None):
            due = calendar.add_working_days(timezone.localdate(sent_at), calendar.min_review_days)
            due = max(due, item.approve_by or due)
        if is_latest and item.status == SubmittalStatus.IN_REVIEW:
            yield _Round(pk, sent_at, due, None)
        elif any(is_latest or action.file is None or action.must_resubmit for action in actions[pk]):
            yield _Round(pk, sent_at, due, actions[pk][-1])


def _turnaround(
    items: Mapping[int, Any], calendar: WorkingCalendar, companies: dict[int, str] | None
) -> list[_Turnaround]:
    """`companies` holds each member's company, or is None if the reviewers are not to be shown."""
    side, rounds = _Turnaround("side", gettext("The owner's side in all"), calendar), list(_rounds(items, calendar))
    by_company: dict[str, _Turnaround] = {}
    for each in rounds:
        if not each.action:
            side.add_open(each.sent_at, each.due)
            continue
        side.add_finished(each.sent_at, each.action.at, each.due)
        if name := each.action.company:
            row = by_company.setdefault(name, _Turnaround("company", name, calendar))
            row.add_finished(each.sent_at, each.action.at, each.due)
    reviewers = [] if companies is None else _by_reviewer(rounds, calendar, companies)
    rows = [side, *_slowest_first(list(by_company.values())), *_slowest_first(reviewers)]
    return [row for row in rows if row.finished or row.open]


def _slowest_first(rows: list[_Turnaround]) -> list[_Turnaround]:
    return sorted(rows, key=lambda row: (-(row.average or 0), row.name))


def _by_reviewer(rounds: list[_Round], calendar: WorkingCalendar, companies: dict[int, str]) -> list[_Turnaround]:
    """Each reviewer's own time, and the representative's from the last review to the official action."""
    open_ids, reviews = set(_open_reviews().values_list("pk", flat=True)), defaultdict(list)
    names = "pk", "transmittal", "reviewer", "reviewer__name", "reviewer__email", "opened_at", "due_on", "done_at"
    for review in Review.objects.values_list(*names, "may_act", named=True):
        reviews[review.transmittal].append(review)
    representative = _Turnaround("reviewer", str(Role.REPRESENTATIVE.label), calendar)
    rows: dict[int, _Turnaround] = {}
    for each in rounds:
        own = reviews[each.transmittal_id]
        for review in own:
            name, company = review.reviewer__name or review.reviewer__email, companies.get(review.reviewer, "")
            row = rows.setdefault(review.reviewer, _Turnaround("reviewer", name, calendar, company))
            if review.pk in open_ids and not each.action:
                row.add_open(review.opened_at or each.sent_at, review.due_on)
            elif review.opened_at and review.done_at:
                row.add_finished(review.opened_at, review.done_at, review.due_on)
        start = max([each.sent_at, *(review.done_at for review in own if review.done_at)])
        if not each.action:
            if not any(review.pk in open_ids for review in own):
                representative.add_open(start, each.due)
        elif not any(review.may_act and review.done_at and review.done_at >= each.action.at for review in own):
            representative.add_finished(start, each.action.at, each.due)
    return [*rows.values(), representative]
