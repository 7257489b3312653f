"""Setting a site up: its georeference, address, footprint and survey."""

from typing import IO, Any

from django.utils.translation import gettext

from handover.exchange.site.features import FOOTPRINT
from handover.exchange.site.georeference import Georeference
from handover.exchange.site.survey import MAX_SURVEY_SIZE, read_survey
from handover.models import Facility, RecordModel, Site, SiteFeature
from handover.models.schema import EDITORS_OF, current_records
from handover.services.records.editing import save_record
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project

_METRIC = {"linear_units": "meters", "area_units": "squaremeters", "volume_units": "cubicmeters"}
_IMPERIAL = {"linear_units": "feet", "area_units": "squarefeet", "volume_units": "cubicfeet"}
UNITS = {"Metres": _METRIC, "Millimetres": _METRIC | {"linear_units": "millimeters"}, "Feet": _IMPERIAL}


def site_of(facility: Facility | None) -> Site | None:
    return Site.objects.filter(facility=facility, withdrawn_at=None).order_by("pk").first() if facility else None


def create_facility(*, actor: Actor, name: str, units: str) -> RecordModel:
    """Create a facility by hand, since a project's site is often set up before any model exists."""
    return save_record(
        actor=actor, model=Facility, values={"name": name, "project_name": actor.project.name, **UNITS[units]}
    )


def set_up_site(
    *, actor: Actor, facility_id: int, georeference: Georeference | None, values: dict[str, Any], seen: str = ""
) -> None:
    with actor.writing(EDITORS_OF["site"]):
        site = site_of(facility := current_records(actor, Facility).get(pk=facility_id))
        values = values | {"facility": facility, "geo_reference": georeference.as_text() if georeference else ""}
        changed = {name: value for name, value in values.items() if value != getattr(site, name, "")}
        save_record(actor=actor, model=Site, pk=site.pk if site else None, values=changed, seen=seen)


def add_survey(
    *, actor: Actor, facility_id: int, kind: str, file: IO[bytes], filename: str, name: str = ""
) -> RecordModel:
    """Add a site feature from a survey file. It replaces a feature of the same name and kind."""
    content = file.read(MAX_SURVEY_SIZE + 1)
    actor.require(EDITORS_OF["sitefeature"])
    with in_project(actor.project):
        site = site_of(current_records(actor, Facility).get(pk=facility_id))
    if not (site and site.georeference):
        raise Refused(gettext("Set the site's origin and reference system first."))
    # The file is read before the transaction, so that other writers do not wait for it.
    body = read_survey(content, filename, site.georeference, as_outline=kind == FOOTPRINT)
    with actor.writing(EDITORS_OF["sitefeature"]):
        facility = current_records(actor, Facility).get(pk=facility_id)
        key = {"facility": facility, "name": name or kind, "geo_kind": kind}
        earlier = current_records(actor, SiteFeature).filter(**key).first()
        values = key | {"geo_body": body.as_text(), "description": f"From {filename}"}
        return save_record(actor=actor, model=SiteFeature, pk=earlier and earlier.pk, values=values)
