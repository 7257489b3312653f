"""What every record has."""

from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils import timezone

from handover.exchange.dataset import LIST_SEPARATOR, SHEET_SEPARATOR
from portal.models import ProjectModel

# An assembly's children are of one kind or the other, and one list in a Dataset.
DATASET_NAMES = {"child_types": "children", "child_components": "children"}


def text(label: str | None = None) -> "models.TextField[str, str]":
    """Text of any length, since a limit could only lose what a file says."""
    return models.TextField(label, blank=True)


def number(label: str | None = None) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True)


def reference(model: str, label: str | None = None, related_name: str = "+") -> Any:
    """Optional, since a file's reference may dangle."""
    return models.ForeignKey(model, models.PROTECT, related_name, null=True, blank=True, verbose_name=label)


def any_type() -> Any:
    return models.ForeignKey(ContentType, models.PROTECT, "+", null=True, editable=False)


def any_id() -> "models.BigIntegerField[int | None, int | None]":
    return models.BigIntegerField(null=True, editable=False, db_index=True)


class Record(ProjectModel):
    """A fact about the building. Fields are named as in `exchange.dataset.Record`, which explains the JSON ones."""

    created_by = models.ForeignKey("handover.Contact", models.PROTECT, "+", null=True, editable=False)
    created_on = models.DateTimeField(null=True, editable=False)
    ext_system = text("authoring software")
    ext_object = text("external class")
    ext_identifier = text("external id")

    raw = models.JSONField(default=dict, editable=False)
    extra = models.JSONField(default=list, editable=False)
    """[header, text] pairs. PostgreSQL would reorder an object's keys."""
    sources = models.JSONField(default=list, editable=False)
    imported_in = models.ForeignKey("handover.Import", models.PROTECT, "+", null=True, editable=False)
    source_row = models.PositiveIntegerField(null=True, editable=False)
    modified_at = models.DateTimeField(default=timezone.now, editable=False)
    withdrawn_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return getattr(self, "name", "") or f"Unnamed {self._meta.verbose_name}"

    def leftovers(self, name: str) -> list[str]:
        """What a file said for a field that gave it no value."""
        written = self.raw.get(DATASET_NAMES.get(name, name))
        if not written or name == "child_types":
            return []
        if isinstance(self._meta.get_field(name), models.ManyToManyField):
            return written.split(LIST_SEPARATOR)
        return [] if getattr(self, name) not in (None, "") else [written.replace(SHEET_SEPARATOR, " ").strip()]


class FacilityRecord(Record):
    facility = reference("handover.Facility")
    """None for a record that belongs to the whole project."""

    class Meta:
        abstract = True


class NamedRecord(FacilityRecord):
    name = models.TextField()

    class Meta:
        abstract = True
        ordering = ["name", "pk"]


class DescribedRecord(NamedRecord):
    category = text()
    description = text()

    class Meta(NamedRecord.Meta):
        abstract = True


class Group(DescribedRecord):
    member_rows = models.JSONField(default=list, editable=False)
    """[member's id or dangling name, rows] pairs."""

    class Meta(NamedRecord.Meta):
        abstract = True


class AboutRecord(models.Model):
    subject_type = any_type()
    subject_id = any_id()
    subject = GenericForeignKey("subject_type", "subject_id")

    class Meta:
        abstract = True
