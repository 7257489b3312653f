"""The contractor's changes to a register that has been accepted."""

from django.db import models
from django.utils import timezone

from handover.models.register import RegisterItem
from portal.models import ProjectModel


class RegisterChange(ProjectModel):
    """Marks an item for the owner's representative, until they accept the change."""

    item = models.ForeignKey(RegisterItem, models.PROTECT, "contractor_changes")
    summary = models.TextField()
    by = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    accepted_by = models.TextField(blank=True)
    accepted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.summary
