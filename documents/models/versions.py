"""Documents, their immutable versions, and the base classes for stored files and links."""

import hashlib

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.inspecting.formats import is_pdf_or_picture_name
from portal.generic.display import DisplayValue
from portal.generic.tags import show_tags
from portal.models import ProjectModel, Walled
from portal.tenancy.scoping import project_url


class StoredFile(ProjectModel):
    """A row that refers to a file in the store."""

    filename = models.TextField(_("file"))
    sha256 = models.CharField(_("SHA-256"), max_length=64, editable=False)
    size = models.BigIntegerField(editable=False)

    class Meta:
        abstract = True

    @property
    def is_supplied(self) -> bool:
        """Whether a person uploaded the file, in which case it needs a virus scan."""
        return True


class GeneratedFile(StoredFile):
    """A file that the portal generated from files that had passed the virus scan."""

    class Meta:
        abstract = True

    @property
    def is_supplied(self) -> bool:
        return False


class State(models.TextChoices):
    WORK_IN_PROGRESS = "wip", _("Work in progress")
    SHARED = "shared", _("Shared")
    PUBLISHED = "published", _("Published")
    ARCHIVED = "archived", _("Archived")


class Document(ProjectModel):
    """A document with all its versions. A user sees the document only if they may see one of its versions."""

    title = models.TextField(_("title"))
    description = models.TextField(_("description"), blank=True)
    tags = models.TextField(_("tags"), blank=True)
    is_controlled = models.BooleanField(default=False)
    """True if a workflow, such as a review, manages the versions and their states.

    Users cannot change them directly.
    """
    modified_at = models.DateTimeField(default=timezone.now, editable=False)
    """When the title, description or tags last changed. A new version does not count, since it may be private."""

    # Annotated by `documents_with_latest_version`, from the newest version that the actor may see.
    version_id: int
    filename: str
    state: str

    SEARCHED = ("title", "description", "tags")
    LABELS = {
        "picture": _("picture"),
        "filename": _("file"),
        "state": _("state"),
        "revision": _("revision"),
        "suitability": _("suitability"),
        "date": _("date"),
    }

    class Meta:
        ordering = ["title", "pk"]

    def __str__(self) -> str:
        return self.title

    @property
    def etag(self) -> str:
        return hashlib.sha256(repr((self.title, self.description, self.tags)).encode()).hexdigest()[:20]

    def show_tags(self) -> list[DisplayValue]:
        return show_tags(self.tags, project_url("document_list"))

    def show_filename(self) -> list[DisplayValue]:
        version = Version(pk=self.version_id, project_id=self.project_id, filename=self.filename)
        return [DisplayValue(self.filename, version.view_url)]

    def show_state(self) -> list[DisplayValue]:
        return [DisplayValue(str(State(self.state).label), tone="done" if self.state == State.PUBLISHED else "plain")]


class Version(StoredFile, Walled):
    """A file as it was uploaded. Only its state, and the labels that go with it, ever change."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="versions")
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WORK_IN_PROGRESS)
    uploaded_by = models.TextField()
    uploaded_at = models.DateTimeField(default=timezone.now)
    # Assigned when the version is first shared or published, so that numbers do not reveal how many drafts there were.
    number = models.PositiveIntegerField(null=True)
    issued_by = models.TextField(blank=True)
    issued_at = models.DateTimeField(null=True)
    published_at = models.DateTimeField(null=True)
    revision = models.CharField(_("revision"), max_length=30, blank=True)
    shared_as = models.CharField(max_length=30, blank=True)
    """The revision label that the version had while shared. No later version may reuse it."""
    suitability = models.CharField(_("suitability"), max_length=20, blank=True)
    modified_at = models.DateTimeField(default=timezone.now, editable=False)
    moved_from = models.ForeignKey(Document, models.PROTECT, "+", null=True, editable=False)
    """The document that this was the only draft of, before it was filed as another document's next version."""
    moved_at = models.DateTimeField(null=True, editable=False)

    SEARCHED = ("filename",)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["project", "sha256"])]
        constraints = [
            models.UniqueConstraint(fields=["document", "number"], name="version_numbers_differ"),
            models.UniqueConstraint(fields=["document"], condition=Q(state="published"), name="one_published_version"),
            models.CheckConstraint(
                condition=Q(state="archived") | Q(state="wip", number=None) | (~Q(state="wip") & ~Q(number=None)),
                name="only_drafts_lack_a_number",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.filename} ({f'version {self.number}' if self.number else 'draft'})"

    def get_absolute_url(self) -> str:
        return self.url("download")

    @property
    def view_url(self) -> str:
        """Where a link opens the file: the viewer for a PDF or a picture, and otherwise the download."""
        return self.url("view" if is_pdf_or_picture_name(self.filename) else "download")

    @property
    def edition(self) -> str:
        return (
            gettext("{revision} (version {number})").format(revision=self.revision, number=self.number)
            if self.number
            else gettext("Draft")
        )


class Link(ProjectModel):
    """Links a document to any record. A link without a document stands for a file that is still missing."""

    document = models.ForeignKey(
        Document, models.PROTECT, null=True, blank=True, related_name="links", verbose_name=_("document")
    )
    subject_type = models.ForeignKey(ContentType, models.PROTECT, null=True, editable=False, related_name="+")
    subject_id = models.BigIntegerField(null=True, editable=False, db_index=True)
    subject = GenericForeignKey("subject_type", "subject_id")

    class Meta:
        abstract = True
