import io
from datetime import date

import pytest
from hypothesis import given, settings, strategies as st

from handover.exchange.core.dataset import Dataset
from handover.exchange.read import read_file
from handover.exchange.register import terms
from handover.exchange.register.dates import WorkingCalendar
from handover.exchange.register.specsintact_register import write_exchange_file
from handover.exchange.register.write import write_register
from handover.exchange.tables.values import known_text
from portal.errors import Refused
from tests.support.files import real_file, workbook, zipped

LOG = [
    ["Item No.", "Spec Section", "Submittal Type", "Description", "Date Needed"],
    ["1", "033000", "product data", "Béton, mix design", "2027-03-31"],
    ["2", "087100", "Mockups", "Door hardware", ""],
]


def said(memory, *names):
    return [tuple(item.values.get(name) for name in names) for item in memory["registeritem"]]


@pytest.mark.parametrize(
    ("cell", "section"),
    [
        ("024119", ("02 41 19", "")),
        (24119.0, ("02 41 19", "")),
        (92116.2, ("09 21 16.20", "")),
        ("09 21 16.23", ("09 21 16.23", "")),
        ("Section 03-30-00 - Concrete", ("03 30 00", "Concrete")),
        ("01 33 00.00 10", ("01 33 00.00 10", "")),
        ("L20", ("L20", "")),
    ],
)
def test_section_numbers(cell, section):
    assert terms.split_section_and_title(cell) == section


