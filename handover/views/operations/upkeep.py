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

from handover.exchange import calendar
from handover.exchange.dataset import Record
from handover.exchange.jobs import SUBJECTS, plans_of
from handover.exchange.tables.values import natural
from handover.exchange.wording import duration_text
from handover.models import Facility, Job, Resource
from handover.schema import current
from handover.services.snapshot import snapshot
from handover.views.kinds import PAGES
from portal.generic.choosing import token_of
from portal.generic.downloads import attachment
from portal.routes import ProjectRequest
from portal.scoping import project_url


def _jobs() -> list[Record]:
    kinds = ["facility", "producttype", "system", "resource", "job"]
    if Job.objects.filter(installations__isnull=False).exists():
        kinds += ["component", "installation"]
    return snapshot(kinds=kinds)["job"]


def plan_list(request: ProjectRequest) -> HttpResponse:
    plans = sorted(plans_of(_jobs()), key=lambda plan: natural(plan[0].name))
    kinds = sorted({plan[0].text("category") for plan in plans} - {""})
    chosen = request.GET.get("kind", "")
    rows = [
        {"job": plan[0], "steps": len(plan), "whole": calendar.Round(plan, "", []), "every": calendar.frequencies(plan)}
        for plan in plans
        if chosen in ("", plan[0].text("category"))
    ]
    context = {"title": gettext("Job plans"), "rows": rows, "kinds": kinds, "chosen": chosen}
    return render(request, "operations/plans.html", context | {"may_edit": request.actor.has(PAGES["job"].editors)})


def plan(request: ProjectRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(current(request.actor, Job), pk=pk)
    records = next(each for each in plans_of(_jobs()) if any(step.pk == pk for step in each))
    found = Job.objects.prefetch_related("resources").in_bulk([step.pk or 0 for step in records])
    steps = [found[step.pk] for step in records]
    needs = defaultdict(list)
    for resource in dict.fromkeys(each for step in steps for each in step.resources.all() if not each.withdrawn_at):
        needs[resource.category or gettext("Other")].append(resource)
    last = steps[-1].task_number
    following = {"name": job.name, "category": job.category, "priors": last, "duration_unit": job.duration_unit}
    following["task_number"] = str(int(last) + 1) if last.isdecimal() and len(last) < 9 else ""
    query = [*following.items(), *((name, token_of(each)) for name in SUBJECTS for each in getattr(job, name).all())]
    context = {
        "title": job.name,
        "kicker": gettext("Job plan: {category}").format(category=job.category)
        if job.category
        else gettext("Job plan"),
        "job": job,
        "rows": [(s, "" if s.duration is None else duration_text(s.duration, s.duration_unit)) for s in steps],
        "needs": dict(needs),
        "minutes": calendar.Round(records, "", []).minutes,
        "every": calendar.frequencies(records),
        "add_url": request.actor.has(PAGES["job"].editors) and f"{project_url('job_add')}?{urlencode(query)}",
    }
    return render(request, "operations/plan.html", context)


def training(request: ProjectRequest) -> HttpResponse:
    courses = list(current(request.actor, Resource).filter(category__iexact="training").prefetch_related("jobs"))
    sessions = defaultdict(list)
    for course in sorted(current(request.actor, Resource).exclude(part_of=None), key=lambda each: each.position or 0):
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
    return render(request, "operations/training.html", context)


def maintenance_calendar(request: ProjectRequest) -> HttpResponse:
    accepted = current(request.actor, Facility).exclude(accepted_on=None).order_by("accepted_on").first()
    start = accepted.accepted_on if accepted else timezone.localdate()
    with suppress(ValueError):
        start = date.fromisoformat(request.GET.get("start", ""))
    start = start if 1900 < start.year < 2200 else timezone.localdate()
    rounds, undated = calendar.first_year(_jobs(), start)
    project, wanted = request.actor.project, request.GET.get("export")
    if wanted == "csv":
        return attachment(calendar.as_csv(rounds), "text/csv; charset=utf-8", f"{project.slug}-maintenance.csv")
    if wanted == "ics":
        content = calendar.as_icalendar(rounds, f"{project.name}: maintenance", str(project.uid))
        return attachment(content, "text/calendar; charset=utf-8", f"{project.slug}-maintenance.ics")
    months = []
    for month, pairs in groupby(calendar.by_day(rounds), lambda pair: pair[0].replace(day=1)):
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
        request, "operations/calendar.html", context | {"undated": undated, "later": [r for r in rounds if not r.days]}
    )
