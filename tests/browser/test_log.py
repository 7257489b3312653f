from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.steps import create_project, examine, follow, joined, press
from tests.support.files import real_file

pytestmark = pytest.mark.xdist_group("browser")


def assert_rows_start_in_the_top_third(page):
    for width, height in ((1440, 900), (1280, 800)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.locator("tbody tr").first.bounding_box()["y"] <= height / 3
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def open_menu(page, name):
    page.locator("summary", has_text=name).click()


@pytest.mark.thorough
def test_a_project_engineer_works_through_a_real_log(portal, new_page):
    admin = portal.signed_in(new_page())
    create_project(admin, "Long log")
    page = joined(admin, "Contractor", new_page())
    follow(admin, "Submittals", "Import a register")
    admin.get_by_label("File").set_input_files(real_file("data/register/pype-log-a.xlsx"))
    press(admin, "Preview")
    press(admin, "Apply the import")
    follow(admin, "See the register")
    assert_rows_start_in_the_top_third(admin)

    follow(page, "Submittals")
    count = page.locator("#log-count")
    expect(count).to_have_text("595 rows")
    assert_rows_start_in_the_top_third(page)
    faults = examine(page, "log")

    page.get_by_label("Search", exact=True).fill("087100")
    expect(count).to_have_text("7 rows")
    page.get_by_label("Search", exact=True).fill("")
    expect(count).to_have_text("595 rows")
    page.get_by_role("combobox", name="Section").and_(page.locator("input")).fill("door hard")
    page.get_by_role("option", name="08 71 00").first.click()
    expect(count).to_have_text("7 rows")
    follow(page, "Clear")

    open_menu(page, "More filters")
    page.get_by_role("combobox", name="Division").and_(page.locator("input")).fill("equipment")
    faults += examine(page, "log-filters")
    page.get_by_role("option", name="11 Equipment").first.click()
    expect(count).to_have_text("188 rows")
    page.get_by_label("Grouping").select_option("By division")
    page.get_by_role("heading", level=1).click()
    page.get_by_label("Select all of 11 Equipment").check()
    expect(page.get_by_text("188 selected")).to_be_visible()
    listed = page.url
    assert listed.endswith("?division=11&group=division")
    press(page, "Set dates")
    expect(page.get_by_role("heading", name="188 items")).to_be_visible()
    page.get_by_label("Submit by").fill(str(date.today() - timedelta(days=12)))
    press(page, "Save")
    expect(page).to_have_url(listed)

    page.get_by_label("Select all of 11 Equipment").check()
    page.locator("[name=items]").first.uncheck()
    expect(page.get_by_text("49 selected")).to_be_visible()
    press(page, "Assign")
    page.get_by_label("E-mail addresses").fill("sales@kitchens.example.com")
    page.get_by_label("Their company").fill("Kitchen Works")
    press(page, "Send the request")

    follow(page, "Home", "Overdue 188")
    expect(page.locator("td.is-ball_in_court").nth(1)).to_have_text("Kitchen Works")
    # The project may be in another time zone than this machine.
    assert int(page.locator("td.is-days_late").first.inner_text()) in (11, 12, 13)
    assert_rows_start_in_the_top_third(page)
    faults += examine(page, "log-overdue")
    page.get_by_label("Select all 188").check()
    press(page, "Remind")
    expect(page.get_by_text("(Kitchen Works): 49 items")).to_be_visible()
    faults += examine(page, "log-remind")
    follow(page, "Cancel", "All (595)")

    page.get_by_label("Grouping").select_option("By section")
    expect(page.locator("tr.group").first).to_contain_text("02 41 19")
    open_menu(page, "Columns")
    page.get_by_role("checkbox", name="Section", exact=True).uncheck()
    page.get_by_role("checkbox", name="Paragraph", exact=True).check()
    faults += examine(page, "log-columns")
    press(page, "Show these")
    open_menu(page, "Views")
    page.get_by_label("Save this view as").fill("By section")
    press(page, "Save the view")
    follow(page, "Home", "Submittals")
    expect(page.get_by_role("columnheader", name="Paragraph")).to_be_visible()
    open_menu(page, "Views")
    follow(page, "By section")
    expect(page.locator("tr.group").first).to_contain_text("8 items")
    assert_rows_start_in_the_top_third(page)
    open_menu(page, "Views")
    assert faults + examine(page, "log-views") == []
