import re
import uuid
from datetime import UTC, date, datetime

import ifcopenshell.guid
import pytest
from hypothesis import given, settings, strategies as st
from ifcopenshell.util.element import get_container, get_psets, get_type

from handover.demo.building import build_demo_dataset
from handover.exchange.core.dataset import Dataset
from handover.exchange.ifc.writing.classes import classes_for
from handover.exchange.merging.plan import plan_merge
from portal.errors import Refused
from tests.support.files import pump, real_file, small_building
from tests.support.ifc import (
    COBIE_VIEW_KINDS,
    FM_KINDS,
    judged,
    opened,
    parsed,
    project_of,
    rows,
    schema_faults,
    written,
)
from tests.support.models import House

VIEWS = [("ifc2x3", FM_KINDS), ("ifc4", COBIE_VIEW_KINDS)]


@pytest.mark.parametrize(("view", "kinds"), VIEWS)
def test_the_duplex_is_valid_and_comes_back_the_same(memory, view, kinds):
    memory.bring_in(real_file("data/cobie/duplex-handover.xlsx").read_bytes())
    content = written(memory.dataset, view)
    assert schema_faults(content) == []
    back = project_of(content)
    assert len(back["component"]) == 232
    for kind in [*kinds, "warranty"]:
        assert rows(back, kind) == rows(memory.dataset, kind), kind
    guids = [{each.text("ext_identifier") for each in side["space"]} - {""} for side in (memory, back)]
    assert guids[0] < guids[1]
    again = plan_merge(memory.dataset, parsed(content), new_source="again").changes
    assert (again.created, [update.fields for update in again.updates if update.fields]) == ([], [])


def test_the_cobie_view_follows_the_bid_issue_mapping():
    file = opened(written(build_demo_dataset(), "ifc4"))

    def named(kind, name):
        return next(each for each in file.by_type(kind) if each.Name == name)

    boiler = named("IfcBoiler", "Boiler 1")
    assert (boiler.Tag, get_container(boiler).Name, get_type(boiler).is_a()) == ("B-01", "G03", "IfcBoilerType")
    sets = get_psets(boiler)
    assert sets["Pset_ManufacturerOccurrence"]["SerialNumber"] == "DH-60-26001"
    assert sets["Pset_ManufacturerTypeInformation"]["ModelLabel"] == "DH-60"
    assert (sets["Pset_Warranty"]["WarrantyPeriod"], sets["As Built"]["Output"]) == ("P5Y", 60.0)
    assert boiler.OwnerHistory.OwningUser.ThePerson.Identification == "designer@example.com"
    steps = sorted(file.by_type("IfcTask"), key=lambda task: task.Identification)
    assert [link.RelatingProcess for link in steps[2].IsSuccessorFrom] == [steps[1]]
    assert (steps[0].TaskTime.ScheduleDuration, steps[0].TaskTime.Recurrence.Interval) == ("PT20M", 1)
    assert steps[2].OperatesOn[0].RelatedObjects[0].Name == "Flue gas analyser"
    (request,) = file.by_type("IfcActionRequest")
    assert get_psets(request)["COBie_ActionRequest"]["Type"] == ["Safety"]
    assert named("IfcPump", "Pump 2").ReferencedBy[0].RelatedObjects == (request,)
    assert named("IfcRelAssociatesDocument", "Boiler warranty").RelatingDocument.Name == "DH-60 warranty.pdf"
    assert [link.RelatingSpace.Name for link in named("IfcDoor", "Fire door 1").ProvidesBoundaries] == ["G01", "G02"]


def test_another_programs_bid_issue_is_read_by_the_mapping():
    ours = build_demo_dataset()
    ours["issue"][0].values |= {"other_subject": ours["zone"][0], "response": "Lower it."}
    back = project_of(re.sub(rb"Handover Portal|Handover_Remainder", b"", written(ours, "ifc4")).replace(b"'{", b"'"))
    for kind, names in {
        "issue": "name category risk chance impact subject other_subject owner mitigation response description",
        "job": "name category status task_number duration frequency product_types resources",
        "documentlink": "name category stage directory file subject",
        "installation": "component serial_number tag_number installed_on warranty_starts_on",
        "warranty": "parts_guarantor parts_duration labour_guarantor labour_duration",
        "space": "name description room_tag net_area gross_area usable_height",
    }.items():
        theirs, wanted = (
            {frozenset(p for p in row if p[0] in names.split() and p[1]) for row in rows(d, kind)} for d in (back, ours)
        )
        assert theirs == wanted, kind


def test_guids_are_kept_or_the_same_each_time(memory):
    long_form = uuid.uuid4()
    twins = [pump(1), pump(1, Name="Twin"), pump(3, ExtIdentifier=str(long_form)), pump(4, ExtIdentifier="77")]
    memory.bring_in(small_building(Component=twins))
    first, second = (opened(written(memory.dataset, "ifc4")) for _ in "12")
    guids = [each.GlobalId for each in first.by_type("IfcRoot")]
    assert guids == [each.GlobalId for each in second.by_type("IfcRoot")]
    assert len(set(guids)) == len(guids)
    assert [first.by_guid(g).Name for g in (f"{1:022}", ifcopenshell.guid.compress(long_form.hex))] == ["P-1", "P-3"]


