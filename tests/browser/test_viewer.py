"""The viewer and the comparison, as a person uses them."""

import io
import os
import random
import re

import pikepdf
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.steps import examine, follow, press
from tests.support.files import real_file
from tests.support.markup import SMALL_TEXT, large_drawing, saved
from tests.support.pdfs import text_pdf
from tests.support.photos import photo

pytestmark = pytest.mark.xdist_group("browser")
TABLET = {"viewport": {"width": 820, "height": 1100}, "device_scale_factor": 2, "is_mobile": True, "has_touch": True}
NOTE = "KEEP 24 INCHES CLEAR"
# In the drawing's user space: note 3, and the room whose unit a revision moves.
NOTE_BOX, ROOM_BOX = [2210, 1592, 2310, 1601], [1100, 680, 1400, 960]
RED, BLUE = (220, 30, 20), (0, 80, 230)


@pytest.fixture
def page(portal, new_page):
    return portal.as_demo("designer", new_page(viewport={"width": 1280, "height": 800}))


def upload(page, name, *contents):
    """Adds a document with a version for each content, and stays on its page."""
    page.goto(re.match(r"http://[^/]+", page.url)[0] + "/p/demo/documents/new/")
    for number, content in enumerate(contents):
        if number:
            follow(page, "Upload a new version")
        page.get_by_label("File").set_input_files({"name": name, "mimeType": "application/pdf", "buffer": content})
        press(page, "Upload")
        expect(page.get_by_role("heading", name="Versions")).to_be_visible()


def view(page, name, content):
    upload(page, name, content)
    follow(page, name)


def ask(page, expression, which=0):
    """Evaluates an expression of `viewer`."""
    return page.evaluate(
        f"""async () => {{
          const {{ viewerFor }} = await import("/static/documents/viewer.js");
          const viewer = await viewerFor(document.querySelectorAll("[data-viewer]")[{which}]);
          return {expression};
        }}"""
    )


def on_screen(page, box, which=0, number=1):
    """Where a rectangle in user space is in the window."""
    corners = f"[{box[:2]}, {box[2:]}].map((p) => viewer.pageView({number}).viewport.convertToViewportPoint(...p))"
    ((x1, y1), (x2, y2)), at = ask(
        page, f"[{corners}, viewer.pageView({number}).element.getBoundingClientRect().toJSON()]", which
    )
    return {"x": at["x"] + min(x1, x2), "y": at["y"] + min(y1, y2), "width": abs(x2 - x1), "height": abs(y2 - y1)}


def until(page, condition):
    for _ in range(200):
        if condition():
            return
        page.wait_for_timeout(200)
    pytest.fail("It did not come to pass.")


def picture(page, clip):
    return Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB")


def is_sharp(page, clip):
    """Sharp lettering is mostly black. Enlarged from a coarse picture, it is mostly grey."""
    counts = picture(page, clip).convert("L").histogram()
    return sum(counts[:40]) > sum(counts[40:215]) > 0


def pixels_of(colour, page, clip):
    return sum(count for count, each in picture(page, clip).getcolors(1 << 24) if each == colour)


def go_to(page, number, within=None):
    (within or page).get_by_label("Go to page").fill(str(number))
    page.keyboard.press("Enter")


