"""What each kind of record must keep to when a person saves it. A file's flaws are findings instead."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from documents.access import public_links
from handover import models
from handover.exchange.jobs import SUBJECTS, circle_in, prior_numbers
from handover.exchange.register.terms import next_numbers
from handover.exchange.shapes import AREAS_COMPUTED, BY_A_PERSON
from handover.exchange.tables.values import fold
from handover.models import Record, Status
from handover.schema import data_fields, kind_of
from portal.errors import Refused
from portal.generic.tags import tidy_tags

Values = dict[str, Any]
_PAGES = re.compile(r"\d+(\s*[-–]\s*\d+)?(\s*,\s*\d+(\s*[-–]\s*\d+)?)*", re.ASCII)


def check_rules(record: Record, values: Values) -> None:
    """`record` has its new values, but for the lists, which are only in `values`."""
    if not record.pk and not values.keys() - {"facility"}:
        raise ValidationError(gettext("Fill in at least one field."))
    if rule := _RULES.get(kind_of(record)):
        rule(record, values)


def targets_of(record: Record, name: str, values: Values) -> list[Any]:
    if not data_fields(type(record))[name].many_to_many:
        return [target] if (target := getattr(record, name)) else []
    return list(values[name] if name in values else getattr(record, name).all() if record.pk else [])


def is_public(link: models.DocumentLink) -> bool:
    return models.DocumentLink.objects.filter(public_links(), pk=link.pk).exists()


def lock_on(record: Record) -> str:
    """Why a transmitted item can no longer be withdrawn, or its dates changed."""
    if isinstance(record, models.Schedule) and record.item.status != Status.OPEN:
        return gettext("{item} has been transmitted, so its dates are locked.").format(item=record.item)
    if isinstance(record, models.RegisterItem) and record.status != Status.OPEN:
        return gettext("{record} has been transmitted.").format(record=record)
    return ""


def _item(item: models.RegisterItem, values: Values) -> None:
    item.number = item.number or next(next_numbers(models.RegisterItem.objects.values_list("number", flat=True)))
    if item.status != Status.OPEN and "approval_by" in values:
        raise ValidationError({"approval_by": gettext("This cannot change once the item is transmitted.")})


def _schedule(schedule: models.Schedule, values: Values) -> None:
    if why := gettext("A schedule stays with its item.") if schedule.pk and "item" in values else lock_on(schedule):
        raise Refused(why)


def _component(component: models.Component, values: Values) -> None:
    component.tags = tidy_tags(component.tags)
    if "spaces" in values and (component.geo_shape or component.geo_placed_by):
        component.geo_placed_by = BY_A_PERSON if values["spaces"] else ""
    if len(values.get("spaces", [])) > 2:
        raise ValidationError({"spaces": gettext("An asset is in one space, or between two as a door is.")})


def _space(space: models.Space, values: Values) -> None:
    computed = [name for name in ("gross area", "net area") if name in space.geo_areas]
    if space.geo_areas and not values.keys().isdisjoint(["gross_area", "net_area"]):
        left = ", ".join(name for name in computed if name.replace(" ", "_") not in values)
        space.geo_areas = f"{AREAS_COMPUTED}: {left}" if left else ""


def _link(link: models.DocumentLink, values: Values) -> None:
    # A row that everyone sees would vanish for the other side, and from the exports.
    document = values.get("document")
    if document and link.pk and is_public(link) and not document.versions.exclude(published_at=None).exists():
        raise ValidationError({"document": gettext("Publish that document first.")})
    if pages := values.get("pages"):
        ranges = (
            [list(map(int, re.findall(r"\d+", each))) for each in pages.split(",")] if _PAGES.fullmatch(pages) else []
        )
        if not ranges or any(each != sorted(each) or not each[0] for each in ranges):
            raise ValidationError({"pages": gettext("Give pages as 3, or 3-7, or 3-7, 12.")})


def _of_one_kind(record: Record, values: Values) -> None:
    names = (
        ("first", "second") if isinstance(record, models.Connection) else ("parent", "child_types", "child_components")
    )
    ends = (
        [] if values.keys().isdisjoint(names) else [end for name in names for end in targets_of(record, name, values)]
    )
    if len({type(end) for end in ends}) > 1:
        raise ValidationError(gettext("Choose only types, or only assets. COBie cannot mix them here."))


def _installation(installation: models.Installation, values: Values) -> None:
    is_touched = not values.keys().isdisjoint(["has_deviation", "description"])
    if is_touched and installation.has_deviation and not installation.description:
        raise ValidationError({"description": gettext("Say how it deviates.")})
    if (values.get("count") or 0) < 0:
        raise ValidationError({"count": gettext("A count cannot be below 0.")})


def _warranty(warranty: models.Warranty, values: Values) -> None:
    if warranty.starts_on and warranty.ends_on and warranty.ends_on < warranty.starts_on:
        raise ValidationError({"ends_on": gettext("It cannot end before it starts.")})
    for name in ("parts_duration", "labour_duration"):
        if (length := values.get(name)) is not None and (length < 0 or not warranty.duration_unit):
            raise ValidationError({name: gettext("Give a duration of 0 or more, with its unit.")})


def _nested(record: models.Spare | models.Resource, values: Values) -> None:
    above, seen = values.get("part_of"), {record.pk}
    while above:
        if above.pk in seen:
            raise ValidationError({"part_of": gettext("That is itself a part of this.")})
        seen.add(above.pk)
        above = above.part_of


def _job(job: models.Job, values: Values) -> None:
    if values.keys().isdisjoint(["priors", "task_number", "name", *SUBJECTS]):
        return

    def subjects(step: models.Job, new: Values) -> set[Any]:
        return {target for name in SUBJECTS for target in targets_of(step, name, new)}

    others = models.Job.objects.filter(withdrawn_at=None, facility=job.facility).exclude(pk=job.pk)
    plan, own = [step for step in others if fold(step.name) == fold(job.name)], subjects(job, values)
    priors = {step.task_number: step.priors for step in plan if subjects(step, {}) == own}
    priors[job.task_number] = job.priors
    was = models.Job.objects.filter(pk=job.pk).values_list("task_number", flat=True).first()
    if was not in priors and (waiting := [step for step, text in priors.items() if was in prior_numbers(text)]):
        raise ValidationError(
            {
                "task_number": gettext("Step {waiting} names {was} as a prior step. Change that first.").format(
                    waiting=waiting[0], was=was
                )
            }
        )
    if unknown := [number for number in prior_numbers(values.get("priors", "")) if number not in priors]:
        raise ValidationError({"priors": gettext("This plan has no step {unknown}.").format(unknown=unknown[0])})
    if job.task_number in (circle := circle_in(priors)):
        raise ValidationError(
            {"priors": gettext("Steps would wait for each other: {circle}.").format(circle=" → ".join(circle))}
        )


_RULES: dict[str, Any] = {
    "registeritem": _item,
    "schedule": _schedule,
    "space": _space,
    "component": _component,
    "documentlink": _link,
    "connection": _of_one_kind,
    "assembly": _of_one_kind,
    "installation": _installation,
    "warranty": _warranty,
    "spare": _nested,
    "resource": _nested,
    "job": _job,
}
