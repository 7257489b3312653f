"""The Duplex and the Clinic, through the commands and the database."""

import io
import json
from collections import defaultdict
from datetime import date

import pytest
from django.core.management import call_command
from python_calamine import CalamineWorkbook

from handover.exchange.cobie.columns import SHEETS
from portal.models import LogEntry
from portal.tenancy.scoping import across_projects
from tests.support.files import real_file, sheets_of
from tests.support.portal import everything

pytestmark = pytest.mark.django_db

# A reference comes out spelt as its target is.
REFERENCES = {
    "SpaceNames",
    "ComponentNames",
    "ResourceNames",
    "Space",
    "RowName",
    "TypeName",
    "FloorName",
    "CreatedBy",
    "Manufacturer",
    "SheetName",
}


def import_file(*arguments):
    call_command("import_file", "real", *map(str, arguments), "--create", "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def export(format, path):
    call_command("export_project", "real", format, str(path), stdout=io.StringIO())
    return path


def comparable(header, cell):
    if isinstance(cell, date):
        cell = cell.isoformat()
    text = repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip().removesuffix("T00:00:00")
    if header in REFERENCES or header.startswith("WarrantyGuarantor"):
        text = " ".join(text.lower().split())
    return "" if text.lower() == "n/a" else text


def rows_of(path):
    """Each data sheet's rows, as sets of (header, value), read without the portal's reader."""
    book, tables = CalamineWorkbook.from_path(path), {}
    for sheet in SHEETS:
        headers, *rows = book.get_sheet_by_name(sheet.name).to_python()
        cells = ({(h, comparable(h, cell)) for h, cell in zip(headers, row, strict=True)} for row in rows)
        tables[sheet.name] = [filled for row in cells if (filled := frozenset(cell for cell in row if cell[1]))]
    return tables


def assert_every_value_comes_out(original, exported):
    before, after = rows_of(original), rows_of(exported)
    for name in before:
        assert set(before[name]) == set(after[name]), name


def assert_importing_again_changes_nothing(*arguments):
    before = everything()
    counts = import_file(*arguments)["counts"]
    assert {(each["created"], each["updated"], each["skipped"]) for each in counts.values()} == {(0, 0, 0)}
    assert everything() == before


@pytest.mark.database
def test_the_duplex_goes_in_with_its_documents_and_loses_nothing(tmp_path, s3):
    book, folder = real_file("data/cobie/duplex-handover.xlsx"), real_file("data/duplex-documents")
    outcome = import_file(book, "--documents", folder)
    expected = {"Contact": 58, "Floor": 4, "Space": 22, "Type": 43, "Component": 232, "Spare": 3, "Resource": 10}
    expected |= {"Job": 94, "Document": 48}
    assert {sheet: outcome["counts"][sheet]["created"] for sheet in expected} == expected
    about_files = [(f["rule"], f["row"], f["message"]) for f in outcome["findings"] if f["rule"].endswith("-file")]
    assert [(rule, row) for rule, row, _ in about_files] == [("unnamed-file", None), ("missing-file", 15)]
    assert "SiphonicRoofDrain" in about_files[0][2]
    with across_projects():
        assert list(LogEntry.objects.values_list("action", flat=True)) == ["import.applied", "project.created"]

    assert_every_value_comes_out(book, export("cobie", tmp_path / "out.xlsx"))
    assert_importing_again_changes_nothing(book, "--documents", folder)
    assert_importing_again_changes_nothing(tmp_path / "out.xlsx")


@pytest.mark.thorough
def test_the_clinic_imports_with_its_flaws_as_findings_and_loses_nothing(tmp_path):
    book = real_file("data/cobie/clinic-handover.xlsx")
    outcome = import_file(book)
    assert (outcome["counts"]["Component"]["created"], outcome["counts"]["Attribute"]["created"]) == (5071, 9542)
    flaws = defaultdict(int)
    for finding in outcome["findings"]:
        flaws[finding["rule"], finding["sheet"], finding["column"]] += 1
    assert flaws["dangling-reference", "Job", "ResourceNames"] == 3
    assert flaws["dangling-reference", "Coordinate", "RowName"] == 87
    assert flaws["bad-date", "Component", "InstallationDate"] == 3
    assert_every_value_comes_out(book, export("cobie", tmp_path / "out.xlsx"))
    assert_importing_again_changes_nothing(book)


@pytest.mark.thorough
def test_the_handover_workbook_completes_the_design_workbook(tmp_path):
    import_file(real_file("data/cobie/duplex-design.xlsx"))
    counts = import_file(real_file("data/cobie/duplex-handover.xlsx"))["counts"]
    assert (counts["Component"]["updated"], counts["Component"]["created"], counts["Space"]["created"]) == (232, 0, 0)
    components = sheets_of(export("cobie", tmp_path / "out.xlsx").read_bytes())["Component"]
    assert {row["Name"]: row["SerialNumber"] for row in components}["Bath/Shower-1"] == "VACA689"
