"""Results that the contractor has passed on to suppliers. The owner's side sees none of this."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext

from documents.models import GeneratedFile
from handover.models.register import RegisterItem
from handover.models.reviewing.copies import ReviewedCopy
from handover.models.transmittals import Action
from portal.models import User, Walled


class Distribution(Walled):
    """One item's result as it was sent to one company. With no company, the contractor chose to send it to nobody."""

    item = models.ForeignKey(RegisterItem, models.PROTECT, "distributions")
    latest_action = models.ForeignKey(Action, models.PROTECT, "+")
    """The item's latest action at the time. After a later one, the result waits on the contractor again."""
    actions = models.ManyToManyField(Action, related_name="+")
    """The action on each of the company's files. The company sees no others."""
    includes_whole = models.BooleanField(default=False)
    """Whether the company sees the note and the attachments of an action on the whole submittal."""
    includes_cover = models.BooleanField(default=False)
    """Whether the company's reviewed copies have the cover sheet, which lists everyone's files and comments."""
    emails = models.JSONField(default=list)
    note = models.TextField(blank=True)
    due_on = models.DateField(null=True)
    """When the resubmittal is due. It is null if the company need not resubmit."""
    product = models.JSONField(default=dict)
    """The product data that the company's next draft starts with."""
    by = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    is_automatic = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return gettext("Result for {company}").format(company=self.company or gettext("nobody"))


class DistributionSettings(Walled):
    """The contractor's standing setting."""

    set_by = models.ForeignKey(User, models.PROTECT, "+", null=True)
    """The member in whose name results go out at once. It is null if they are sent by hand."""
    resubmittal_days = models.PositiveSmallIntegerField(default=10)
    """The working days that a supplier has for a resubmittal."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project"], name="one_distribution_setting")]
        verbose_name_plural = "distribution settings"

    def __str__(self) -> str:
        return gettext("Sending results to suppliers")

    @classmethod
    def current(cls) -> "DistributionSettings":
        """The project's setting, or an unsaved instance with the defaults if none is stored."""
        return cls.objects.select_related("set_by").first() or cls()


class SupplierCopy(GeneratedFile):
    """A reviewed copy without its cover sheet, for a company that supplied only part of the submittal."""

    copy = models.OneToOneField(ReviewedCopy, models.PROTECT, related_name="+")

    class Meta:
        verbose_name_plural = "supplier copies"

    def __str__(self) -> str:
        return self.filename
