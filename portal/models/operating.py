"""The operator's log, and the export of a whole project."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.models.accounts import User
from portal.models.projects import ProjectModel
from portal.models.tasks import Task


class OperatorLogEntry(models.Model):
    """One act of the operator.

    It copies a project's name, so it outlives the project. It only refers to people, so it forgets an erased name.
    """

    class Action(models.TextChoices):
        ARCHIVED = "archived", _("Archived the project")
        REOPENED = "reopened", _("Reopened the project")
        EXPORTED = "exported", _("Exported the whole project")
        EXPORT_DELETED = "export_deleted", _("Deleted the export of the whole project")
        DELETION_STARTED = "deletion_started", _("Started to delete the project")
        DELETED = "deleted", _("Deleted the project")
        ERASED = "erased", _("Erased a person's details")
        SECOND_FACTOR_RESET = "second_factor_reset", _("Reset a second factor")

    at = models.DateTimeField(default=timezone.now)
    operator = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    """None for a command."""
    action = models.CharField(max_length=30, choices=Action)
    person = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    label = models.TextField(blank=True)
    """The project, or the placeholder of someone who had no account."""

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "operator log entries"

    def __str__(self) -> str:
        return f"{self.get_action_display()}: {self.person or self.label}"


class WholeExport(ProjectModel):
    """A stored zip of everything that the project holds. Only the operator may download it."""

    filename = models.TextField()
    sha256 = models.CharField(max_length=64, blank=True)
    size = models.BigIntegerField(default=0)
    fault_count = models.PositiveIntegerField(default=0)
    """How many files were missing or damaged in the store."""
    task = models.ForeignKey(Task, models.PROTECT, related_name="+")

    # The portal made the file, so a download does not wait for the virus scanner.
    is_supplied = False

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename
