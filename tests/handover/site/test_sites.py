import io
import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from handover.demo.load import load_demo
from handover.exchange.site.features import parse_feature_geometry
from handover.models import Component, Facility, ModelCheck, Site, SiteFeature
from handover.services.closeout.quality import check_project
from handover.services.importing.model_options import choose_asset_classes
from handover.services.records.editing import save_record
from handover.services.records.snapshot import snapshot
from portal.tenancy.scoping import in_project
from tests.support.files import sheets_of
from tests.support.forms import fields_on
from tests.support.ifc import COBIE_VIEW_KINDS, FM_KINDS, judged, opened, project_of, rows, schema_faults
from tests.support.models import House
from tests.support.portal import bring_in, client_of, exported, member, url, work

TYPED = {
    "facility_name": "Hall",
    "units": "Metres",
    "name": "Plot",
    "system": "EPSG:28356 GDA94 / MGA zone 56",
    "eastings": "333780.62",
    "northings": "6246775.89",
    "abscissa": "0.990330045",
    "ordinate": "-0.138731399",
    "scale": "0.99998",
    "height": "97.457",
}


@pytest.fixture
def send(project):
    client, page = client_of(member(project, "designer")), url(project, "site_setup")
    return lambda **typed: client.post(page, fields_on(client.get(page)) | typed, follow=True)


def held():
    return Site.objects.get().georeference


@pytest.mark.thorough
def test_the_demos_exports_are_valid_conform_and_come_back(db):
    with in_project(project := load_demo()):
        admin = member(project, "admin")
        before = snapshot()
        (checked,) = check_project(actor=admin, stage="construction")
        assert [str(finding) for finding in checked.outcome.findings if finding.severity == "error"] == []
        for view, schema, exchanges, kinds in (
            ("ifc2x3", "", ["fm-handover"], FM_KINDS),
            ("ifc4", "", ["bid-issue"], COBIE_VIEW_KINDS),
            ("ifc-setup", "", ["model-setup", "georeferencing"], []),
            ("ifc-setup", "IFC2X3", ["model-setup", "georeferencing"], []),
        ):
            content = exported(admin, view, schema=schema)
            report, unmet = judged(content)
            assert (schema_faults(content), report.warnings) == ([], [])
            assert [list(unmet[exchange]) for exchange in exchanges] == [[]] * len(exchanges)
            back = project_of(content)
            for kind in set(kinds) - {"installation", "documentlink"}:
                assert rows(back, kind) == rows(before, kind), kind
        header = opened(content).header.file_name
        assert (header.author, header.organization) == ((admin.user.email,), ("admin company",))
        pump = Component.objects.get(name="Pump 1")
        guid = next(
            each.GlobalId for each in opened(exported(admin, "ifc2x3")).by_type("IfcElement") if each.Name == "Pump 1"
        )
        save_record(actor=admin, model=Component, pk=pump.pk, values={"name": "Duty pump"})
        assert opened(exported(admin, "ifc4")).by_guid(guid).Name == "Duty pump"


def test_an_empty_project_is_set_up_and_what_was_changed_wins(send, operator):
    assert "33.906321 S, 151.202156 E" in send(**TYPED).text
    first = held()
    assert tuple(opened(exported(operator, "ifc-setup")).by_type("IfcMapConversion")[0])[2:] == (
        333780.62,
        6246775.89,
        97.457,
        0.990330045,
        -0.138731399,
        0.99998,
    )
    send(town="Sydney")
    assert (held(), Facility.objects.get().name) == (first, "Hall")
    send(latitude="33°54'00\" S", longitude="151,2 E")
    assert held().position == pytest.approx((-33.9, 151.2), abs=1e-7)
    send(bearing="30")
    send(system="EPSG:7856 GDA2020 / MGA zone 56")
    assert (held().system, held().bearing, held().position) == (
        "EPSG:7856",
        pytest.approx(30),
        pytest.approx((-33.9, 151.2), abs=1e-7),
    )


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"northings": ""}, "Enter both values of this pair"),
        ({"latitude": "-30", "longitude": "151"}, "Clear one pair"),
        ({"bearing": "90"}, "Clear the X axis or the direction"),
        ({"eastings": "6246775.89", "northings": "333780.62"}, "outside the area"),
        ({"system": "EPSG:4326"}, "Choose the projected system"),
        ({"height": "nan"}, "is not a number"),
    ],
)
def test_a_contradiction_is_refused_and_nothing_is_saved(send, typed, cause):
    assert cause in send(**TYPED | typed).text
    assert not Facility.objects.exists()


def test_a_survey_stays_on_the_earth_when_the_origin_moves(project, send, operator):
    send(**TYPED | {"abscissa": "1", "ordinate": "0", "scale": "1"})
    file = SimpleUploadedFile("levels.csv", b"E,N,Z\n333790.62,6246780.89,100.457\n")
    client_of(member(project, "designer")).post(
        url(project, "sitefeature_add"), {"kind": "Survey points", "file": file}
    )
    assert parse_feature_geometry(SiteFeature.objects.get().geo_body).points == [pytest.approx([10, 5, 3])]
    send(eastings="333785.62", height="98.457")
    (point,) = project_of(exported(operator, "ifc-setup"))["sitefeature"]
    assert parse_feature_geometry(point.text("geo_body")).points == [pytest.approx([5, 5, 2], abs=1e-4)]


def test_a_system_in_feet_keeps_the_height(send):
    place = {"system": "26918", "latitude": "40°42'00\" N", "longitude": "-74°00'00\"", "height": "30"}
    send(**{name: TYPED[name] for name in ("facility_name", "units", "name")} | place)
    send(system="EPSG:2263")
    assert (held().origin_height, held().position) == (pytest.approx(30), pytest.approx((40.7, -74), abs=1e-7))


def test_a_contradicting_latitude_is_shown_and_saving_corrects_it(send, operator):
    send(**TYPED)
    boston = re.sub(rb"\(-33,.*?\),\(151,.*?\)", b"(42,21,31),(-71,-3,-24)", exported(operator, "ifc-setup"))
    send(**dict.fromkeys(["eastings", "northings", "latitude", "longitude"], ""))
    assert held() is None
    bring_in(operator, boston)
    assert "site says Boston" in held().contradiction()
    assert "Boston" not in send().text
    assert (held().eastings, held().stated_position) == (333780.62, pytest.approx((-33.906321, 151.202156)))


def test_a_model_is_checked_in_the_browser_and_at_the_shell(project, send, operator, tmp_path):
    send(**TYPED)
    choose_asset_classes(actor=operator, assets=["IfcDoor"], excepted=[], profile="norway")
    client, content = client_of(member(project, "reviewer")), House().content()
    client.post(url(project, "modelcheck_add"), {"model": SimpleUploadedFile("house.ifc", content)})
    work()
    page = ModelCheck.objects.get().get_absolute_url()
    text = client.get(page).text
    assert all(words in text for words in ("Norwegian", "no map conversion, and the project has one", "“Kitchen”"))
    assert "Net floor area" in str(sheets_of(client.get(f"{page}?export=xlsx").content))
    (path := tmp_path / "house.ifc").write_bytes(content)
    with pytest.raises(SystemExit, match="1"):
        call_command("check_model", path, "--exchange", "bid-issue", "--json", stdout=(out := io.StringIO()))
    assert {finding["rule"] for finding in json.loads(out.getvalue())["findings"]} == {"bid-issue"}
