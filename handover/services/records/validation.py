"""Validation of each kind of record when a user saves it. Problems in an imported file become findings instead."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from documents.access import public_links
from handover import models
from handover.exchange.core.shapes import AREAS_COMPUTED, PLACED_BY_A_PERSON
from handover.exchange.derived.job_plans import SUBJECTS, find_cycle, prior_numbers
from handover.exchange.register.terms import next_numbers
from handover.exchange.tables.values import fold_name
from handover.models import RecordModel, SubmittalStatus
from handover.models.schema import data_fields, kind_of
from handover.services.routing.scopes import scope_key
from handover.services.submittals.transitions import STEPS
from portal.errors import Refused
from portal.generic.tags import normalize_tags

Values = dict[str, Any]
_PAGES = re.compile(r"\d+(\s*[-–]\s*\d+)?(\s*,\s*\d+(\s*[-–]\s*\d+)?)*", re.ASCII)


def check_rules(record: RecordModel, values: Values) -> None:
    """Validate a record. `record` already has its new values, except many-to-many ones, which are only in `values`."""
    if not record.pk and not values.keys() - {"facility"}:
        raise ValidationError(gettext("Fill in at least one field."))
    if rule := _RULES.get(kind_of(record)):
        rule(record, values)


def referenced_records(record: RecordModel, name: str, values: Values) -> list[Any]:
    """The records that a reference field will point to once `values` are saved."""
    if not data_fields(type(record))[name].many_to_many:
        return [target] if (target := getattr(record, name)) else []
    return list(values[name] if name in values else getattr(record, name).all() if record.pk else [])


def is_public(link: models.DocumentLink) -> bool:
    return models.DocumentLink.objects.filter(public_links(), pk=link.pk).exists()


def lock_reason(record: RecordModel) -> str:
    """Why a transmitted submittal cannot be withdrawn or have its dates changed, or "" if it is not locked."""
    if isinstance(record, models.Schedule) and record.item.status not in STEPS["dates"].from_states:
        return gettext("{item} has been transmitted, so its dates are locked.").format(item=record.item)
    if isinstance(record, models.RegisterItem) and record.status not in STEPS["withdraw"].from_states:
        return gettext("{record} has been transmitted.").format(record=record)
    return ""


def _check_register_item(item: models.RegisterItem, values: Values) -> None:
    item.number = item.number or next(next_numbers(models.RegisterItem.objects.values_list("number", flat=True)))
    if "section" in values:
        _match_section(item)
    if item.status != SubmittalStatus.OPEN and "approval_by" in values:
        raise ValidationError({"approval_by": gettext("This cannot change once the item is transmitted.")})


def _match_section(item: models.RegisterItem) -> None:
    """Write a typed section as the register already has it, so that `033000` joins `03 30 00`."""
    others = models.RegisterItem.objects.filter(withdrawn_at=None).exclude(pk=item.pk).exclude(section="")
    known = dict(others.order_by("section_title").values_list("section", "section_title").distinct())
    if item.section not in known:
        item.section = next((each for each in known if scope_key(each) == scope_key(item.section)), item.section)
    if not item.pk:
        item.section_title = item.section_title or known.get(item.section, "")


def _check_schedule(schedule: models.Schedule, values: Values) -> None:
    if (
        reason := gettext("A schedule cannot be moved to another submittal.")
        if schedule.pk and "item" in values
        else lock_reason(schedule)
    ):
        raise Refused(reason)


def _check_component(component: models.Component, values: Values) -> None:
    component.tags = normalize_tags(component.tags)
    if "spaces" in values and (component.geo_shape or component.geo_placed_by):
        component.geo_placed_by = PLACED_BY_A_PERSON if values["spaces"] else ""
    if len(values.get("spaces", [])) > 2:
        raise ValidationError(
            {"spaces": gettext("Choose one space, or two for an asset such as a door that is between two spaces.")}
        )


def _update_computed_areas(space: models.Space, values: Values) -> None:
    computed = [name for name in ("gross area", "net area") if name in space.geo_areas]
    if space.geo_areas and not values.keys().isdisjoint(["gross_area", "net_area"]):
        left = ", ".join(name for name in computed if name.replace(" ", "_") not in values)
        space.geo_areas = f"{AREAS_COMPUTED}: {left}" if left else ""


def _check_document_link(link: models.DocumentLink, values: Values) -> None:
    # Linking a public row to an unpublished document would hide the row from the other side and from exports.
    document = values.get("document")
    if document and link.pk and is_public(link) and not document.versions.exclude(published_at=None).exists():
        raise ValidationError({"document": gettext("Publish that document first.")})
    if pages := values.get("pages"):
        ranges = (
            [list(map(int, re.findall(r"\d+", each))) for each in pages.split(",")] if _PAGES.fullmatch(pages) else []
        )
        if not ranges or any(each != sorted(each) or not each[0] for each in ranges):
            raise ValidationError({"pages": gettext("Give pages as 3, or 3-7, or 3-7, 12.")})


def _check_same_kind(record: RecordModel, values: Values) -> None:
    names = (
        ("first", "second") if isinstance(record, models.Connection) else ("parent", "child_types", "child_components")
    )
    ends = (
        []
        if values.keys().isdisjoint(names)
        else [end for name in names for end in referenced_records(record, name, values)]
    )
    if len({type(end) for end in ends}) > 1:
        raise ValidationError(gettext("Choose only types, or only assets. COBie cannot mix them here."))


def _check_installation(installation: models.Installation, values: Values) -> None:
    is_touched = not values.keys().isdisjoint(["has_deviation", "description"])
    if is_touched and installation.has_deviation and not installation.description:
        raise ValidationError({"description": gettext("Describe the deviation.")})
    if (values.get("count") or 0) < 0:
        raise ValidationError({"count": gettext("A count cannot be below 0.")})


def _check_warranty(warranty: models.Warranty, values: Values) -> None:
    if warranty.starts_on and warranty.ends_on and warranty.ends_on < warranty.starts_on:
        raise ValidationError({"ends_on": gettext("The warranty cannot end before it starts.")})
    for name in ("parts_duration", "labour_duration"):
        if (length := values.get(name)) is not None and (length < 0 or not warranty.duration_unit):
            raise ValidationError({name: gettext("Give a duration of 0 or more, with its unit.")})


def _check_no_cycle(record: models.Spare | models.Resource, values: Values) -> None:
    ancestor, seen = values.get("part_of"), {record.pk}
    while ancestor:
        if ancestor.pk in seen:
            raise ValidationError({"part_of": gettext("The record that you chose is itself a part of this one.")})
        seen.add(ancestor.pk)
        ancestor = ancestor.part_of


def _check_job_step(job: models.Job, values: Values) -> None:
    if values.keys().isdisjoint(["priors", "task_number", "name", *SUBJECTS]):
        return

    def subjects(step: models.Job, new: Values) -> set[Any]:
        return {target for name in SUBJECTS for target in referenced_records(step, name, new)}

    others = models.Job.objects.filter(withdrawn_at=None, facility=job.facility).exclude(pk=job.pk)
    plan, own = [step for step in others if fold_name(step.name) == fold_name(job.name)], subjects(job, values)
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
    if job.task_number in (circle := find_cycle(priors)):
        raise ValidationError(
            {"priors": gettext("Steps would wait for each other: {circle}.").format(circle=" → ".join(circle))}
        )


_RULES: dict[str, Any] = {
    "registeritem": _check_register_item,
    "schedule": _check_schedule,
    "space": _update_computed_areas,
    "component": _check_component,
    "documentlink": _check_document_link,
    "connection": _check_same_kind,
    "assembly": _check_same_kind,
    "installation": _check_installation,
    "warranty": _check_warranty,
    "spare": _check_no_cycle,
    "resource": _check_no_cycle,
    "job": _check_job_step,
}
