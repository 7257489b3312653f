"""The submittal register: which submittals are required, and when they are due."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _, gettext_noop

from handover.exchange.register.dates import WorkingCalendar
from handover.exchange.register.terms import CONTRACTOR_CERTIFIED, INFORMATION_ONLY, SUBMITTAL_TYPES
from handover.models.assets import ProductType, System
from handover.models.base import RecordModel, text
from handover.models.facility import Space
from portal.models import ProjectModel


@dataclass(frozen=True)
class ActionKind:
    name: str
    code: str
    may_proceed: bool
    must_resubmit: bool
    needs_comment: bool = False
    """Whether the action is refused if nothing goes with it: no note, comment, markup or attachment."""
    not_for: Sequence[str] = ()
    """The submittal types for which the pages do not offer it."""

    def suits(self, item: "RegisterItem") -> bool:
        return not item.needs_approval or item.category.casefold() not in map(str.casefold, self.not_for)


# These show what will be built, so the contractor needs a decision on them, and not only a receipt.
_NEED_A_DECISION = ["Shop Drawings", "Product Data", "Samples"]
# The codes are USACE's, for the SpecsIntact file, except in the UK's list.
ACTION_PRESETS = {
    "standard": (
        _("Standard"),
        [
            ActionKind("Approved", "A", True, False),
            ActionKind("Approved with comment", "B", True, False, needs_comment=True),
            ActionKind("Approved, resubmittal required", "C", True, True),
            ActionKind("Denied, resubmittal required", "E", False, True),
            ActionKind("Receipt Acknowledged", "F", True, False, not_for=_NEED_A_DECISION),
            ActionKind("Information Only", "G", True, False, not_for=_NEED_A_DECISION),
        ],
    ),
    "us": (
        _("US architects"),
        [
            ActionKind("No exceptions taken", "A", True, False),
            ActionKind("Make corrections noted", "B", True, False, needs_comment=True),
            ActionKind("Revise and resubmit", "E", False, True, needs_comment=True),
            ActionKind("Rejected", "E", False, True, needs_comment=True),
        ],
    ),
    "uk": (
        _("UK: A, B, C"),
        [
            ActionKind("A: No comment", "A", True, False),
            ActionKind("B: Proceed, subject to the comments", "B", True, False, needs_comment=True),
            ActionKind("C: Do not proceed, resubmit", "C", False, True, needs_comment=True),
        ],
    ),
}


def default_types() -> list[str]:
    return list(SUBMITTAL_TYPES)


def default_actions() -> list[dict[str, Any]]:
    return [vars(kind) | {"not_for": list(kind.not_for)} for kind in ACTION_PRESETS["standard"][1]]


class Register(ProjectModel):
    """A project's register as a whole: its lists, its calendar and its acceptance."""

    types = models.JSONField(default=default_types)
    actions = models.JSONField(default=default_actions)
    min_review_days = models.PositiveSmallIntegerField(default=10)
    holidays = models.JSONField(default=list)
    accepted_at = models.DateTimeField(null=True)
    accepted_by = models.TextField(blank=True)
    requires_acceptance = models.BooleanField(default=False)
    """Whether nothing can be transmitted until the register is accepted."""
    requires_concurrence = models.BooleanField(default=False)
    """Whether an item cannot be transmitted until its dates are concurred with."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project"], name="one_register")]

    def __str__(self) -> str:
        return gettext("The register")

    @classmethod
    def current(cls) -> "Register":
        """The project's register, or an unsaved instance with the defaults if none is stored."""
        return cls.objects.first() or cls()

    @property
    def calendar(self) -> WorkingCalendar:
        return WorkingCalendar(self.min_review_days, frozenset(map(date.fromisoformat, self.holidays)))

    @property
    def action_kinds(self) -> dict[str, ActionKind]:
        return {entry["name"]: ActionKind(**entry) for entry in self.actions}


def new_id() -> str:
    return uuid.uuid4().hex


class SubmittalStatus(models.TextChoices):
    OPEN = "open", _("Not yet transmitted")
    IN_REVIEW = "review", _("In review")
    RESUBMIT = "resubmit", _("To be resubmitted")
    CLOSED = "closed", _("Closed")


class RegisterItem(RecordModel):
    name = models.TextField(_("title"))
    number = text(_("number"))
    section = text(_("section"))
    section_title = text(_("section title"))
    paragraph = text(_("paragraph"))
    category = text(_("type"))
    approval_by = text(_("approval by"))
    reviewer_code = text(_("reviewer code"))
    source_reference = text(_("source reference"))
    product_type = models.ForeignKey(
        ProductType, models.PROTECT, "register_items", null=True, blank=True, verbose_name=_("product type")
    )
    systems = models.ManyToManyField(System, "+", blank=True, verbose_name=_("systems"))
    spaces = models.ManyToManyField(Space, "+", blank=True, verbose_name=_("spaces"))
    description = text(_("description"))
    remarks = text(_("remarks"))
    # Matches an exported row to its item on re-import, whatever else was changed in the row.
    ext_identifier = models.TextField(_("portal ID"), default=new_id, editable=False)

    status = models.CharField(
        _("status"), max_length=10, choices=SubmittalStatus, default=SubmittalStatus.OPEN, editable=False
    )
    step = models.PositiveIntegerField(default=0, editable=False)
    """Counts transmittals, actions and reopenings. A form sends the step that it saw, so a stale form is refused."""
    stepped_at = models.DateTimeField(default=timezone.now, editable=False)
    was_reopened = models.BooleanField(default=False, editable=False)
    review_due = models.DateField(null=True, editable=False)
    added_by_contractor = models.BooleanField(default=False, db_default=False, editable=False)

    SEARCHED = ("name", "number", "section", "section_title", "description")
    LABELS = {
        "turn": _("ball in court"),
        "ball_in_court": _("ball in court"),
        "responsible": _("responsible"),
        "transmittal": _("transmittal"),
        "revision": _("revision"),
        "sent": _("sent"),
        "due": _("due"),
        "returned": _("returned"),
        "days_late": _("days late"),
        "activity": _("activity"),
        "submit_by": _("submit by"),
        "approve_by": _("approve by"),
        "needed_on": _("needed on site"),
        "concurrence": _("concurrence"),
        "flags": _("flags"),
    }

    class Meta:
        ordering = ["section", "pk"]
        verbose_name = _("submittal")
        verbose_name_plural = _("submittals")

    def __str__(self) -> str:
        return " ".join(filter(None, [self.number and f"#{self.number}", self.name]))

    @property
    def needs_approval(self) -> bool:
        return self.was_reopened or self.approval_by.lower() not in map(
            str.lower, (CONTRACTOR_CERTIFIED, INFORMATION_ONLY)
        )

    @property
    def schedule(self) -> "Schedule | None":
        return next((each for each in self.schedules.all() if not each.withdrawn_at), None)


class Schedule(RecordModel):
    item = models.ForeignKey(RegisterItem, models.PROTECT, "schedules", verbose_name=_("submittal"))
    activity = text(_("activity"))
    submit_by = models.DateField(_("submit by"), null=True, blank=True)
    approve_by = models.DateField(_("approve by"), null=True, blank=True)
    needed_on = models.DateField(_("needed on site"), null=True, blank=True)
    lead_days = models.FloatField(_("lead time (days)"), null=True, blank=True)
    review_days = models.FloatField(_("review time (working days)"), null=True, blank=True)

    concurs = models.BooleanField(null=True, editable=False)
    decision_note = models.TextField(blank=True, editable=False)
    decided_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["item"], condition=Q(withdrawn_at=None), name="scheduled_once")]
        verbose_name = _("schedule")
        verbose_name_plural = _("schedules")

    def __str__(self) -> str:
        return gettext("Schedule of {item}").format(item=self.item)

    @property
    def concurrence(self) -> str:
        """Whether the dates are agreed. Any change to the schedule after a decision needs a new decision."""
        if not self.decided_at or self.decided_at < self.modified_at:
            return gettext_noop("Awaited")
        return gettext_noop("Concurred") if self.concurs else gettext_noop("Not concurred")
