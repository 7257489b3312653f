"""Records that can describe any other record: attributes, coordinates, impacts and document links."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models import Document, Link, State
from handover.models.base import DescribedRecord, NamedRecord, SubjectMixin, number, text
from portal.generic.display import DisplayValue
from portal.models import ProjectModel


class Attribute(DescribedRecord, SubjectMixin):
    value = text(_("value"))
    unit = text(_("unit"))
    allowed_values = text(_("allowed values"))

    LISTED_BY = ("name", "category")

    class Meta(DescribedRecord.Meta):
        verbose_name = _("attribute")
        verbose_name_plural = _("attributes")


class Coordinate(NamedRecord, SubjectMixin):
    category = text(_("category"))
    x = number(_("x"))
    y = number(_("y"))
    z = number(_("z"))
    clockwise_rotation = number(_("clockwise rotation"))
    elevational_rotation = number(_("elevational rotation"))
    yaw_rotation = number(_("yaw rotation"))

    class Meta(NamedRecord.Meta):
        verbose_name = _("coordinate")
        verbose_name_plural = _("coordinates")


class Impact(NamedRecord, SubjectMixin):
    impact_type = text(_("impact type"))
    stage = text(_("stage"))
    value = number(_("value"))
    unit = text(_("unit"))
    lead_in_time = number(_("lead in time"))
    duration = number(_("duration"))
    lead_out_time = number(_("lead out time"))
    description = text(_("description"))

    class Meta(NamedRecord.Meta):
        verbose_name = _("impact")
        verbose_name_plural = _("impacts")


class DocumentLink(DescribedRecord, Link):
    """A row of COBie's Document sheet."""

    pages = text(_("pages"), _("Leave blank if the whole document applies."))
    approval_by = text(_("approval by"))
    stage = text(_("stage"))
    directory = text(_("folder in the workbook"))
    file = text(_("file in the workbook"))
    reference = text(_("reference"))

    LABELS = {"subject": _("about"), "released_file": _("released file")}

    class Meta(DescribedRecord.Meta):
        verbose_name = _("document link")
        verbose_name_plural = _("document links")

    def show_released_file(self) -> list[DisplayValue]:
        if self.document is None:
            return [DisplayValue(gettext("No file yet"))]
        versions = self.document.versions.all()
        released = [DisplayValue(v.filename, v.view_url) for v in versions if v.state == State.PUBLISHED]
        return released or [DisplayValue(gettext("Not released"))]


class LinkMove(ProjectModel):
    """A link was moved to an unpublished document, which may hide it from people who saw the former one."""

    link = models.ForeignKey(DocumentLink, models.PROTECT, "+")
    former_document = models.ForeignKey(Document, models.PROTECT, "+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.link)
