import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings

from handover.exchange.cobie.pilot.ledger import issue_rows
from handover.exchange.cobie.pilot.read import read_pilot
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.core.dataset import Dataset
from portal.errors import Refused
from tests.handover.exchange.test_writing import datasets
from tests.support.files import pump, real_file, sheets_of, small_building


def written(dataset):
    findings = write_pilot(dataset, issue_rows(build_pilot_rows(dataset)[0], []), out := io.BytesIO())
    return out.getvalue(), findings


def foreign(**changed):
    """As another program would write it: numbered tabs, picked references, and no user columns of ours."""
    feet = {"FloorElevation": -10, "FloorElevationUnits": "feet"}
    sheets = {
        "01-Contact": [{"ContactID": 1, "ContactEmail": "maker@example.com", "ContactFax": "123"}],
        "02-FACILITY": [{"FacilityID": 1, "FacilityName": "Depot"}],
        "03-Floor": [
            {"FloorID": 1, "FacilityID": 1, "FloorName": "G", "FloorElevation": 0, "FloorElevationUnits": "meters"},
            {"FloorID": 2, "FacilityID": 1, "FloorName": "B"} | feet,
        ],
        "04-Space": [
            {"SpaceID": 5, "FloorID": "1, G", "SpaceNumber": "Old"},
            {"SpaceID": 6, "FloorID": 1, "SpaceNumber": "Older", "ReplacesID": 5},
            {"SpaceID": 9, "FloorID": 1, "SpaceNumber": 101, "ReplacesID": 6},
        ],
        "06-Register": [{"RegisterID": 101, "RegisterName": "Pump", "RegisterType": "Product Data"}],
        "07-Component": [{"ComponentID": 1, "SpaceID": 5, "RegisterID": "101, Circuit, 13Amp", "ComponentName": "P"}],
        "Installation": [{"InstallationID": 1, "ComponentID": 1, "InstallationSerialNumber": "007"}],
        "Warranty": [{"WarrantyID": 1, "RegisterIDList": "101", "GuarantorIDList": "1", "WarrantyEnd": "01-Feb-2030"}],
    }
    return sheets | changed


def test_the_workbook_has_the_reports_sheets_and_columns():
    standard = {}
    with real_file("reference/cobie-2007.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            standard.setdefault(row["sheet"], []).append(row["column"])
    book = openpyxl.load_workbook(io.BytesIO(written(Dataset())[0]))
    assert book.sheetnames == ["Instructions", *standard, "Addl. Pick Lists"]
    assert {name: [cell.value for cell in book[name][1]] for name in standard} == standard


def test_another_programs_workbook_is_read(memory):
    memory.bring_in(foreign())
    assert [memory.column("Component", h) for h in ("Space", "TypeName", "SerialNumber")] == [
        ["101"],
        ["Pump"],
        ["007"],
    ]
    assert memory.column("Floor", "Elevation") == [0, -3.048]
    assert memory.column("Type", "WarrantyGuarantorParts") == ["maker@example.com"]
    assert memory.column("Contact", "ContactFax") == ["123"]


def test_an_id_that_leads_nowhere_is_a_finding(memory):
    memory.bring_in(foreign(**{"07-Component": [{"ComponentID": 1, "SpaceID": 77, "ComponentName": "P"}]}))
    assert [(f.sheet, f.row, f.column) for f in memory.found("dangling-reference")] == [("Component", 2, "SpaceID")]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"SpaceID": 1}, {"SpaceID": 1}], "row 3: the id 1 is already used by row 2"),
        (
            [{"SpaceID": 1, "ReplacesID": 2}, {"SpaceID": 2, "ReplacesID": 1}],
            "ReplacesID 2 is not the id of an earlier",
        ),
        ([{"SpaceNumber": 1, "FloorID": 1}], "no SpaceID column"),
    ],
)
def test_broken_ids_are_refused(memory, rows, message):
    with pytest.raises(Refused, match=message):
        memory.bring_in(foreign(**{"04-Space": rows}))


def test_text_over_a_columns_length_is_written_whole():
    (dataset := Dataset()).add("floor", name="x" * 60)
    content, findings = written(dataset)
    assert [(f.rule, f.column) for f in findings] == [("text-too-long", "FloorName")]
    assert sheets_of(content)["Floor"][0]["FloorName"] == "x" * 60


