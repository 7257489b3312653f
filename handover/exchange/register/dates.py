"""Calculate a submittal schedule's dates in working days."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from handover.exchange.core.dataset import Dataset, Finding, Record
from handover.exchange.merging.merge import Changes

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class WorkingCalendar:
    """The working days: Monday to Friday, except the project's holidays."""

    min_review_days: int = 10
    holidays: frozenset[date] = frozenset()

    def is_working(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.holidays

    def add_working_days(self, day: date, working_days: int) -> date:
        step, left = _DAY if working_days > 0 else -_DAY, abs(working_days)
        while left:
            day += step
            left -= self.is_working(day)
        return day

    def work_back_dates(self, needed_on: date, lead_days: float, review_days: float | None = None) -> tuple[date, date]:
        """Return the submit-by and approve-by dates for goods that take `lead_days` to arrive after approval."""
        approve_by = self.add_working_days(needed_on - timedelta(days=round(lead_days)) + _DAY, -1)
        return self.submit_by(approve_by, review_days), approve_by

    def submit_by(self, approve_by: date, review_days: float | None = None) -> date:
        # Count from the last working day, so that a weekend does not count as review time.
        last = self.add_working_days(approve_by + _DAY, -1)
        return self.add_working_days(last, -round(self.min_review_days if review_days is None else review_days))

    def date_warnings(self, submit_by: date | None, approve_by: date | None, needed_on: date | None) -> list[str]:
        """Return warnings about a schedule's dates."""
        known = [day for day in (submit_by, approve_by, needed_on) if day]
        if known != sorted(known):
            return ["Dates out of order"]
        if submit_by and approve_by and self.add_working_days(submit_by, self.min_review_days) > approve_by:
            return [f"Under {self.min_review_days} working days to review"]
        return []


def complete_schedules(changes: Changes, calendar: WorkingCalendar) -> None:
    """Calculate the dates that a file leaves blank, where it gives a new needed-on date, lead time or review time."""
    rows = {before: record for record, before in changes.matches.items()}
    touched = [(record, record, [*record.values]) for record in changes.created if record.kind == "schedule"]
    touched += [
        (u.after, rows[u.before], u.fields) for u in changes.updates if u.fields and u.before.kind == "schedule"
    ]
    for schedule, row, fields in touched:
        stated = row.values.keys() | row.raw.keys()
        needed_on, lead = schedule.day("needed_on"), schedule.number("lead_days")
        if needed_on and lead is not None and not {"needed_on", "lead_days", "review_days"}.isdisjoint(fields):
            approve_by = row.day("approve_by") or calendar.work_back_dates(needed_on, lead)[1]
            submit_by = calendar.submit_by(approve_by, schedule.number("review_days"))
            for name, day in {"approve_by": approve_by, "submit_by": submit_by}.items():
                if name not in stated and schedule.values.get(name) != day:
                    schedule.values[name] = day
                    schedule.raw.pop(name, None)
                    fields.append(name)
        for flag in calendar.date_warnings(*map(schedule.day, ("submit_by", "approve_by", "needed_on"))):
            changes.outcome.findings.append(Finding("warning", "schedule-flag", f"{flag}.", "Register", row.row))


def find_items_by_number(sheet: Dataset, project: Dataset) -> None:
    """Match the rows of a sheet of dates to register items. A unique number is enough, whatever the row's title."""
    numbered: defaultdict[str, list[Record]] = defaultdict(list)
    for item in project["registeritem"]:
        if item.text("number") and not item.withdrawn:
            numbered[item.text("number").lower().lstrip("0")].append(item)
    for row in sheet["registeritem"]:
        fitting = numbered[row.text("number").lower().lstrip("0")] if row.text("number") else []
        fitting = [item for item in fitting if row.text("section") in ("", item.text("section"))]
        if len(fitting) == 1 and "ext_identifier" not in row.values:
            row.values, row.extra, row.mentions = {"ext_identifier": fitting[0].text("ext_identifier")}, {}, ()
