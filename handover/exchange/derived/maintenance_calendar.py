"""Build the first year's maintenance calendar from the job plans."""

import csv
import hashlib
import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta

from handover.exchange.core.dataset import Record
from handover.exchange.derived.job_plans import SUBJECTS, group_into_plans
from handover.exchange.merging.change_descriptions import duration_text
from handover.exchange.tables.delimited import escape_formula
from handover.exchange.tables.values import alphanumeric_key, number_text, parse_number, parse_timestamp
from portal.lazy import lazy_import

icalendar = lazy_import("icalendar")
_MONTHS = {"year": 12, "halfyear": 6, "quarter": 3, "month": 1}
_DAYS = {"week": 7, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}
_ADVERBS = {"yearly": "year", "annual": "year", "annually": "year", "daily": "day"}
_ADVERBS |= dict.fromkeys(["semiannual", "semiannually"], "halfyear")
_LONGEST_DAYS = 200 * 365


def _unit(text: str) -> str:
    unit = alphanumeric_key(text)
    return _ADVERBS.get(unit, unit.removesuffix("s").removesuffix("ly"))


def time_span(length: float, unit: str) -> relativedelta | None:
    """Convert a length and a unit to a period of time. Return None for a unit such as `as required`."""
    months = length * _MONTHS.get(_unit(unit), 0)
    days = length * _DAYS.get(_unit(unit), 0) + months % 1 * 30
    if _unit(unit) not in (*_MONTHS, *_DAYS) or length < 0 or days + months * 31 > _LONGEST_DAYS:
        return None
    return relativedelta(months=int(months), days=round(days))


def warranty_start(stated: Any, runs_from: str, installed: Any, own: Any, accepted: Any) -> date | None:
    """Return the day on which a warranty starts. `own` is the start date that was recorded with the installation."""
    return stated or {"installation": installed, "acceptance": accepted, "": own or installed}.get(runs_from)


def last_day_of_period(start: date, length: float, unit: str) -> date | None:
    period = time_span(length, unit)
    return start + period - timedelta(days=1) if period is not None and 1 < start.year < 9000 else None


@dataclass(frozen=True, eq=False)
class MaintenanceRound:
    """The steps of one job plan that are done together, and the dates on which they are due."""

    steps: list[Record]
    every: str
    days: list[date]

    @property
    def job(self) -> Record:
        return self.steps[0]

    @property
    def types(self) -> str:
        return ", ".join(each.name for name in SUBJECTS for each in self.job.many(name))

    @property
    def minutes(self) -> float | None:
        """The total duration. In real files, step 0 stands for the whole job and holds its total."""
        timed = {step: minutes for step in self.steps if (minutes := _minutes(step)) is not None}
        totals = [minutes for step, minutes in timed.items() if step.text("task_number") == "0"]
        return round(sum(totals or timed.values()), 2) if timed else None


def _minutes(step: Record) -> float | None:
    length, days = step.number("duration"), _DAYS.get(_unit(step.text("duration_unit")))
    return None if length is None or days is None else length * days * 1440


def first_year_rounds(jobs: list[Record], start: date) -> tuple[list[MaintenanceRound], list[Record]]:
    """Return the rounds due within a year of `start`, and the first step of each plan that has no frequency."""
    rounds, undated, end = [], [], start + relativedelta(years=1)
    for plan in group_into_plans(jobs):
        groups: dict[tuple[tuple[float, str], date | None], list[Record]] = {}
        own = [(every, _first_day(step, every[1], start)) if (every := _frequency(step)) else None for step in plan]
        # A step with no frequency uses the first frequency that its plan states.
        if usual := next(filter(None, own), None):
            for step, frequency in zip(plan, own, strict=True):
                groups.setdefault(frequency or usual, []).append(step)
        elif (day := _first_day(plan[0], "", start)) and start <= day <= end:
            rounds.append(MaintenanceRound(plan, "", [day]))
        else:
            undated.append(plan[0])
        for (frequency_of_all, first), steps in groups.items():
            days = dict.fromkeys(_days(*frequency_of_all, first, start, end))
            rounds.append(MaintenanceRound(steps, _in_words(*frequency_of_all), list(days)))
    return rounds, undated


