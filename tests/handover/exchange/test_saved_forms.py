"""Files as people really save them. Each is read from a file called in.xlsx, whatever it is."""

import io
import struct
import subprocess
import sys
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings, strategies as st

from handover.exchange.core.classification_codes import split_categories
from handover.exchange.core.units import factor_between
from handover.exchange.derived.readiness import CategoryRequirements
from handover.exchange.tables.encodings import decode, encoding_warning
from handover.exchange.tables.number_formats import parse_code_format
from handover.exchange.tables.values import cell_text
from handover.exchange.tables.workbook import read_sheets
from portal.conf.limits import LIMITS
from portal.errors import Refused
from portal.files.spreadsheets import new_workbook
from tests.support.files import pump, small_building, zipped
from tests.support.servers import ROOT, portal_environment
from tests.support.spreadsheets import FORMS, Failed, as_csv, as_xlsx, as_xml, ods_of

MESSY = {
    "facility ": [["NAME", "linear units"], ["Dépôt", "Meters"]],
    "Space": [
        ["Rooms, as at handover"],
        [],
        ["Description", None, "Name", "Net Area"],
        ["A & <B>\nC", None, 101, "12,5"],
    ],
    "Component": [
        ["Name", "Space", "Installation Date", "External System", "Serial Number", "Colour"],
        ["P-1", "101\xa0", date(2026, 3, 4), "Revit", Failed("#REF!"), "Red"],
        [],
        ["P-2", "101,n/a", "04-Mar-26", "N/A", "007", None],
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_building(memory, form):
    memory.bring_in(FORMS[form](MESSY))
    (room,), (first, second) = memory["space"], memory["component"]
    assert (memory["facility"][0].name, room.name, room.values["net_area"], room.text("description")) == (
        "Dépôt",
        "101",
        12.5,
        "A & <B>\nC",
    )
    assert [(each.many("spaces"), each.text("ext_system")) for each in (first, second)] == [
        ([room], "Revit"),
        ([room], ""),
    ]
    assert [(each.values["installed_on"], each.text("serial_number")) for each in memory["installation"]] == [
        (date(2026, 3, 4), ""),
        (date(2026, 3, 4), "007"),
    ]
    assert [(f.sheet, f.row, f.column) for f in memory.found("unreadable-cell")] == [("Component", 2, "SerialNumber")]
    assert (first.extra, second.row) == ({"Colour": "Red"}, 4)


TEXTS = st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]) | st.just("\n"), max_size=12).filter(
    lambda t: "_x" not in t
)
CELLS = TEXTS | st.integers(-(10**9), 10**9) | st.dates(date(1950, 1, 1), date(2100, 1, 1)) | st.none()


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=15)
@given(rows=st.lists(st.lists(CELLS, min_size=3, max_size=3), max_size=4))
def test_any_cells_are_read_as_they_were_saved(tmp_path, form, rows):
    def texts(table):
        return {
            (y, x): text
            for y, row in enumerate(table)
            for x, c in enumerate(row)
            if c is not None and (text := cell_text(c))
        }

    (path := tmp_path / "in").write_bytes(FORMS[form]({"Sheet": (rows := [["A", "B", "C"], *rows])}))
    assert texts(read_sheets(path, "in", bool)["Sheet"]) == texts(rows)


@pytest.mark.parametrize(
    ("encoding", "separator", "names"),
    [
        ("utf-8-sig", ",", ["Küche", "機械室"]),
        ("utf-16", "\t", ["Küche", "機械室"]),
        ("cp1252", ";", ["Küche 20 m²", "Salle à manger", "Größe"]),
        ("cp1252", "|", ["Plant – 20°C"]),
        ("cp1250", ";", ["Kotłownia", "Łazienka główna", "Pomieszczenie węzła ciepłowniczego"]),
        ("cp1251", ";", ["Котельная", "Насосная станция", "Помещение охраны"]),
        ("gbk", ",", ["锅炉房", "水泵房和控制室", "一层办公室"]),
        ("cp932", ",", ["機械室", "ポンプ室と事務所"]),
    ],
)
def test_one_sheet_as_a_csv_in_any_encoding(memory, encoding, separator, names):
    rows = [["Name", "CreatedBy", "CreatedOn", "FloorName", "NetArea"], *([name, "", "", "", "1,5"] for name in names)]
    memory.bring_in(as_csv(rows, encoding, separator))
    assert [(each.name, each.values["net_area"]) for each in memory["space"]] == [(name, 1.5) for name in names]
    assert bool(memory.found("encoding-guessed")) == (not encoding.startswith("utf"))


