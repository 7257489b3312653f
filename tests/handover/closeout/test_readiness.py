import io
import json
import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from handover.models import Assignment, Component, Gap, QualityCheck, RegisterItem
from handover.services.closeout import readiness, requirements
from handover.services.closeout.packages import issue_package
from handover.services.closeout.quality import check_project
from portal.errors import Refused
from tests.support.files import AUTHOR, pump, real_file, sheets_of, small_building, workbook
from tests.support.portal import bring_in, client_of, exported, member, upload, url, work
from tests.support.submittals import Team, pdf

MAKER = "sales@pumps.example.com"


@pytest.fixture
def admin(project):
    contacts = [{"Email": AUTHOR, "Company": "Design Studio"}, {"Email": MAKER, "Company": "Pumps"}]
    types = [
        {"Name": "Pump", "Category": "23-60 30 21: Pumps", "Manufacturer": MAKER, "WarrantyDurationParts": 2},
        {"Name": "Desk", "Category": "23-6 1: Desks"},
    ]
    assets = [
        pump(1, SerialNumber="S-1"),
        pump(2),
        {"Name": "D-1", "TypeName": "Desk", "Space": "102"},
        {"Name": "Odd"},
    ]
    more = {
        "System": [{"Name": "Wet", "ComponentNames": "P-1"}],
        "Attribute": [{"Name": "Flow rate", "Value": 0, "SheetName": "Component", "RowName": "P-1"}],
    }
    bring_in(
        actor := member(project, "admin"),
        small_building(Contact=contacts, Type=types, Component=assets, Document=[], **more),
    )
    return actor


def gaps(actor):
    readiness.current_readiness(actor)
    return set(Gap.objects.exclude(key="cobie").values_list("name", "key"))


def test_an_empty_project_is_not_ready_and_cannot_be_issued(project):
    representative = member(project, "representative")
    assert "%" not in client_of(representative).get(url(project, "gap_list")).text.partition("<main")[2]
    with pytest.raises(Refused, match="nothing to hand over"):
        issue_package(actor=representative, reason="Now")


def test_a_categorys_requirements_take_the_place_of_the_projects(project, admin):
    client = client_of(admin)
    client.post(url(project, "requirement_general"), {"items": ["warranty"]})
    client.post(
        url(project, "requirement_add"), {"category": "23-60", "items": ["serial", "spares"], "attributes": "FlowRate"}
    )
    assert gaps(admin) == {
        ("Pump", "spares"),
        ("P-2", "serial"),
        ("P-2", "attribute"),
        ("Desk", "warranty"),
        ("Odd", "warranty"),
    }
    home = client.get(url(project, "project_home")).text
    assert all(words in home for words in ("By system", "Wet", "By floor", "Ground", "By company", "Pumps"))
    assert 0 < int(re.search(r">(\d+)%</b>", home)[1]) < 100


def test_one_action_asks_a_company_and_its_approved_answer_closes_the_gap(project, admin):
    team, client = Team(project), client_of(member(project, "contractor"))
    assert f'value="{MAKER}"' in client.get(url(project, "gap_list")).text
    for _ in range(2):
        page = client.post(url(project, "gap_request"), {"company": "Pumps", "email": MAKER})
    assert sorted(RegisterItem.objects.values_list("name", flat=True)) == [
        "Pump O&M manual",
        "Pump handover data",
        "Pump product data",
    ]
    assert Assignment.objects.count() == 3
    link = re.search(r'value="http://testserver([^"]+)"', page.text)[1]
    assert "Pump product data" in client.get(link).text
    assert ("Pump", "product_data") in gaps(admin)
    team.send(item := RegisterItem.objects.get(name="Pump product data"), {"curve.pdf": pdf("curve")})
    assert ("Pump", "product_data") in gaps(admin)
    team.act(item, "Approved")
    assert ("Pump", "product_data") not in gaps(admin)


