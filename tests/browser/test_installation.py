import pytest
from playwright.sync_api import expect

from tests.browser.steps import follow, press
from tests.support.photos import photo

pytestmark = pytest.mark.xdist_group("browser")


def test_an_installation_with_a_photo_on_a_phone(portal, new_page):
    page = portal.signed_in(new_page(viewport={"width": 375, "height": 667}, is_mobile=True, has_touch=True))
    page.goto(f"{portal.url}/p/demo/")
    follow(page, "Record installations")
    page.get_by_role("link", name="Plant room").click()
    page.get_by_role("link", name="Boiler 1").click()
    page.get_by_label("Serial number").fill("SN-0042")
    page.get_by_label("Photos").set_input_files(
        {"name": "IMG_1.HEIC", "mimeType": "image/heic", "buffer": photo("HEIF")}
    )
    page.get_by_label("It deviates").check()
    page.get_by_label("Note").fill("Turned to face the door.")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    press(page, "Save")
    expect(page.get_by_text("The installation of Boiler 1 was recorded.")).to_be_visible()
    page.get_by_role("link", name="Boiler 1").click()
    expect(page.get_by_label("Serial number")).to_have_value("SN-0042")
    follow(page, "IMG_1.jpg")
    expect(page.locator("img")).to_have_js_property("naturalWidth", 64)