def test_a_few_sheets_among_others_are_still_cobie_and_a_total_is_no_room(memory):
    rooms = [["Name", "Description", "NetArea"], ["101", "Store", "２．５"], ["Total", None, 2.5]]
    counts = memory.bring_in({"Cover": [["Prepared for the owner"]], "Space": rooms}).counts["Space"]
    assert ([(each.name, each.values["net_area"]) for each in memory["space"]], counts.skipped) == ([("101", 2.5)], 1)


def test_the_sheets_other_numbers_settle_a_column_that_does_not_tell(memory):
    memory.bring_in({"Space": [{"Name": 1.1, "GrossArea": "1.200", "NetArea": "1.150,5"}]})
    assert (memory["space"][0].values["gross_area"], len(memory.found("number-for-name"))) == (1200, 1)


def test_ditto_marks_do_not_swallow_a_row(memory):
    with pytest.raises(Refused, match="row 3: a lone quotation mark"):
        memory.bring_in(b'Name;CreatedBy;CreatedOn;Description;FloorName\nA;;;Store;G\nB;;;";G\nC;;;";G\n')


def test_a_formula_that_was_stored_with_a_stand_in_zero_is_a_finding(memory):
    with new_workbook(out := io.BytesIO()) as book:
        book.add_worksheet("Space").write_column(0, 0, ["Name", "101"])
        book.worksheets()[0].write_column(0, 1, ["NetArea", "=5*4"])
    memory.bring_in(out.getvalue())
    assert ("net_area" in memory["space"][0].values, len(memory.found("unreadable-cell"))) == (False, 1)


@pytest.mark.parametrize(
    ("number_format", "cell", "shown"),
    [
        ("000", 7.0, "007"),
        ("000", 0, "000"),
        ("000;@", 12345.0, "12345"),
        ("00\\ 00\\ 00", 24119.0, "02 41 19"),
        ("00000-0000", 21341234.0, "02134-1234"),
        ('"Level 0-"#00', 7.0, "Level 0-07"),
        ("000", 7.5, 7.5),
        ("000", -7.0, -7),
        ("000", True, True),
        ("000", "7", "7"),
    ],
)
def test_a_code_format_shows_whole_numbers(number_format, cell, shown):
    assert parse_code_format(number_format).format_cell(cell) == shown


@pytest.mark.parametrize("number_format", ["General", "0", "0.00", "#,#00", '00" m"', "00%", "0E+00", "# ?/100", "@"])
def test_a_quantitys_format_is_no_code_format(number_format):
    assert parse_code_format(number_format) is None


def formatted_xlsx(title, cells):
    book = openpyxl.Workbook()
    book.active.title = title
    for position, (header, (number, number_format)) in enumerate(cells.items(), start=1):
        book.active.cell(1, position, header)
        book.active.cell(2, position, number).number_format = number_format
        book.active.cell(3, position).number_format = number_format
    book.save(out := io.BytesIO())
    return out.getvalue()


def formatted_xls(title, cells):
    sheet = (book := xlwt.Workbook()).add_sheet(title)
    for position, (header, (number, number_format)) in enumerate(cells.items()):
        sheet.write(0, position, header)
        sheet.write(1, position, number, xlwt.easyxf(num_format_str=number_format))
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize("saved", [formatted_xlsx, formatted_xls])
def test_a_number_that_is_shown_as_a_code_is_read_as_shown(memory, saved):
    cells = {"Name": (7, "000"), "RoomTag": (7, '"Ré-"00'), "GrossArea": (9, "000"), "NetArea": (8.25, "0.0")}
    memory.bring_in(saved("Space", cells))
    assert [memory.column("Space", header) for header in cells] == [["007"], ["Ré-07"], [9], [8.25]]
    memory.bring_in(saved("Log", {"Section": (11000, "00 00 00"), "Title": ("Summary", "000")}))
    assert [(item.text("section"), item.name) for item in memory["registeritem"]] == [("01 10 00", "Summary")]


