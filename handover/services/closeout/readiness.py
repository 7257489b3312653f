"""Assessing how ready the project is for handover, and keeping that assessment up to date."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext

from documents.models import Document
from handover.exchange.core.dataset import Dataset
from handover.exchange.derived.readiness import (
    TYPE_REQUIREMENTS,
    CategoryRequirements,
    ReadinessCheck,
    completeness,
    run_readiness_checks,
)
from handover.models import (
    Assignment,
    Attribute,
    Component,
    Gap,
    HandoverSettings,
    ProductType,
    Readiness,
    RegisterItem,
    Space,
    SubmittalStatus,
)
from handover.services.closeout.released import released_project
from handover.services.closeout.requirements import requirements
from handover.services.notices import current_members
from handover.services.submittals.register import current_items
from portal.db.bulk import insert_columns
from portal.models import LogEntry
from portal.progress import Progress, no_progress
from portal.tasks import start_short_task
from portal.tenancy.actors import Actor
from portal.tenancy.roles import READERS, Role

# A project with at most this many rows in these tables is assessed during the request, not in a task.
_SMALL = 500
_COUNTED = (Component, Attribute, ProductType, Space, RegisterItem, Document)


@dataclass
class Assessment:
    done: int
    total: int
    gaps: list[Gap]
    charts: dict[str, list[tuple[str, int, int]]]

    def summary(self) -> dict[str, Any]:
        """The figures that every member may see. The chart by supplier is private to the contractor."""
        charts = {name: rows for name, rows in self.charts.items() if name != "supplier"}
        return {"done": self.done, "total": self.total, "gaps": len(self.gaps), "charts": charts}


def percent(done: int, total: int) -> int | None:
    """The percentage done, rounded down so that 100 means complete. None if there is nothing to check."""
    return 100 * done // total if total else None


def _company_name(role: Role) -> str:
    names = set(current_members(role).values_list("company__name", flat=True))
    return names.pop() if len(names) == 1 else f"The {str(role.label).lower()}"


class AssessmentContext:
    """What an assessment needs from the database besides the records.

    Create it together with the snapshot, while holding the project's lock.
    """

    def __init__(self) -> None:
        self.needs = [CategoryRequirements(each.category, each.items, each.attributes) for each in requirements()]
        self.stage = HandoverSettings.current().stage
        self.open_items = set(current_items().exclude(status=SubmittalStatus.CLOSED).values_list("pk", flat=True))
        self.designer, self.contractor = _company_name(Role.DESIGNER), _company_name(Role.CONTRACTOR)
        asked = Assignment.objects.filter(
            state__in=[*Assignment.LIVE, Assignment.State.COMPLETED], item__withdrawn_at=None
        )
        rows = list(asked.values_list("item", "item__product_type", "company__name"))
        self.by_item, self.by_type = {row[0]: row[2] for row in rows}, {row[1]: row[2] for row in rows if row[1]}

    def responsible_companies(self, check: ReadinessCheck) -> tuple[str, str]:
        """The company responsible for a check: first as shown to everyone, then as shown to the contractor's side."""
        if check.is_design:
            return self.designer, self.designer
        kind, record, public = check.product_type, check.record, self.contractor
        if record and record.kind == "registeritem":
            return public, self.by_item.get(record.pk or 0) or public
        if not (kind and (check.key in TYPE_REQUIREMENTS or record is kind)):
            return public, public
        if manufacturer := kind.one("manufacturer"):
            public = manufacturer.text("company") or manufacturer.name
        return public, self.by_type.get(kind.pk or 0) or public

    def assess(self, project: Dataset) -> Assessment:
        checks, gaps = run_readiness_checks(project, self.needs, self.stage, self.open_items), []
        scores: dict[str, defaultdict[str, list[int]]] = {
            name: defaultdict(lambda: [0, 0]) for name in ("company", "supplier")
        }
        for check in checks:
            record, kind, debtors = check.record, check.product_type, self.responsible_companies(check)
            for by_company, name in zip(scores.values(), debtors, strict=True):
                by_company[name][0] += not check.faults
                by_company[name][1] += 1
            if check.faults:
                about = (
                    {"kind": record.kind, "record_id": record.stable_id, "name": record.name or "Unnamed"}
                    if record
                    else {"name": "The project"}
                )
                common = about | {"product_type_id": kind and kind.pk, "owed_by": debtors[0], "supplier": debtors[1]}
                gaps += [Gap(key=check.key, message=fault, **common) for fault in check.faults]
        charts = completeness(project, checks)
        charts |= {
            name: [(company, done, total) for company, (done, total) in sorted(by_company.items())]
            for name, by_company in scores.items()
        }
        return Assessment(sum(not check.faults for check in checks), len(checks), gaps, charts)


def _log_position() -> int:
    return LogEntry.objects.aggregate(last=Max("pk"))["last"] or 0


def assess_project(actor: Actor, progress: Progress = no_progress) -> None:
    with actor.writing(READERS):
        position, project, terms = _log_position(), released_project()[0], AssessmentContext()
    progress(0.5, gettext("Looking for gaps"))
    found = terms.assess(project)
    for gap in found.gaps:
        gap.project_id = actor.project.pk
    names = [field.attname for field in Gap._meta.fields if not field.primary_key]
    columns = {name: [getattr(gap, name) for gap in found.gaps] for name in names}
    with actor.writing(READERS):
        stored, _ = Readiness.objects.get_or_create(project=actor.project)
        if position >= stored.log_position:
            Gap.objects.all().delete()
            insert_columns(Gap, len(found.gaps), columns)
            stored.log_position, stored.assessed_at = position, timezone.now()
            stored.done, stored.total, stored.gaps, stored.charts = (
                found.done,
                found.total,
                len(found.gaps),
                found.charts,
            )
            stored.save()


def current_readiness(actor: Actor) -> tuple[Readiness, bool]:
    """The stored assessment, and whether it is up to date. If it is not, its task is running or has failed."""
    stored = Readiness.objects.select_related("task").first()
    if stored and stored.log_position == (position := _log_position()):
        return stored, True
    if sum(model.objects.order_by()[: _SMALL + 1].count() for model in _COUNTED) <= _SMALL:
        assess_project(actor)
        return Readiness.objects.get(), True
    task = stored and stored.task
    # A failed task is retried only after the project has changed.
    if not task or not (task.is_active or (task.error and task.arguments.get("position") == position)):
        with actor.writing(READERS):
            stored, _ = Readiness.objects.get_or_create(project=actor.project)
            stored.task = start_short_task(actor, refresh_readiness, position=_log_position())
            stored.save(update_fields=["task"])
    return stored or Readiness(), False


def refresh_readiness(actor: Actor, progress: Progress, position: int) -> None:
    """Task: assess the project, unless the stored assessment already covers this log position."""
    if not Readiness.objects.filter(log_position__gte=position).exists():
        assess_project(actor, progress)
