"""One whole round on a real cut sheet and a large drawing: mark up, reject, send back, resubmit, compare, approve."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.steps import create_project, follow, joined, press
from tests.browser.test_markup import ACT, DESKTOP, drag, draw, drawn, saved
from tests.browser.test_viewer import NOTE_BOX, ask, is_sharp, on_screen, until
from tests.support.files import real_file
from tests.support.markup import SMALL_TEXT, extent, large_drawing, poppler_image, poppler_text, red_pixels
from tests.support.submittals import DENIED

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.thorough]

ITEM, CALLOUT = "Fan coil units", "Keep ≥ Ø50 clear: łódź"


def supply(maker, contractor, files):
    chosen = [{"name": name, "mimeType": "application/pdf", "buffer": content} for name, content in files.items()]
    maker.get_by_label("Add files").set_input_files(chosen)
    press(maker, "Send to the contractor")
    expect(maker.get_by_text("was sent to the contractor")).to_be_visible()
    follow(contractor, "Submittals", ITEM)
    press(contractor, "Accept")
    contractor.get_by_label("I certify").check()
    press(contractor, "Transmit")
    expect(contractor.get_by_text("was sent")).to_be_visible()


def act(page, scope, action):
    page.get_by_label(scope).check()
    page.get_by_label("Action", exact=True).select_option(action)
    with page.expect_navigation():
        press(page, ACT)


def download_copies(maker, folder):
    links = maker.get_by_role("link", name="Download the reviewed copy")
    until(maker, lambda: maker.reload() and links.count() == 2)
    paths = {}
    for link in links.all():
        with maker.expect_download() as download:
            link.click()
        name = download.value.suggested_filename.partition(" ")[0]
        download.value.save_as(paths.setdefault(name, folder / f"{name}.pdf"))
        if kept := os.environ.get("SCREENSHOTS"):
            shutil.copy(paths[name], kept)
    return paths


def test_markup_reaches_the_supplier_and_the_resubmittal_is_approved(portal, new_page, tmp_path):
    cut_sheet = real_file("data/duplex-documents/Pump.pdf")
    admin, maker = portal.signed_in(new_page()), new_page()
    create_project(admin, "Coils")
    contractor = joined(admin, "Contractor", new_page())
    architect = joined(admin, "Owner's representative", new_page(**DESKTOP))
    follow(admin, "Submittals", "Add submittal")
    admin.get_by_label("Title", exact=True).fill(ITEM)
    press(admin, "Save")
    follow(contractor, "Submittals", ITEM, "Assign")
    contractor.get_by_label("E-mail addresses").fill("sales@coils.example.com")
    contractor.get_by_label("Their company").fill("Coil Maker")
    press(contractor, "Send the request")
    maker.goto(contractor.get_by_label("Link for sales@coils.example.com").input_value())
    follow(maker, ITEM)
    maker.locator("summary", has_text="Product data").click()
    maker.get_by_label("Model number").fill("FC-12")
    supply(maker, contractor, {"pump.pdf": cut_sheet.read_bytes(), "plan.pdf": large_drawing()})

    follow(architect, "Submittals", ITEM, "Review")
    draw(drawn(architect), "Cloud", (0.2, 0.2), (0.6, 0.3))
    architect.keyboard.press("Escape")
    assert len(saved(architect)) == 1
    act(architect, "This file: pump.pdf", "Approved with comment")

    note = on_screen(drawn(architect), NOTE_BOX)
    architect.mouse.move(note["x"], note["y"])
    architect.keyboard.down("Control")
    until(architect, lambda: architect.mouse.wheel(0, -100) or ask(architect, "viewer.scale") > 5)
    architect.keyboard.up("Control")
    ask(architect, f"viewer.goTo(1, {NOTE_BOX})")
    assert ask(architect, "viewer.pageView(1).viewport.scale") * SMALL_TEXT > 40
    until(architect, lambda: is_sharp(architect, on_screen(architect, NOTE_BOX)))
    note = on_screen(architect, NOTE_BOX)
    left, top, right, bottom = note["x"], note["y"], note["x"] + note["width"], note["y"] + note["height"]
    press(architect, "Cloud")
    drag(architect, (left - 5, top - 5), (right + 5, bottom + 5))
    architect.keyboard.press("Escape")
    press(architect, "Callout")
    drag(architect, (left + 40, bottom), (left + 80, bottom + 120))
    architect.keyboard.type(CALLOUT)
    architect.keyboard.press("Enter")
    assert [each["markup"]["kind"] for each in saved(architect)] == ["cloud", "callout"]
    act(architect, "This file: plan.pdf", DENIED)

    follow(contractor, "Submittals", ITEM)
    press(contractor, "Send the result")
    copies = download_copies(maker, tmp_path)
    # The cover sheet is page 1.
    assert all(words in poppler_text(copies["plan"]) for words in (CALLOUT, DENIED, "Transmittal T-1"))
    x1, y1, x2, y2 = map(round, NOTE_BOX)
    around_note = poppler_image(copies["plan"], 2).crop((x1 - 20, 1728 - y2 - 20, x2 + 20, 1728 - y1 + 20))
    cloud = extent(red_pixels(around_note))
    assert cloud[0] < 20 and cloud[1] < 20 and cloud[2] > around_note.width - 20
    before, after = poppler_image(cut_sheet), poppler_image(copies["pump"], 2)
    band = (0, round(0.18 * before.height), before.width, round(0.32 * before.height))
    assert np.count_nonzero(red_pixels(after.crop(band)) & ~red_pixels(before.crop(band))) > 300

    follow(maker, "Send a corrected version")
    expect(maker.get_by_label("Model number")).to_have_value("FC-12")
    expect(maker.get_by_text(CALLOUT)).to_be_visible()
    supply(maker, contractor, {"plan-b.pdf": large_drawing(1)})

    follow(architect, "Submittals", ITEM, "Review", "Compare")
    expect(architect.locator("[data-viewer] canvas").nth(1)).to_be_visible()
    press(architect, "Overlay")
    for box in architect.get_by_label("Answered").all():
        with architect.expect_response("**/check/"):
            box.check()
    follow(architect, "Back to the review")
    expect(architect.get_by_label("Answered").last).to_be_checked()
    act(architect, "The whole submittal", "Approved")
    follow(contractor, "Submittals", ITEM)
    press(contractor, "Send the result")
    maker.reload()
    expect(maker.get_by_text("You do not need to send anything more.")).to_be_visible()
