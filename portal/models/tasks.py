"""The database record of a background task."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.models.accounts import User
from portal.models.projects import ProjectModel


class Task(ProjectModel):
    """A background task. This row, not the queue, is the record of what must still be done."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    ACTIVE = (State.QUEUED, State.RUNNING)

    function = models.CharField(max_length=200)
    arguments = models.JSONField(default=dict)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    is_short = models.BooleanField(default=False, db_default=False)
    """Short tasks have threads of their own, so they never wait behind long ones."""
    error = models.TextField(blank=True)
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        """What the task does, such as “Build export”."""
        return self.function.rpartition(".")[2].replace("_", " ").capitalize()

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE
