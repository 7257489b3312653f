"""The contractor's transmittals, and the reviews and actions of the owner's side."""

from typing import Any, ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models import Version
from handover.models.base import RecordModel, text
from handover.models.register import RegisterItem
from portal.models import ProjectModel, User, Walled
from portal.models.projects import ProjectManager


class _Standing(ProjectManager[Any]):
    """Leaves out what was recalled or voided. As the default manager, it also filters the related managers."""

    def get_queryset(self) -> Any:
        return super().get_queryset().filter(**{self.model.UNDONE_AT: None})


def _number(series: str, sequence: int, revision: int) -> str:
    return f"{series}-{sequence}" + (f".{revision}" if revision else "")


class Bundle(ProjectModel):
    """Several items that were transmitted together. Each has a transmittal, and all have the bundle's number."""

    series = models.TextField()
    sequence = models.PositiveIntegerField()
    revision = models.PositiveIntegerField()
    title = models.TextField(_("title"), blank=True)
    note = models.TextField(_("note"), blank=True, default="")

    LABELS = {"number": _("number"), "item_count": _("items"), "sent_at": _("sent"), "standing": _("status")}

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return _number(self.series, self.sequence, self.revision)


class Transmittal(ProjectModel):
    """One revision of an item's submittal. It holds only the files that were sent this time."""

    item = models.ForeignKey(RegisterItem, models.PROTECT, "transmittals")
    series = models.TextField()
    """The item's section when it was first sent."""
    sequence = models.PositiveIntegerField()
    revision = models.PositiveIntegerField()
    sent_by = models.TextField()
    """The person who certifies it, and their company."""
    author = models.ForeignKey("Contact", models.PROTECT, "+", null=True, editable=False)
    sent_at = models.DateTimeField(default=timezone.now)
    has_deviation = models.BooleanField(default=False)
    note = models.TextField(blank=True)
    sample = models.TextField(_("physical sample"), blank=True)
    product = models.JSONField(default=dict)
    bundle = models.ForeignKey(Bundle, models.PROTECT, "transmittals", null=True)
    applied = models.JSONField(null=True)
    """As for an action, if the item needed no approval."""
    recalled_at = models.DateTimeField(null=True)
    recalled_by = models.TextField(blank=True)
    recall_reason = models.TextField(blank=True)

    UNDONE_AT = "recalled_at"
    objects: ClassVar[ProjectManager["Transmittal"]] = _Standing()
    with_undone: ClassVar[ProjectManager["Transmittal"]] = ProjectManager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["item", "revision"], name="revisions_differ"),
            models.CheckConstraint(
                condition=models.Q(has_deviation=False) | ~models.Q(note=""), name="a_deviation_has_a_note"
            ),
        ]

    def __str__(self) -> str:
        return _number(self.series, self.sequence, self.revision)


class TransmittedFile(ProjectModel):
    transmittal = models.ForeignKey(Transmittal, models.PROTECT, "files")
    position = models.PositiveIntegerField()
    version = models.ForeignKey(Version, models.PROTECT, "+")
    replaces = models.OneToOneField("self", models.PROTECT, related_name="replacement", null=True)
    dropped_in = models.ForeignKey(Transmittal, models.PROTECT, "dropped", null=True)
    """The revision that withdrew this file from the submittal without replacing it."""

    UNDONE_AT = "transmittal__recalled_at"
    objects: ClassVar[ProjectManager["TransmittedFile"]] = _Standing()
    with_undone: ClassVar[ProjectManager["TransmittedFile"]] = ProjectManager()

    class Meta:
        ordering = ["transmittal", "position"]

    def __str__(self) -> str:
        return self.version.filename

    @property
    def action(self) -> "Action | None":
        """The latest official action on this file."""
        return max(self.actions.all(), key=lambda action: action.pk, default=None)

    @property
    def needs_resubmittal(self) -> bool:
        """Whether the latest action requires this file to be resubmitted."""
        return bool((action := self.action) and action.must_resubmit)


class Verdict(ProjectModel):
    """An action or recommendation. Its name and flags are copied from the project's list, which may change later."""

    name = models.TextField(_("action"))
    code = models.TextField(blank=True)
    may_proceed = models.BooleanField()
    must_resubmit = models.BooleanField()
    has_deviation = models.BooleanField(default=False)
    note = models.TextField(blank=True)
    by = models.TextField()
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def tone(self) -> str:
        return "error" if not self.may_proceed else "warning" if self.must_resubmit else "done"


