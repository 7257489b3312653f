from collections import Counter

import pytest
from hypothesis import given, settings, strategies as st

from handover.exchange.cobie.columns import SHEETS
from handover.exchange.cobie.read import read_cobie
from handover.exchange.core.references import resolve_references
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.ifc.read import read_ifc
from handover.exchange.ifc.reading.opening import open_model
from handover.exchange.merging.plan import plan_merge
from handover.exchange.merging.revisions import has_moved, likely_matches
from handover.exchange.read import read_file
from handover.exchange.tables.values import known_text
from portal.errors import Refused
from tests.support.files import SHARED, pump, real_file, sheets_of, small_building, zipped
from tests.support.models import House, guid


@pytest.fixture
def take(memory, tmp_path):
    """Imports a model as the child process would, but without the time that it takes to start."""

    def take(model, options=None, **choices):
        content = model.content() if isinstance(model, House) else model
        (path := tmp_path / "in.ifc").write_bytes(content)
        incoming = read_ifc(*open_model(path, "in.ifc", tmp_path), "in.ifc", options or ModelOptions())
        memory.count += 1
        memory.changes = plan_merge(memory.dataset, incoming, new_source=str(memory.count), **choices).changes
        memory.changes.apply_to(memory.dataset)
        for counts in memory.changes.outcome.counts.values():
            assert counts.read == counts.created + counts.updated + counts.unchanged + counts.merged + counts.skipped
        return memory.changes

    return take


def real(name):
    return real_file(f"data/ifc/{name}").read_bytes()


def rooms(memory):
    return {asset.name: {space.name for space in asset.many("spaces")} for asset in memory["component"]}


def assert_is_sound(memory):
    memory.path.write_bytes(memory.written())
    resolve_references(again := read_cobie(memory.path))
    faults = ("dangling-reference", "duplicate-key", "ambiguous-reference", "no-name", "repeated-row")
    assert [finding for finding in again.outcome.findings if finding.rule in faults] == []
    assert all(asset.many("spaces") and asset.one("product_type") for asset in again["component"])
    for sheet in SHEETS:
        assert len(again[sheet.kind]) >= len(memory[sheet.kind]), sheet.name


SIZES = {"office-a.ifc": (209, 206), "house-renga.ifc": (42, 42), "duplex-cobie-handover.ifc": (232, 232)}


@pytest.mark.parametrize(
    "name",
    sorted(
        {*SIZES, *(path.name for path in SHARED.glob("data/ifc/*") if "-rev-" not in path.name)}
        - {"duplex-architecture.ifc", "duplex-electrical.ifc"}
    ),
)
def test_a_real_model_gives_a_sound_workbook(memory, take, name):
    take(real(name))
    assert_is_sound(memory)
    if name in SIZES:
        assert len(memory["component"]) == SIZES[name][0]
        assert sum(map(bool, rooms(memory).values())) >= SIZES[name][1]
    if name == "xbim-cobie-testfile.ifc":
        assert max(space.values.get("net_area", 0) for space in memory["space"]) < 200
        assert memory.column("Facility", "CurrencyUnit") == ["Pounds"]
    if name == "house-renga.ifc":
        assert all("POLYGON" in asset.text("geo_shape") for asset in memory["component"])
    if name == "duplex-cobie-handover.ifc":
        books = memory.written(), real_file("data/cobie/duplex-handover.xlsx").read_bytes()
        ours, theirs = (
            {r["Name"]: str(r["SerialNumber"]).strip() for r in sheets_of(b)["Component"] if r["Name"]} for b in books
        )
        assert ours == theirs


def test_the_duplexs_assets_are_in_the_rooms_that_its_workbook_gives(memory, take):
    rows = sheets_of(real_file("data/cobie/duplex-handover.xlsx").read_bytes())["Component"]
    truth = {row["ExtIdentifier"]: set(row["Space"].replace(" ", "").split(",")) for row in rows if row["Name"]}
    for name, least, total in (("architecture", 99, 99), ("electrical", 84, 86)):
        new = [record for record in take(real(f"duplex-{name}.ifc")).created if record.kind == "component"]
        known = {asset: truth[key] for asset in new if (key := asset.text("ext_identifier")) in truth}
        tally = Counter({space.name for space in asset.many("spaces")} == right for asset, right in known.items())
        assert (len(known), tally[True] >= least) == (total, True)
    assert_is_sound(memory)


