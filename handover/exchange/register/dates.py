"""A schedule's arithmetic, in working days."""

from dataclasses import dataclass
from datetime import date, timedelta

from handover.exchange.dataset import Dataset

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Calendar:
    """Monday to Friday, less the project's holidays."""

    min_review_days: int = 10
    holidays: frozenset[date] = frozenset()

    def is_working(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.holidays

    def shifted(self, day: date, working_days: int) -> date:
        step, left = _DAY if working_days > 0 else -_DAY, abs(working_days)
        while left:
            day += step
            left -= self.is_working(day)
        return day

    def worked_back(self, needed_on: date, lead_days: float, review_days: float | None = None) -> tuple[date, date]:
        """Submit-by and approve-by, for goods that take `lead_days` to arrive once they are approved."""
        approve_by = self.shifted(needed_on - timedelta(days=round(lead_days)) + _DAY, -1)
        return self.submit_by(approve_by, review_days), approve_by

    def submit_by(self, approve_by: date, review_days: float | None = None) -> date:
        # From the last working day, so that a weekend does not count as review time.
        last = self.shifted(approve_by + _DAY, -1)
        return self.shifted(last, -round(self.min_review_days if review_days is None else review_days))

    def flags(self, submit_by: date | None, approve_by: date | None, needed_on: date | None) -> list[str]:
        known = [day for day in (submit_by, approve_by, needed_on) if day]
        if known != sorted(known):
            return ["Dates out of order"]
        if submit_by and approve_by and self.shifted(submit_by, self.min_review_days) > approve_by:
            return [f"Under {self.min_review_days} working days to review"]
        return []


def complete_schedules(dataset: Dataset, calendar: Calendar) -> None:
    """Work back the dates that a file's rows leave blank, and report those that will not do."""
    for schedule in dataset["schedule"]:
        values, stated = schedule.values, schedule.values.keys() | schedule.raw.keys()
        needed_on, lead, review = (values.get(name) for name in ("needed_on", "lead_days", "review_days"))
        if isinstance(needed_on, date) and isinstance(lead, float):
            if "approve_by" not in stated:
                values["approve_by"] = calendar.worked_back(needed_on, lead)[1]
            if "submit_by" not in stated and isinstance(approve_by := values.get("approve_by"), date):
                values["submit_by"] = calendar.submit_by(approve_by, review if isinstance(review, float) else None)
        days = [
            day if isinstance(day := values.get(n), date) else None for n in ("submit_by", "approve_by", "needed_on")
        ]
        for flag in calendar.flags(*days):
            dataset.find("warning", "schedule-flag", f"{flag}.", schedule)