def keep_picture(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.jpg", quality=80)


def test_small_text_on_a_large_drawing_is_sharp_at_any_zoom(page):
    view(page, "plan.pdf", large_drawing())
    expect(page.get_by_text(NOTE)).to_be_attached()
    assert ask(page, "viewer.container.scrollHeight <= viewer.container.clientHeight")
    assert examine(page, "viewer-drawing") == []

    press(page, "Fit page")
    before = on_screen(page, NOTE_BOX)
    page.mouse.move(round(before["x"]), round(before["y"]))
    page.keyboard.down("Control")
    until(page, lambda: page.mouse.wheel(0, -100) or ask(page, "viewer.scale") > 5)
    page.keyboard.up("Control")
    after = on_screen(page, NOTE_BOX)
    assert abs(after["x"] - before["x"]) < 60 and abs(after["y"] - before["y"]) < 60
    ask(page, f"viewer.goTo(1, {NOTE_BOX})")
    assert ask(page, "viewer.pageView(1).viewport.scale") * SMALL_TEXT > 40
    until(page, lambda: is_sharp(page, on_screen(page, NOTE_BOX)))
    keep_picture(page, "viewer-zoomed")

    ask(page, "viewer.zoomTo(16)")
    ask(page, f"viewer.goTo(1, {(word := [2210, 1592, 2240, 1601])})")
    until(page, lambda: is_sharp(page, on_screen(page, word)))
    assert max(page.eval_on_selector_all("canvas", "all => all.map(c => c.width * c.height)")) <= 16 << 20


def test_a_drag_pans_or_selects_text_and_a_layer_follows_zoom_and_rotation(page):
    view(page, "plan.pdf", large_drawing())
    ask(page, "viewer.addEventListener('pagedrawn', ({ detail }) => window.drawn = detail.viewport)")
    ask(page, "viewer.zoomTo(1.5)")
    ask(page, f"viewer.goTo(1, {NOTE_BOX})")
    page.wait_for_function("() => window.drawn?.scale === 2")

    def drag(x, y, right, down):
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + right, y + down, steps=4)
        page.mouse.up()

    expect(page.get_by_text(NOTE)).to_be_visible()
    note = on_screen(page, NOTE_BOX)
    drag(note["x"] + 1, note["y"] + 9, note["width"], 0)
    assert NOTE in page.evaluate("getSelection().toString()")
    drag(note["x"], note["y"] + 200, 100, -50)
    assert on_screen(page, NOTE_BOX) == pytest.approx(note | {"x": note["x"] + 100, "y": note["y"] - 50}, abs=1)
    ask(page, "viewer.panning = false")
    drag(note["x"] + 100, note["y"] + 200, -100, 50)
    assert on_screen(page, NOTE_BOX)["x"] == pytest.approx(note["x"] + 100, abs=1)

    press(page, "Rotate")
    page.wait_for_function("() => window.drawn.rotation === 90")
    ask(page, f"viewer.goTo(1, {NOTE_BOX})")
    expect(page.get_by_text(NOTE)).to_be_in_viewport()


def test_pages_thumbnails_keys_and_search(page):
    view(page, "manual.pdf", text_pdf(*(f"Sheet {n} {'impeller' * (n % 20 == 0)}" for n in range(1, 61))))
    number, thumbnails = page.get_by_label("Go to page"), page.get_by_role("group", name="Thumbnails")
    press(page, "Thumbnails")
    thumbnails.get_by_role("button", name="Page 3", exact=True).click()
    expect(page.get_by_text("Sheet 3", exact=True)).to_be_in_viewport()
    page.keyboard.press("ArrowDown")
    expect(number).to_have_value("4")
    expect(thumbnails.locator("canvas").nth(2)).to_be_visible()
    assert thumbnails.locator("canvas").count() < 15

    go_to(page, 999)
    expect(number).to_have_value("60")
    go_to(page, 23)
    expect(page).to_have_url(re.compile(r"page=23$"))
    page.reload()
    expect(page.get_by_text("Sheet 23")).to_be_in_viewport()
    page.keyboard.press("ArrowRight")
    expect(number).to_have_value("24")
    scale = ask(page, "viewer.scale")
    page.keyboard.press("+")
    assert ask(page, "viewer.scale") > scale

    page.keyboard.press("Control+f")
    page.keyboard.type("IMPELLER")
    expect(page.get_by_text("2 of 3")).to_be_visible()
    for button, sheet in (("Next match", 60), ("Next match", 20), ("Previous match", 60)):
        press(page, button)
        expect(page.locator(f"[data-page-number='{sheet}'] .highlight.selected")).to_be_in_viewport()
    page.get_by_label("Words to find").fill("turbine")
    expect(page.get_by_text("Not found")).to_be_visible()
    with page.expect_download() as download:
        follow(page, "Download manual.pdf")
    assert download.value.suggested_filename == "manual.pdf"


