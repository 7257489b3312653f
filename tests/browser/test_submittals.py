import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser.steps import create_project, follow, joined, press
from tests.support.files import real_file
from tests.support.submittals import DENIED, pdf

pytestmark = pytest.mark.xdist_group("browser")

ITEM = "Keying System"
FILES = {name: pdf(name) for name in ("keys.pdf", "locks.pdf", "locks-revised.pdf", "prices.pdf")}


def chosen(*names):
    return [{"name": name, "mimeType": "application/pdf", "buffer": FILES[name]} for name in names]


def request_from(maker, contractor, *names):
    follow(contractor, "Assign")
    contractor.get_by_label("E-mail addresses").fill("sales@maker.example.com")
    contractor.get_by_label("Their company").fill("Lock Maker")
    press(contractor, "Send the request")
    maker.goto(contractor.get_by_label("Link for sales@maker.example.com").input_value())
    follow(maker, ITEM)
    expect(maker.get_by_label("Add files")).to_be_in_viewport(ratio=1)
    # A later choice adds to the earlier ones.
    for name in names:
        maker.get_by_label("Add files").set_input_files(chosen(name))
    expect(maker.locator("#chosen span")).to_have_text(list(names))
    maker.locator("summary", has_text="Product data").click()
    maker.get_by_label("Model number").fill("MK-5")
    assert maker.evaluate("document.documentElement.scrollWidth <= innerWidth")
    press(maker, "Send to the contractor")
    expect(maker.get_by_text("was sent to the contractor")).to_be_visible()
    follow(contractor, "Home", "Drafts sent in 1", ITEM)
    press(contractor, "Accept")


def transmit(contractor, number):
    contractor.get_by_label("I certify").check()
    press(contractor, "Transmit")
    expect(contractor.get_by_text(f"Transmittal {number} was sent")).to_be_visible()


def decide(page, button, scope, action, note=""):
    page.get_by_label(scope).check()
    page.get_by_label("Action", exact=True).select_option(action)
    page.get_by_label("Note", exact=True).fill(note)
    with page.expect_navigation():
        press(page, button)


@pytest.mark.thorough
def test_two_files_go_through_review_and_the_package_holds_what_was_approved(portal, new_page):
    admin = portal.signed_in(new_page())
    create_project(admin, "Locks")
    roles = "Designer", "Contractor", "Reviewer", "Owner's representative"
    designer, contractor, reviewer, representative = (joined(admin, role, new_page()) for role in roles)
    maker = new_page(viewport={"width": 375, "height": 667}, is_mobile=True)

    follow(designer, "Submittals", "Import a register")
    designer.get_by_label("File").set_input_files(real_file("data/register/08 71 00.sec"))
    press(designer, "Preview")
    press(designer, "Apply the import")
    follow(designer, "See the register")
    follow(representative, "Home", "Register items awaiting your acceptance 7")
    press(representative, "Accept the register")

    follow(contractor, "Submittals")
    contractor.get_by_label("Select all on this page").check()
    press(contractor, "Set dates")
    contractor.get_by_label("Needed on site").fill("2099-06-01")
    contractor.get_by_label("Lead time").fill("28")
    press(contractor, "Save")
    follow(representative, "Home", "Dates for your concurrence 7")
    representative.get_by_label("all 7").check()
    press(representative, "Concur or object")
    press(representative, "Record")

    follow(contractor, ITEM)
    request_from(maker, contractor, "keys.pdf", "locks.pdf", "prices.pdf")
    contractor.get_by_label("Send: prices.pdf").uncheck()
    transmit(contractor, "08 71 00-1")

    follow(representative, "Home", "Transmittals for your action 1")
    representative.get_by_label("Reviewer", exact=True).check()
    press(representative, "Ask for review")
    follow(reviewer, "Home", "Transmittals for your review 1")
    expect(reviewer.get_by_role("group", name="keys.pdf").locator("canvas").first).to_be_visible()
    decide(reviewer, "Recommend", "This file: keys.pdf", "Approved")
    expect(reviewer.get_by_label("This file: locks.pdf")).to_be_checked()
    press(reviewer, "Next page")
    expect(reviewer.get_by_text("On page 2")).to_be_visible()
    reviewer.get_by_label("Comment", exact=True).fill("The grade is too low")
    press(reviewer, "Add the comment")
    decide(reviewer, "Recommend", "This file: locks.pdf", DENIED, "Between ourselves")

    representative.reload()
    expect(representative.get_by_text("Between ourselves")).to_be_visible()
    decide(representative, "Record the official action", "This file: keys.pdf", "Approved")
    expect(representative.get_by_label("Page 2: The grade is too low")).to_be_checked()
    decide(representative, "Record the official action", "This file: locks.pdf", DENIED, "See page 2")

    follow(contractor, "Home", "To be resubmitted 1", ITEM, "locks.pdf")
    expect(contractor.locator("[data-comments]")).to_contain_text("The grade is too low")
    expect(contractor.locator("main")).not_to_contain_text("Between ourselves")
    follow(contractor, "Back to the item")
    request_from(maker, contractor, "locks-revised.pdf")
    contractor.get_by_label("Send: prices.pdf").uncheck()
    contractor.get_by_label("Replaces: locks-revised.pdf").select_option("locks.pdf")
    transmit(contractor, "08 71 00-1.1")

    follow(representative, "Back to the item", "Review", "Previous revision")
    expect(representative.get_by_role("group", name="locks.pdf")).to_be_visible()
    follow(representative, "Go to the latest")
    decide(representative, "Record the official action", "The whole submittal", "Approved")
    follow(representative, "Handover", "Reports and exports")
    press(representative, "Build Draft package")
    with representative.expect_download() as download:
        follow(representative, "Download")
    with zipfile.ZipFile(download.value.path()) as package:
        held = {
            name.removeprefix("data/documents/"): package.read(name)
            for name in package.namelist()
            if "/documents/" in name
        }
    assert held == {name: FILES[name] for name in ("keys.pdf", "locks-revised.pdf")}


def test_a_bulk_action_with_nothing_ticked_stays_on_the_list(portal, new_page):
    page = portal.signed_in(new_page())
    page.goto(f"{portal.url}/p/demo/submittals/")
    press(page, "Set dates")
    expect(page.locator("[name=all]:invalid")).to_be_focused()
    page.locator("[name=items]").first.check()
    press(page, "Set dates")
    expect(page.get_by_role("heading", name="Set dates")).to_be_visible()