def test_five_digit_sections_are_told_by_their_column(memory):
    memory.bring_in({"Log": [["Section", "Title"], [8710, "Hardware"], [15400, "Plumbing"]]})
    assert said(memory, "section") == [("08710",), ("15400",)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_csv_is_read_however_it_was_saved(memory, encoding, separator):
    lines = ["Submittal log", "", *(separator.join(f'"{cell}"' for cell in row) for row in LOG)]
    memory.bring_in("\r\n".join(lines).encode(encoding))
    assert said(memory, "number", "section", "category", "name") == [
        ("1", "03 30 00", "Product Data", "Béton, mix design"),
        ("2", "08 71 00", "Mockups", "Door hardware"),
    ]
    assert [(each.row, each.values["needed_on"]) for each in memory["schedule"]] == [(4, date(2027, 3, 31))]


def test_an_unclosed_quote_is_refused_not_swallowed(memory):
    with pytest.raises(Refused, match="row 2: a quotation mark"):
        memory.bring_in(b'Number,Title\n1,"Door\n2,Window\n')


def test_procores_template(memory):
    row = {
        "Package Title": "Doors",
        "Package Spec Section Number": "08 00 00",
        "Submittal Title": "Hinges",
        "Submittal Spec Section Number": "08 71 00",
        "Submittal Spec Section Description": "Door Hardware",
        "Submittal Number": 1,
        "Description": "Heavy duty",
        "Submittal Type": "Shop Drawing",
        "Submit By Date": "01/02/2027",
        "Required On-Site Date": "03/04/2027",
        "Lead Time": "4 weeks",
    }
    memory.bring_in({"Sheet1": [row, row | {"Submittal Title": "Locks"}], "Contact": [["Name"], ["Site office"]]})
    assert said(memory, "number", "section", "section_title", "category", "name")[1] == (
        "1", "08 71 00", "Door Hardware", "Shop Drawings", "Locks",
    )  # fmt: skip
    dates = memory["schedule"][0].values
    assert (dates["submit_by"], dates["needed_on"], dates["lead_days"]) == (date(2027, 1, 2), date(2027, 3, 4), 28)
    assert memory["registeritem"][0].extra == {"Package Title": "Doors", "Package Spec Section Number": "08 00 00"}


def test_a_log_may_have_a_sheet_for_each_division(memory):
    sheets = {"Div 3": [LOG[0], ["DIVISION 03"], LOG[1]], "Div 8": [["Title"], *LOG[::2]], "Notes": [["Call the site"]]}
    counts = memory.bring_in(sheets).counts["Register"]
    assert (counts.created, counts.skipped, memory.found("unknown-sheet")[0].sheet) == (2, 1, "Notes")


def test_a_revised_log_updates_retitled_and_renumbered_items(memory):
    memory.bring_in({"Log": LOG})
    assert memory.bring_in({"Log": [*LOG[:2], [*LOG[2][:3], "Locks"]]}).counts["Register"].updated == 1
    memory.bring_in(
        {"Log": [LOG[0], ["1", "033000", "Samples", "Aggregate"], ["2", *LOG[1][1:]], ["3", *LOG[2][1:3], "Locks"]]}
    )
    assert said(memory, "number", "name") == [("2", "Béton, mix design"), ("3", "Locks"), ("1", "Aggregate")]


def test_the_exchange_file_carries_section_and_type_down_from_its_headings(memory):
    memory.bring_in(
        b",,08 71 00,SD-02 Shop Drawings\r\n"
        b'A100,,,"Keying, master",2.3.8,G AE,01/02/2027,01/20/2027,03/01/2027,A,,,,,,,,Urgent\r\n'
        b",,,SD-03 Product Data\r\n,,,Hinges,2.3.1\r\n"
    )
    assert said(memory, "section", "category", "name", "paragraph", "approval_by", "reviewer_code", "remarks") == [
        ("08 71 00", "Shop Drawings", "Keying, master", "2.3.8", "Owner Approval", "AE", "Urgent"),
        ("08 71 00", "Product Data", "Hinges", "2.3.1", "Contractor Certified", None, None),
    ]
    assert (memory["schedule"][0].text("activity"), memory["schedule"][0].values["submit_by"]) == (
        "A100",
        date(2027, 1, 2),
    )
    write_exchange_file(memory.dataset, {}, out := io.BytesIO())
    assert (
        out.getvalue().splitlines()[1]
        == b'A100,,,"Keying, master",2.3.8,G AE,01/02/2027,01/20/2027,03/01/2027,A,,,,,,,,Urgent'
    )


SECTION = b"""<?xml version="1.0" encoding="windows-1252"?><SEC><SCN>SECTION 09 90 00</SCN><STL>PAINTS \x96 ALL</STL>
<PRT><TTL>PART 1 GENERAL</TTL><DEL><SPT><TTL>GONE</TTL></SPT></DEL><SPT><TTL>SUBMITTALS</TTL>
<NTE><LST><SUB>SD-01 Advice</SUB></LST><ITM><SUB>To the specifier</SUB></ITM></NTE>
<LST><SUB>SD-04 Samples</SUB></LST><ITM><SUB>Colour & sheen\x81</SUB>; <SUB>G, RO</SUB>
<ITM>Three of each, < 1 litre.</ITM><DEL><ITM><SUB>Struck out</SUB></ITM></DEL>
<ITM><SUB>Primer</SUB>; <SUB>S</SUB></ITM></SPT></PRT>
<PRT><TTL>PART 2</TTL><SPT><TTL>A</TTL><SPT><TTL>B</TTL><TXT>Use <SUB>primer</SUB>.</TXT></SPT></SPT></PRT></SEC>"""


def test_an_ill_formed_section_gives_its_current_items(memory):
    memory.bring_in(SECTION)
    assert said(memory, "section_title", "name", "paragraph", "approval_by", "reviewer_code", "description") == [
        ("PAINTS – ALL", "Colour & sheen", "1.1", "Owner Approval", "RO", "Three of each, < 1 litre."),
        ("PAINTS – ALL", "Primer", "2.1.1", "Contractor Certified", None, None),
    ]


@pytest.mark.parametrize(
    ("name", "count"), [("08 71 00.sec", 7), ("22_00_00.sec", 8), ("23_30_00.SEC", 42), ("pype-log-a.xlsx", 595)]
)
def test_the_real_registers_are_read_once(memory, name, count):
    content = real_file(f"data/register/{name}").read_bytes()
    assert memory.bring_in(content).counts["Register"].created == count
    assert memory.bring_in(content).counts["Register"].unchanged == count


def test_a_zip_of_sections(memory):
    files = {"a.SEC": SECTION, "b/c.sec": real_file("data/register/08 71 00.sec").read_bytes(), "notes.txt": b"x"}
    assert memory.bring_in(zipped(files)).counts["Register"].created == 9
    assert "notes.txt" in memory.found("unknown-file")[0].message


def test_blank_templates_give_no_items(memory):
    for name in ("template-architect-log.xlsm", "template-contractor-log.xlsx"):
        memory.bring_in(real_file(f"data/register/{name}").read_bytes())
        assert (memory["registeritem"], len(memory.found("no-rows"))) == ([], 1)


def test_dates_are_worked_back_over_weekends_and_holidays():
    calendar = WorkingCalendar(10, frozenset({date(2026, 12, 25)}))
    # Four weeks before is a Sunday.
    submit_by, approve_by = calendar.work_back_dates(date(2027, 1, 31), 28)
    assert (submit_by, approve_by) == (date(2026, 12, 17), date(2027, 1, 1))
    assert calendar.date_warnings(submit_by, approve_by, date(2027, 1, 31)) == []
    assert calendar.date_warnings(date(2026, 12, 18), approve_by, None) == ["Under 10 working days to review"]
    assert calendar.date_warnings(approve_by, None, submit_by) == ["Dates out of order"]


titles = st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1, max_size=15)
titles = (titles | st.sampled_from(["=1+1", "'=2", "SD-03 Pumps", 'a "b", c', "-5"])).filter(
    lambda text: known_text(text) == text == " ".join(text.split())
)
items = st.fixed_dictionaries(
    {
        "name": titles,
        "section": st.sampled_from(["03 30 00", "09 21 16.23"]),
        "category": st.sampled_from([*terms.SUBMITTAL_TYPES, "Mockups"]),
        "approval_by": st.sampled_from(terms.APPROVALS),
        "paragraph": st.sampled_from(["1.10", "2.3-A"]),
        "remarks": titles,
        "submit_by": st.dates(date(2000, 1, 1), date(2099, 1, 1)),
    }
)


