"""Facts about the stored files themselves, independent of the rows that refer to them."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext

from portal.models import ProjectModel


class Deposit(models.Model):
    """Written before a file is stored.

    The sweep deletes a file that has a Deposit but no row that refers to it, because its task failed. A file with
    neither is only reported.
    """

    key = models.CharField(max_length=200, unique=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.key


class Inspection(ProjectModel):
    """What a worker found in one stored file: the virus scan's result, the format, a thumbnail and the page count."""

    class Scan(models.TextChoices):
        CLEAN = "clean"
        FLAGGED = "flagged"

    content_hash = models.CharField(max_length=64)
    size = models.BigIntegerField()
    scan = models.CharField(max_length=10, choices=Scan, blank=True)
    scan_note = models.TextField(blank=True)
    """The virus that the scanner found, or why it could not scan the file."""
    attempts = models.PositiveSmallIntegerField(default=0)
    read_at = models.DateTimeField(null=True)
    format = models.CharField(max_length=20, blank=True)
    page_count = models.PositiveIntegerField(default=0)
    fault = models.TextField(blank=True)
    """Why the file cannot be previewed."""
    thumbnail = models.BinaryField(null=True)
    merge_fault = models.TextField(blank=True, default="")
    """The limit that was hit when the file was merged into another PDF."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "content_hash"], name="inspected_once")]

    def __str__(self) -> str:
        return self.content_hash


class Page(ProjectModel):
    """The extracted text of one page of a stored file, for search."""

    inspection = models.ForeignKey(Inspection, models.CASCADE, "pages")
    number = models.PositiveIntegerField()
    text = models.TextField()

    SEARCHED = ("text",)

    def __str__(self) -> str:
        return f"Page {self.number}"


class Preview(ProjectModel):
    """What is known about showing one stored file's pages. It is made when someone first views the file."""

    content_hash = models.CharField(max_length=64)
    sizes = models.JSONField(null=True)
    """Each page's width and height, once they are measured."""
    fault = models.TextField(blank=True)
    """Why the file cannot be shown."""
    claimed_at = models.DateTimeField(null=True)
    """When a request began to work on the file, if one is doing so."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "content_hash"], name="previewed_once")]

    def __str__(self) -> str:
        return self.content_hash


class PageImage(ProjectModel):
    """A cached image of one page. It may be deleted at any time, and is then drawn again."""

    preview = models.ForeignKey(Preview, models.CASCADE, "images")
    number = models.PositiveIntegerField()
    size = models.PositiveIntegerField()
    jpeg = models.BinaryField()
    """Empty if the page is damaged."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["preview", "number"], name="drawn_once")]

    def __str__(self) -> str:
        return f"Page {self.number}"


class VaultCheck(ProjectModel):
    at = models.DateTimeField(default=timezone.now)
    files = models.PositiveIntegerField()
    faults = models.JSONField(default=list)
    """A list of `FileProblem` values, as dictionaries."""

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Check of the vault")