class Action(Verdict):
    """The official action on one file or, if `file` is null, on the whole transmittal."""

    transmittal = models.ForeignKey(Transmittal, models.PROTECT, "actions")
    file = models.ForeignKey(TransmittedFile, models.PROTECT, "actions", null=True)
    author = models.ForeignKey("Contact", models.PROTECT, "+", null=True, editable=False)
    whole = models.ForeignKey("self", models.PROTECT, "+", null=True)
    """The action on the whole transmittal from which this file's action was derived."""
    company = models.TextField(blank=True)
    """The company of the person who took the action."""
    applied = models.JSONField(null=True)
    """The changes that copying the product data made, so that they can be taken back. Null if that is not known."""
    voided_at = models.DateTimeField(null=True)
    voided_by = models.TextField(blank=True)
    void_reason = models.TextField(blank=True)

    UNDONE_AT = "voided_at"
    objects: ClassVar[ProjectManager["Action"]] = _Standing()
    with_undone: ClassVar[ProjectManager["Action"]] = ProjectManager()


class Review(Walled):
    """One person's part in the review of a transmittal."""

    ACTION_POSITION = 100
    """The position of a delegate who is in none of the steps."""

    transmittal = models.ForeignKey(Transmittal, models.PROTECT, "reviews")
    reviewer = models.ForeignKey(User, models.PROTECT, "+")
    is_open = models.BooleanField(default=True)
    is_done = models.BooleanField(default=False)
    is_pending = models.BooleanField(default=False)
    """Whether it waits for an earlier step of the route."""
    position = models.PositiveSmallIntegerField(default=0)
    """Its step in the route. Reviews with the same position run in parallel."""
    days = models.PositiveSmallIntegerField(null=True)
    """The working days that the step allows."""
    opened_at = models.DateTimeField(null=True)
    due_on = models.DateField(null=True)
    done_at = models.DateTimeField(null=True)
    may_act = models.BooleanField(default=False)
    """Whether the owner's representative has delegated the official action to this reviewer."""
    is_routed = models.BooleanField(default=False)
    """Whether it came from a route. The others were chosen by hand."""
    is_dropped = models.BooleanField(default=False)
    """Whether the reviewer was taken off it. The row stays for the sake of their recommendations."""
    action_days = models.PositiveSmallIntegerField(null=True)
    """The working days that a delegate has for the official action."""

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["transmittal", "reviewer"], name="one_review_each")]

    def __str__(self) -> str:
        return gettext("Review by {reviewer}").format(reviewer=self.reviewer)

    @property
    def step_number(self) -> int | None:
        return None if self.position == self.ACTION_POSITION else self.position + 1

    @property
    def is_for_action(self) -> bool:
        """Whether all that is left for this person is the official action."""
        return self.may_act and (self.is_done or self.step_number is None)


class Recommendation(Verdict):
    review = models.ForeignKey(Review, models.PROTECT, "recommendations")
    file = models.ForeignKey(TransmittedFile, models.PROTECT, "+", null=True)


class PastTransmittal(RecordModel):
    """A file that was transmitted in another system, imported from a 2007 workbook."""

    name = models.TextField(_("name"))
    item = models.ForeignKey(RegisterItem, models.PROTECT, "+", null=True, blank=True, verbose_name=_("submittal"))
    number = text(_("number"))
    revision = text(_("revision"))
    deviation = text(_("deviation"))
    file = text(_("file"))
    description = text(_("description"))

    class Meta:
        ordering = ["pk"]
        verbose_name = _("imported transmittal")
        verbose_name_plural = _("imported transmittals")


class PastAction(RecordModel):
    """A review action that was taken in another system, imported from a 2007 workbook."""

    name = models.TextField(_("action"))
    item = models.ForeignKey(RegisterItem, models.PROTECT, "+", null=True, blank=True, verbose_name=_("submittal"))
    transmittal = models.ForeignKey(
        PastTransmittal, models.PROTECT, "+", null=True, blank=True, verbose_name=_("transmittal")
    )
    description = text(_("description"))

    class Meta:
        ordering = ["pk"]
        verbose_name = _("imported action")
        verbose_name_plural = _("imported actions")
