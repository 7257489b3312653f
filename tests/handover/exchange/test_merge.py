import pytest

from portal.errors import Refused
from tests.support.files import AUTHOR, pump, sheets_of, small_building


def changed(memory):
    return [(update.after.name, update.fields) for update in memory.changes.updates if update.fields]


def test_the_same_file_and_our_own_export_change_nothing(memory):
    memory.bring_in(small_building())
    for again in (small_building(), memory.written()):
        memory.bring_in(again)
        assert (memory.changes.created, memory.changes.updates, memory.changes.vanished) == ([], [], [])


def test_a_thing_is_matched_by_id_and_then_by_name(memory):
    memory.bring_in(small_building())
    memory.bring_in(small_building(Component=[pump(1, Name="Renamed"), pump(2, ExtIdentifier="9" * 22)]))
    assert changed(memory) == [("Renamed", ["name"]), ("P-2", ["ext_identifier"])]
    assert memory.column("Component", "SerialNumber") == ["S-1", "n/a"]


def test_attributes_follow_their_renamed_subject(memory):
    def sheets(name):
        attribute = {"Name": "Head", "SheetName": "Component", "RowName": name, "Value": 4, "ExtIdentifier": "1" * 22}
        return small_building(Component=[pump(1, Name=name)], Attribute=[attribute, attribute | {"Name": "Flow"}])

    memory.bring_in(sheets("P-1"))
    assert memory.bring_in(sheets("Main pump")).counts["Attribute"].unchanged == 2


def test_an_id_that_is_not_unique_does_not_match(memory):
    twins = [pump(1), pump(2, ExtIdentifier=f"{1:022}")]
    memory.bring_in(small_building(Component=twins))
    assert memory.bring_in(small_building(Component=twins[::-1])).counts["Component"].unchanged == 2


def test_twins_are_told_apart_by_content_and_then_by_order(memory):
    def chairs(*cells):
        return small_building(Component=[{"Name": "Chair", "Description": d, "SerialNumber": s} for d, s in cells])

    memory.bring_in(chairs(("red", "1"), ("blue", "2"), ("green", "3")))
    memory.bring_in(chairs(("green", "3"), ("pink", "1"), ("blue", "2")))
    assert memory.column("Component", "Description") == ["pink", "blue", "green"]
    assert memory.column("Component", "SerialNumber") == ["1", "2", "3"]


def test_twins_that_differ_only_in_their_serials_keep_them_when_reordered(memory):
    def chairs(serials):
        return small_building(Component=[{"Name": "Chair", "SerialNumber": serial} for serial in serials])

    memory.bring_in(chairs("123"))
    assert memory.bring_in(chairs("312")).counts["Component"].unchanged == 3


@pytest.mark.parametrize("nothing", [None, "n/a", "SerialNumber"])
def test_an_import_never_erases_field_work(memory, nothing):
    memory.bring_in(small_building(Component=[pump(1, SerialNumber="S-1", InstallationDate="2026-05-04"), pump(2)]))
    memory.bring_in(
        small_building(Type=[{"Name": "Pump"}], Component=[pump(1, SerialNumber=nothing, InstallationDate="TBC")])
    )
    assert changed(memory) == []
    assert memory.column("Component", "SerialNumber") == ["S-1", "n/a"]
    assert memory.column("Component", "InstallationDate")[0] == "2026-05-04T00:00:00"
    assert memory.column("Type", "WarrantyDurationParts") == [2]
    assert [record.name for record in memory.changes.vanished] == ["P-2"]


def test_a_new_serial_counts_as_an_update_of_its_row(memory):
    memory.bring_in(small_building())
    counts = memory.bring_in(small_building(Component=[pump(1), pump(2, SerialNumber=0)])).counts["Component"]
    assert (counts.updated, counts.unchanged) == (1, 1)
    assert memory.column("Component", "SerialNumber") == ["S-1", "0"]


