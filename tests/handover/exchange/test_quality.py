import csv
import io
from collections import Counter
from datetime import date

import openpyxl
import pytest

from handover.demo.building import build_demo_dataset
from handover.exchange.cobie.pilot.ledger import issue_rows
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.cobie.quality.check import check_workbook
from handover.exchange.cobie.quality.marked_copy import write_marked_copy
from handover.exchange.cobie.quality.pilot import REQUIRED
from handover.exchange.cobie.quality.rules import STAGES, UNCHECKED_SHEETS, rules_for_stage
from handover.exchange.cobie.write import write_cobie
from tests.support.files import real_file, sheets_of, workbook

TODAY = date(2026, 12, 1)


def reference(name):
    return list(csv.DictReader(real_file(f"reference/{name}.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("stage", STAGES)
def test_every_rule_of_the_reference_checker_is_ours(stage):
    theirs = {
        (r["sheet"], r["column"].replace("(sheet)", ""), r["rule"]): r["checker_id"]
        for r in reference("qc-rules")
        if r[stage] == "yes"
    }
    ours = {
        (rule.sheet, rule.column, rule.test): rule.name
        for rule in rules_for_stage(stage)
        if rule.sheet not in UNCHECKED_SHEETS
    }
    assert ours.keys() == theirs.keys()
    assert [name for key, name in ours.items() if name not in theirs[key].split(" | ")] == []


def test_the_2007_workbooks_required_columns_are_ours():
    required = {
        (r["sheet"], r["column"]) for r in reference("cobie-2007") if r["required"] == "Yes" and r["letter"] != "A"
    }
    assert {(sheet, header) for sheet in REQUIRED for header in [*REQUIRED[sheet], "Withdrawn"]} == required


@pytest.mark.parametrize(
    ("name", "stage"),
    [
        ("duplex-design", "design"),
        ("duplex-handover", "design"),
        ("duplex-handover", "construction"),
        ("clinic-handover", "construction"),
    ],
)
def test_real_workbooks_give_the_reference_checkers_counts(name, stage):
    rows = [r for r in reference("qc-expected") if (r["workbook"], r["stage"]) == (f"{name}.xlsx", stage)]
    expected = {row["rule"]: int(row["failures"]) for row in rows if row["rule"] != "(total)"}
    if name == "clinic-handover":
        # Its SheetName is `System ` with a space, which we trim.
        assert expected.pop("Document.SheetNameRowName.Reference") == 11
    findings = check_workbook(real_file(f"data/cobie/{name}.xlsx"), name, stage, TODAY).outcome.findings
    assert Counter(finding.rule for finding in findings if finding.severity == "error") == expected


@pytest.fixture(scope="module")
def clean():
    write_cobie(build_demo_dataset(), out := io.BytesIO())
    return {name: rows for name, rows in sheets_of(out.getvalue()).items() if name != "Instruction"}


def checked(tmp_path, sheets):
    (path := tmp_path / "in.xlsx").write_bytes(workbook(**sheets))
    return check_workbook(path, "in.xlsx", "construction", TODAY)


@pytest.mark.parametrize(
    ("sheet", "cells", "found"),
    [
        ("Contact", {"Phone": "N/A"}, {"Contact.Phone.NotNull"}),
        ("Floor", {"Height": "3 m", "Elevation": -2000}, {"Floor.Height.ZeroOrGreaterOrNA"}),
        ("Floor", {"Height": 3.6}, {"size-and-unit"}),
        ("Space", {"CreatedOn": "soon"}, {"Common.CreatedOn.Valid"}),
        ("Space", {"CreatedOn": "2020-13-45T00:00:00"}, {"impossible-date"}),
        ("Space", {"FloorName": " first  FLOOR"}, set()),
        ("Component", {"Space": 101}, set()),
        ("Component", {"Space": "G01, G02"}, set()),
        ("Component", {"Space": "G01,G01"}, {"repeated-space"}),
        ("Component", {"Name": "Fire door 1"}, {"Common.Name.Unique", "System.ComponentNames.CrossReference"}),
        ("Component", {"Name": "FIRE DOOR 1"}, {"key-case", "System.ComponentNames.CrossReference"}),
        ("Component", {"InstallationDate": "1900-12-31T23:59:59"}, {"impossible-date"}),
        ("Component", {"TypeName": "Pump", "Name": "Fire door 3", "SerialNumber": "=1+1"}, set()),
        ("Type", {"AssetType": "Floating"}, {"outside-pick-list"}),
        ("Job", {"ResourceNames": "n/a"}, {"unused-resource"}),
        ("Document", {"SheetName": "Job", "RowName": "Boiler service"}, set()),
        ("Issue", {"RowName1": "Nothing"}, {"Issue.RowName1.CrossReference"}),
    ],
)
def test_a_fault_is_found_by_its_rule_and_a_quirk_is_not_copied(tmp_path, clean, sheet, cells, found):
    findings = checked(tmp_path, clean | {sheet: [*clean[sheet][:-1], clean[sheet][-1] | cells]}).outcome.findings
    assert {finding.rule for finding in findings} == found


@pytest.mark.parametrize(("name", "shown"), [("Annex", "“Annex”"), ("", "an empty cell")])
def test_a_reference_to_an_unknown_sheet_quotes_the_name_as_written(tmp_path, clean, name, shown):
    issue = clean["Issue"][0] | {"SheetName1": "Wing", "RowName1": name}
    findings = checked(tmp_path, clean | {"Issue": [issue]}).outcome.findings
    assert f"“Wing” is not a sheet, so {shown} was not found." in [finding.message for finding in findings]


def test_the_marked_copy_keeps_the_cells_and_colours_the_faulty_one(tmp_path, clean):
    boiler = clean["Component"][0] | {"Space": "G01, G02", "SerialNumber": "=1+1"}
    write_marked_copy(
        checked(tmp_path, {"Findings": [["mine"]]} | clean | {"Component": [boiler, *clean["Component"][1:]]}),
        out := io.BytesIO(),
    )
    book = openpyxl.load_workbook(out)
    cell = book["Component"]["E2"]
    assert (cell.value, cell.fill.fgColor.rgb, "only a door" in cell.comment.text) == ("G01, G02", "FFF4B6B0", True)
    assert (book["Component"]["J2"].data_type, book["Component"]["D2"].comment, book["Findings"]["A1"].value) == (
        "s",
        None,
        "mine",
    )


def test_a_2007_workbook_is_held_to_its_own_rules(tmp_path):
    (dataset := build_demo_dataset()).add("resource", name="Ladder", category="Tools")
    with (path := tmp_path / "old.xlsx").open("wb") as out:
        write_pilot(dataset, issue_rows(build_pilot_rows(dataset)[0], []), out)
    found = {(f.rule, f.sheet, f.row, f.column) for f in check_workbook(path, "old", "design", TODAY).outcome.findings}
    assert {("required-in-2007", "Contact", 2, "GivenName"), ("unused-resource", "Tool", 3, "ToolName")} <= found
    assert ("unused-resource", "Tool", 2, "ToolName") not in found
