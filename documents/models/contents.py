"""What is known of the stored files themselves, whichever rows name them."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext

from portal.models import ProjectModel


class Deposit(models.Model):
    """Noted before a file is stored, so that what interrupted work leaves behind is told from a stranger's file."""

    key = models.CharField(max_length=200, unique=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.key


class Inspection(ProjectModel):
    class Scan(models.TextChoices):
        CLEAN = "clean"
        FLAGGED = "flagged"

    content_hash = models.CharField(max_length=64)
    size = models.BigIntegerField()
    scan = models.CharField(max_length=10, choices=Scan, blank=True)
    scan_note = models.TextField(blank=True)
    """What the scanner found, or why it could not look."""
    attempts = models.PositiveSmallIntegerField(default=0)
    read_at = models.DateTimeField(null=True)
    format = models.CharField(max_length=20, blank=True)
    page_count = models.PositiveIntegerField(default=0)
    fault = models.TextField(blank=True)
    """Why it cannot be shown."""
    thumbnail = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "content_hash"], name="inspected_once")]

    def __str__(self) -> str:
        return self.content_hash


class Page(ProjectModel):
    inspection = models.ForeignKey(Inspection, models.CASCADE, "pages")
    number = models.PositiveIntegerField()
    text = models.TextField()

    SEARCHED = ("text",)

    def __str__(self) -> str:
        return f"Page {self.number}"


class VaultCheck(ProjectModel):
    at = models.DateTimeField(default=timezone.now)
    files = models.PositiveIntegerField()
    faults = models.JSONField(default=list)
    """Each is a `verify.Fault`."""

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Check of the vault")