def describe_frequencies(plan: list[Record]) -> str:
    """Describe a plan's frequencies as stated, including those whose unit the calendar does not know."""
    stated = [(step.number("frequency") or 0, step.text("frequency_unit")) for step in plan]
    return ", ".join(dict.fromkeys(_in_words(n, unit) for n, unit in stated if n > 0))


def _in_words(length: float, unit: str) -> str:
    if _unit(unit) == "halfyear":
        return duration_text(length * 6, "month")
    return duration_text(length, _unit(unit) if _unit(unit) in (*_MONTHS, *_DAYS) else unit)


def _frequency(step: Record) -> tuple[float, str] | None:
    length, unit = step.number("frequency") or 0, _unit(step.text("frequency_unit"))
    return (length, unit) if length > 0 and time_span(length, unit) is not None else None


def _first_day(step: Record, unit: str, start: date) -> date | None:
    """Return the date on which a step is first due. Its `start` field holds either a delay or a date."""
    with suppress(ValueError):
        if (delay := time_span(parse_number(step.text("start")), step.text("start_unit") or unit)) is not None:
            return start + delay
    with suppress(ValueError):
        if 1900 < (moment := parse_timestamp(step.text("start"))).year < 2200:
            return moment.date()
    return None


def _days(length: float, unit: str, first: date | None, start: date, end: date) -> Iterator[date]:
    longest = length * (_DAYS.get(unit) or _MONTHS[unit] * 31)
    if longest < 1:
        length, unit, longest = 1, "day", 1
    count = max(0, int((start - first).days / longest)) if first else 1
    # Count from the first day each time, so that a job on the 31st does not drift to the 28th.
    while (offset := time_span(length * count, unit)) is not None and (day := (first or start) + offset) <= end:
        if day >= start:
            yield day
        count += 1


def rounds_by_day(rounds: list[MaintenanceRound]) -> list[tuple[date, MaintenanceRound]]:
    return sorted(((day, each) for each in rounds for day in each.days), key=lambda pair: (pair[0], pair[1].job.name))


def _steps_text(each: MaintenanceRound) -> str:
    return "\n".join(
        ": ".join(filter(None, [s.text("task_number"), s.text("description")])) for s in each.steps
    ).strip()


def as_csv(rounds: list[MaintenanceRound]) -> bytes:
    writer = csv.writer(out := io.StringIO())
    writer.writerow(["Date", "Job", "Kind", "Types", "Every", "Minutes", "Resources", "Steps"])
    for day, each in rounds_by_day(rounds):
        resources = ", ".join(
            dict.fromkeys(resource.name for step in each.steps for resource in step.many("resources"))
        )
        minutes = "" if each.minutes is None else number_text(each.minutes)
        texts = [
            each.job.name,
            each.job.text("category"),
            each.types,
            each.every,
            minutes,
            resources,
            _steps_text(each),
        ]
        writer.writerow([day.isoformat(), *map(escape_formula, texts)])
    return out.getvalue().encode("utf-8-sig")


def as_icalendar(rounds: list[MaintenanceRound], name: str, project_id: str) -> bytes:
    """Write all-day events with stable ids, so that importing the file again does not duplicate them."""
    calendar = icalendar.Calendar()
    for key, value in {"prodid": "-//Handover Portal//EN", "version": "2.0", "x-wr-calname": name}.items():
        calendar.add(key, value)
    for day, each in rounds_by_day(rounds):
        event = icalendar.Event()
        event.add("uid", hashlib.sha256(f"{project_id} {each.job.pk} {day}".encode()).hexdigest()[:32])
        event.add("dtstamp", datetime.now(UTC))
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        event.add("summary", f"{each.job.name} ({each.types})" if each.types else each.job.name)
        event.add("description", _steps_text(each))
        calendar.add_component(event)
    return calendar.to_ical()
