"""The contractor's side of a submittal: who is asked, and what they send in. The owner's side sees none of it."""

from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models import Version
from handover.models.register import RegisterItem, SubmittalStatus
from handover.models.transmittals import TransmittedFile
from portal.models import User, Walled


class Assignment(Walled):
    """A request to one person for a submittal. `company` is that person's company."""

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        ABSENT = "absent", _("Away")
        PASSED = "passed", _("Passed on")
        DECLINED = "declined", _("Declined")
        COMPLETED = "completed", _("Completed")
        CANCELLED = "cancelled", _("Cancelled")

    LIVE = (State.OPEN, State.ABSENT)

    item = models.ForeignKey(RegisterItem, models.PROTECT, "assignments")
    email = models.EmailField()
    user = models.ForeignKey(User, models.PROTECT, "+", null=True)
    request = models.TextField(blank=True)
    assigned_by = models.ForeignKey(User, models.PROTECT, "+", null=True)
    assigned_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    answer = models.TextField(blank=True)
    away_until = models.DateField(null=True)
    due_on = models.DateField(null=True)
    """When a resubmittal is due. Only a request that a distributed result opened has one."""

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.user or self.email} ({self.company})"

    @property
    def is_live(self) -> bool:
        return self.state in self.LIVE

    @property
    def due(self) -> date | None:
        """The schedule's submit-by date applies only to the first submittal."""
        schedule = self.item.schedule if self.item.status == SubmittalStatus.OPEN else None
        return self.due_on or (schedule.submit_by if schedule else None)

    @property
    def is_overdue(self) -> bool:
        return bool(self.is_live and self.due and self.due < timezone.localdate())


class UploadLink(Walled):
    """A link that lets someone with no account answer one company's requests."""

    email = models.EmailField()
    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    parent = models.ForeignKey("self", models.PROTECT, "children", null=True)
    """The link whose holder passed a request on. This link expires or is revoked with its parent."""
    made_by = models.ForeignKey(User, models.PROTECT, "+", null=True)
    """The member who made the link, and so has seen it. It ends when they lose their role."""

    class Meta:
        ordering = ["company__name", "email", "pk"]

    def __str__(self) -> str:
        return gettext("Link for {email}").format(email=self.email)


class Draft(Walled):
    """The files and product data that one company has prepared for a submittal."""

    class State(models.TextChoices):
        OPEN = "open", _("In preparation")
        SENT = "sent", _("Sent in")
        RETURNED = "returned", _("Returned")
        TAKEN = "taken", _("Accepted")
        TRANSMITTED = "transmitted", _("Transmitted")

    WITH_SUPPLIER = (State.OPEN, State.SENT, State.RETURNED)

    item = models.ForeignKey(RegisterItem, models.PROTECT, "drafts")
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    versions = models.ManyToManyField(Version, related_name="+")
    product = models.JSONField(default=dict)
    """Product data, such as the manufacturer and spares. It updates the product type once approved."""
    note = models.TextField(blank=True)
    return_note = models.TextField(blank=True)
    sent_files = models.ManyToManyField(TransmittedFile, related_name="+")
    """The transmitted files that came from this draft. Their results go to its company."""
    sent_product = models.JSONField(default=dict)
    """What `product` held when a transmittal took it over."""

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return gettext("Draft from {company}").format(company=self.company or gettext("the contractor"))