def test_an_asset_with_no_room_is_not_in_a_storey_and_its_stand_in_does_not_come_back():
    (house := House()).asset("Mast", at=(40, 40, 0))
    project = project_of(house.content())
    content = written(project, "ifc2x3")
    file = opened(content)
    assert get_container(file.by_type("IfcElement")[0]).Name == "Not placed - Ground"
    assert not [result for result in judged(content)[1]["fm-handover"].values() if result.level == "forbidden"]
    back = project_of(content)
    assert (rows(back, "space"), rows(back, "component")) == (rows(project, "space"), rows(project, "component"))


def test_an_edit_of_the_export_is_read(memory):
    memory.bring_in(small_building(Component=[pump(1, SerialNumber="S-1", InstallationDate="soon")]))
    file = opened(written(memory.dataset, "ifc4"))
    next(p for p in file.by_type("IfcProperty") if p.Name == "SerialNumber").NominalValue = file.createIfcLabel("S-9")
    file.by_type("IfcSpace")[0].Name = "Renamed"
    back = project_of(file.to_string().encode())
    assert (back["installation"][0].text("serial_number"), back["space"][0].name) == ("S-9", "Renamed")


@pytest.mark.parametrize(
    ("schema", "stated", "pair"),
    [
        ("IFC2X3", "IfcBoiler", "IfcBoilerType IfcEnergyConversionDevice"),
        ("IFC2X3", "IfcDoorType", "IfcDoorStyle IfcDoor"),
        ("IFC4", "IfcWindowStyle", "IfcWindowType IfcWindow"),
        ("IFC4", "ifcfurnishingelement", "IfcFurnitureType IfcFurniture"),
        ("IFC2X3", "IfcAudioVisualAppliance", "IfcDistributionElementType IfcDistributionElement"),
        ("IFC4", "IfcSpace", "IfcBuildingElementProxyType IfcBuildingElementProxy"),
        ("IFC4", "Autodesk.Revit.DB.FamilySymbol", "IfcBuildingElementProxyType IfcBuildingElementProxy"),
    ],
)
def test_a_class_becomes_one_that_the_schema_has(schema, stated, pair):
    assert " ".join(classes_for(schema, ["", stated])) == pair


def test_a_schema_that_the_view_lacks_or_no_facility_is_refused():
    with pytest.raises(Refused, match="Choose from: IFC2X3"):
        written(build_demo_dataset(), "ifc2x3", "IFC4")
    with pytest.raises(Refused, match="no facility"):
        written(Dataset(), "ifc4")


TEXT = st.text(st.characters(exclude_categories=("Cs", "Cc"), include_characters="\n'\\"), min_size=1, max_size=12)
NUMBER = st.floats(-1e9, 1e9)
UNIT = st.sampled_from(["year", "Years", "quarter", "fortnight"])
SET = st.sampled_from(["Pset_DoorCommon", "BaseQuantities", "COBie_ElementType", "IfcPropertySingleValue", "Mine"])


@st.composite
def datasets(draw):
    dataset = Dataset()

    def add(kind, **fields):
        values = {k: draw(st.none() | v) if isinstance(v, st.SearchStrategy) else v for k, v in fields.items()}
        return dataset.add(kind, **{name: value for name, value in values.items() if value is not None})

    made = st.datetimes(datetime(1890, 1, 1), datetime(2100, 1, 1), timezones=st.just(UTC))
    contact = add("contact", email=draw(TEXT), company=TEXT, given_name=TEXT, street=TEXT, category=TEXT)
    add("facility", name=draw(TEXT), linear_units=st.sampled_from(["feet", "Millimetres", "cubits"]), currency=TEXT)
    floor = add("floor", name=TEXT, elevation=NUMBER, height=NUMBER, created_on=made, created_by=st.just(contact))
    space = add("space", name=TEXT, floor=st.just(floor), net_area=NUMBER, category=TEXT, room_tag=TEXT)
    classes = st.sampled_from(["IfcDoorStyle", "IfcFanType"])
    kind = add("producttype", name=TEXT, ext_object=classes, nominal_width=NUMBER, expected_life=NUMBER, life_unit=UNIT)
    asset = add("component", name=TEXT, product_type=st.just(kind), spaces=st.just([space]), ext_system=TEXT)
    add("installation", component=asset, serial_number=draw(TEXT), installed_on=st.dates(date(1, 1, 1)))
    add("job", name=TEXT, frequency=NUMBER, frequency_unit=UNIT, start=TEXT, priors=TEXT, product_types=[kind])
    subjects = st.sampled_from([floor, space, kind, asset, contact])
    add("issue", name=TEXT, subject=subjects, other_subject=subjects, owner=st.just(contact), response=TEXT)
    add("documentlink", name=TEXT, file=TEXT, subject=subjects)
    names = st.sampled_from(["IsExternal", "Width", "Color", "GlazingAreaFraction"]) | TEXT
    values = TEXT | st.sampled_from(["true", "0.50", "-3", "007"])
    for _ in range(4):
        units = st.sampled_from(["meters", "feet"]) | TEXT
        add("attribute", name=names, value=values, unit=units, category=TEXT, ext_object=SET, subject=draw(subjects))
    asset.extra = draw(st.dictionaries(TEXT, TEXT, max_size=1))
    return dataset


@pytest.mark.parametrize(("view", "kinds"), VIEWS)
@settings(max_examples=25)
@given(dataset=datasets())
def test_any_facility_is_written_validly_and_read_back(view, kinds, dataset):
    content = written(dataset, view)
    assert schema_faults(content, rules=False) == []
    back = parsed(content)
    for kind in kinds:
        assert rows(back, kind) == rows(dataset, kind), kind
