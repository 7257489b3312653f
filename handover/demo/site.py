"""The demo's georeference, site outline and floor plans."""

import io
import json

from handover import models
from handover.exchange.core.shapes import Shape
from handover.exchange.site.features import FOOTPRINT
from handover.exchange.site.georeference import build_georeference
from handover.exchange.site.reference_systems import find_reference_system
from handover.services.records.editing import save_record
from handover.services.site.setup import add_survey, set_up_site
from portal.lazy import shapely
from portal.tenancy.actors import Actor

_ADDRESS = {"street": "1 Demo Street", "town": "Demo Town", "postal_code": "00000", "land_title": "DEMO 12/3"}
_PLOT = ((-6, -8), (26, -8), (26, 12), (14, 18), (-6, 18), (-6, -8))
# Left, front, right and back, in metres.
_OUTLINES = {
    "G01": (0, 0, 5, 6.4),
    "G02": (5.2, 0, 17, 10),
    "G03": (0, 6.6, 5, 10.3),
    "101": (5.2, 0, 11.6, 10),
    "102": (0, 0, 5, 4.2),
    "103": (0, 4.4, 5, 6.9),
}


def add_site(actor: Actor) -> None:
    facility, system = models.Facility.objects.get(), find_reference_system("EPSG:25832")
    assert system  # noqa: S101
    place = build_georeference(system, (477400.0, 5474300.0), bearing=12, height=114.5, vertical_datum="DHHN2016")
    set_up_site(actor=actor, facility_id=facility.pk, georeference=place, values=_ADDRESS)
    ring = [at[::-1] for corner in _PLOT if (at := place.to_earth(*corner))]
    file = io.BytesIO(json.dumps({"type": "Polygon", "coordinates": [ring]}).encode())
    add_survey(actor=actor, facility_id=facility.pk, kind=FOOTPRINT, file=file, filename="plot.geojson")
    for space in models.Space.objects.select_related("floor"):
        level = space.floor.elevation / 1000
        shape = Shape(shapely.box(*_OUTLINES[space.name]), level, level + 2.9)
        save_record(actor=actor, model=models.Space, pk=space.pk, values={"geo_shape": shape.as_text()})