@settings(max_examples=25)
@pytest.mark.parametrize("write", [write_register, write_exchange_file])
@given(rows=st.lists(items, min_size=1, max_size=5, unique_by=lambda row: row["name"]))
def test_any_register_written_and_read_again_is_equal(tmp_path, write, rows):
    dataset = Dataset()
    for row in rows:
        item = dataset.add("registeritem", **{name: value for name, value in row.items() if name != "submit_by"})
        dataset.add("schedule", item=item, submit_by=row["submit_by"])
    with (path := tmp_path / "out").open("wb") as out:
        write(dataset, {}, out)
    read = [each.anchor.values | {"submit_by": each.values["submit_by"]} for each in read_file(path)["schedule"]]
    assert sorted(read, key=lambda row: row["name"]) == sorted(rows, key=lambda row: row["name"])


def test_a_csv_export_holds_no_formula(memory):
    memory.bring_in(workbook(Log=[["Section", "Title"], ["03 30 00", "=1+1"]]))
    write_exchange_file(memory.dataset, {}, out := io.BytesIO())
    assert b",'=1+1," in out.getvalue()


@pytest.mark.parametrize(
    "sheets",
    [
        {"Log": [["Section", "Title"], ["03 30 00", "Drawings"], ["05 12 00", "Certs"], [None, "Drawings"]]},
        {
            "Log": [
                ["No", "Title"],
                ["Section 03 30 00"],
                [1, "Drawings"],
                ["Section 05 12 00"],
                [1, "Certs"],
                [2, "Drawings"],
            ]
        },
        {"03 30 00": [["No", "Title"], [1, "Drawings"]], "05 12 00": [["No", "Title"], [2, "Certs"], [1, "Drawings"]]},
    ],
)
def test_a_section_given_once_is_carried_down(memory, sheets):
    memory.bring_in(sheets)
    assert said(memory, "section", "name") == [
        ("03 30 00", "Drawings"),
        ("05 12 00", "Certs"),
        ("05 12 00", "Drawings"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "No,Section,Title,Type,Due\nM-1,033000,Mix,SD-03,3/15/27",
        "Item,Description,Name,Spec No.,Spec Section,Due\n,03 - CONCRETE\nM-1,Mix,Office,033000,Concrete,15-Mar-27",
        "Submittal,Description of Material,CSI,Due Date\nM-1,Mix,033000,2027-03-15\n,Total: 1",
    ],
)
def test_columns_are_guessed_by_header_and_content(memory, text):
    memory.bring_in(text.encode())
    assert said(memory, "number", "section", "name") == [("M-1", "03 30 00", "Mix")]
    assert memory["schedule"][0].values["submit_by"] == date(2027, 3, 15)


def test_another_log_with_the_same_numbers_overwrites_nothing(memory):
    memory.bring_in(b"Number,Title\n1,Pump data\n2,Valve data")
    assert memory.bring_in(b"Number,Title\n1,Switchgear\n2,Lighting").counts["Register"].created == 2


def test_a_corrected_section_is_an_update(memory):
    memory.bring_in(b"Number,Section,Title\n2,033000,Rebar")
    assert memory.bring_in(b"Number,Section,Title\n2,032000,Rebar").counts["Register"].updated == 1
