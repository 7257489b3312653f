"""The items whose goods would reach the site after the day on which they are needed."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any

from django.utils import timezone

from handover.exchange.register.dates import WorkingCalendar
from handover.models import Action, Schedule, SubmittalStatus, Transmittal

# An imported schedule can hold any number. These are the limits of the form for dates.
_MOST_LEAD_DAYS, _MOST_REVIEW_DAYS = 3650, 365
# Some schedules write 31-Dec-9999 for "no date", and no days can be added to that.
_LAST_DAY = date(9000, 1, 1)


@dataclass(frozen=True)
class _Threat:
    item: Any
    approval_on: date
    lead_days: int | None

    @property
    def arrival_on(self) -> date:
        return self.approval_on + timedelta(days=self.lead_days or 0)

    @property
    def days(self) -> int:
        return int((self.arrival_on - self.item.needed_on).days)


def _may_proceed() -> dict[int, bool]:
    """By item: what the last action on the whole of its latest transmittal allows."""
    latest = dict(Transmittal.objects.values_list("item", "pk"))
    allowed = dict(Action.objects.filter(file=None).values_list("transmittal", "may_proceed"))
    return {item_id: allowed[pk] for item_id, pk in latest.items() if pk in allowed}


def _threats(items: Iterable[Any], calendar: WorkingCalendar) -> list[_Threat]:
    """The worst first. It reads only dates that both sides see, so both get the same figures."""
    today, may_proceed, add_working_days = timezone.localdate(), _may_proceed(), cache(calendar.add_working_days)
    schedules = Schedule.objects.filter(withdrawn_at=None).values_list("item", "lead_days", "review_days")
    times, found = {pk: rest for pk, *rest in schedules}, []
    for item in items:
        if not item.needed_on or any(day and day > _LAST_DAY for day in (item.submit_by, item.review_due)):
            continue
        lead, review = times.get(item.pk, (None, None))
        is_closed, is_released = item.status == SubmittalStatus.CLOSED, False
        if item.status == SubmittalStatus.IN_REVIEW:
            approval_on = max(today, item.review_due or today)
        elif may_proceed.get(item.pk, is_closed):
            approval_on, is_released = (item.needs_approval and item.returned) or item.sent or today, True
        elif is_closed:
            continue
        else:
            sent_on = max(today, item.submit_by or today) if item.status == SubmittalStatus.OPEN else today
            days = calendar.min_review_days if review is None else _within(review, _MOST_REVIEW_DAYS)
            approval_on = add_working_days(sent_on, days if item.needs_approval else 0)
        threat = _Threat(item, approval_on, None if lead is None else _within(lead, _MOST_LEAD_DAYS))
        # Goods that should have arrived by now are no longer a matter for the submittal log.
        if threat.days > 0 and not (is_released and threat.arrival_on < today):
            found.append(threat)
    return sorted(found, key=lambda threat: (-threat.days, threat.item.pk))


def _within(days: float, most: int) -> int:
    return round(min(max(days, 0), most))