def test_another_disciplines_file_joins_the_facility_in_its_units(memory):
    memory.bring_in(small_building(System=[{"Name": "Water", "ComponentNames": "P-1,P-2"}]))
    memory.bring_in(
        small_building(
            Facility=[{"Name": "MEP model", "LinearUnits": "Millimeters"}],
            Type=[{"Name": "Valve", "NominalLength": 250}],
            Component=[pump(7, TypeName="Valve", Name="V-1"), pump(8, TypeName="Pump", Name="V-2")],
            System=[{"Name": "Water", "ComponentNames": "V-1"}],
            Document=[],
        )
    )
    assert memory.column("Facility", "Name") == ["Depot"]
    assert memory.column("Type", "NominalLength") == ["n/a", 0.25]
    assert memory.column("Component", "TypeName") == ["Pump", "Pump", "Valve", "Pump"]
    assert sorted(memory.column("System", "ComponentNames")) == ["P-1", "P-2", "V-1"]
    assert memory.changes.vanished == []


def test_two_disciplines_may_each_have_an_asset_of_one_name(memory):
    memory.bring_in(small_building(Component=[pump(1), pump(2), pump(3)]))
    assert memory.bring_in(small_building(Component=[pump(9, Name="P-1")])).counts["Component"].created == 1


def test_a_revision_may_take_a_member_out_of_a_group(memory):
    memory.bring_in(small_building(Zone=[{"Name": "East", "SpaceNames": "101,102"}]))
    memory.bring_in(small_building(Zone=[{"Name": "East", "SpaceNames": "102"}]))
    assert memory.column("Zone", "SpaceNames") == ["102"]


def test_a_partial_file_refers_to_the_projects_records(memory):
    memory.bring_in(small_building())
    memory.bring_in({"Spare": [{"Name": "Seal", "TypeName": "pump", "Suppliers": AUTHOR}]})
    assert memory["spare"][0].one("product_type") is memory["producttype"][0]
    assert memory["spare"][0].one("facility") is memory["facility"][0]
    assert memory.changes.vanished == memory.changes.outcome.findings == []


def test_the_author_is_recorded_only_for_rows_that_name_none(memory):
    memory.bring_in(small_building(Floor=[{"Name": "A", "CreatedBy": AUTHOR}, {"Name": "B"}]), author="me@example.com")
    assert memory.column("Floor", "CreatedBy") == [AUTHOR, "me@example.com"]
    assert memory.column("Contact", "Email") == [AUTHOR, "me@example.com"]


def test_several_facilities_keep_their_records_apart(memory):
    memory.bring_in(small_building())
    assert memory.bring_in(small_building(), facility_name="Annex").counts["Component"].created == 2
    assert memory.bring_in(small_building(), facility_name="annex").counts["Component"].unchanged == 2
    assert memory.bring_in(small_building()).counts["Component"].unchanged == 2
    with pytest.raises(Refused, match="“Depot”, “Annex”"):
        memory.bring_in({"Floor": [{"Name": "Roof"}]})


def test_twins_keep_their_serials_when_their_dates_change_and_one_leaves(memory):
    fans = [{"Name": "Fan", "Space": room, "CreatedOn": "2026-01-01", "SerialNumber": room} for room in ("101", "102")]
    memory.bring_in(small_building(Component=fans))
    memory.bring_in(small_building(Component=[{"Name": "Fan", "Space": "102", "CreatedOn": "2026-02-02"}]))
    assert memory.column("Component", "Space") == memory.column("Component", "SerialNumber") == ["101", "102"]


@pytest.mark.parametrize("width", [1, 22])
def test_pumps_do_not_overwrite_doors_that_have_the_same_marks(memory, width):
    def marked(kind, first_id):
        rows = [{"Name": n, "TypeName": kind, "ExtIdentifier": f"{first_id + n:0{width}}"} for n in (1, 2, 3)]
        return small_building(Type=[{"Name": kind}], Component=rows)

    memory.bring_in(marked("Door", 100))
    memory.bring_in(marked("Pump", 900))
    assert memory.column("Component", "TypeName") == ["Door"] * 3 + ["Pump"] * 3


