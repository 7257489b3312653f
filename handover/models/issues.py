"""Issues and their follow-up work; bid issues and bidders' requests."""

from django.contrib.contenttypes.fields import GenericForeignKey
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.inspecting.formats import is_pdf_or_picture_name
from documents.models import GeneratedFile, StoredFile, Version
from handover.models.base import DescribedRecord, SubjectMixin, generic_id_field, generic_type_field, reference, text
from portal.generic.display import DisplayValue
from portal.models import Company, Membership, ProjectModel, Task


class Issue(DescribedRecord, SubjectMixin):
    category = text(_("type"))
    other_subject_type = generic_type_field()
    other_subject_id = generic_id_field()
    other_subject = GenericForeignKey("other_subject_type", "other_subject_id")
    risk = text(_("risk"))
    chance = text(_("chance"))
    impact = text(_("impact"))
    owner = reference("Contact", _("owner"))
    mitigation = text(_("mitigation"))
    response = text(_("response"))

    LABELS = {"subject": _("about"), "other_subject": _("also about"), "state": _("state")}

    class Meta(DescribedRecord.Meta):
        verbose_name = _("issue")
        verbose_name_plural = _("issues")

    def show_state(self) -> list[DisplayValue]:
        return [
            DisplayValue(gettext("Answered"), tone="done")
            if self.response
            else DisplayValue(gettext("Open"), tone="warning")
        ]


class FollowUp(ProjectModel):
    """Work that a member is to do about an issue."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="follow_ups", verbose_name=_("issue"))
    description = models.TextField(_("work"))
    assignee = models.ForeignKey(Membership, models.PROTECT, related_name="+", verbose_name=_("assignee"))
    due_on = models.DateField(_("due"), null=True)
    done_at = models.DateTimeField(null=True)
    outcome = models.TextField(_("outcome"), blank=True)

    LABELS = {"state": _("state")}

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.description

    def get_absolute_url(self) -> str:
        return self.issue.get_absolute_url()

    def show_assignee(self) -> list[DisplayValue]:
        return [DisplayValue(str(self.assignee))]

    def show_state(self) -> list[DisplayValue]:
        if self.done_at:
            return [DisplayValue(gettext("Done"), tone="done")]
        is_late = self.due_on and self.due_on < timezone.localdate()
        return [
            DisplayValue(gettext("Overdue"), tone="error") if is_late else DisplayValue(gettext("Open"), tone="warning")
        ]


class BidIssue(GeneratedFile):
    """A bid issue, or an amendment to one. Its file is a zip of its contents. Once issued it never changes."""

    original = models.ForeignKey("self", models.PROTECT, null=True, related_name="amendments")
    number = models.PositiveIntegerField(null=True)
    """Assigned after a successful build, so that a failed build does not use up a number."""
    title = models.TextField()
    note = models.TextField(blank=True)
    requests_until = models.DateField(null=True)
    issued_by = models.TextField()
    issued_at = models.DateTimeField(null=True)
    task = models.ForeignKey(Task, models.PROTECT, null=True, related_name="+")
    subjects = models.JSONField(default=dict)
    """The records in the issued model data that a bidder may ask about: (kind, id) by label."""
    responses = models.JSONField(default=list)
    """The published responses, each with its request's id, title, question and answer."""

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["original", "number"], name="amendment_numbers_differ"),
            models.UniqueConstraint(
                fields=["project", "number"], condition=models.Q(original=None), name="bid_numbers_differ"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.label}: {self.title}"

    @property
    def label(self) -> str:
        return (
            (gettext("Amendment {number}") if self.original_id else gettext("Bid issue {number}"))
            .format(number=self.number or "")
            .strip()
        )


class BidFile(StoredFile):
    """A formal document at a pinned version, or a file of model data."""

    class Change(models.TextChoices):
        ADDED = "added", _("Added")
        REVISED = "revised", _("Revised")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    bid = models.ForeignKey(BidIssue, models.PROTECT, related_name="files")
    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")
    title = models.TextField()
    change = models.CharField(max_length=10, choices=Change, default=Change.ADDED)

    class Meta:
        ordering = ["title", "pk"]

    @property
    def is_supplied(self) -> bool:
        return self.version_id is not None

    @property
    def view_url(self) -> str:
        return self.url("view" if is_pdf_or_picture_name(self.filename) else "detail")

    def __str__(self) -> str:
        return self.title


class BidRequest(ProjectModel):
    """A bidder's question and who asked it. Its `Issue` does not name the bidder, since issues are exported."""

    class Audience(models.TextChoices):
        ALL = "all", _("Every bidder, in the next amendment")
        ASKER = "asker", _("Only the bidder who asked, immediately")

    bid = models.ForeignKey(BidIssue, models.PROTECT, related_name="requests")
    issue = models.OneToOneField(Issue, models.PROTECT, related_name="request")
    company = models.ForeignKey(Company, models.PROTECT, null=True, related_name="+")
    asked_by = models.TextField()
    asked_at = models.DateTimeField(default=timezone.now)
    title = models.TextField()
    question = models.TextField()
    audience = models.CharField(max_length=10, choices=Audience, blank=True)
    public_title = models.TextField(blank=True)
    public_question = models.TextField(blank=True)
    answer = models.TextField(blank=True)
    published_in = models.ForeignKey(BidIssue, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title


class RequestFile(StoredFile):
    """A file that a bidder attached to a request. It is not a project document, and is never exported."""

    request = models.ForeignKey(BidRequest, models.PROTECT, related_name="files")

    def __str__(self) -> str:
        return self.filename