@settings(max_examples=20)
@given(dataset=datasets())
def test_any_values_written_and_read_again_are_equal(tmp_path, dataset):
    def plain(records):
        scalars = ({n: v for n, v in r.values.items() if not isinstance(v, list | type(r))} for r in records)
        return sorted(repr(sorted((n, v or 0) for n, v in each.items())) for each in scalars)

    (path := tmp_path / "out.xlsx").write_bytes(written(dataset)[0])
    again = read_pilot(path, path.name)
    for kind in ("contact", "facility", "floor", "space", "producttype", "component", "installation", "spare"):
        assert plain(again[kind]) == plain(dataset[kind]), kind


def again(memory):
    return sheets_of(written(memory.dataset)[0])


def test_only_ids_are_followed(memory):
    kind = {"RegisterID": 101, "RegisterName": "Pump", "RegisterType": "Product Data", "RegisterReference": "101"}
    item = {"InstallationID": 1, "InstallationName": "Paint", "SpaceIDList": "9, 101, Office"}
    memory.bring_in(foreign(**{"06-Register": [kind], "Installation": [item]}))
    assert (memory.found("dangling-reference"), memory.column("Type", "RegisterReference")) == ([], ["101"])
    assert [space.name for space in memory["installation"][0].many("spaces")] == ["101"]


def test_unclear_history_is_reported(memory):
    rows = [
        {"SpaceID": 5, "Withdrawn": "Yes"},
        {"SpaceID": 6, "ReplacesID": "#5", "Withdrawn": "?"},
        {"SpaceNumber": "Sum"},
    ]
    memory.bring_in(foreign(**{"04-Space": rows}))
    assert [(f.row, f.column) for f in memory.found("unclear-history")] == [
        (3, "ReplacesID"),
        (3, "Withdrawn"),
        (4, "SpaceID"),
    ]
    assert "not withdrawn" in memory.found("dangling-reference")[0].message


def test_steps_with_names_of_their_own_keep_their_order(memory):
    memory.bring_in(
        foreign(PM=[{"PMTaskID": n, "TaskName": f"Step {n}", "PriorTaskList": n - 1 or None} for n in (1, 2, 3)])
    )
    assert [row["PriorTaskList"] for row in again(memory)["PM"]] == [None, "1", "2"]


def test_every_measure_is_in_one_unit_or_is_text(memory):
    floor = {"FloorID": 1, "FloorName": "G", "FloorElevation": 1, "FloorElevationUnits": "meters"}
    floor |= {
        "FloorTotalHeight": 10,
        "FloorTotalHeightUnits": "ft",
        "InteriorGrossArea": 100,
        "InteriorGrossAreaUnit": "sq ft",
    }
    space = {"SpaceID": 5, "SpaceUsableHeight": 5, "SpaceUsableHeightUnits": "cubits"}
    memory.bring_in(
        foreign(**{"03-Floor": [floor], "04-Space": [space | {"InteriorGrossArea": 9, "InteriorGrossAreaUnit": "m2"}]})
    )
    (row,) = again(memory)["Floor"]
    assert (row["FloorTotalHeight"], row["InteriorGrossArea"], row["InteriorGrossAreaUnit"]) == (3.048, 9.290304, "m2")
    assert memory.column("Space", "UsableHeight") == ["5 cubits"]


def test_required_cells_are_derived_and_not_read_back_as_the_records_own(memory, tmp_path):
    kind = {"Name": "Pump", "ModelNumber": "M9", "WarrantyDurationParts": 2, "WarrantyDurationUnit": "year"}
    place = {"Name": "Lost", "SheetName": "Component", "RowName": "Absent"}
    memory.bring_in(
        small_building(Type=[kind], Component=[pump(1, WarrantyStartDate="2020-01-02")], Coordinate=[place])
    )
    sheets = again(memory)
    assert (sheets["Installation"][0]["InstallationModel"], sheets["Warranty"][0]["WarrantyEnd"]) == (
        "M9",
        "01-Jan-2022",
    )
    (path := tmp_path / "out.xlsx").write_bytes(written(memory.dataset)[0])
    back = read_pilot(path, path.name)
    assert (back["installation"][0].text("model_number"), back["warranty"][0].values.get("ends_on")) == ("", None)
    assert back["coordinate"][0].one("subject") is None
