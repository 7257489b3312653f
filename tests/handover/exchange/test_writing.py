import csv
import io
from datetime import UTC, date, datetime

import openpyxl
from hypothesis import example, given, settings, strategies as st

from handover.demo.building import build_demo_dataset
from handover.exchange.cobie.columns import SHEETS, ValueForm
from handover.exchange.cobie.read import read_cobie
from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.references import resolve_references
from handover.exchange.tables.values import known_text
from tests.support.files import pump, real_file, small_building

FILLS = {"required": "FFFF99", "reference": "FFCC99", "external": "CC99FF", "if-specified": "CCFFCC"}


def test_the_workbook_has_the_standards_sheets_columns_colours_and_drop_downs(memory):
    with real_file("reference/cobie-2.4.tsv").open() as file:
        standard = list(csv.DictReader(file, delimiter="\t"))
    memory.dataset = build_demo_dataset()
    book = openpyxl.load_workbook(io.BytesIO(memory.written()))
    names = list(dict.fromkeys(column["sheet"] for column in standard))
    assert book.sheetnames == ["Instruction", *names, "PickLists"]
    for name in names:
        sheet, columns = book[name], [column for column in standard if column["sheet"] == name]
        assert [cell.value for cell in sheet[1]] == [column["column"] for column in columns]
        assert sheet.freeze_panes == "B2"
        lists = {
            rule.sqref.ranges.copy().pop().min_col: rule.formula1 for rule in sheet.data_validations.dataValidation
        }
        for column, cell in zip(columns, sheet[2], strict=True):
            assert cell.fill.fgColor.rgb[2:] == FILLS[column["role"]], (name, column["column"])
            assert cell.value is not None
            if column["kind"].startswith("pick:"):
                assert lists[cell.column] == column["kind"].removeprefix("pick:")
                assert book.defined_names[lists[cell.column]].value.startswith("PickLists!")
            elif column["kind"].startswith("ref:"):
                assert lists[cell.column].startswith(column["kind"].removeprefix("ref:") + "!$A$2")


def test_text_is_never_a_formula_and_names_are_never_numbers(memory):
    attributes = [{"Name": "=1+1", "Value": value, "Unit": "@SUM(A1)", "+x": "-2+3"} for value in ("007", "=A1", 2.5)]
    memory.bring_in(small_building(Attribute=attributes, Component=[pump(1, SerialNumber=123456)]))
    book = openpyxl.load_workbook(io.BytesIO(memory.written()))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert memory.column("Attribute", "Value") == ["007", "=A1", 2.5]
    assert memory.column("Space", "Name") == ["101", "102"]
    assert memory.column("Component", "SerialNumber") == ["123456"]
    assert memory.column("Component", "TagNumber") == ["n/a"]


def test_text_too_long_for_a_cell_is_reported():
    dataset = Dataset()
    dataset.add("floor", name="x" * 40_000)
    assert [(f.rule, f.sheet, f.row) for f in write_cobie(dataset, io.BytesIO())] == [("text-cut", "Floor", 2)]


texts = st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=12) | st.sampled_from(
    [
        "=1+1",
        "007",
        "1e5",
        "_x000D_",
        "<r>&</r>",
        "a\x01b",
        "http://example.com",
        "TRUE",
        "1.10",
        "12345678901234567890",
    ]
)
texts = texts.filter(lambda text: known_text(text) == text)
STRATEGIES = {
    ValueForm.TEXT: texts,
    ValueForm.MIXED: texts,
    ValueForm.NUMBER: st.floats(allow_nan=False, allow_infinity=False),
    ValueForm.DATE: st.dates(date(1901, 1, 1), date(2200, 1, 1)),
    ValueForm.TIMESTAMP: st.datetimes(datetime(1901, 1, 1), datetime(2200, 1, 1)).map(
        lambda moment: moment.replace(microsecond=0, fold=0, tzinfo=UTC)
    ),
}


@st.composite
def datasets(draw):
    """The demo, which has every sheet and every sort of reference, with any values in some of its cells."""
    dataset = build_demo_dataset()
    cells = [
        (record, column)
        for sheet in SHEETS
        for column in sheet.columns
        for record in dataset[column.part or sheet.kind][:2]
        if column.form in STRATEGIES
    ]
    for number in draw(st.lists(st.integers(0, len(cells) - 1), min_size=10, max_size=40, unique=True)):
        record, column = cells[number]
        value = draw(STRATEGIES[column.form])
        # The number keeps names apart, as references need.
        record.values[column.field] = f"{value} #{number}" if column.field in ("name", "email") else value
    return dataset


def plain(dataset):
    def flat(value):
        if isinstance(value, list):
            return [flat(each) for each in value]
        return (value.kind, dataset[value.kind].index(value)) if isinstance(value, Record) else value

    return [(r.kind, {name: flat(value) for name, value in r.values.items() if value != []}, r.raw) for r in dataset]


@settings(max_examples=25)
@example(dataset=build_demo_dataset())
@given(dataset=datasets())
def test_any_dataset_written_and_read_again_is_equal(tmp_path, dataset):
    with (path := tmp_path / "out.xlsx").open("wb") as out:
        write_cobie(dataset, out)
    resolve_references(again := read_cobie(path))
    assert plain(again) == plain(dataset)
