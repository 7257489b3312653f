"""How many clicks the daily routine takes on a real log, counted from the project's home."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.log_site import SECTION
from tests.browser.steps import examine, follow, press
from tests.support.files import real_file
from tests.support.portal import PASSWORD
from tests.support.servers import free_ports, manage, served

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("clicks")]

# The browser does the counting. Playwright chooses from a list without opening it, which takes a person two clicks.
COUNTER = """
const add = (clicks) => (sessionStorage.clicks = Number(sessionStorage.clicks ?? 0) + clicks);
addEventListener("pointerdown", () => add(1), true);
addEventListener("change", ({ target }) => target.matches("select") && add(2), true);
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    log = real_file("data/register/pype-log-a.xlsx")
    data, (port,) = tmp_path_factory.mktemp("clicks"), free_ports()
    with served(data, port):
        done = manage(data, "shell", "-c", f"from tests.browser.log_site import seed; seed({str(log)!r})")
        assert done.returncode == 0, done.stderr
        yield f"http://127.0.0.1:{port}{json.loads(done.stdout.splitlines()[-1])['home']}"


@pytest.fixture
def at_home(home, new_page):
    def sign_in(name):
        page = new_page(viewport={"width": 1280, "height": 800})
        page.add_init_script(COUNTER)
        page.goto(home)
        page.get_by_label("Email").fill(f"{name}@log.example.com")
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Sign in")
        page.wait_for_url(home)
        page.evaluate("sessionStorage.clicks = 0")
        return page

    return sign_in


def clicks(page, task):
    count = int(page.evaluate("sessionStorage.clicks"))
    print(f"{task}: {count} clicks")
    return count


def test_ten_items_go_from_drafts_to_approved(at_home):
    page = at_home("contractor")
    follow(page, "Drafts sent in 12")
    page.locator("#log-filters [name=q]").click()
    page.keyboard.type(SECTION)
    expect(page.locator("[name=items]")).to_have_count(10)
    page.get_by_label("Select all 10").click()
    press(page, "Transmit")
    expect(page.get_by_role("heading", name="Transmit 10 items")).to_be_visible()
    faults = examine(page, "bundle-transmit")
    page.get_by_label("I certify").click()
    press(page, "Transmit")
    expect(page.get_by_text(f"10 items were transmitted as {SECTION}-1.")).to_be_visible()
    assert clicks(page, "From drafts to transmitted") <= 8
    faults += examine(page, "bundle-sent")

    # The owner's representative has not even signed in.
    page = at_home("architect")
    page.get_by_role("link", name=re.compile(r"Transmittals for your \w+ 10")).click()
    expect(page.get_by_role("cell", name=re.compile("^architect"))).to_have_count(10)
    faults += examine(page, "bundle-review")
    page.get_by_label("Action on the selected items").select_option("Approved")
    press(page, "Record the official action")
    expect(page.get_by_text("10 closed")).to_be_visible()
    expect(page.get_by_role("cell", name="Approved", exact=True)).to_have_count(10)
    assert clicks(page, "Approving all ten") <= 6

    page.get_by_role("link", name=re.compile(r"submittal-.*\.pdf")).nth(2).click()
    expect(page.get_by_role("link", name="Item 3 of 10")).to_be_visible()
    follow(page, "Next")
    expect(page.get_by_role("link", name="Item 4 of 10")).to_be_visible()
    page.get_by_role("link", name="Item 4 of 10").click()
    follow(page, "Bundles")
    assert not faults + examine(page, "bundle-list")


def test_what_is_late_and_who_has_it(at_home):
    page = at_home("contractor")
    follow(page, "Overdue 3")
    for heading in ("Ball in court", "Days late"):
        expect(page.get_by_role("columnheader", name=heading)).to_be_in_viewport()
    late = page.get_by_role("row").filter(has_text="Northern Steel")
    expect(late).to_have_count(3)
    expect(late.first).to_be_in_viewport()
    expect(late.first.locator(".is-days_late")).to_have_text(re.compile(r"\d+"))
    assert clicks(page, "What is late, and who has it") == 1
