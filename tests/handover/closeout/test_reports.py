import io
import re
import zipfile

import pikepdf
import pytest
import shapely
from pypdf import PdfReader

from handover.exchange.core.dataset import Record
from handover.exchange.core.shapes import Shape
from handover.exchange.derived.floor_plan import draw_floor_plan
from handover.reports import listings, pdf_book
from handover.services.closeout.exports import write_export
from handover.services.closeout.readiness import current_readiness, percent
from portal.errors import Refused
from tests.support.files import pump, small_building
from tests.support.portal import bring_in, exported
from tests.support.submittals import pdf


def pages_of(content):
    reader = PdfReader(io.BytesIO(content))
    return reader, [page.extract_text() for page in reader.pages]


def test_the_report_lists_each_asset_once_and_its_contents_lead_to_its_sections(operator, monkeypatch):
    monkeypatch.setattr(pdf_book, "ROWS_AT_ONCE", 45)
    assets = [pump(number, SerialNumber=f"SN{number:03}") for number in range(100)]
    systems = [{"Name": "Wet" if number < 60 else "空調", "ComponentNames": f"P-{number}"} for number in range(90)]
    spares = [{"Name": "<b>Seal</b>", "TypeName": "Pump", "PartNumber": "K-77"}]
    bring_in(operator, small_building(Component=assets, Spare=spares, System=systems))
    reader, (_, contents, *pages) = pages_of(exported(operator, "report"))
    assert re.findall(r"SN\d+", "".join(pages)) == [f"SN{number:03}" for number in range(100)]
    assert [re.search(r"Page (\d+)", page)[1] for page in pages] == [str(n + 1) for n in range(len(pages))]
    marks = [entry for entry in reader.outline if not isinstance(entry, list)]
    assert len(marks) == 11
    for mark in marks:
        number = reader.get_destination_page_number(mark) - 1
        assert (f"{mark.title} {number}" in contents, mark.title in pages[number - 1]) == (True, True)
    systems = reader.outline[reader.outline.index(marks[2]) + 1]
    assert [mark.title for mark in systems] == ["Wet", "空調", "In no system"]
    assert all(words in pages[reader.get_destination_page_number(systems[1]) - 2] for words in ("空調", "Serial"))
    assert all(words in "".join(pages) for words in ("<b>Seal</b>", "100 × Pump", "No file has been released"))


def test_the_inventory_adds_up_only_what_is_known(operator):
    types = [
        {"Name": "Pump", "AssetType": "Fixed", "ReplacementCost": 1200.5},
        {"Name": "Cart", "AssetType": "movable"},
    ]
    rooms = [{"Name": name, "FloorName": "Ground", "Category": "Plant", "NetArea": 10.25} for name in ("101", "102")]
    bring_in(operator, small_building(Type=types, Space=rooms, Component=[pump(1), pump(2), pump(3, TypeName="Cart")]))
    text = "".join(pages_of(exported(operator, "inventory"))[1])
    for line in (
        "Fixed assets 1 2 0 2,401.00",
        "Moveable assets 1 1 1 Not known",
        "Total 2 3 1 2,401.00",
        "Plant 2 0 20.50",
    ):
        assert line in text


def test_a_binder_merges_what_it_can_and_lists_the_rest(operator):
    with pikepdf.open(io.BytesIO(pdf("secret"))) as source:
        source.save(locked := io.BytesIO(), encryption=pikepdf.Encryption(user="a", owner="b"))
    files = {
        "good.pdf": pdf("pump curve"),
        "locked.pdf": locked.getvalue(),
        "broken.pdf": b"%PDF-1.4 no",
        "a.dwg": b"dwg",
    }
    rows = [{"Name": name, "SheetName": "Type", "RowName": "Pump", "File": name} for name in files]
    bring_in(operator, small_building(Document=rows, System=[{"Name": "Wet", "ComponentNames": "P-1"}]), files)
    findings, _ = write_export(actor=operator, format="binder", system="wet", out=(out := io.BytesIO()))
    reader, pages = pages_of(out.getvalue())
    (mark,) = next(entry for entry in reader.outline if isinstance(entry, list))
    upright = [number for number, page in enumerate(reader.pages) if page.mediabox.width == 595]
    assert (mark.title, upright) == ("good.pdf", [at := reader.get_destination_page_number(mark), at + 1])
    assert sorted(finding.message.rpartition(": ")[2] for finding in findings) == [
        "it is damaged.",
        "it is not a PDF.",
        "it needs a password.",
    ]
    assert "P-2" not in "".join(pages)
    with pytest.raises(Refused, match="The project has: “Wet”"):
        exported(operator, "binder", system="Dry")


def test_a_long_job_plan_loses_no_step():
    steps = [
        Record("job", {"name": "Service", "task_number": str(n), "description": f"Step {n} " * 60}) for n in range(9)
    ]
    cells = [row[-1] for row in listings.maintenance_table(steps).rows]
    assert ([" ".join(cells).count(f"Step {n}") for n in range(9)], max(map(len, cells)) < 1500) == ([60] * 9, True)


def test_a_plan_fills_its_page_whatever_the_unit():
    boxes = [
        draw_floor_plan([("room", "101", Shape(shapely.box(0, 0, 2 * n, n), 0, 0))], [])["box"] for n in (0.01, 10)
    ]
    assert boxes == ["-40 -40 1080 580"] * 2


def test_a_cell_that_only_repeats_its_header_is_blank_for_the_owner(operator):
    kind = {"Name": "Pump", "Manufacturer": "Manufacturer", "ModelNumber": "ModelNumber", "ExpectedLife": "ages"}
    bring_in(operator, small_building(Type=[kind], Component=[pump(1, BarCode="BarCode")], Document=[]))
    with zipfile.ZipFile(io.BytesIO(exported(operator, "package"))) as package:
        wanted = [name for name in package.namelist() if name.endswith(("assets-1.html", "assets.csv", "types.csv"))]
        text = "".join(package.read(name).decode() for name in wanted)
    assert len(wanted) == 3
    assert [word in text for word in ("Manufacturer", "ModelNumber", "BarCode", "ages")] == [False, False, False, True]
    assert exported(operator)["Type"][0]["ModelNumber"] == "ModelNumber"


def test_the_report_states_readiness_as_the_portal_does(operator):
    bring_in(operator, small_building())
    readiness, _ = current_readiness(operator)
    text = " ".join(" ".join(pages_of(exported(operator, "report"))[1]).split())
    assert f"Gaps {percent(readiness.done, readiness.total)}% ready. {readiness.gaps} items are missing." in text