def test_a_search_hit_opens_on_its_page_with_its_words_marked(page, portal):
    upload(page, "gearbox.pdf", text_pdf("Cover", "Contents", "Grease the XQ-77 sprocket yearly"))
    hit = page.get_by_role("link", name="gearbox, page 3")
    until(page, lambda: page.goto(f"{portal.url}/p/demo/search/?q=sprocket+xq-77") and hit.count())
    hit.click()
    expect(page.locator(".textLayer .highlight")).to_have_text(["XQ-77", "sprocket"])
    expect(page.locator(".highlight.selected")).to_be_in_viewport()
    assert ask(page, "viewer.page") == 3


def test_a_real_manual_on_a_tablet(portal, new_page):
    page = portal.as_demo("designer", new_page(**TABLET))
    view(page, "Fridge.pdf", real_file("data/duplex-documents/Fridge-O&M.pdf").read_bytes())
    page.get_by_role("button", name="Thumbnails").tap()
    page.get_by_role("button", name="Page 4", exact=True).tap()
    expect(page.locator("[data-page-number='4'] .textLayer span").first).to_be_attached()
    expect(page.locator(".viewer-thumbnails canvas").nth(4)).to_be_visible()
    keep_picture(page, "viewer-tablet")

    scale, touch = ask(page, "viewer.scale"), page.context.new_cdp_session(page)
    for kind, gap in [("touchStart", 50), *(("touchMove", gap) for gap in range(60, 151, 10)), ("touchEnd", 0)]:
        fingers = [{"x": 480 + side * gap, "y": 600} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    until(page, lambda: ask(page, "viewer.scale") == pytest.approx(3 * scale, rel=0.05))
    assert ask(page, "[viewer.page, visualViewport.scale]") == [4, 1]


def test_a_large_file_is_read_in_ranges(page):
    pdf = pikepdf.open(io.BytesIO(text_pdf(*(f"Sheet {n}" for n in range(1, 13)))))
    for number, each in enumerate(pdf.pages):
        each.PieceInfo = pdf.make_stream(random.Random(number).randbytes(1 << 20))
    upload(page, "heavy.pdf", saved(pdf))
    ranges = []
    page.on("response", lambda r: r.status == 206 and ranges.append(int(r.headers["content-length"])))
    follow(page, "heavy.pdf")
    go_to(page, 9)
    expect(page.get_by_text("Sheet 9")).to_be_in_viewport()
    assert 0 < sum(ranges) < 6 << 20


def test_a_password_is_asked_for_and_a_damaged_file_says_so(page):
    view(page, "locked.pdf", text_pdf("Hidden words", password="open"))
    page.get_by_label("This PDF needs a password").fill("shut")
    press(page, "Open")
    expect(page.get_by_text("That is not the password")).to_be_visible()
    assert examine(page, "viewer-password") == []
    page.get_by_label("This PDF needs a password").fill("open")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Hidden words")).to_be_visible()

    view(page, "broken.pdf", b"%PDF-1.4 and nothing more")
    expect(page.get_by_text("it is damaged")).to_be_visible()


def test_a_files_script_is_not_run(page):
    pdf = pikepdf.open(io.BytesIO(text_pdf("Plain words")))
    pdf.Root.OpenAction = pikepdf.Dictionary(S=pikepdf.Name.JavaScript, JS="app.alert('Hello')")
    alerts = []
    page.on("dialog", lambda dialog: alerts.append(dialog.message) or dialog.dismiss())
    view(page, "script.pdf", saved(pdf))
    expect(page.get_by_text("Plain words")).to_be_visible()
    assert alerts == []


def test_page_images_show_a_photo_and_stand_in_for_pdf_js(page):
    view(page, "plate.jpg", photo())
    expect(page.get_by_role("img", name="Page 1")).to_be_visible()
    expect(page.get_by_text("The PDF viewer is not available")).to_be_hidden()
    wide = page.get_by_role("img", name="Page 1").bounding_box()
    press(page, "Rotate")
    tall = page.get_by_role("img", name="Page 1").bounding_box()
    assert tall["height"] / tall["width"] == pytest.approx(wide["width"] / wide["height"], rel=0.02)

    upload(page, "three.pdf", text_pdf("One", "Two", "Three"))
    until(page, lambda: page.reload() and page.locator("img.thumbnail").count())
    page.route("**/pdf.min.mjs", lambda route: route.abort())
    follow(page, "three.pdf")
    expect(page.get_by_text("The PDF viewer is not available")).to_be_visible()
    ask(page, "viewer.addEventListener('pagechange', ({ detail }) => window.turnedTo = detail.page)")
    go_to(page, 3)
    expect(page.get_by_role("img", name="Page 3")).to_be_in_viewport()
    assert ask(page, "[viewer.isFallback, viewer.pageCount, window.turnedTo]") == [True, 3, 3]
    assert examine(page, "viewer-fallback") == []


def test_two_revisions_move_in_step_and_the_overlay_colours_the_changes(page):
    upload(page, "plan.pdf", large_drawing(), large_drawing(1))
    follow(page, "Compare with previous")
    expect(page.get_by_text("Changed pages:")).to_be_visible()
    assert examine(page, "compare-sides") == []
    for _ in range(3):
        page.get_by_role("group", name="Earlier").get_by_role("button", name="Zoom in").click()
    ask(page, f"viewer.goTo(1, {ROOM_BOX})", 1)
    place = "[viewer.scale, viewer.container.scrollLeft, viewer.container.scrollTop]"
    until(page, lambda: ask(page, place, 0) == pytest.approx(ask(page, place, 1), abs=1))
    press(page, "Next change")
    expect(page.get_by_text("KEEP 30 INCHES")).to_be_in_viewport()
    expect(page.get_by_text(NOTE)).to_be_in_viewport()
    keep_picture(page, "compare-note")

    press(page, "Overlay")
    ask(page, "viewer.zoomTo(1.2)", 1)
    ask(page, f"viewer.goTo(1, {ROOM_BOX})", 1)
    # The unit moved to the right.
    was, now, same = [1155, 845, 1170, 890], [1240, 845, 1255, 890], [1310, 925, 1380, 945]
    until(page, lambda: pixels_of(RED, page, on_screen(page, was, 1)) > 30)
    until(page, lambda: pixels_of(BLUE, page, on_screen(page, now, 1)) > 30)
    for colour, box in ((BLUE, was), (RED, now), (RED, same), (BLUE, same)):
        assert pixels_of(colour, page, on_screen(page, box, 1)) == 0
    keep_picture(page, "compare-overlay")
    assert examine(page, "compare-overlay") == []

    ask(page, "viewer.zoomTo(8)", 1)
    ask(page, f"viewer.goTo(1, {NOTE_BOX})", 1)
    until(page, lambda: pixels_of(RED, page, on_screen(page, NOTE_BOX, 1)) > 200)
    keep_picture(page, "compare-overlay-zoomed")


def test_pages_are_paired_again_after_an_inserted_page(page):
    upload(page, "data.pdf", text_pdf("Pump", "230 V", "Seals"), text_pdf("Letter", "Pump", "240 V", "Seals"))
    follow(page, "Compare with previous")
    changed = page.locator(".compare-pages button")
    expect(changed).to_have_text(["1", "2", "3", "4 (added)"])
    page.get_by_label("Keep in step").uncheck()
    go_to(page, 2, page.get_by_role("group", name="Later"))
    assert [ask(page, "viewer.page", which) for which in (0, 1)] == [1, 2]
    page.get_by_label("Keep in step").check()
    expect(page.get_by_text("Changed pages:")).to_be_visible()
    expect(changed).to_have_text(["1 (added)", "3"])
    changed.last.click()
    expect(page.get_by_text("230 V")).to_be_in_viewport()
    expect(page.get_by_text("240 V")).to_be_in_viewport()
