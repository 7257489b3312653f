from pathlib import Path
from urllib.parse import unquote, urlsplit

from playwright.sync_api import expect

from tests.browser.steps import create_project, follow, joined, press
from tests.support.files import real_file, sheets_of
from tests.support.packages import dead_links, unpacked


def test_a_building_goes_in_and_the_owner_gets_its_package(portal, new_page, tmp_path):
    book, folder = real_file("data/cobie/duplex-handover.xlsx"), real_file("data/duplex-documents")
    boiler_sheet = (folder / "HotWaterHeater_ProductInfo.pdf").read_bytes()
    page = portal.signed_in(new_page())
    expect(page.get_by_role("link", name="Riverside Library (demo)")).to_be_visible()

    create_project(page, "Duplex")

    page.get_by_role("link", name="Import a workbook").click()
    page.get_by_label("COBie workbook").set_input_files(book)
    page.get_by_label("Or as a folder").set_input_files(folder)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("47 document rows will get a file")).to_be_visible()
    expect(page.get_by_text("“1250x2010Door_ProductData.PDF” is not among the documents")).to_be_visible()
    page.get_by_role("button", name="Apply the import").click()
    page.get_by_role("link", name="See the assets").click()

    page.get_by_role("combobox", name="Type").fill("boil")
    page.get_by_role("option", name="Boiler").click()
    page.get_by_role("button", name="Filter").click()
    expect(page.get_by_text("2 rows")).to_be_visible()
    page.get_by_role("link", name="Boiler-1").click()
    asset = page.url
    with page.expect_response("**/versions/*/") as opened:
        page.get_by_role("link", name="HotWaterHeater_ProductInfo.pdf").click()
    assert opened.value.headers["content-type"] == "application/pdf"
    assert page.request.get(opened.value.url).body() == boiler_sheet

    page.goto(asset)
    follow(page, "Handover", "Issue a package")
    page.get_by_label("Reason for issuing with gaps").fill("The manuals follow.")
    press(page, "Issue")
    expect(page.get_by_role("link", name="Download", exact=True)).to_be_visible(timeout=180_000)

    owner = joined(page, "Owner", new_page())
    with owner.expect_download() as download:
        owner.get_by_role("link", name="Download the package").click()
    follow(owner, "Handover package 1", "Acknowledge receipt")
    press(owner, "Acknowledge receipt")
    expect(owner.get_by_text("Acknowledged by Owner")).to_be_visible()
    data = unpacked(download.value.path().read_bytes(), tmp_path / "bag")
    assert_documents_are_the_originals(data, book, folder)
    assert dead_links(data) == []

    offline = new_page(offline=True)
    offline.goto((data / "index.html").as_uri())
    offline.get_by_role("searchbox").fill("boiler")
    follow(offline, "Boiler-1")
    link = offline.locator("article:target").get_by_role("link", name="Boiler Product Data")
    assert Path(unquote(urlsplit(link.evaluate("link => link.href")).path)).read_bytes() == boiler_sheet


def assert_documents_are_the_originals(data, book, folder):
    def letters(name):
        return "".join(filter(str.isalnum, name.lower()))

    originals = {letters(path.name): path.read_bytes() for path in folder.iterdir()}
    named = {row["Name"]: letters(row["File"]) for row in sheets_of(book.read_bytes())["Document"] if row["Name"]}
    rows = [row for row in sheets_of((data / "cobie.xlsx").read_bytes())["Document"] if row["File"] != "n/a"]
    assert len(rows) == 47
    for row in rows:
        assert (data / row["Directory"] / row["File"]).read_bytes() == originals[named[row["Name"]]]
    assert {path.name for path in (data / "documents").iterdir()} == {row["File"] for row in rows}
