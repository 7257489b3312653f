"""Uploads and their batches."""

import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models.versions import Version
from portal.generic.display import DisplayValue
from portal.models import ProjectModel, Task, User, Walled


class Batch(Walled):
    """The files that one user uploaded together. Only that user can see the batch."""

    user = models.ForeignKey(User, models.PROTECT, "+", null=True)
    created_at = models.DateTimeField(_("date"), default=timezone.now)

    LABELS = {
        "batch": _("upload"),
        "filed": _("filed"),
        "to_be_filed": _("to be filed"),
        "refused": _("refused"),
        "not_whole": _("incomplete"),
    }

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Upload of {created_at:%d-%b-%Y %H:%M}").format(created_at=timezone.localtime(self.created_at))

    def show_batch(self) -> list[DisplayValue]:
        return [DisplayValue(str(self))]


class Upload(ProjectModel):
    class State(models.TextChoices):
        OPEN = "open", _("Incomplete")
        SENT = "sent", _("Being checked")
        STORED = "stored", _("To be filed")
        FILED = "filed", _("Filed")
        UNPACKED = "unpacked", _("Unpacked")
        REFUSED = "refused", _("Refused")
        CANCELLED = "cancelled", _("Cancelled")

    ARRIVING = (State.OPEN, State.SENT)

    batch = models.ForeignKey(Batch, models.PROTECT, "uploads")
    path = models.TextField()
    size = models.BigIntegerField()
    mark = models.CharField(max_length=100, blank=True)
    """The client's fingerprint of the file, such as its modification time.

    It keeps parts of different files from being mixed.
    """
    unpack = models.BooleanField(default=True)
    part_size = models.BigIntegerField(default=1)
    token = models.UUIDField(default=uuid.uuid4, unique=True)
    store_id = models.TextField(blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN, db_index=True)
    fault = models.TextField(blank=True)
    version = models.ForeignKey(Version, models.PROTECT, "+", null=True)
    is_repeat = models.BooleanField(default=False)
    """True if the project already had the same content, in `version`."""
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
