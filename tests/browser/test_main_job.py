import zipfile

import bagit
from playwright.sync_api import expect

from tests.browser.steps import create_project, joined
from tests.support.files import real_file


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
    page.get_by_role("link", name="Handover", exact=True).click()
    page.get_by_role("button", name="Build the handover package").click()
    expect(page.get_by_role("link", name="Download", exact=True)).to_be_visible()

    owner = joined(page, "Owner", new_page())
    with owner.expect_download() as download:
        owner.get_by_role("link", name="Download the package").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(bag := tmp_path / "bag")
    bagit.Bag(str(bag)).validate()

    offline = new_page(offline=True)
    offline.goto((bag / "data/index.html").as_uri())
    link = offline.get_by_role("link", name="Boiler Product Data").last.get_attribute("href")
    assert (bag / "data" / link).read_bytes() == boiler_sheet
