"""The pages that no link in the demo leads to, since they come in the course of some work."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import create_project, examine, follow, press
from tests.support.files import real_file
from tests.support.pdfs import text_pdf

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("browser")]
LOG = b"No,Title,Section,Submit by\n1,Door schedule,08 14 00,01/02/2027\n2,Hinges,08 71 00,03/04/2027\n"


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


@pytest.fixture
def look():
    faults = []

    def look(page, name, text=None):
        if text:
            expect(page.get_by_text(text).first).to_be_visible(timeout=120_000)
        faults.extend(examine(page, f"way-{name}"))

    yield look
    assert not faults, "\n".join(faults)


def test_joining_and_the_error_pages(portal, new_page, look):
    (guest := new_page()).goto(portal.url)
    look(guest, "sign-in")
    page = portal.signed_in(new_page())
    follow(page, "New project")
    look(page, "new-project")
    page.go_back()
    create_project(page, "Joining")
    look(page, "first-steps", "First steps")
    follow(page, "Invite the team")
    page.get_by_label("E-mail").fill("owner@joining.example.com")
    page.get_by_label("Company").fill("Estates")
    page.get_by_label("Owner", exact=True).check()
    press(page, "Invite")
    look(page, "invitation-link")
    guest.goto(page.get_by_label("Invitation link").input_value())
    look(guest, "join")
    owner = portal.as_demo("owner", new_page())
    # Shown as if all were well, since the browser's console would report the status.
    owner.route("**/p/**", lambda route: route.fulfill(response=route.fetch(), status=200))
    for name, path, text in (("403", "demo/team/", "Not allowed"), ("404", "joining/", "Not found")):
        owner.goto(f"{portal.url}/p/{path}")
        look(owner, name, text)


def test_a_click_on_the_map_places_the_site(portal, new_page, look):
    create_project(page := portal.signed_in(new_page()), "Placing")
    follow(page, "Facility", "Site set-up")
    look(page, "empty-site", "Natural Earth")
    page.get_by_role("application", name="Map").click()
    page.get_by_label("Name of the building").fill("Depot")
    page.get_by_label("Name of the site").fill("Yard")
    press(page, "Save")
    # The map starts with 25 N, 10 E at its middle.
    assert [float(page.get_by_label(name).input_value()) for name in ("Latitude", "Longitude")] == pytest.approx(
        [25, 10], abs=1.5
    )


def test_from_a_model_to_a_bid(portal, new_page, look):
    create_project(page := portal.signed_in(new_page()), "Along")
    home, model = page.url, real_file("data/ifc/pcert-building-architecture.ifc")
    for name, chosen, text in (
        ("refused", file("notes.xlsx", b"%PDF-1.4"), "The project was not changed"),
        ("preview", model, "Nothing has changed yet"),
    ):
        page.goto(f"{home}imports/new/")
        page.get_by_label("COBie workbook").set_input_files(chosen)
        press(page, "Preview")
        look(page, f"import-{name}", text)
    press(page, "Apply the import")
    look(page, "import-applied", "Applied on")

    follow(page, "Submittals", "Import a register")
    page.get_by_label("File").set_input_files(file("log.csv", LOG))
    press(page, "Preview")
    look(page, "date-question", "Some dates could be day first or month first")
    follow(page, "Change the column mapping")
    look(page, "columns")
    page.get_by_label("A date such as").select_option("day")
    press(page, "Preview")
    press(page, "Apply the import")
    follow(page, "See the register", "Hinges", "Concur or object")
    look(page, "concur")
    follow(page, "Cancel", "Assign")
    page.get_by_label("E-mail addresses").fill("sales@along.example.com")
    page.get_by_label("Their company").fill("Hinge Maker")
    press(page, "Send the request")
    look(page, "links-made")
    (guest := new_page()).goto(page.get_by_label("Link for").input_value())
    look(guest, "guest-list")
    follow(guest, "Hinges")
    look(guest, "guest-request")

    follow(page, "Documents", "Upload")
    page.get_by_label("Choose files").set_input_files(
        [file("Submittal 2.pdf", text_pdf("Hinge")), file("Tender.pdf", text_pdf("Terms"))]
    )
    look(page, "filing", "Confirm 2 files")
    follow(page, "Documents", "Tender", "Publish")
    look(page, "publish")
    press(page, "Publish")
    follow(page, "Issues", "Bid issues", "New bid issue")
    page.get_by_label("Title").fill("Doors")
    page.get_by_role("combobox", name="Formal documents").fill("Tend")
    page.get_by_role("option", name="Tender").click()
    look(page, "new-bid")
    press(page, "Issue")
    follow(page, "New amendment")
    look(page, "amendment")

    follow(page, "Handover", "Quality checks", "Run a check")
    press(page, "Check")
    look(page, "quality", "Checked on")
    follow(page, "Model checks", "Check a model")
    page.get_by_label("IFC model").set_input_files(model)
    press(page, "Check")
    look(page, "model-check", "checked on")
    follow(page, "Reports and exports")
    press(page, "Build COBie workbook")
    look(page, "export", "SHA-256")
