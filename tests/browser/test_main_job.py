from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.steps import PHONE, create_project, faults_on, follow, joined, press
from tests.support.files import real_file, sheets_of
from tests.support.packages import dead_links, unpacked
from tests.support.pdfs import text_pdf

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("browser")]
REPORT = text_pdf("Flue gas")


def sound(page):
    assert faults_on(page) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def set_up(admin, new_page):
    create_project(admin, "Duplex")
    sound(admin)
    follow(admin, "Set the handover requirements")
    press(admin, "Save")
    roles = {
        "Designer": {},
        "Contractor": {},
        "Supplier": PHONE,
        "Reviewer": {},
        "Owner's representative": {},
        "Owner": PHONE,
    }
    return [joined(admin, role, new_page(**size)) for role, size in roles.items()]


def bring_the_building(designer, contractor, book, folder):
    follow(designer, "Import the model")
    designer.get_by_label("COBie workbook").set_input_files(book)
    press(designer, "Preview")
    expect(designer.get_by_text("Nothing has changed yet")).to_be_visible()
    sound(designer)
    press(designer, "Apply the import")
    follow(designer, "See the assets", "Submittals", "Add submittal")
    designer.get_by_label("Title", exact=True).fill("Boiler test report")
    press(designer, "Save")

    follow(contractor, "Documents", "Upload")
    contractor.get_by_label("Choose a folder").set_input_files(folder)
    contractor.get_by_role("button", name="Confirm 45 files").click(timeout=180_000)


def submit_and_approve(contractor, supplier, reviewer, representative):
    follow(contractor, "Submittals", "Boiler test report", "Assign")
    contractor.get_by_label("E-mail addresses").fill("supplier@duplex.example.com")
    press(contractor, "Send the request")
    follow(supplier, "Duplex", "Requests to your company 1", "Boiler test report")
    supplier.get_by_label("Add files").set_input_files(
        {"name": "report.pdf", "mimeType": "application/pdf", "buffer": REPORT}
    )
    sound(supplier)
    press(supplier, "Send to the contractor")
    follow(contractor, "Home", "Drafts sent in 1", "Boiler test report")
    press(contractor, "Accept")
    contractor.get_by_label("I certify").check()
    press(contractor, "Transmit")
    follow(representative, "Home", "Transmittals for your action 1")
    representative.get_by_label("Reviewer", exact=True).check()
    press(representative, "Ask for review")
    follow(reviewer, "Home", "Transmittals for your review 1")
    sound(reviewer)
    for page, button in ((reviewer, "Recommend"), (representative, "Record the official action")):
        page.get_by_label("The whole submittal").check()
        page.get_by_label("Action", exact=True).select_option("Approved")
        with page.expect_navigation():
            press(page, button)


def test_the_duplex_goes_from_an_empty_project_to_an_acknowledged_package(portal, new_page, tmp_path):
    book, folder = real_file("data/cobie/duplex-handover.xlsx"), real_file("data/duplex-documents")
    boiler_sheet = (folder / "HotWaterHeater_ProductInfo.pdf").read_bytes()
    designer, contractor, supplier, reviewer, page, owner = set_up(portal.signed_in(new_page()), new_page)
    bring_the_building(designer, contractor, book, folder)
    submit_and_approve(contractor, supplier, reviewer, page)

    follow(page, "Assets")
    # Until its script has run, the combobox is a plain select.
    page.get_by_role("combobox", name="Type").and_(page.locator("input")).fill("boil")
    page.get_by_role("option", name="Boiler").click()
    page.get_by_role("button", name="Filter").click()
    expect(page.get_by_text("2 rows")).to_be_visible()
    page.get_by_role("link", name="Boiler-1").click()
    asset = page.url
    follow(page, "HotWaterHeater_ProductInfo.pdf")
    expect(page.locator("[data-viewer] canvas").first).to_be_visible()
    with page.expect_download() as original:
        follow(page, "Download HotWaterHeater_ProductInfo.pdf")
    assert original.value.path().read_bytes() == boiler_sheet

    page.goto(asset)
    follow(page, "Handover", "Issue a package")
    page.get_by_label("Reason for issuing with missing items").fill("The manuals follow.")
    press(page, "Issue")
    expect(page.get_by_role("link", name="Download", exact=True)).to_be_visible(timeout=180_000)

    owner.reload()
    sound(owner)
    with owner.expect_download() as download:
        owner.get_by_role("link", name="Download the package").click()
    follow(owner, "Packages to acknowledge 1", "Acknowledge receipt")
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
    assert len(rows) == 48
    for row in rows:
        assert (data / row["Directory"] / row["File"]).read_bytes() == (
            originals[named[row["Name"]]] if row["Name"] in named else REPORT
        )
    assert {path.name for path in (data / "documents").iterdir()} == {row["File"] for row in rows}
