import io
import zipfile

import openpyxl
import pytest

from portal.errors import Refused
from tests.support.files import AUTHOR, pump, real_file, small_building, workbook, zipped


def test_sheets_and_headers_are_found_in_any_case_spacing_and_order(memory):
    rows = [
        ["Spaces of the depot"],
        [],
        ["net area", "EXTERNAL SYSTEM", " name "],
        [12.5, "Revit", 101],
        [],
        [3, None, "B"],
    ]
    outcome = memory.bring_in({" SPACE ": rows})
    assert [(space.values, space.row) for space in memory["space"]] == [
        ({"name": "101", "net_area": 12.5, "ext_system": "Revit"}, 4),
        ({"name": "B", "net_area": 3}, 6),
    ]
    assert outcome.counts["Space"].read == 2


def test_what_does_not_parse_or_resolve_is_kept_reported_and_exported(memory):
    memory.bring_in(
        small_building(
            Space=[
                {"Name": "101", "FloorName": "Attic", "NetArea": "about 9", "CreatedOn": "2020-13-01", "Paint": "red"}
            ],
            Component=[pump(1, Space="101, Shed, N/A")],
            Attribute=[{"Name": "Load", "SheetName": "Lorry", "RowName": "L1", "Value": 0}],
        )
    )
    found = {(f.rule, f.sheet, f.row, f.column) for f in memory.changes.outcome.findings}
    assert found == {
        ("dangling-reference", "Space", 2, "FloorName"),
        ("bad-number", "Space", 2, "NetArea"),
        ("bad-date", "Space", 2, "CreatedOn"),
        ("unknown-column", "Space", 2, "Paint"),
        ("dangling-reference", "Component", 2, "Space"),
        ("dangling-reference", "Attribute", 2, "RowName"),
    }
    written = [memory.column("Space", header)[0] for header in ("FloorName", "NetArea", "CreatedOn", "Paint")]
    assert written == ["Attic", "about 9", "2020-13-01", "red"]
    assert memory.column("Component", "Space") == ["101, Shed"]
    assert [memory.column("Attribute", header)[0] for header in ("SheetName", "RowName", "Value")] == ["Lorry", "L1", 0]


def test_references_ignore_case_and_spacing_and_names_may_hold_commas(memory):
    spaces = [{"Name": "Store, cold"}, {"Name": "Plant  Room"}]
    memory.bring_in(small_building(Space=spaces, Component=[pump(1, Space="plant room,Store, cold", TypeName=" PUMP")]))
    assert [space.name for space in memory["component"][0].many("spaces")] == ["Plant  Room", "Store, cold"]
    assert not memory.found("dangling-reference")


def test_stand_ins_make_no_installation_or_warranty_but_come_out_again(memory):
    memory.bring_in(
        small_building(
            Type=[{"Name": "Pump", "WarrantyDurationUnit": "year", "WarrantyGuarantorParts": "WarrantyGuarantorParts"}],
            Component=[pump(1, SerialNumber="SerialNumber", InstallationDate="1900-12-31T23:59:59")],
        )
    )
    assert memory["installation"] == memory["warranty"] == []
    assert memory.column("Component", "InstallationDate") == ["1900-12-31T23:59:59"]
    assert memory.column("Type", "WarrantyDurationUnit") == ["year"]


def test_rows_that_share_a_name_but_differ_both_survive(memory):
    types = [
        {"Name": "Pump", "ModelNumber": "A"},
        {"Name": "Pump", "ModelNumber": "B"},
        {"Name": "Pump", "ModelNumber": "B"},
    ]
    chairs = [{"Name": "Chair", "TypeName": "Pump"}] * 2
    outcome = memory.bring_in(small_building(Type=types, Component=chairs))
    assert memory.column("Type", "ModelNumber") == ["A", "B"]
    assert (outcome.counts["Type"].merged, outcome.counts["Component"].created) == (1, 2)
    assert [finding.row for finding in memory.found("duplicate-key")] == [3, 3]


