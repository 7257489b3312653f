"""The lines of an e-mail that list submittals, each with its due date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Assignment, RegisterItem, Schedule, SubmittalStatus
from portal.generic.display import format_value


@dataclass(frozen=True)
class _DueLine:
    item: RegisterItem
    day: date | None = None
    due_text: str = ""

    def __str__(self) -> str:
        return str(self.item)

    @property
    def section(self) -> str:
        return self.item.section


def _due_line(item: RegisterItem, day: date | None) -> _DueLine:
    if not day:
        return _DueLine(item)
    text = gettext("overdue since {day}") if day < timezone.localdate() else gettext("due on {day}")
    return _DueLine(item, day, text.format(day=format_value(day)))


def _scheduled_lines(items: Iterable[RegisterItem]) -> dict[int, _DueLine]:
    """By id, the lines of the items that are with the contractor. Both sides may see these dates."""
    waiting = {item.pk: item for item in items if item.status in (SubmittalStatus.OPEN, SubmittalStatus.RESUBMIT)}
    schedules = Schedule.objects.filter(item__in=waiting, withdrawn_at=None)
    lines = {}
    for pk, submit_by, approve_by in schedules.values_list("item", "submit_by", "approve_by") if waiting else ():
        if waiting[pk].status == SubmittalStatus.OPEN:
            lines[pk] = _due_line(waiting[pk], submit_by)
        elif approve_by:
            text = gettext("to be approved by {day}").format(day=format_value(approve_by))
            lines[pk] = _DueLine(waiting[pk], approve_by, text)
    return lines


def _with_due_dates(listed: Sequence[object]) -> list[object]:
    """Give each submittal that is with the contractor its date. Anything else is left as it is."""
    lines = _scheduled_lines(each for each in listed if isinstance(each, RegisterItem))
    return [lines.get(each.pk, each) if isinstance(each, RegisterItem) else each for each in listed]


def _request_lines(assignments: Sequence[Assignment]) -> list[_DueLine]:
    """The requests, soonest due first, since a long e-mail lists only the first ones."""
    scheduled = _scheduled_lines(each.item for each in assignments)
    lines = [
        _due_line(each.item, each.due_on) if each.due_on else scheduled.get(each.item_id, _DueLine(each.item))
        for each in assignments
    ]
    return sorted(lines, key=lambda line: line.day or date.max)


def _line_text(line: object) -> str:
    return f"{line}: {line.due_text}" if isinstance(line, _DueLine) and line.due_text else str(line)
