import pytest
from playwright.sync_api import expect

from tests.browser.steps import create_project, examine, follow, press
from tests.support.files import small_building, workbook

pytestmark = pytest.mark.xdist_group("browser")
FILES = 2000


@pytest.mark.thorough
def test_an_import_takes_a_folder_of_more_files_than_one_request_can_hold(portal, new_page, tmp_path):
    (folder := tmp_path / "Manuals").mkdir()
    for number in range(FILES):
        (folder / f"{number}.txt").write_text(f"Sheet {number}")
    rows = [{"Name": f"Sheet {n}", "SheetName": "Type", "RowName": "Pump", "File": f"{n}.txt"} for n in range(FILES)]
    (book := tmp_path / "depot.xlsx").write_bytes(workbook(**small_building(Document=rows)))
    page, calls = portal.signed_in(new_page()), []

    def drop_the_third_call(route):
        calls.append(route)
        route.abort() if len(calls) == 3 else route.continue_()

    page.route("**/imports/*/files/", drop_the_third_call)
    create_project(page, "Large folder")
    follow(page, "Import the model")
    page.get_by_label("COBie workbook").set_input_files(book)
    page.get_by_label("Or as a folder").set_input_files(folder)
    press(page, "Preview")
    expect(page.get_by_text(f"of {FILES:,} files sent")).to_be_visible()
    assert not examine(page, "import-folder")
    expect(page.get_by_text(f"{FILES:,} document rows will get")).to_be_visible(timeout=180_000)
    press(page, "Apply the import")
    expect(page.get_by_text("Applied on")).to_be_visible()
