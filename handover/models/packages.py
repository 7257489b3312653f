"""What handover requires, how far the project is from it, and the packages that were issued."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models import GeneratedFile, Version
from handover.exchange.core.dataset import source_pk_in
from handover.exchange.derived.readiness import TITLES
from portal.generic.display import DisplayValue
from portal.models import ProjectModel, Task, Walled
from portal.tenancy.scoping import project_url


class HandoverSettings(ProjectModel):
    class Paper(models.TextChoices):
        A4 = "A4", "A4"
        LETTER = "Letter", _("Letter")

    contract_number = models.TextField(_("contract number"), blank=True)
    contact = models.TextField(_("contact"), blank=True)
    paper = models.CharField(_("paper"), max_length=10, choices=Paper, default=Paper.A4)
    stage = models.CharField(_("COBie stage"), max_length=20, default="construction")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project"], name="one_set_of_handover_settings")]

    def __str__(self) -> str:
        return gettext("Handover settings")

    @classmethod
    def current(cls) -> "HandoverSettings":
        """The project's settings, or an unsaved instance with the defaults if none are stored."""
        return cls.objects.first() or cls()


class Requirement(ProjectModel):
    """The items and attributes required for one product category, or for the whole project if `category` is blank."""

    category = models.TextField(blank=True)
    items = models.JSONField(default=list)
    attributes = models.JSONField(default=list)

    class Meta:
        ordering = ["category"]

    def __str__(self) -> str:
        return self.category or gettext("The whole project")

    @property
    def in_words(self) -> str:
        return ", ".join(
            [*(gettext(TITLES[item]) for item in self.items), *(f"“{name}”" for name in self.attributes)]
        ) or gettext("Nothing")


class Readiness(ProjectModel):
    """The latest readiness assessment. It and its gaps are derived from the records, and are replaced together."""

    log_position = models.BigIntegerField(default=-1)
    """The id of the newest audit log entry when it was assessed. Every write adds an entry, making it stale."""
    assessed_at = models.DateTimeField(null=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    gaps = models.PositiveIntegerField(default=0)
    charts = models.JSONField(default=dict)
    task = models.ForeignKey(Task, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project"], name="one_assessment")]

    def __str__(self) -> str:
        return gettext("Readiness")


class Gap(ProjectModel):
    """One item that handover requires and that is missing."""

    key = models.CharField(_("requirement"), max_length=20, choices=[(key, _(title)) for key, title in TITLES.items()])
    kind = models.CharField(max_length=20, blank=True)
    record_id = models.BigIntegerField(null=True)
    name = models.TextField(_("applies to"))
    message = models.TextField(_("what is missing"))
    product_type_id = models.BigIntegerField(null=True)
    owed_by = models.TextField(_("owed by"))
    supplier = models.TextField(_("owed by"))
    """`owed_by` as the contractor's side sees it: the company that was asked, if any was."""

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def show_name(self) -> list[DisplayValue]:
        if source_pk := source_pk_in(self.record_id):
            return [
                DisplayValue(
                    self.name, project_url("document_detail", source_pk) if self.kind == "documentlink" else ""
                )
            ]
        is_open = self.record_id and self.kind != "registeritem"
        return [DisplayValue(self.name, project_url(f"{self.kind}_detail", self.record_id) if is_open else "")]


class QualityCheck(GeneratedFile, Walled):
    """A COBie quality check of the project or of an uploaded workbook. Its file is the marked-up workbook.

    The check of an uploaded workbook is private to the side that uploaded it.
    """

    source_name = models.TextField(_("workbook"), blank=True)
    source_sha256 = models.CharField(max_length=64, blank=True)
    facility_name = models.TextField(blank=True)
    stage = models.CharField(_("stage"), max_length=20)
    asked_by = models.TextField(_("requested by"))
    asked_at = models.DateTimeField(_("date"), default=timezone.now)
    task = models.ForeignKey(Task, models.PROTECT, null=True, related_name="+")
    errors = models.PositiveIntegerField(_("errors"), null=True)
    warnings = models.PositiveIntegerField(_("warnings"), null=True)
    groups = models.JSONField(default=list)

    LABELS = {"checked": _("checked")}

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.source_name or self.facility_name or gettext("The project")

    def show_checked(self) -> list[DisplayValue]:
        return [DisplayValue(str(self))]


class Package(GeneratedFile):
    """An issued handover package. Only its acknowledgement is ever added to it."""

    number = models.PositiveIntegerField(null=True)
    """Assigned after a successful build, so that a failed build does not use up a number."""
    issued_by = models.TextField()
    issued_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)
    with_history = models.BooleanField(default=False)
    task = models.ForeignKey(Task, models.PROTECT, null=True, related_name="+")
    readiness = models.JSONField(default=dict)
    changes = models.JSONField(default=list)
    digests = models.JSONField(default=dict)
    versions = models.ManyToManyField(Version, related_name="+")
    acknowledged_by = models.TextField(blank=True)
    acknowledged_at = models.DateTimeField(null=True)
    acknowledgement = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="package_numbers_differ")]

    def __str__(self) -> str:
        return gettext("Handover package {number}").format(number=self.number or "").strip()