@pytest.mark.parametrize("schema", ["IFC2X3", "IFC4", "IFC4X3_ADD2"])
def test_each_way_of_placing(memory, take, schema):
    house = House(schema)
    house.asset("Contained", inside=house.hall)
    house.asset("In the wall", (-0.15, 1, 1))
    house.asset("In the ceiling", (6, 1, 3.1))
    house.asset("Door", (4.1, 1.5, 0), "Door", (0.1, 0.9, 2))
    house.asset("Outside", (40, 1, 0))
    house.add("RelSpaceBoundary", RelatingSpace=house.hall, RelatedBuildingElement=house.asset("Window", kind="Window"))
    house.asset("Pipe", kind="FlowSegment")
    take(house)
    assert {asset.name: (rooms(memory)[asset.name], asset.text("geo_placed_by")) for asset in memory["component"]} == {
        "Contained": ({"Hall"}, "containment"),
        "In the wall": ({"Kitchen"}, "geometry"),
        "In the ceiling": ({"Hall"}, "geometry"),
        "Door": ({"Kitchen", "Hall"}, "geometry"),
        "Window": ({"Hall"}, "space boundaries"),
        "Outside": (set(), ""),
    }
    assert (len(memory.found("not-placed")), memory.column("Component", "Space")[4]) == (1, "Not placed - Ground")
    assert memory.column("Space", "NetArea") == [12, 12, "n/a"]
    assert memory.column("Attribute", "Value") == ["Computed from the outline: gross area, net area"] * 2
    assert_is_sound(memory)


@pytest.mark.parametrize("order", [1, -1])
def test_a_discipline_in_other_units_finds_its_rooms_before_or_after(memory, take, order):
    (services := House(unit="MILLI", rooms=False)).asset("Lamp", (6, 1, 2))
    (design := House()).asset("Lamp", seed="another lamp")
    design.asset("Chair"), design.asset("Table"), services.asset("Fan"), services.asset("Pump")
    for model in (design, services)[::order]:
        take(model)
    lamps = {asset.text("ext_identifier"): asset for asset in memory["component"] if asset.name.startswith("Lamp")}
    assert [space.name for space in lamps[guid("Lamp")].many("spaces")] == ["Hall"]
    (point,) = (each for each in memory["coordinate"] if each.one("subject") is lamps[guid("Lamp")])
    assert (len(lamps), point.values["x"]) == (2, 6 if order == 1 else 6000)
    assert_is_sound(memory)


def test_properties_go_to_columns_and_attributes(memory, take):
    house = House(unit="MILLI")
    first, second = house.asset("A"), house.asset("B")
    kind = house.typed("Desk", first, second)
    house.says(
        kind, Manufacturer="Maker", Load="10", Grade="Grade", ReplacementCost="on request", WarrantyDurationParts="P2Y"
    )
    house.says(first, Load="10", SerialNumber="007", ModelLabel="D1", InstallationDate="1900-12-31T23:59:59")
    house.says(second, Load="20", Manufacturer="Other", Depth=house.new("LengthMeasure", 600.0), ModelLabel="D1")
    house.typed("Desk", house.asset("C"), seed="a desk that differs")
    house.asset("Tiles", (2, 1, 0), "Covering", PredefinedType="FLOORING")
    take(house)
    desk = sheets_of(memory.written())["Type"][0]
    headers = ("Manufacturer", "ModelNumber", "Grade", "WarrantyDurationParts", "WarrantyDurationUnit")
    assert [desk[header] for header in headers] == ["Maker", "D1", "n/a", 2, "year"]
    assert memory.column("Component", "TypeName") == ["Desk", "Desk", "Desk (2)"]
    assert memory.column("Component", "SerialNumber") == ["007", "n/a", "n/a"]
    assert {(a.one("subject").name, a.name, a.text("value"), a.text("unit")) for a in memory["attribute"]} == {
        ("Desk", "Load", "10", ""),
        ("Desk", "ReplacementCost", "on request", ""),
        ("B", "Load", "20", ""),
        ("B", "Manufacturer", "Other", ""),
        ("B", "Depth", "600", "millimeters"),
        ("Kitchen", "FloorFinish", "Tiles", ""),
    }


