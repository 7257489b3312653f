"""The contractor's side of a submittal: who is asked, and what they send in. None of it crosses the wall."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models import Version
from handover.models.register import RegisterItem
from portal.models import User, Walled


class Assignment(Walled):
    """A request to one person. Its company is theirs."""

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

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.user or self.email} ({self.company})"

    @property
    def is_live(self) -> bool:
        return self.state in self.LIVE


class UploadLink(Walled):
    """Opens one company's requests to someone with no account."""

    email = models.EmailField()
    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    parent = models.ForeignKey("self", models.PROTECT, "children", null=True)
    """The link whose holder passed a request on. This one ends when that one does."""

    class Meta:
        ordering = ["company__name", "email", "pk"]

    def __str__(self) -> str:
        return gettext("Link for {email}").format(email=self.email)


class Draft(Walled):
    """What one company has gathered for an item."""

    class State(models.TextChoices):
        OPEN = "open", _("In preparation")
        SENT = "sent", _("Sent in")
        RETURNED = "returned", _("Returned")
        TAKEN = "taken", _("Taken")
        TRANSMITTED = "transmitted", _("Transmitted")

    WITH_SUPPLIER = (State.OPEN, State.SENT, State.RETURNED)

    item = models.ForeignKey(RegisterItem, models.PROTECT, "drafts")
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    versions = models.ManyToManyField(Version, related_name="+")
    product = models.JSONField(default=dict)
    """As `services.submittals.product` describes it."""
    note = models.TextField(blank=True)
    return_note = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return gettext("Draft from {company}").format(company=self.company or gettext("the contractor"))
