"""The project's stamp, and the reviewed copies that carry it."""

from django.db import models
from django.utils.translation import gettext

from documents.models import GeneratedFile
from handover.models.transmittals import Action
from portal.models import ProjectModel, Task

_WORDING = (
    "Reviewed for general conformance with the design only. The contractor remains responsible for dimensions, "
    "quantities, coordination and compliance with the contract documents."
)
_CONTRACTOR_WORDING = "Checked against the contract documents"


class Stamp(ProjectModel):
    """The wording and logo of the project's stamps. A change adds a row, so earlier actions keep theirs."""

    wording = models.TextField(blank=True, default=_WORDING)
    contractor_wording = models.TextField(default=_CONTRACTOR_WORDING)
    logo = models.TextField(blank=True)
    """A small PNG, in base64."""

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return gettext("The review stamp")

    @classmethod
    def current(cls) -> "Stamp":
        """The project's stamp, or an unsaved instance with the defaults if none is stored."""
        return cls.objects.last() or cls()


class ReviewedCopy(GeneratedFile):
    """The cover sheet, then one file with the markup that was sent and a stamp.

    The action adds the row, and a task stores the file. After that it never changes.
    """

    action = models.OneToOneField(Action, models.PROTECT, related_name="reviewed_copy")
    """The action on one file, which may be derived from an action on the whole."""
    stamp = models.ForeignKey(Stamp, models.PROTECT, "+")
    task = models.ForeignKey(Task, models.PROTECT, "+", null=True)
    warning = models.TextField(blank=True)
    """What could not be done, as when the file is not a PDF."""

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "reviewed copies"

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return self.url("view")

    @property
    def is_ready(self) -> bool:
        return bool(self.sha256)
