"""Small files that would take a great deal of time or memory if they were read naively."""

import io
import re
import zipfile
from datetime import date

import pytest

from handover.exchange.cobie.quality.check import check_workbook
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.read import read_file, read_tables
from handover.exchange.tables.values import UnreadableCell
from portal.conf.limits import LIMITS
from portal.errors import Refused
from tests.support.files import zipped
from tests.support.models import House
from tests.support.spreadsheets import as_xlsx

FACILITY = {"Facility": [["Name", "Category"], ["Clinic", "Health"]]}
LOG = {"Log": [["Spec Section", "Title"], ["23 21 23", "Pump data"]]}
STRAY = '<row r="1048576"><c r="Z1048576"><v>7</v></c></row>'


@pytest.fixture
def with_rows(tmp_path, monkeypatch):
    """Writes a workbook with more XML after its rows, or before them. There is no memory for a full rectangle."""
    monkeypatch.setattr(LIMITS, "workbook_memory_mb", 300)

    def with_rows(sheets, after="", before=""):
        with zipfile.ZipFile(io.BytesIO(as_xlsx(sheets))) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        xml = files[name := "xl/worksheets/sheet1.xml"].decode()
        files[name] = re.sub("(?<=<sheetData>).*(?=</sheetData>)", lambda rows: before + rows[0] + after, xml).encode()
        (path := tmp_path / "in.xlsx").write_bytes(zipped(files))
        return path

    return with_rows


def test_a_stray_cell_in_the_last_row_is_read_cheaply(with_rows):
    facilities = read_file(path := with_rows(FACILITY, STRAY))["facility"]
    assert [(each.row, each.name, each.extra) for each in facilities] == [
        (2, "Clinic", {}),
        (1_048_576, "", {"(column Z)": "7"}),
    ]
    assert 1_048_576 in {each.row for each in check_workbook(path, "", "design", date(2026, 1, 1)).outcome.findings}
    assert read_file(with_rows(LOG, STRAY))["registeritem"][0].name == "Pump data"


def test_a_stray_cell_that_is_out_of_order_is_read_cheaply(with_rows):
    filler = "".join(f'<row r="{number}"><c r="A{number}"><v>1</v></c></row>' for number in range(3, 3000))
    rows = read_tables(with_rows(FACILITY, filler, before=STRAY), "")["Facility"]
    assert (len(rows), rows[-1][25], rows[1][0]) == (1_048_576, 7, "Clinic")


def test_a_far_cell_with_no_address_counts_against_the_limit(with_rows):
    path = with_rows(FACILITY, f'<row r="1048576">{"<c/>" * 90}<c><v>1</v></c></row>')
    with pytest.raises(Refused, match="values spread over 1,048,576 rows and 91 columns"):
        read_file(path)


def test_cells_with_no_address_follow_the_cell_before_them(with_rows):
    more = '<row/><row><c/><c><v>1</v></c><c r="D4"><v>2</v></c><c t="e"><v>#REF!</v></c></row>'
    rows = read_tables(with_rows(FACILITY, more), "")["Facility"]
    assert rows[1:] == [["Clinic", "Health", "", "", ""], [""] * 5, ["", 1, "", 2, "#REF!"]]
    assert isinstance(rows[3][4], UnreadableCell)


def aggregate(house, first, second):
    house.within(first, second)
    house.within(second, first)


def nest(house, first, second):
    house.within(first, second)
    house.add("RelNests", RelatingObject=second, RelatedObjects=[first, house.asset("Third")])


def contain(house, first, second):
    house.within(first, house.building)


def fill(house, first, second):
    opening = house.add("OpeningElement", "Hole")
    house.add("RelVoidsElement", RelatingBuildingElement=first, RelatedOpeningElement=opening)
    house.add("RelFillsElement", RelatingOpeningElement=opening, RelatedBuildingElement=first)


def place(house, first, second):
    first.ObjectPlacement.PlacementRelTo = second.ObjectPlacement
    second.ObjectPlacement.PlacementRelTo = first.ObjectPlacement


def subtract(house, first, second):
    (body,) = first.Representation.Representations
    result = house.new("BooleanResult", "DIFFERENCE", *body.Items * 2)
    result.FirstOperand, body.Items = result, [result]


def repeat(house, first, second):
    (body,) = first.Representation.Representations
    target = house.new("CartesianTransformationOperator3D", None, None, house.axes().Location)
    body.Items = [house.new("MappedItem", house.new("RepresentationMap", house.axes(), body), target)]


@pytest.mark.parametrize("make_cycle", [aggregate, nest, contain, fill, place, subtract, repeat])
def test_a_model_with_a_cycle_is_read_with_a_warning(tmp_path, make_cycle):
    make_cycle(house := House(), house.asset("First"), house.asset("Second"))
    (path := tmp_path / "in.ifc").write_bytes(house.content())
    dataset = read_file(path, model=ModelOptions(seconds=20))
    assert {"First", "Second"} <= {asset.name for asset in dataset["component"] if asset.text("geo_shape")}
    assert sum("part of themselves" in finding.message for finding in dataset.outcome.findings) == 1
