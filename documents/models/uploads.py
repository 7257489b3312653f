"""Files on their way into the vault."""

import uuid

from django.db import models
from django.utils import timezone

from documents.models.versions import Version
from portal.generic.display import Shown
from portal.models import ProjectModel, Task, User, Walled


class Batch(Walled):
    """The files that one person dropped together. It is theirs alone."""

    user = models.ForeignKey(User, models.PROTECT, "+", null=True)
    created_at = models.DateTimeField("date", default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Upload of {timezone.localtime(self.created_at):%d-%b-%Y %H:%M}"

    def show_batch(self) -> list[Shown]:
        return [Shown(str(self))]


class Upload(ProjectModel):
    class State(models.TextChoices):
        OPEN = "open", "Not yet whole"
        SENT = "sent", "Being checked"
        STORED = "stored", "To be filed"
        FILED = "filed", "Filed"
        UNPACKED = "unpacked", "Unpacked"
        REFUSED = "refused", "Refused"
        CANCELLED = "cancelled", "Cancelled"

    ARRIVING = (State.OPEN, State.SENT)

    batch = models.ForeignKey(Batch, models.PROTECT, "uploads")
    path = models.TextField()
    size = models.BigIntegerField()
    mark = models.CharField(max_length=100, blank=True)
    """The sender's own mark of the file, such as its time of change. Parts of two files must not mix."""
    unpack = models.BooleanField(default=True)
    part_size = models.BigIntegerField(default=1)
    token = models.UUIDField(default=uuid.uuid4, unique=True)
    store_id = models.TextField(blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN, db_index=True)
    fault = models.TextField(blank=True)
    version = models.ForeignKey(Version, models.PROTECT, "+", null=True)
    is_repeat = models.BooleanField(default=False)
    """Its content was in the project already, as `version`."""
    task = models.ForeignKey(Task, models.PROTECT, "+", null=True)
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["path", "pk"]

    def __str__(self) -> str:
        return self.path

    @property
    def filename(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def key(self) -> str:
        return f"staging/{self.token}"

    @property
    def part_sizes(self) -> dict[int, int]:
        starts = range(0, self.size, self.part_size)
        return {number: min(self.part_size, self.size - start) for number, start in enumerate(starts, start=1)}
