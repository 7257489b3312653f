import json
import math
from dataclasses import replace

import pyproj
import pytest
from hypothesis import given, settings, strategies as st
from ifcopenshell.util import geolocation
from ifcopenshell.util.element import get_psets

from handover.exchange.core.dataset import Dataset
from handover.exchange.merging.plan import plan_merge
from handover.exchange.site.features import parse_feature_geometry
from handover.exchange.site.georeference import build_georeference, georeference_of, position_text
from handover.exchange.site.reference_systems import find_reference_system, search_systems
from handover.exchange.site.survey import read_survey
from portal.errors import Refused
from tests.support.files import real_file, small_building
from tests.support.ifc import judged, opened, parsed, project_of, schema_faults, written
from tests.support.models import House

NUMBERS = {
    "Eastings": 333780.62,
    "Northings": 6246775.89,
    "OrthogonalHeight": 97.457,
    "XAxisAbscissa": 0.990330045,
    "XAxisOrdinate": -0.138731399,
    "Scale": 0.99998,
}
SYDNEY = build_georeference(
    find_reference_system("EPSG:28356"),
    (333780.62, 6246775.89),
    axis=(0.990330045, -0.138731399),
    height=97.457,
    factor=0.99998,
)


def sited(georeference, units="meters"):
    facility = (dataset := Dataset()).add("facility", name="Hall", linear_units=units)
    dataset.add("site", facility=facility, name="Plot", geo_reference=georeference.as_text())
    return dataset


def stated(content):
    file = opened(content)
    if file.schema == "IFC2X3":
        return get_psets(file.by_type("IfcProject")[0])["ePSet_MapConversion"]
    return file.by_type("IfcMapConversion")[0].get_info()


def real(name):
    return real_file(f"data/georef/{name}.ifc").read_bytes()


def placed(house, name="EPSG:28356", **numbers):
    house.site = house.within(
        house.project, house.add("Site", "Plot 7", RefLatitude=(-33, -54, -22), RefLongitude=(151, 12, 8))
    )
    system = house.new("ProjectedCRS", name)
    house.new("MapConversion", SourceCRS=house.context, TargetCRS=system, **NUMBERS | numbers)
    return house


@pytest.mark.parametrize(
    ("view", "schema"), [("ifc-setup", "IFC4"), ("ifc-setup", "IFC2X3"), ("ifc2x3", ""), ("ifc4", "")]
)
def test_each_number_survives_every_export(view, schema):
    assert position_text(SYDNEY.position) == "33.906321 S, 151.202156 E"
    content = written(sited(SYDNEY), view, schema)
    assert stated(content).items() >= NUMBERS.items()
    assert stated(written(project_of(content), view, schema)).items() >= NUMBERS.items()


@pytest.mark.parametrize("schema", ["IFC4", "IFC2X3"])
def test_in_a_millimetre_model_the_scale_carries_the_unit(schema):
    content = written(sited(SYDNEY, "millimeters"), "ifc-setup", schema)
    assert stated(content)["Scale"] == 0.00099998
    assert geolocation.auto_xyz2enh(opened(content), 10_000, 0, 0)[:2] == pytest.approx(SYDNEY.to_map(10, 0), abs=1e-4)
    assert georeference_of(project_of(content)["site"][0]).factor == 0.99998


@settings(max_examples=30)
@given(st.sampled_from([28356, 28992, 5110, 2271, 27700, 5514, 2193]), st.floats(0, 359.9), st.floats(0.3, 0.7))
def test_the_y_axis_points_where_the_person_said_wherever_the_grid_leans(code, bearing, share):
    system = find_reference_system(str(code))
    west, south, east, north = system.area.bounds
    on_map = system.to_map(south + share * (north - south), west + share * (east - west))
    found = build_georeference(system, on_map, bearing=bearing, height=0)
    (latitude, longitude), ahead = found.position, found.to_earth(0, 20)
    azimuth = pyproj.Geod(ellps="WGS84").inv(longitude, latitude, ahead[1], ahead[0])[0]
    for degrees in (azimuth, found.bearing, math.degrees(math.atan2(-found.north_x, found.north_y))):
        assert abs((degrees - bearing + 180) % 360 - 180) < 0.002
    assert found.from_earth(*ahead) == pytest.approx((0, 20), abs=0.01)


def test_the_map_conversion_outranks_a_templates_latitude():
    incoming = parsed(real("project-location-ifc4"))
    assert georeference_of(incoming["site"][0]).position == pytest.approx((51.71219, 5.30945), abs=6e-6)
    assert any("site says Boston" in finding.message for finding in incoming.outcome.findings)
    seed = opened(written(incoming, "ifc-setup"))
    assert (len(seed.by_type("IfcGrid")), seed.by_type("IfcSite")[0].RefLatitude) == (3, (42, 21, 31, 181945))
    assert (
        tuple(seed.by_type("IfcMapConversion")[0])[2:]
        == tuple(opened(real("project-location-ifc4")).by_type("IfcMapConversion")[0])[2:]
    )


def test_ifc2x3s_property_sets_are_read():
    numbers = stated(written(parsed(real("duplex-epset-2x3")), "ifc-setup"))
    assert (numbers["Eastings"], numbers["Northings"], numbers["OrthogonalHeight"]) == (76670, 77179, 293.700012207031)


@pytest.mark.parametrize(
    ("name", "kind", "count"),
    [
        ("bentley-terrain-4x3", "IfcGeographicElement", 1),
        ("city-32-buildings", "IfcMapConversion", 1),
        ("grid-placement-ifc4", "IfcGridAxis", 10),
        ("linear-placement-of-signal-4x3", "IfcReferent", 23),
        ("rotterdam-parcel", "IfcGeographicElement", 14),
    ],
)
def test_what_stands_on_a_real_site_is_carried_into_the_seed(name, kind, count):
    project = project_of(real(name))
    content = written(project.of_facility(project["facility"][0]), "ifc-setup")
    assert len(opened(content).by_type(kind)) == count
    if name.startswith(("grid", "linear", "rotterdam")):
        for schema in ("", "IFC2X3"):
            assert schema_faults(written(project, "ifc-setup", schema), rules=False) == []
        bodies = [
            [replace(parse_feature_geometry(f.text("geo_body")), step="") for f in d["sitefeature"]]
            for d in (project, project_of(content))
        ]
        assert bodies[0] == bodies[1]


def test_an_alignment_keeps_its_segments_and_other_schemas_are_refused_by_name():
    source = real("linear-placement-of-signal-4x3")
    files = opened(source), opened(written(project_of(source), "ifc-setup"))
    before, after = (
        {e.GlobalId: str(e.DesignParameters.get_info(False, True)) for e in f.by_type("IfcAlignmentSegment")}
        for f in files
    )
    assert (files[1].schema, len(after), after) == ("IFC4X3", len(before), before)
    with pytest.raises(Refused, match="IFC4X1"):
        parsed(real("terrain-and-alignment-4x1"))


def test_a_georeference_replaces_a_placeholder_and_then_holds():
    def take(house):
        changes = plan_merge(project, parsed(house.content()), new_source=str(id(house)) + house.seed).changes
        changes.apply_to(project)
        return [finding.message for finding in changes.outcome.findings if "georef" in finding.rule]

    project, template, survey, other = (
        Dataset(),
        House(),
        placed(House(rooms=False)),
        placed(House(), Eastings=333790.62),
    )
    template.within(
        template.project, template.add("Site", "Default", RefLatitude=(42, 21, 31), RefLongitude=(-71, -3, -24))
    )
    for house, house.seed in ((template, "a"), (survey, "b"), (other, "c")):
        house.asset(f"Asset {house.seed}")
    assert take(template) == take(survey) == []
    assert (project["site"][0].text("name"), georeference_of(project["site"][0]).eastings) == ("Plot 7", 333780.62)
    assert "10.00 m away" in take(other)[0]
    take(template)
    assert georeference_of(project["site"][0]).eastings == 333780.62
    survey.file.by_type("IfcMapConversion")[0].Eastings = 333780.625
    take(survey)
    assert georeference_of(project["site"][0]).eastings == 333780.625


def test_a_raised_building_and_a_world_origin_keep_their_places():
    house = placed(House())
    house.storey.ObjectPlacement = house.new("LocalPlacement", None, house.axes(0, 0, 30))
    house.context.WorldCoordinateSystem = house.axes(100, 200, 5)
    seed = opened(written(project_of(house.content()), "ifc-setup"))
    assert seed.by_type("IfcBuildingStorey")[0].ObjectPlacement.RelativePlacement.Location.Coordinates == (0, 0, 30)
    ours, theirs = (geolocation.auto_xyz2enh(file, 7, 8, 9) for file in (seed, house.file))
    assert ours == pytest.approx(theirs, abs=1e-3)


def test_a_model_in_the_maps_own_coordinates_is_where_its_geometry_is():
    house = placed(House(), Eastings=0.0, Northings=0.0, XAxisAbscissa=1.0, XAxisOrdinate=0.0, Scale=1.0)
    house.asset("Mast", at=(333780, 6246775, 0))
    found = georeference_of(parsed(house.content())["site"][0])
    assert (found.position, found.list_warnings()) == (pytest.approx(SYDNEY.position, abs=1e-4), [])
    assert read_survey(b"E,N,Z (ft)\n333790,6246780,400", "levels", found, as_outline=False).points == [
        pytest.approx([333790, 6246780, 400 * 0.3048 - 97.457])
    ]


def test_geojson_on_another_datum_is_shifted():
    london = build_georeference(find_reference_system("27700"), (530000, 180000), height=0)
    place = pyproj.Transformer.from_crs(27700, 4277, always_xy=True).transform(530000, 180000)
    text = json.dumps({"type": "Point", "coordinates": place, "crs": {"properties": {"name": "EPSG:4277"}}})
    assert read_survey(text.encode(), "plot", london, as_outline=False).points == [pytest.approx([0, 0], abs=0.05)]


@pytest.mark.parametrize(("stated", "meant"), [(None, 0.001), (0.99998, 0.00099998)])
def test_a_scale_that_forgets_the_unit_is_mended_with_a_warning(stated, meant):
    incoming = parsed(placed(House(unit="MILLI"), Scale=stated).content())
    assert georeference_of(incoming["site"][0]).scale == meant
    assert any("another unit" in finding.message for finding in incoming.outcome.findings)


def test_a_workbook_carries_the_site_and_a_response(memory):
    memory.bring_in(small_building(Issue=[{"Name": "Leak"}]))
    memory["site"][0].values |= {"geo_reference": SYDNEY.as_text(), "town": "Sydney"}
    memory["issue"][0].values["response"] = "Sealed."
    content, memory.dataset = memory.written(), Dataset()
    memory.bring_in(content)
    found = georeference_of(memory["site"][0])
    assert (found.eastings, found.ordinate, found.scale, SYDNEY.differences(found)) == (
        333780.62,
        -0.138731399,
        0.99998,
        [],
    )
    assert (memory["site"][0].text("town"), memory["issue"][0].text("response"), memory["attribute"]) == (
        "Sydney",
        "Sealed.",
        [],
    )


CORNERS = [(0, 0), (30, 0), (30, 20)]
ON_MAP, ON_EARTH = ([place(*corner) for corner in CORNERS] for place in (SYDNEY.to_map, SYDNEY.to_earth))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"type": "Feature", "geometry": {"type": "MultiPoint", "coordinates": [p[::-1] for p in ON_EARTH]}}),
        json.dumps(
            {
                "type": "MultiPoint",
                "coordinates": ON_MAP,
                "crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::28356"}},
            }
        ),
        "Survey\nPoint;Northing (m);Easting (m)\n"
        + "".join(f"P;{n:.3f};{e:.3f}\n" for e, n in ON_MAP).replace(".", ","),
        "lat,lon\n\n" + "".join(f"{a},{b}\n" for a, b in ON_EARTH),
    ],
)
def test_a_footprint_is_turned_into_local_coordinates(text):
    (ring,) = read_survey(text.encode("utf-16"), "plot", SYDNEY, as_outline=True).lines
    assert ring == [pytest.approx(corner, abs=0.002) for corner in [*CORNERS, (0, 0)]]


