"""Abstract base models and field helpers for the records."""

from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _
from django_stubs_ext import StrOrPromise

from handover.exchange.core.dataset import LIST_SEPARATOR, SHEET_SEPARATOR
from portal.models import ProjectModel

# An assembly's children are either types or assets. The model has a field for each, but a Dataset has one list.
DATASET_NAMES = {"child_types": "children", "child_components": "children"}


def text(label: StrOrPromise, help_text: StrOrPromise = "") -> "models.TextField[str, str]":
    """An optional text field with no length limit, so that imported text is never cut short."""
    return models.TextField(label, blank=True, help_text=help_text)


def number(label: StrOrPromise) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True)


def reference(model: str, label: StrOrPromise, related_name: str = "+", help_text: StrOrPromise = "") -> Any:
    """A foreign key that may be null, since an imported file can refer to a row that does not exist."""
    return models.ForeignKey(
        model, models.PROTECT, related_name, null=True, blank=True, verbose_name=label, help_text=help_text
    )


def generic_type_field() -> Any:
    """The content type column of a generic foreign key."""
    return models.ForeignKey(ContentType, models.PROTECT, "+", null=True, editable=False)


def generic_id_field() -> "models.BigIntegerField[int | None, int | None]":
    """The object id column of a generic foreign key."""
    return models.BigIntegerField(null=True, editable=False, db_index=True)


class RecordModel(ProjectModel):
    """A fact about the building. Fields are named as in a Dataset's `Record`, which explains the JSON fields."""

    created_by = models.ForeignKey(
        "handover.Contact", models.PROTECT, "+", null=True, editable=False, verbose_name=_("created by")
    )
    created_on = models.DateTimeField(_("created on"), null=True, editable=False)
    ext_system = text(_("authoring software"))
    ext_object = text(_("external class"))
    ext_identifier = text(_("external id"))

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
        return getattr(self, "name", "") or gettext("Unnamed {verbose_name}").format(
            verbose_name=self._meta.verbose_name
        )

    def leftovers(self, name: str) -> list[str]:
        """Imported text for this field that could not be turned into a value."""
        written = self.raw.get(DATASET_NAMES.get(name, name))
        if not written or name == "child_types":
            return []
        if isinstance(self._meta.get_field(name), models.ManyToManyField):
            return written.split(LIST_SEPARATOR)
        return [] if getattr(self, name) not in (None, "") else [written.replace(SHEET_SEPARATOR, " ").strip()]


class FacilityRecord(RecordModel):
    facility = reference("handover.Facility", _("facility"))
    """None for a record that belongs to the whole project."""

    class Meta:
        abstract = True


class NamedRecord(FacilityRecord):
    name = models.TextField(_("name"))

    class Meta:
        abstract = True
        ordering = ["name", "pk"]


class DescribedRecord(NamedRecord):
    category = text(_("category"))
    description = text(_("description"))

    class Meta(NamedRecord.Meta):
        abstract = True


class GroupRecord(DescribedRecord):
    """A system or zone: a record that has members."""

    member_rows = models.JSONField(default=list, editable=False)
    """[member, imported rows] pairs. The member is an id, or a name that matched no record."""

    class Meta(NamedRecord.Meta):
        abstract = True


class SubjectMixin(models.Model):
    """Adds `subject`, a generic foreign key to the record that this one describes."""

    subject_type = generic_type_field()
    subject_id = generic_id_field()
    subject = GenericForeignKey("subject_type", "subject_id")

    LABELS = {"subject": _("about")}

    class Meta:
        abstract = True