@pytest.mark.parametrize(
    ("number", "text", "read"), [(7, "007", "007"), (233000, "23 30 00", "23 30 00"), (7.5, "008", 7.5)]
)
def test_an_ods_code_is_read_as_shown(tmp_path, number, text, read):
    cell = f'<table:table-cell office:value-type="float" office:value="{number}"><text:p>{text}</text:p>'
    row = f"<table:table-row>{cell}</table:table-cell></table:table-row>"
    (path := tmp_path / "in").write_bytes(ods_of(f'<table:table table:name="Sheet">{row}</table:table>'))
    assert read_sheets(path, "in", bool) == {"Sheet": [[read]]}


def xlsb_of(rows):
    """A Space sheet, from cells by row number. A number stands for the error of that code."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for number, cells in rows.items():
        sheet += record(0, struct.pack("<I", number - 1) + bytes(13))
        for column, cell in cells.items():
            place = struct.pack("<II", column, 0)
            sheet += record(6, place + text(cell)) if isinstance(cell, str) else record(3, place + bytes([cell]))
    book = record(131) + record(143) + record(156, bytes(8) + text("rId1") + text("Space")) + record(144) + record(132)
    link = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    return zipped(
        {
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def test_an_xlsbs_error_cell_is_a_finding_and_its_stray_cell_refused(memory):
    rows = {1: {0: "Name", 1: "NetArea"}, 3: {0: "101", 1: 0x17}}
    memory.bring_in(xlsb_of(rows))
    assert [(f.row, f.column) for f in memory.found("unreadable-cell")] == [(3, "NetArea")]
    assert [memory.column("Space", header) for header in ("Name", "NetArea")] == [["101"], ["#REF!"]]
    with pytest.raises(Refused, match="Delete the stray cells"):
        memory.bring_in(xlsb_of(rows | {20_000: {2000: "x"}}))


def test_a_zipped_csvs_code_page_is_named_as_a_guess(memory):
    memory.bring_in(zipped({"Floor.csv": as_csv([["Name"], ["Piętro"]], "cp1250")}))
    assert [finding.sheet for finding in memory.found("encoding-guessed")] == ["Floor"]


def test_a_stray_byte_in_utf8_costs_no_letter(memory):
    rows = [["Name", "CreatedBy", "CreatedOn", "FloorName"], ["Küche, Büro, Tür und Größe"]]
    memory.bring_in(as_csv(rows) + "20°C\r\n".encode("cp1252"))
    assert [each.name for each in memory["space"]] == ["Küche, Büro, Tür und Größe", "20°C"]


@pytest.mark.parametrize(
    ("column", "read"),
    [
        (["1,234", "0,5"], 1.234),
        (["1.234", "0,5"], 1234),
        (["1,234", "0.5"], 1234),
        (["1.234", "5"], 1.234),
        (["1,234", "5"], None),
    ],
)
def test_a_column_settles_its_own_separators(memory, column, read):
    memory.bring_in({"Space": [{"Name": str(n), "NetArea": text} for n, text in enumerate(column)]})
    assert (memory["space"][0].values.get("net_area"), len(memory.found("bad-number"))) == (read, read is None)


@pytest.mark.parametrize(
    ("unit", "wanted", "factor"),
    [
        ("Feet and fractional inches", "inches", 12),
        ("Fractional inches", "Millimeters", 25.4),
        ("Decimal feet", "meters", 0.3048),
        ("Meters and centimeters", "mm", 1000),
        ("Square Meters", "m²", 1),
        ("SF", "Square feet", 1),
        ("Hectares", "squaremetres", 10_000),
    ],
)
def test_units_as_revit_spells_them(unit, wanted, factor):
    assert factor_between(unit, wanted) == pytest.approx(factor)


def test_several_categories_in_a_cell():
    assert split_categories("23-27 17 00: Pumps, Compressors") == ["23-27 17 00: Pumps, Compressors"]
    assert split_categories("Pr_65_53: Pumps;Pr_60_60 : Heat") == ["Pr_65_53: Pumps", "Pr_60_60 : Heat"]
    assert [
        CategoryRequirements(code).applies_to("23-27 17: Pumps, 23.33.11: Boilers")
        for code in ("23-27", "23-33", "23-35")
    ] == [
        True,
        True,
        False,
    ]


def test_a_facility_called_na_no_spaces_and_assets_of_one_name(memory):
    assets = [pump(n, Name="Pump", Space="n/a", SerialNumber=f"S{n}") for n in range(30)]
    sheets = small_building(Facility=[{"Name": "n/a", "LinearUnits": "meters"}], Space=[["Name"]], Component=assets)
    memory.bring_in(sheets)
    assert [finding.sheet for finding in memory.found("no-name")] == ["Facility"]
    counts = memory.bring_in(sheets | {"Component": assets[::-1]}).counts
    assert (counts["Component"].unchanged, counts["Facility"].unchanged) == (30, 1)
    assert memory.column("Component", "SerialNumber") == [f"S{n}" for n in range(30)]


def test_too_many_rows_are_refused(memory, monkeypatch):
    monkeypatch.setattr(LIMITS, "rows", 3)
    for form in ("xlsx", "ods", "xml", "csv"):
        with pytest.raises(Refused, match="has 4 rows; the limit is 3"):
            memory.bring_in(FORMS[form]({"Space": [["Name"], ["1"], ["2"], ["3"]]}))


def far_cell():

    with zipfile.ZipFile(io.BytesIO(as_xlsx({"Space": [["Name"], ["1"]]}))) as book:
        return zipped({name: book.read(name).replace(b'r="A2"', b'r="XFD1048576"') for name in book.namelist()})


def repeated_cell():
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>'
    return ods_of(f'<table:table table:name="Space">{row}</table:table>')


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (far_cell, "Delete the stray cells"),
        (repeated_cell, "Delete the stray cells"),
        (lambda: as_xml({"Space": [["x"]]}).replace(b">x<", b">" + b"<B>" * 100_000 + b"<"), "nested over 100"),
        (lambda: zipped({"xl/workbook.xml": bytes(30 << 20)}), "unpacks to 30 MB"),
        (lambda: b"a," * 100_000 + b"\n" + b"a,b\n" * 1000, "Delete the stray cells"),
    ],
)
def test_a_file_over_a_limit_is_refused_under_a_memory_cap(tmp_path, content, cause):
    (path := tmp_path / "in.xlsx").write_bytes(content())
    command = [
        "prlimit",
        f"--as={500 << 20}",
        sys.executable,
        ROOT / "manage.py",
        "convert",
        path,
        tmp_path / "out.xlsx",
    ]
    environment = portal_environment(tmp_path, PORTAL_MAX_WORKBOOK_UNPACKED_MB="20")
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, cause in done.stderr, done.stderr.count("\n")) == (2, True, 1), done.stderr


@pytest.mark.parametrize(
    ("declared", "saved_in", "word", "is_guessed"),
    [
        ("windows-1252", "cp1252", "5 °C", False),
        ("ISO-8859-1", "cp1252", "“Dépôt”", False),
        ("windows-1251", "cp1251", "Я", False),
        ("windows-1252", "utf-8", "Dépôt", False),
        ("UTF-8", "cp1252", "Dépôt", True),
        ("no-such", "cp1252", "Dépôt", True),
        ("hex", "cp1252", "Dépôt", True),
    ],
)
def test_xml_is_read_in_the_code_page_that_it_names_unless_that_is_wrong(declared, saved_in, word, is_guessed):
    text = f'<?xml version="1.0" encoding="{declared}"?><SEC>{word}</SEC>'
    read = decode(text.encode(saved_in))
    assert (read, bool(encoding_warning(read))) == (text, is_guessed)