def test_groups_tasks_documents_and_requests(memory, take):
    house = House()
    motor, valve, add = house.asset("Pump"), house.asset("Valve"), house.add
    kind, wet = house.typed("Pumps", motor), add("Zone", "Wet")
    add("RelAssignsToGroup", RelatingGroup=wet, RelatedObjects=[house.kitchen])
    add("RelAssignsToGroup", RelatingGroup=add("Zone", "Flat"), RelatedObjects=[wet, house.hall])
    add("RelAssignsToGroup", RelatingGroup=add("DistributionSystem", "Water"), RelatedObjects=[motor, valve])
    house.within(motor, valve)
    add("RelConnectsElements", RelatingElement=motor, RelatedElement=valve)
    monthly = house.new("RecurrencePattern", RecurrenceType="MONTHLY_BY_DAY_OF_MONTH", Interval=3)
    time = house.new("TaskTimeRecurring", ScheduleDuration="PT30M", Recurrence=monthly)
    steps = [add("Task", "Service", number, Identification=number, TaskTime=time) for number in "12"]
    for step in steps:
        add("RelAssignsToProduct", RelatingProduct=kind, RelatedObjects=[step])
    add("RelSequence", RelatingProcess=steps[0], RelatedProcess=steps[1])
    add(
        "RelAssignsToProcess",
        RelatingProcess=steps[1],
        RelatedObjects=[add("ConstructionEquipmentResource", "Spanner")],
    )
    add("RelAssignsToResource", RelatingResource=add("ConstructionProductResource", "Seal"), RelatedObjects=[kind])
    add("RelAssignsToControl", RelatingControl=add("ActionRequest", "Leak"), RelatedObjects=[valve])
    manual = house.new("DocumentReference", Location="C:\\docs\\pump.pdf", Name="Manual")
    add("RelAssociatesDocument", RelatingDocument=manual, RelatedObjects=[kind])
    take(house)
    sheets = sheets_of(memory.written())

    def cells(sheet, *headers):
        return [tuple(row[header] for header in headers) for row in sheets[sheet]]

    assert set(cells("Zone", "Name", "SpaceNames")) == {("Flat-Wet", "Kitchen"), ("Flat", "Hall"), ("Flat", "Kitchen")}
    assert cells("System", "Name", "ComponentNames") == [("Water", "Pump"), ("Water", "Valve")]
    assert (
        cells("Assembly", "ParentName", "ChildNames")
        == cells("Connection", "RowName1", "RowName2")
        == [("Pump", "Valve")]
    )
    job = cells("Job", "TypeName", "Priors", "Duration", "DurationUnit", "Frequency", "FrequencyUnit", "ResourceNames")
    assert job[1] == ("Pumps", "1", 30, "minute", 3, "month", "Spanner")
    assert cells("Spare", "Name", "TypeName") + cells("Issue", "Name", "RowName1") == [
        ("Seal", "Pumps"),
        ("Leak", "Valve"),
    ]
    assert cells("Document", "RowName", "Directory", "File") == [("Pumps", "C:\\docs", "pump.pdf")]


def chairs(*seeds, moved=0):
    house = House()
    for seed in seeds:
        house.asset("Chair", (1 + "abc".index(seed[0]) + moved * (seed == "c"), 1, 0), seed=seed)
    return house


def test_twins_keep_their_names_and_a_new_guid_is_offered_not_guessed(memory, take):
    take(chairs("a", "b", "c"))
    names = {asset.text("ext_identifier"): asset.name for asset in memory["component"]}
    changes = take(chairs("c", "b again", "a", moved=3))
    assert {key: asset.name for asset in memory["component"] if (key := asset.text("ext_identifier")) in names} == names
    ((old, new, _),) = likely_matches(changes)
    assert (old.text("ext_identifier"), new.text("ext_identifier")) == (guid("b"), guid("b again"))
    assert [update.after.text("ext_identifier") for update in changes.updates if has_moved(update)] == [guid("c")]
    assert_is_sound(memory)
    assert not take(chairs("c", "b again", "a", moved=3)).created


def test_real_files_faults(memory, take):
    house = House(unit=None)
    house.add("BuildingStorey", "Ground", "no parent")
    for name in (None, None, "Süd \\ 日本"):
        house.asset(name, seed="one GUID")
    house.add("Door", "Loose").GlobalId = ""
    content = house.content().replace(b"'Loose'", "'Café\\door'".encode())
    take(content)
    assert list(rooms(memory)) == ["FlowTerminal", "FlowTerminal (2)", "Süd \\ 日本", "Café\\door"]
    assert (len(memory.found("bad-guid")), len(memory.found("no-units"))) == (4, 1)
    assert_is_sound(memory)
    changes = take(content)
    assert (changes.created, [update for update in changes.updates if update.fields]) == ([], [])


def test_several_buildings_become_facilities(memory, take):
    (house := House()).asset("Lamp")
    annex = house.within(house.project, house.add("Building", "Annex"))
    house.asset("Fan", (30, 1, 0), inside=house.within(annex, house.add("BuildingStorey", "Upper")))
    take(house)
    assert {asset.name: asset.one("facility").name for asset in memory["component"]} == {
        "Lamp": "House",
        "Fan": "Annex",
    }
    assert not take(house).created


