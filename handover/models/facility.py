"""People and places."""

from django.db import models

from handover.exchange.site.features import body_in
from handover.exchange.site.georeference import Georeference, georeference_in
from handover.models.base import DescribedRecord, FacilityRecord, Group, NamedRecord, Record, number, reference, text
from portal.generic.display import Shown
from portal.models import Membership


class Contact(Record):
    """Someone the handover names. Most contacts are not users."""

    email = models.TextField("e-mail")
    company = text()
    given_name = text()
    family_name = text()
    category = text("role")
    phone = text()
    department = text()
    organization_code = text("organisation code")
    street = text()
    postal_box = text()
    town = text()
    state_region = text("state or region")
    postal_code = text()
    country = text()
    membership = models.OneToOneField(Membership, models.PROTECT, null=True, editable=False, related_name="contact")

    class Meta:
        ordering = ["email", "pk"]

    def __str__(self) -> str:
        return self.email or "Unnamed contact"


class Facility(Record):
    name = models.TextField()
    category = text()
    description = text()
    project_name = text()
    project_description = text()
    phase = text()
    accepted_on = models.DateField(null=True, blank=True)
    linear_units = text()
    area_units = text()
    volume_units = text()
    currency = text()
    area_measurement = text("how areas are measured")
    geo_level = models.FloatField(null=True, editable=False)
    """How far above the model's origin the floors' elevations start, in metres."""
    ext_project_object = text("project's external class")
    ext_project_identifier = text("project's external id")

    class Meta:
        ordering = ["name", "pk"]
        verbose_name_plural = "facilities"


class Site(FacilityRecord):
    name = models.TextField()
    description = text()
    land_title = text("land title number")
    street = text()
    postal_box = text()
    town = text()
    state_region = text("state or region")
    postal_code = text()
    country = text()
    geo_reference = models.TextField("position", editable=False, default="")

    class Meta:
        ordering = ["name", "pk"]

    @property
    def georeference(self) -> Georeference | None:
        return georeference_in(self.geo_reference)

    def show_geo_reference(self) -> list[Shown]:
        return [Shown(str(self.georeference or "Not set"), self.facility.url("site") if self.facility else "")]


class SiteFeature(NamedRecord):
    """A footprint, survey, terrain, grid, geographic element or alignment, for the seed model."""

    description = text()
    geo_kind = models.TextField("kind", editable=False, default="")
    geo_body = models.TextField("geometry", editable=False, default="")

    def show_geo_body(self) -> list[Shown]:
        return [Shown(str(body_in(self.geo_body)))]


class Floor(DescribedRecord):
    elevation = number()
    height = number()


class Space(DescribedRecord):
    floor = reference("Floor", related_name="spaces")
    room_tag = text()
    usable_height = number()
    gross_area = number()
    net_area = number()
    geo_shape = models.TextField(editable=False, default="")
    geo_areas = models.TextField("areas", editable=False, default="")
    """Whether they were computed."""

    SEARCHED = ("name", "description", "room_tag")


class Zone(Group):
    spaces = models.ManyToManyField(Space, "zones", blank=True)
