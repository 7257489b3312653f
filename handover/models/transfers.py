"""Imports, exports and checks of IFC models."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models import GeneratedFile, StoredFile, Version
from handover.export_formats import FORMATS, format_choices
from portal.generic.display import DisplayValue
from portal.models import ProjectModel, Task, Walled


class Import(StoredFile, Walled):
    """An imported file, stored unchanged. The file and its preview are private to the side that uploaded it."""

    uploaded_by = models.TextField(_("uploaded by"))
    uploaded_at = models.DateTimeField(_("date"), default=timezone.now)
    facility_name = models.TextField(blank=True)
    dates_only = models.BooleanField(default=False)
    day_first = models.BooleanField(null=True)
    """Whether to read an ambiguous date, such as 03/04/2026, with the day first."""
    layout = models.JSONField(null=True)
    """The column mapping that a user chose for a submittal log."""
    same_assets = models.JSONField(default=dict)
    """The matches that a user confirmed: the id of an existing asset, by its new GUID."""
    task = models.ForeignKey(Task, models.PROTECT, null=True, related_name="+")
    preview = models.JSONField(null=True)
    """What applying would change; afterwards, what it did."""
    source = models.CharField(max_length=20, blank=True)
    """The id of the first import of which this file is a revision."""
    applied_at = models.DateTimeField(null=True)

    LABELS = {"status": _("status")}

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename

    def show_status(self) -> list[DisplayValue]:
        if self.applied_at:
            return [DisplayValue(gettext("Applied"))]
        if not self.task:
            return [DisplayValue(gettext("Discarded"))]
        if self.task.state != Task.State.DONE:
            return [DisplayValue(gettext("Working") if self.task.is_active else gettext("Failed"))]
        return [DisplayValue(gettext("Previewed"))]


class ModelSettings(ProjectModel):
    """The IFC classes that a project treats as assets, if it has changed the defaults."""

    assets = models.JSONField()
    excepted = models.JSONField()
    profile = models.CharField(max_length=20, blank=True)
    """The set of national rules that conformance reports also check."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project"], name="one_choice_of_classes")]

    def __str__(self) -> str:
        return gettext("Asset classes")


class ModelCheck(StoredFile, Walled):
    """A model and its conformance report. Like an import, it is private to the side that uploaded it."""

    uploaded_by = models.TextField(_("uploaded by"))
    uploaded_at = models.DateTimeField(_("date"), default=timezone.now)
    ids_filename = models.TextField(_("IDS file"), blank=True)
    ids_sha256 = models.CharField(max_length=64, blank=True)
    task = models.ForeignKey(Task, models.PROTECT, null=True, related_name="+")
    report = models.JSONField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename


class ImportFile(StoredFile):
    """A document, or a zip of documents, that came with an import. Its name is its path in the folder."""

    batch = models.ForeignKey(Import, models.PROTECT, related_name="files")
    is_archive = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.filename


class Export(GeneratedFile):
    """A file built from what was released at the time."""

    class Format(models.TextChoices):
        """Constants for the formats of release 0.1.0. A new format needs only its row in `FORMATS`."""

        PACKAGE = "package", FORMATS["package"].label
        COBIE = "cobie", FORMATS["cobie"].label
        PILOT = "cobie2007", FORMATS["cobie2007"].label
        PILOT_CURRENT = "cobie2007-current", FORMATS["cobie2007-current"].label
        FM_HANDOVER = "ifc2x3", FORMATS["ifc2x3"].label
        COBIE_VIEW = "ifc4", FORMATS["ifc4"].label
        SEED = "ifc-setup", FORMATS["ifc-setup"].label
        REPORT = "report", FORMATS["report"].label
        INVENTORY = "inventory", FORMATS["inventory"].label
        BINDER = "binder", FORMATS["binder"].label
        REGISTER = "register", FORMATS["register"].label
        SPECSINTACT = "specsintact", FORMATS["specsintact"].label
        PRINTED_REGISTER = "register-pdf", FORMATS["register-pdf"].label

    format = models.CharField(max_length=20, choices=format_choices)
    facility_name = models.TextField(blank=True)
    options = models.JSONField(default=dict)
    asked_by = models.TextField()
    asked_at = models.DateTimeField(default=timezone.now)
    task = models.ForeignKey(Task, models.PROTECT, null=True, related_name="+")
    findings = models.JSONField(default=list)
    versions = models.ManyToManyField(Version, related_name="+")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename


class IssuedRow(ProjectModel):
    """A ledger row: one that was exported in a 2007 workbook, and that later workbooks must repeat unchanged."""

    sheet = models.CharField(max_length=20)
    number = models.PositiveIntegerField()
    key = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, blank=True)
    cells = models.JSONField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["project", "sheet", "number"], name="issued_once")]

    def __str__(self) -> str:
        return f"{self.sheet} {self.number}"