@pytest.mark.parametrize(
    "text",
    [
        'E,N,Z\n"333,790","6,246,780","1,099"',
        "E;N;Z\n333.790,000;6.246.780;1.099",
        "E;N;Z\n333790;6246780;1099,000",
        "N°;X;Y;Z\n1;333790;6246780;1099",
        "\tE\tN\tZ\n0\t333790\t6246780\t1099",
        "E,N,Z\nm,[m],mm\n333790,6246780,1099000",
        "Easting,Northing,Elevation ft\n333790,6246780,3605.643",
        "EASTING_M,NORTHING_M,Ortho Height\n333790,6246780,1099",
        "POINT_X,POINT_Y,POINT_Z\n333790,6246780,1099",
    ],
)
def test_a_survey_is_read_as_spreadsheets_and_instruments_write_it(text):
    (point,) = read_survey(text.encode(), "levels", SYDNEY, as_outline=False).points
    assert point == pytest.approx([*SYDNEY.from_map(333790, 6246780), 1099 - 97.457], abs=0.001)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "header row"),
        ("E,N\n333780,north", "row 2: the northing “north” is not a number"),
        ("\n\nE,N\n,6246775", "row 4: the easting is missing"),
        ("E,N,Z\nm,m,Indian ft\n333780,6246775,1", "the unit in “Z .Indian ft.” is not known"),
        ('{"type": "Point", "coordinates": [151.2, null]}', "151.2, null. is not two or three numbers"),
        ("E,N\n6246775,333780", "km from the origin"),
        ('{"type": "Point", "coordinates": ["x"]}', "as GeoJSON"),
        ("{}", "no points"),
    ],
)
def test_a_bad_survey_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refused, match=cause):
        read_survey(text.encode(), "plot", SYDNEY, as_outline=False)


def test_systems_are_found_by_code_name_and_place():
    assert search_systems("28356") == ["EPSG:28356 GDA94 / MGA zone 56"]
    assert "zone 56" in search_systems("gda2020 mga", SYDNEY.position)[0]
    assert (
        find_reference_system("EUREF89-NTM-10").code,
        find_reference_system("EPSG:4326"),
        find_reference_system("EPSG:99999"),
    ) == (
        5110,
        None,
        None,
    )


def test_the_report_names_what_is_missing_or_forbidden_and_where():
    house = placed(House())
    lamp, attic = house.asset("Lamp"), house.within(house.kitchen, house.add("Space", "Attic"))
    report, unmet = judged(house.content(), "", replace(SYDNEY, height=90.0))
    assert unmet["fm-handover"]["Contained in a storey"].faults == [
        f"#{lamp.id()} IfcFlowTerminal “Lamp” {lamp.GlobalId}"
    ]
    assert attic.GlobalId in unmet["fm-handover"]["Part of another space"].faults[0]
    assert unmet["georeferencing"].keys() >= {"Land title number", "A building directly under it", "True north"}
    assert unmet["model-setup"].keys().isdisjoint({"Eastings", "Latitude", "Exactly one site"})
    assert "its height differs by 7.46 m" in report.warnings[0]


@pytest.mark.parametrize(
    ("title", "is_right"), [("0301 208 15 0 0", True), ("301 208 15 0 0", False), ("0301 208 015 0 0", False)]
)
def test_the_norwegian_profile(title, is_right):
    oslo = sited(
        build_georeference(find_reference_system("5110"), (114000, 1213000), height=5, vertical_datum="NN2000"),
        "millimeters",
    )
    oslo["site"][0].values |= {"land_title": title, "name": title}
    assert len(judged(written(oslo, "ifc-setup"), "norway")[1]["norway"]) == (not is_right)
    assert len(judged(written(sited(SYDNEY), "ifc-setup"), "norway")[1]["norway"]) == 7


IDS = """<ids xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema">
<info><title>Owner</title></info><specifications><specification name="Rooms are named" ifcVersion="IFC4">
<applicability minOccurs="1" maxOccurs="unbounded"><entity><name><simpleValue>IFCSPACE</simpleValue></name></entity>
</applicability><requirements><attribute><name><simpleValue>Name</simpleValue></name><value>
<xs:restriction base="xs:string"><xs:pattern value="K.*"/></xs:restriction></value></attribute></requirements>
</specification></specifications></ids>"""


def test_an_owners_ids_file_is_checked_and_a_broken_one_is_no_pass():
    content = House().content()
    result = judged(content, "", None, IDS.encode())[1]["ids"]["Rooms are named"]
    assert (result.checked, result.failed, "“Hall”" in result.faults[0]) == (2, 1, True)
    for broken in (b"<ids", IDS.replace("<info>", "<other/><info>").encode(), b"<!DOCTYPE ids []>" + IDS.encode()):
        section = judged(content, "", None, broken)[0].sections[-1]
        assert (section.is_met, "could not be used" in section.error) == (False, True)
