"""Records that say something of any other record."""

from documents.models import Link, State
from handover.models.base import AboutRecord, DescribedRecord, NamedRecord, number, text
from portal.generic.display import Shown


class Attribute(DescribedRecord, AboutRecord):
    value = text()
    unit = text()
    allowed_values = text()

    LISTED_BY = ("name", "category")


class Coordinate(NamedRecord, AboutRecord):
    category = text()
    x = number()
    y = number()
    z = number()
    clockwise_rotation = number()
    elevational_rotation = number()
    yaw_rotation = number()


class Impact(NamedRecord, AboutRecord):
    impact_type = text()
    stage = text()
    value = number()
    unit = text()
    lead_in_time = number()
    duration = number()
    lead_out_time = number()
    description = text()


class DocumentLink(DescribedRecord, Link):
    """A row of COBie's Document sheet."""

    pages = text("pages, if not all")
    approval_by = text()
    stage = text()
    directory = text("folder in the workbook")
    file = text("file in the workbook")
    reference = text()

    def show_released_file(self) -> list[Shown]:
        if self.document is None:
            return [Shown("No file yet")]
        versions = self.document.versions.all()
        released = [Shown(v.filename, v.get_absolute_url()) for v in versions if v.state == State.PUBLISHED]
        return released or [Shown("Not released")]
