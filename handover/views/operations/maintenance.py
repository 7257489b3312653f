"""Job plans, the training that they need, and their calendar."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext

from handover.exchange.core.dataset import Record
from handover.exchange.derived import maintenance_calendar as calendar
from handover.exchange.derived.job_plans import SUBJECTS, group_into_plans
from handover.exchange.merging.change_descriptions import duration_text
from handover.exchange.tables.values import natural_sort_key
from handover.models import Facility, Job, Resource
from handover.models.schema import current_records
from handover.registry import PAGES
from handover.services.records.snapshot import snapshot
from portal.generic.choice_fields import choice_value
from portal.generic.downloads import attachment
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def _jobs() -> list[Record]:
    kinds = ["facility", "producttype", "system", "resource", "job"]
    if Job.objects.filter(installations__isnull=False).exists():
        kinds += ["component", "installation"]
    return snapshot(kinds=kinds)["job"]


def plan_list(request: ProjectRequest) -> HttpResponse:
    plans = sorted(group_into_plans(_jobs()), key=lambda plan: natural_sort_key(plan[0].name))
    kinds = sorted({plan[0].text("category") for plan in plans} - {""})
    chosen = request.GET.get("kind", "")
    rows = [
        {
            "job": plan[0],
            "steps": len(plan),
            "whole": calendar.MaintenanceRound(plan, "", []),
            "every": calendar.describe_frequencies(plan),
        }
        for plan in plans
        if chosen in ("", plan[0].text("category"))
    ]
    context = {"title": gettext("Job plans"), "rows": rows, "kinds": kinds, "chosen": chosen}
    return render(
        request, "handover/operations/plans.html", context | {"may_edit": request.actor.has(PAGES["job"].editors)}
    )


def plan_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(current_records(request.actor, Job), pk=pk)
    records = next(each for each in group_into_plans(_jobs()) if any(step.pk == pk for step in each))
    found = Job.objects.prefetch_related("resources").in_bulk([step.pk or 0 for step in records])
    steps = [found[step.pk] for step in records]
    needs = defaultdict(list)
    for resource in dict.fromkeys(each for step in steps for each in step.resources.all() if not each.withdrawn_at):
        needs[resource.category or gettext("Other")].append(resource)
    last = steps[-1].task_number
    following = {"name": job.name, "category": job.category, "priors": last, "duration_unit": job.duration_unit}
    following["task_number"] = str(int(last) + 1) if last.isdecimal() and len(last) < 9 else ""
    query = [
        *following.items(),
        *((name, choice_value(each)) for name in SUBJECTS for each in getattr(job, name).all()),
    ]
    context = {
        "title": job.name,
        "kicker": gettext("Job plan: {category}").format(category=job.category)
        if job.category
        else gettext("Job plan"),
        "job": job,
        "rows": [(s, "" if s.duration is None else duration_text(s.duration, s.duration_unit)) for s in steps],
        "needs": dict(needs),
        "minutes": calendar.MaintenanceRound(records, "", []).minutes,
        "every": calendar.describe_frequencies(records),
        "add_url": request.actor.has(PAGES["job"].editors) and f"{project_url('job_add')}?{urlencode(query)}",
    }
    return render(request, "handover/operations/plan.html", context)


def training_list(request: ProjectRequest) -> HttpResponse:
    courses = list(
        current_records(request.actor, Resource).filter(category__iexact="training").prefetch_related("jobs")
    )
    sessions = defaultdict(list)
    for course in sorted(
        current_records(request.actor, Resource).exclude(part_of=None), key=lambda each: each.position or 0
    ):
        sessions[course.part_of_id].append(course)
    rows = [
        (course, sessions[course.pk], {job.name: job for job in course.jobs.all() if not job.withdrawn_at}.values())
        for course in courses
        if not course.part_of_id
    ]
    context = {
        "title": gettext("Training programmes"),
        "rows": rows,
        "may_edit": request.actor.has(PAGES["resource"].editors),
    }
    return render(request, "handover/operations/training.html", context)


def maintenance_calendar(request: ProjectRequest) -> HttpResponse:
    accepted = current_records(request.actor, Facility).exclude(accepted_on=None).order_by("accepted_on").first()
    start = accepted.accepted_on if accepted else timezone.localdate()
    with suppress(ValueError):
        start = date.fromisoformat(request.GET.get("start", ""))
    start = start if 1900 < start.year < 2200 else timezone.localdate()
    rounds, undated = calendar.first_year_rounds(_jobs(), start)
    project, wanted = request.actor.project, request.GET.get("export")
    if wanted == "csv":
        return attachment(calendar.as_csv(rounds), "text/csv; charset=utf-8", f"{project.slug}-maintenance.csv")
    if wanted == "ics":
        content = calendar.as_icalendar(rounds, f"{project.name}: maintenance", str(project.uid))
        return attachment(content, "text/calendar; charset=utf-8", f"{project.slug}-maintenance.ics")
    months = []
    for month, pairs in groupby(calendar.rounds_by_day(rounds), lambda pair: pair[0].replace(day=1)):
        days = defaultdict(list)
        for day, each in pairs:
            days[rounds.index(each)].append(day.day)
        months.append((month, [(rounds[number], numbers) for number, numbers in days.items()]))
    context = {
        "title": gettext("Maintenance in the first year"),
        "start": start,
        "accepted": accepted,
        "months": months,
    }
    return render(
        request,
        "handover/operations/calendar.html",
        context | {"undated": undated, "later": [r for r in rounds if not r.days]},
    )