def test_a_group_is_one_record_and_its_rows_keep_their_own_cells(memory):
    zones = [
        {"Name": "East", "Category": "Fire", "SpaceNames": "101", "Description": "first"},
        {"Name": "East", "Category": "Fire", "SpaceNames": "102, 999", "Description": "second", "CreatedBy": AUTHOR},
    ]
    memory.bring_in(small_building(Zone=zones))
    assert len(memory["zone"]) == 1
    assert memory.column("Zone", "SpaceNames") == ["101", "102", "999"]
    assert memory.column("Zone", "Description") == ["first", "second", "second"]


def test_error_cells_and_uncomputed_formulas_are_findings_not_blanks(memory):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Space=[{"Name": "A", "NetArea": 1, "Description": "x"}])))
    book["Space"]["B2"], book["Space"]["C2"] = "=2*3", "#REF!"
    book.save(out := io.BytesIO())
    memory.bring_in(out.getvalue())
    assert [(f.row, f.column) for f in memory.found("unreadable-cell")] == [(2, "Description"), (2, "NetArea")]
    assert (memory.column("Space", "NetArea"), memory.column("Space", "Description")) == (["=2*3"], ["#REF!"])


def test_unnamed_and_repeated_columns_and_nameless_rows_are_kept(memory):
    memory.bring_in(
        {"Floor": [["Name", "Name", None, "Height"], ["Ground", "Erdgeschoss", "note", 3], [None, None, None, 4]]}
    )
    assert memory["floor"][0].extra == {"Name (column B)": "Erdgeschoss", "(column C)": "note"}
    assert memory.column("Floor", "Height") == [3, 4]
    assert memory.found("no-name")[0].row == 3


def far_cell():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Space=[{"Name": "A"}])))
    book["Space"]["XFD1000000"] = "x"
    book.save(out := io.BytesIO())
    return out.getvalue()


def broken_sheet():
    with zipfile.ZipFile(io.BytesIO(workbook(Space=[{"Name": "A"}]))) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    return zipped(entries | {"xl/workbook.xml": b"<workbook"})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"%PDF-1.7", "is a PDF, not a workbook"),
        (lambda: b"Room,Floor\n", "is neither a COBie workbook nor a submittal log"),
        (lambda: zipped({"a.pdf": b"x"}), "is a zip, but not a workbook"),
        (lambda: workbook(**small_building())[:900], "is damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read|is damaged"),
        (broken_sheet, "cannot be read as a workbook"),
        (lambda: workbook(Budget=[["a"]]), "neither a COBie workbook.*sheet Budget, row 1"),
        (
            lambda: workbook(Space=[[], ["Title", "FloorName"], ["A", "B"]]),
            "sheet Space, row 2: the header has no Name",
        ),
        (lambda: workbook(**{"Space": [["Name"]], "Space ": [["Name"]]}), "are both Space"),
        (far_cell, "sheet Space, row 1000000: .* the limit is"),
    ],
)
def test_bad_files_are_refused_by_name_and_cause(memory, make, message):
    with pytest.raises(Refused, match=f"^in.xlsx.*({message})"):
        memory.bring_in(make())


def test_a_workbook_that_unpacks_too_far_is_refused(memory, monkeypatch):
    monkeypatch.setattr("portal.conf.limits.LIMITS.workbook_unpacked_mb", 1)
    with pytest.raises(Refused, match="unpacks to"):
        memory.bring_in(zipped({"xl/workbook.xml": bytes(2 << 20)}))


def test_an_xls_file_is_told_by_its_content(memory):
    outcome = memory.bring_in(real_file("data/cobie/lakeside-with-documents.xls").read_bytes())
    assert (outcome.counts["Component"].created, outcome.counts["Type"].created) == (638, 183)


def test_a_templates_hint_rows_are_skipped_with_a_reason(memory):
    outcome = memory.bring_in(real_file("data/cobie/template-erdc-construction.xlsx").read_bytes())
    assert {(counts.read, counts.skipped) for counts in outcome.counts.values()} == {(1, 1)}
    assert len(memory.found("row-skipped")) == 18
