import pytest
from playwright.sync_api import expect

from tests.browser.steps import follow, press
from tests.support.pdfs import text_pdf

pytestmark = pytest.mark.xdist_group("browser")

DROP = """text => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "page.pdf"));
  document.querySelector(".drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.mark.thorough
def test_a_folder_is_sent_over_a_failing_connection_filed_and_found(portal, new_page, tmp_path):
    (folder := tmp_path / "Handover" / "Plant").mkdir(parents=True)
    (folder / "Boiler 1 test.pdf").write_bytes(text_pdf("Cover", "Flue gas analysis passed"))
    (folder / "scan.bin").write_bytes(bytes(17 << 20))
    page, parts = portal.signed_in(new_page()), []

    def drop_the_first_try(route):
        parts.append(route.request.url.split("/")[-2])
        route.abort() if parts == ["2"] else route.continue_()

    page.route("**/parts/2/", drop_the_first_try)
    follow(page, "Riverside Library (demo)", "Documents", "Upload")
    page.get_by_label("Choose a folder").set_input_files(folder.parent)
    expect(page.get_by_label("Link to the asset Boiler 1")).to_be_checked()
    assert parts == ["2", "2"]
    press(page, "Confirm 2 files")
    page.get_by_label("Search the project").fill("flue gas analysis")
    page.keyboard.press("Enter")
    assert page.get_by_role("link", name="Boiler 1 test, page 2").get_attribute("href").count("/view/?page=2&")

    follow(page, "Documents", "Upload")
    page.wait_for_load_state()
    page.evaluate(DROP, "<html>")
    expect(page.get_by_text("is a web page, not a .pdf file")).to_be_visible()
