"""What the owner's people look up: warranties that end, spares to order, job plans, training and the calendar."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from itertools import groupby
from typing import Any

from django.db.models import Count, Q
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
from handover.models import Component, Contact, Facility, Job, Resource, Spare
from handover.schema import current
from handover.services.snapshot import snapshot
from handover.services.warranties import Cover, covers_of, other_covers
from handover.views.choices import choices_for
from handover.views.kinds import PAGES
from portal.generic.display import shown_text
from portal.generic.downloads import attachment
from portal.generic.forms import token_of
from portal.generic.lists import list_page, table_response
from portal.routes import ProjectRequest
from portal.scoping import project_url

_HORIZONS = (30, 90, 180, 365)


def expiring(request: ProjectRequest) -> HttpResponse:
    days = next((each for each in _HORIZONS if str(each) == request.GET.get("days")), 90)
    today, assets = timezone.localdate(), current(request.actor, Component)
    names, covered = dict(assets.values_list("pk", "name")), defaultdict[Cover, list[tuple[int, str]]](list)
    for pk, covers in covers_of(assets).items():
        for cover in covers:
            covered[cover].append((pk, names[pk]))
    for cover, name in other_covers(besides={cover.warranty for cover in covered}):
        covered[cover].append((0, name))
    rows = [row for row in covered.items() if row[0].ends_on and today <= row[0].ends_on <= today + timedelta(days)]
    rows.sort(key=lambda row: (row[0].ends_on, str(row[0].warranty)))
    if request.GET.get("export") == "xlsx":
        lines: Any = (
            [cover.ends_on, str(cover.warranty), cover.part, name, ", ".join(map(str, cover.contacts))]
            for cover, things in rows
            for _, name in things
        )
        return table_response("expiring warranties", ["Last day", "Warranty", "Covers", "Asset", "Guarantors"], lines)
    context = {"title": gettext("Warranties that end soon"), "rows": rows, "days": days, "horizons": _HORIZONS}
    return render(request, "operations/expiring.html", context)


def unwarranted(request: ProjectRequest) -> HttpResponse:
    pages, actor = PAGES["component"], request.actor
    bare = [pk for pk, covers in covers_of(current(actor, Component)).items() if not covers]
    return list_page(
        request,
        pages.listing,
        pages.rows(actor).filter(pk__in=bare),
        title=gettext("Assets with no warranty"),
        choices=partial(choices_for, actor),
        empty=gettext("Every asset has a warranty.")
        if pages.rows(actor).exists()
        else gettext("There are no assets yet."),
    )


def quotes(request: ProjectRequest) -> HttpResponse:
    spares = current(request.actor, Spare).prefetch_related("suppliers", "part_of__suppliers")
    counts: dict[Contact | None, int] = defaultdict(int)
    for spare in spares:
        for supplier in _suppliers(spare) or [None]:
            counts[supplier] += 1
    rows = sorted(
        ((each, count) for each, count in counts.items() if each), key=lambda row: row[0].company or row[0].email
    )
    return render(
        request,
        "operations/quotes.html",
        {"title": gettext("Requests for quote"), "rows": rows, "unsupplied": counts[None]},
    )


def _suppliers(spare: Spare) -> list[Any]:
    """A part with no supplier of its own comes from its set's."""
    found = list(spare.suppliers.all()) or (list(spare.part_of.suppliers.all()) if spare.part_of else [])
    return [supplier for supplier in found if not supplier.withdrawn_at]


def quote(request: ProjectRequest, pk: int) -> HttpResponse:
    supplier = get_object_or_404(current(request.actor, Contact), pk=pk)
    spares = current(request.actor, Spare).filter(Q(suppliers=supplier) | Q(part_of__suppliers=supplier)).distinct()
    in_place = dict(current(request.actor, Component).order_by().values_list("product_type").annotate(Count("pk")))
    rows: list[list[Any]] = []
    for spare in (spare for spare in spares if supplier in _suppliers(spare)):
        kinds = [*filter(None, [spare.product_type]), *spare.product_types.filter(withdrawn_at=None)]
        fits = [f"{kind} ({kind.model_number})" if kind.model_number else str(kind) for kind in kinds]
        fits += filter(None, (shown_text(spare, name) for name in ("systems", "installations")))
        count = sum(in_place.get(kind.pk, 0) for kind in kinds)
        names = [spare.part_number, spare.name, spare.category, str(spare.part_of or spare.set_number), ", ".join(fits)]
        rows.append([*names, count or "", "" if spare.quantity is None else spare.quantity, "", ""])
    headers = ["Part number", "Spare", "Kind", "Set", "Fits", "Assets in place", "Quantity", "Unit price", "Lead time"]
    title = gettext("Request for quote: {supplier}").format(supplier=supplier.company or supplier)
    if request.GET.get("export") == "xlsx":
        return table_response(title, headers, rows)
    return render(
        request, "operations/quote.html", {"title": title, "supplier": supplier, "headers": headers, "rows": rows}
    )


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
        needs[resource.category or "Other"].append(resource)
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