def test_who_was_asked_stays_on_the_contractors_side(project, admin):
    contractor = member(project, "contractor")
    client_of(contractor).post(url(project, "gap_request"), {"company": "Pumps", "email": MAKER})
    Assignment.objects.update(company=member(project, "supplier", company="Hush Trading").company)
    readiness.assess_project(admin)
    for actor in (contractor, admin, member(project, "owner")):
        pages = [url(project, "project_home"), *(url(project, "gap_list") + query for query in ("", "?supplier=Hush"))]
        assert any("Hush Trading" in client_of(actor).get(page).text for page in pages) == (actor is contractor)


def test_a_large_project_is_assessed_by_a_worker_and_a_failure_is_no_pass(project, admin, monkeypatch):
    monkeypatch.setattr(readiness, "_SMALL", 1)
    client, home = client_of(admin), url(project, "project_home")
    assert "being brought up to date" in client.get(home).text
    work()
    assert "%</b> ready." in client.get(home).text
    requirements.configure_handover(actor=admin, stage="design")
    monkeypatch.setattr(readiness, "run_readiness_checks", lambda *arguments: 1 / 0)
    client.get(home)
    work()
    text = client.get(home).text
    assert ("could not be assessed" in text, "%</b> ready." in text) == (True, False)


def test_a_check_links_to_records_and_marks_cells_and_an_upload_stays_on_its_side(project, admin):
    client, add = client_of(admin), url(project, "qualitycheck_add")
    client.post(add, {"stage": "design"})
    client.post(add, {"stage": "design", "workbook": SimpleUploadedFile("theirs.xlsx", workbook(**small_building()))})
    work()
    uploaded, own = QualityCheck.objects.all()
    assert Component.objects.get(name="Odd").get_absolute_url() in client.get(own.get_absolute_url()).text
    marked = sheets_of(b"".join(client.get(own.url("download")).streaming_content))
    assert {"Rule": "Component.TypeName.NotNull", "Row": 5}.items() <= next(
        r for r in marked["Findings"] if "TypeName" in r["Rule"]
    ).items()
    contractor = client_of(member(project, "contractor"))
    assert [contractor.get(each.get_absolute_url()).status_code for each in (own, uploaded)] == [200, 404]
    with pytest.raises(SystemExit, match="1"):
        call_command("check_project", project.slug, "--stage", "design", "--json", stdout=(out := io.StringIO()))
    assert sum(each["severity"] == "error" for each in json.loads(out.getvalue())["findings"]) == own.errors


def test_a_real_models_only_errors_are_facts_that_it_lacks_and_each_is_a_gap(operator):
    bring_in(operator, real_file("data/ifc/duplex-architecture.ifc").read_bytes(), author=AUTHOR)
    requirements.configure_handover(actor=operator, stage="design")
    (checked,) = check_project(actor=operator, stage="design")
    errors = [finding for finding in checked.outcome.findings if finding.severity == "error"]
    lacking = {"Category", "Company", "Phone", "CurrencyUnit", "AreaMeasurement", "AssetType"}
    assert {(finding.column, finding.rule.rpartition(".")[2]) for finding in errors} == {
        (name, "NotNull") for name in lacking
    }
    readiness.assess_project(operator)
    assert Gap.objects.filter(key="cobie").count() == len(errors) == 28


def test_a_stand_in_is_no_serial_and_an_unlinked_document_is_one_gap(project):
    assets = [pump(1, SerialNumber="TBD"), pump(2, SerialNumber="-"), pump(3, SerialNumber="0")]
    bring_in(admin := member(project, "admin"), small_building(Component=assets))
    upload(admin, "loose.pdf", publish=True)
    assert {name for name, key in gaps(admin) if key == "serial"} == {"P-1", "P-2"}
    assert ["linked to nothing" in gap.message for gap in Gap.objects.filter(name="loose")] == [True]


def test_systems_of_one_name_are_told_apart(admin, project):
    rows = [{"Name": "Heat", "Category": kind, "ComponentNames": "P-2"} for kind in ("21-51: Supply", "Return")]
    bring_in(admin, {"System": rows})
    home = client_of(admin).get(project.get_absolute_url()).text
    assert all(name in home for name in ("Heat (Supply)", "Heat (Return)"))
    assert "Wet (" not in home
    with zipfile.ZipFile(io.BytesIO(exported(admin, "package"))) as package:
        assert b"21-51: Supply" in package.read("data/index.html")
