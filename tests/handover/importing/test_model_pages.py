"""IFC models, through the pages."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from handover.models import Component, Floor, Import, Installation, Space
from handover.services.operations.installations import record_installation
from handover.services.records.editing import save_record
from tests.support.files import real_file
from tests.support.forms import fields_on
from tests.support.models import House, guid
from tests.support.portal import client_of, member, url, work


@pytest.fixture
def admin(project):
    return member(project, "admin")


def preview(admin, content):
    client_of(admin).post(url(admin.project, "import_add"), {"workbook": SimpleUploadedFile("model.ifc", content)})
    work()
    batch = Import.objects.first()
    assert batch.preview, batch.task.error
    return batch


def apply(admin, batch):
    client_of(admin).post(batch.url("apply"), {"fingerprint": batch.preview["fingerprint"]})
    work()
    batch.refresh_from_db()
    assert batch.applied_at, batch.task.error


@pytest.mark.database
@pytest.mark.thorough
def test_a_revision_shows_the_real_change_and_keeps_a_serial(admin):
    apply(admin, preview(admin, real_file("data/ifc/duplex-rev-baseline.ifc").read_bytes()))
    door = Component.objects.get(name__endswith=":146678")
    record_installation(actor=admin, component=door, values={"serial_number": "TYPED-1"})
    batch = preview(admin, real_file("data/ifc/duplex-rev-doubledoor.ifc").read_bytes())
    (changes,) = (changes for sheet, _, _, changes in batch.preview["updated"] if sheet == "Component")
    assert ["TypeName", "M_Single-Flush:1250mm x 2010mm", "M_Double-Flush:1730 x 2032mm"] in changes
    assert batch.preview["created"] == [["Type", "M_Double-Flush:1730 x 2032mm"], ["Attribute", "OperationType"]]
    assert {kind for kind, _, _ in batch.preview["vanished"]} <= {"attribute"}
    apply(admin, batch)
    kept = Installation.objects.get(serial_number="TYPED-1").component
    assert (kept.pk, kept.product_type.name) == (door.pk, "M_Double-Flush:1730 x 2032mm")


def test_a_person_accepts_a_likely_match_and_their_placing_holds(project, admin):
    def house(lamp, fan_at):
        (model := House()).asset(lamp)
        model.asset("Fan", fan_at), model.asset("Mast", (30, 1, 0)), model.asset("<b>Desk</b>", (2, 2, 0))
        return model.content()

    browser = client_of(admin)
    apply(admin, preview(admin, house("Lamp 1", (3, 1, 0))))
    assert [row.name for row in browser.get(url(project, "assets_unplaced")).context["table"].data] == ["Mast"]
    lamp, desk, hall = (
        Component.objects.get(name="Lamp 1"),
        Component.objects.get(name__contains="Desk"),
        Space.objects.get(name="Hall"),
    )
    save_record(actor=admin, model=Component, pk=desk.pk, values={"spaces": [hall]})

    batch = preview(admin, house("Lamp 2", (6, 1, 0)))
    page = browser.get(batch.get_absolute_url())
    assert "From Kitchen to Hall" in page.text
    browser.post(batch.url("preview"), fields_on(page))
    work()
    apply(admin, Import.objects.first())
    lamp.refresh_from_db()
    assert (lamp.name, lamp.ext_identifier, Component.objects.count()) == ("Lamp 2", guid("Lamp 2"), 4)
    assert list(desk.spaces.all()) == [hall]

    plan = browser.get(Floor.objects.get().url("plan")).text
    assert (plan.count("<path"), plan.count("<circle"), "<b>Desk" in plan) == (2, 4, False)
    assert f'href="{hall.get_absolute_url()}"' in plan
    assert browser.get(lamp.get_absolute_url()).text.count('class="lit"') == 1


def test_a_project_chooses_its_asset_classes(project, admin):
    browser, address = client_of(admin), url(project, "model_settings")
    assert "“IfcDoors” is not an IFC element class" in browser.post(address, {"assets": "IfcDoors"}).text
    assert (
        browser.post(address, {"assets": "ifcwall\nIfcDistributionElement", "excepted": "IfcFlowTerminal"}).status_code
        == 302
    )
    house = House()
    for kind in ("Wall", "FlowSegment", "LightFixture", "Door"):
        house.asset(kind, kind=kind)
    created = preview(admin, house.content()).preview["created"]
    assert [name for sheet, name in created if sheet == "Component"] == ["Wall", "FlowSegment"]
