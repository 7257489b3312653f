"""Contacts and places: facilities, sites, floors, spaces and zones."""

from django.db import models
from django.utils.translation import gettext, gettext_lazy as _

from handover.exchange.site.features import parse_feature_geometry
from handover.exchange.site.georeference import Georeference, parse_georeference
from handover.models.base import (
    DescribedRecord,
    FacilityRecord,
    GroupRecord,
    NamedRecord,
    RecordModel,
    number,
    reference,
    text,
)
from portal.generic.display import DisplayValue
from portal.models import Membership


class Contact(RecordModel):
    """A person or company named in the handover data. Most contacts are not users."""

    email = models.TextField(_("e-mail"))
    company = text(_("company"))
    given_name = text(_("given name"))
    family_name = text(_("family name"))
    category = text(_("role"))
    phone = text(_("phone"))
    department = text(_("department"))
    organization_code = text(_("organisation code"))
    street = text(_("street"))
    postal_box = text(_("postal box"))
    town = text(_("town"))
    state_region = text(_("state or region"))
    postal_code = text(_("postal code"))
    country = text(_("country"))
    membership = models.OneToOneField(Membership, models.PROTECT, null=True, editable=False, related_name="contact")

    class Meta:
        ordering = ["email", "pk"]
        verbose_name = _("contact")
        verbose_name_plural = _("contacts")

    def __str__(self) -> str:
        if self.company and self.email not in ("", self.company):
            return f"{self.company} ({self.email})"
        return self.email or self.company or gettext("Unnamed contact")


class Facility(RecordModel):
    name = models.TextField(_("name"))
    category = text(_("category"))
    description = text(_("description"))
    project_name = text(_("project name"))
    project_description = text(_("project description"))
    phase = text(_("phase"))
    accepted_on = models.DateField(_("accepted on"), null=True, blank=True)
    linear_units = text(_("linear units"))
    area_units = text(_("area units"))
    volume_units = text(_("volume units"))
    currency = text(_("currency"))
    area_measurement = text(_("how areas are measured"))
    geo_level = models.FloatField(null=True, editable=False)
    """How far above the model's origin the floors' elevations start, in metres."""
    ext_project_object = text(_("project's external class"))
    ext_project_identifier = text(_("project's external id"))

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = _("facility")
        verbose_name_plural = _("facilities")


class Site(FacilityRecord):
    name = models.TextField(_("name"))
    description = text(_("description"))
    land_title = text(_("land title number"))
    street = text(_("street"))
    postal_box = text(_("postal box"))
    town = text(_("town"))
    state_region = text(_("state or region"))
    postal_code = text(_("postal code"))
    country = text(_("country"))
    geo_reference = models.TextField(_("position"), editable=False, default="")

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = _("site")
        verbose_name_plural = _("sites")

    @property
    def georeference(self) -> Georeference | None:
        return parse_georeference(self.geo_reference)

    def show_geo_reference(self) -> list[DisplayValue]:
        return [
            DisplayValue(
                str(self.georeference or gettext("Not set")), self.facility.url("site") if self.facility else ""
            )
        ]


class SiteFeature(NamedRecord):
    """A footprint, survey, terrain, grid, geographic element or alignment, for the seed model."""

    description = text(_("description"))
    geo_kind = models.TextField(_("kind"), editable=False, default="")
    geo_body = models.TextField(_("geometry"), editable=False, default="")

    class Meta(NamedRecord.Meta):
        verbose_name = _("site feature")
        verbose_name_plural = _("site features")

    def show_geo_body(self) -> list[DisplayValue]:
        return [DisplayValue(str(parse_feature_geometry(self.geo_body)))]


class Floor(DescribedRecord):
    elevation = number(_("elevation"))
    height = number(_("height"))

    class Meta(DescribedRecord.Meta):
        ordering = ["elevation", "name", "pk"]
        verbose_name = _("floor")
        verbose_name_plural = _("floors")


class Space(DescribedRecord):
    floor = reference("Floor", _("floor"), related_name="spaces")
    room_tag = text(_("room tag"))
    usable_height = number(_("usable height"))
    gross_area = number(_("gross area"))
    net_area = number(_("net area"))
    geo_shape = models.TextField(_("outline"), editable=False, default="")
    geo_areas = models.TextField(_("areas"), editable=False, default="")
    """Says which of the areas, if any, were computed from the model's geometry."""

    SEARCHED = ("name", "description", "room_tag")

    class Meta(DescribedRecord.Meta):
        verbose_name = _("space")
        verbose_name_plural = _("spaces")


class Zone(GroupRecord):
    spaces = models.ManyToManyField(Space, "zones", blank=True, verbose_name=_("spaces"))

    class Meta(GroupRecord.Meta):
        verbose_name = _("zone")
        verbose_name_plural = _("zones")