@settings(max_examples=15)
@given(
    names=st.lists(
        st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=6) | st.sampled_from(["A", "a", "A (2)"]),
        max_size=6,
    )
)
def test_any_names_come_out_whole_and_unique(tmp_path, names):
    house = House(rooms=False)
    for number, name in enumerate(names):
        house.add("Door", name, str(-number))
    (path := tmp_path / "in.ifc").write_bytes(house.content())
    read = [asset.name for asset in read_ifc(*open_model(path, "", tmp_path), "", ModelOptions())["component"]]
    assert len({name.casefold() for name in read}) == len(names)
    assert all(ours.startswith(known_text(name)) for ours, name in zip(read, names, strict=True))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace(b"'IFC4'", b"'IFC4X1'"), "schema, IFC4X1, cannot be read. Export it as IFC2X3"),
        (lambda text: text[: len(text) // 2], "is cut short"),
        (lambda text: zipped({"a.ifc": text, "b.ifc": text}), "holds 2 models"),
        (lambda text: b'<?xml version="1.0"?><ifcXML/>', "is ifcXML"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(take, change, message):
    with pytest.raises(Refused, match=message):
        take(change(House().content()))


def test_the_child_process_reads_and_keeps_to_its_limits(tmp_path):
    content = House("IFC4X3_ADD2").content().replace(b"IFC4X3_ADD2", b"IFC4X3")
    (path := tmp_path / "model.zip").write_bytes(zipped({"folder/MODEL.IFC": content}))
    assert [space.name for space in read_file(path)["space"]] == ["Kitchen", "Hall"]
    with pytest.raises(Refused, match=r"model\.zip: was not read within 0 seconds"):
        read_file(path, model=ModelOptions(seconds=0))
    with pytest.raises(Refused, match="needs more than 60 MB"):
        read_file(path, model=ModelOptions(memory_mb=60))


def test_a_model_takes_nothing_from_a_workbook_or_from_an_earlier_model(memory, take):
    memory.bring_in(small_building(Component=[pump(1, ExtIdentifier=guid("Family:Type:1"), SerialNumber="S")]))
    (design := House()).asset("Family:Type:1")
    assert take(design).vanished == []
    (services := House(rooms=False)).asset("Fan")
    services.room("Kitchen", 50)
    outline = next(space for space in memory["space"] if space.name == "Kitchen").text("geo_shape")
    take(services)
    assert next(space for space in memory["space"] if space.name == "Kitchen").text("geo_shape") == outline
    row = sheets_of(memory.written())["Component"][0]
    assert [row[header] for header in ("Name", "TypeName", "Space", "SerialNumber")] == ["P-1", "Pump", "Kitchen", "S"]


def test_a_model_does_not_replace_a_recorded_serial(memory, take):
    (house := House()).says(house.asset("Pump"), SerialNumber="TBC")
    take(house)
    memory["installation"][0].values["serial_number"] = "REAL"
    take(house)
    assert (memory.column("Component", "SerialNumber"), len(memory.found("value-kept"))) == (["REAL"], 1)


def test_types_of_one_name_stay_apart_through_revisions_and_disciplines(memory, take):
    def model(*seeds):
        house = House()
        for seed in seeds:
            house.says(house.typed("Pump", house.asset(f"Asset {seed}"), seed=seed), ModelLabel=seed)
        return house

    for seeds in ("AB", "B", "C", "C"):
        take(model(*seeds))
    assert [(kind.name, kind.text("model_number")) for kind in memory["producttype"]] == [
        ("Pump", "A"),
        ("Pump (2)", "B"),
        ("Pump (3)", "C"),
    ]


def test_rooms_can_swap_their_names(memory, take):
    take(house := House())
    house.kitchen.Name, house.hall.Name = "Hall", "Kitchen"
    assert not take(house).created
    assert [space.name for space in memory["space"]] == ["Hall", "Kitchen"]


def test_assets_follow_when_they_or_their_rooms_move(memory, take):
    (design := House()).asset("Desk")
    (services := House(rooms=False)).asset("Lamp")
    take(design), take(services)
    design = House(rooms=False)
    design.room("Kitchen", 4.2), design.room("Hall", 0), design.asset("Desk", (50, 50, 0))
    take(design)
    assert rooms(memory) == {"Desk": set(), "Lamp": {"Hall"}}


def test_of_twins_with_one_guid_the_right_one_survives(memory, take):
    def model(*places):
        house = House()
        for x in places:
            house.asset("Fan", (x, 1, 0))
        return house

    take(model(1, 6))
    gone = [record for record in take(model(6)).vanished if record.kind == "component"]
    assert [[space.name for space in record.many("spaces")] for record in gone] == [["Kitchen"]]
