"""The transmit page keeps what is chosen and typed."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import create_project, examine, follow, joined, press
from tests.support.pdfs import text_pdf

pytestmark = pytest.mark.xdist_group("browser")


def chosen(name):
    return {"name": name, "mimeType": "application/pdf", "buffer": text_pdf(name)}


def test_a_chosen_file_is_transmitted_without_pressing_add(portal, new_page):
    admin = portal.signed_in(new_page())
    create_project(admin, "Pumps")
    contractor = joined(admin, "Contractor", new_page())
    follow(admin, "Submittals", "Add submittal")
    admin.get_by_label("Title", exact=True).fill("Pump data")
    press(admin, "Save")

    follow(contractor, "Submittals", "Pump data", "Transmit")
    files = contractor.get_by_label("Add your own files or photos")
    contractor.get_by_label("Note", exact=True).fill("Needed by Friday")
    files.set_input_files(chosen("pump.pdf"))
    press(contractor, "Add")
    expect(contractor.get_by_label("Send: pump.pdf")).to_be_checked()
    expect(contractor.get_by_label("Note", exact=True)).to_have_value("Needed by Friday")
    assert not examine(contractor, "transmit")

    files.set_input_files(chosen("curve.pdf"))
    contractor.get_by_label("I certify").check()
    press(contractor, "Transmit")
    expect(contractor.get_by_text("Transmittal T-1 was sent")).to_be_visible()
    for name in ("pump.pdf", "curve.pdf"):
        expect(contractor.get_by_role("link", name=name)).to_be_visible()