def test_row_numbers_used_as_ids_do_not_shift_serials(memory):
    memory.bring_in(small_building(Component=[pump(n, ExtIdentifier=n, SerialNumber=f"S{n}") for n in (1, 2)]))
    memory.bring_in(small_building(Component=[pump(n, ExtIdentifier=n + 1) for n in (0, 1, 2)]))
    serials = dict(zip(memory.column("Component", "Name"), memory.column("Component", "SerialNumber"), strict=True))
    assert serials == {"P-0": "n/a", "P-1": "S1", "P-2": "S2"}


def test_a_category_that_is_blank_or_spaced_otherwise_makes_no_second_record(memory):
    for category in ("21: Water", "21 : Water", None):
        memory.bring_in(small_building(System=[{"Name": "Water", "Category": category, "ComponentNames": "P-1"}]))
    assert len(memory["system"]) == 1


def test_a_later_file_resolves_what_dangled(memory):
    memory.bring_in({"Component": [pump(1, Space="101, 102, 999")], "System": [{"Name": "S", "ComponentNames": "X"}]})
    memory.bring_in(small_building(Component=[], System=[{"Name": "S", "ComponentNames": "Y"}]))
    (asset,) = memory["component"]
    assert (asset.one("product_type"), asset.many("spaces")) == (memory["producttype"][0], memory["space"])
    assert asset.raw == {"spaces": "999"}
    assert memory.column("System", "ComponentNames") == ["X", "Y"]


def test_a_file_that_renames_the_facility_says_so(memory):
    memory.bring_in(small_building())
    memory.bring_in(small_building(Facility=[{"Name": "Annex"}]))
    assert "another building" in memory.found("facility-renamed")[0].message


def with_systems(memory, *names):
    memory.bring_in(small_building(System=[{"Name": name, "ComponentNames": "P-1"} for name in names]))
    return memory["system"]


def add_job(memory, **values):
    return memory.dataset.add("job", name="Flush", task_number="1", facility=memory["facility"][0], **values)


def test_our_export_finds_the_job_of_a_system_again(memory):
    job = add_job(memory, systems=with_systems(memory, "Heating"), frequency=2.0)
    exported = memory.written()
    job.values["frequency"] = 3.0
    memory.bring_in(exported)
    assert (memory["job"], changed(memory)) == ([job], [("Flush", ["frequency"])])
    assert (job.many("product_types"), job.many("systems")) == ([], memory["system"])


def test_jobs_whose_rows_name_the_same_types_are_told_apart(memory):
    heating, cooling = with_systems(memory, "Heating", "Cooling")
    add_job(memory, systems=[heating], frequency=1.0)
    add_job(memory, product_types=list(memory["producttype"]), frequency=2.0)
    add_job(memory, systems=[cooling], frequency=3.0)
    add_job(memory, installations=list(memory["installation"]), frequency=4.0)
    rows = sheets_of(memory.written())["Job"]
    assert (memory.bring_in({"Job": rows[::-1]}).counts["Job"].unchanged, len(memory["job"])) == (4, 4)


def test_a_job_for_another_type_is_not_the_systems(memory):
    add_job(memory, systems=with_systems(memory, "Heating"))
    sheets = {"Type": [{"Name": "Fan"}], "Job": [{"Name": "Flush", "TaskNumber": 1, "TypeName": "Fan"}]}
    assert memory.bring_in(sheets).counts["Job"].created == 1


def test_a_systems_withdrawn_asset_does_not_hide_its_job(memory):
    (system,) = with_systems(memory, "Heating")
    add_job(memory, systems=[system])
    rows, fan = sheets_of(memory.written())["Job"], memory.dataset.add("component", name="F-1")
    fan.values["product_type"], fan.withdrawn = memory.dataset.add("producttype", name="Fan"), True
    system.many("components").append(fan)
    assert memory.bring_in({"Job": rows}).counts["Job"].unchanged == 1
