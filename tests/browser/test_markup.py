import json
import os
from dataclasses import dataclass, field

import pikepdf
import pytest
from playwright.sync_api import expect

from tests.browser.markup_site import SHEET
from tests.browser.steps import faults_on, follow, press
from tests.support.markup import annotated, foreign
from tests.support.portal import PASSWORD
from tests.support.servers import free_ports, manage, served
from tests.support.submittals import DENIED

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("markup")]

DESKTOP = {"viewport": {"width": 1440, "height": 900}}
TABLET = {"viewport": {"width": 820, "height": 1180}, "is_mobile": True, "has_touch": True}
ACT = "Record the official action"


@dataclass
class Site:
    url: str
    paths: dict
    sessions: dict = field(default_factory=dict)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    data, (port,) = tmp_path_factory.mktemp("markup"), free_ports()
    with served(data, port):
        done = manage(data, "shell", "-c", "from tests.browser.markup_site import seed; seed()")
        assert done.returncode == 0, done.stderr
        yield Site(f"http://127.0.0.1:{port}", json.loads(done.stdout.splitlines()[-1]))


@pytest.fixture
def visit(site, new_page):
    def visit(role, name, device=DESKTOP):
        page = new_page(storage_state=site.sessions.get(role), **device)
        page.goto(site.url + site.paths[name])
        if role not in site.sessions:
            page.get_by_label("Email").fill(f"{role}@markup.example.com")
            page.get_by_label("Password").fill(PASSWORD)
            press(page, "Sign in")
            page.wait_for_url(site.url + site.paths[name])
            site.sessions[role] = page.context.storage_state()
        return page if name in ("draft item", "photo") else drawn(page)

    return visit


def drawn(page):
    expect(page.locator(".markup-sheet.shapes").first).to_be_attached()
    return page


def look(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/markup-{name}.png")
    assert faults_on(page) == []


def at(page, x, y):
    """The place in the window that is this far across and down the first page."""
    box = page.locator(".page").first.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=5)
    page.mouse.up()


def draw(page, tool, start, end):
    press(page, tool)
    drag(page, at(page, *start), at(page, *end))


def shape(page, kind):
    return page.locator(f".shape[data-kind={kind}]")


def corners(locator):
    left, top, right, bottom = locator.evaluate(
        "(each) => { const box = each.getBoundingClientRect(); return [box.left, box.top, box.right, box.bottom] }"
    )
    return [left, top, right, bottom]


def rows(page):
    return page.locator("[data-comments] > li")


def saved(page):
    """What the portal has on the file that is shown, once the page says that it has all."""
    expect(page.get_by_text("All changes saved")).to_be_visible()
    settings = json.loads(page.locator("[data-review]").get_attribute("data-review"))
    feed = page.evaluate("(url) => fetch(url).then((response) => response.json())", settings["feedUrl"])
    return sorted((each for each in feed["comments"] if each["file"] == settings["file"]), key=lambda each: each["id"])


def points(comment):
    return [value for path in comment["markup"]["paths"] for point in path for value in point]


def comment(page, text):
    page.get_by_label("Comment", exact=True).fill(text)
    press(page, "Add the comment")


def is_warned_before_leaving(page):
    return page.evaluate("!dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_markup_on_a_turned_page_is_kept_in_the_pages_own_coordinates(visit):
    page = visit("reviewer", "turned")
    draw(page, "Box", (0.25, 0.25), (0.5, 0.5))
    draw(page, "Text", (0.6, 0.1), (0.9, 0.2))
    page.keyboard.type("Upright words")
    page.keyboard.press("Enter")
    box, text = saved(page)
    # The page runs from (50, 100) to (662, 892), and is shown turned clockwise.
    assert points(box) == pytest.approx([50 + 153, 100 + 198, 50 + 306, 100 + 396], abs=1.5)
    assert (text["text"], text["markup"]["rotation"]) == ("Upright words", 90)

    page.reload()
    assert corners(shape(page, "box")) == pytest.approx([*at(page, 0.25, 0.25), *at(page, 0.5, 0.5)], abs=3)
    left, top, right, bottom = corners(shape(page, "text").locator("text"))
    assert right - left > 3 * (bottom - top)
    press(page, "Rotate")
    press(page, "Fit page")
    page.wait_for_function("() => document.querySelector('.markup-sheet g').getAttribute('transform').includes('(-')")
    assert corners(shape(page, "box")) == pytest.approx([*at(page, 0.5, 0.25), *at(page, 0.75, 0.5)], abs=3)


def test_markup_suits_the_zoom_and_a_click_in_the_list_goes_to_it(visit):
    page = visit("reviewer", "zoom")
    draw(page, "Cloud", (0.1, 0.1), (0.3, 0.3))
    page.keyboard.press("Escape")
    for _ in range(6):
        press(page, "Zoom in")
    left, top, right, bottom = corners(page.locator(".viewer-scroller"))
    x, y = (left + right) / 2, (top + bottom) / 2
    page.locator(".viewer-scroller").press("q")
    drag(page, (x, y), (x + 120, y - 90))
    page.keyboard.type("<b>230 V</b> ≥ Ø50 łódź")
    look(page, "callout")
    page.keyboard.press("Enter")
    cloud, callout = saved(page)
    assert cloud["markup"]["size"] > 3 * callout["markup"]["size"]
    tip_x, tip_y = points(callout)[4:]
    assert at(page, tip_x / 2592, 1 - tip_y / 1728) == pytest.approx((x, y), abs=2)

    page.reload()
    expect(shape(page, "callout")).to_contain_text("<b>230 V</b>")
    expect(rows(page).last).to_contain_text("<b>230 V</b> ≥ Ø50 łódź")
    for _ in range(4):
        press(page, "Zoom in")
    expect(shape(page, "cloud")).not_to_be_in_viewport(ratio=0.5)
    press(page, "Page 1 · Cloud")
    expect(shape(page, "cloud")).to_be_in_viewport(ratio=0.8)


def test_each_tool_draws_and_ones_own_markup_can_be_changed_and_undone(visit):
    page = visit("reviewer", "tools")
    press(page, "Fit page")
    draw(page, "Arrow", (0.6, 0.1), (0.8, 0.2))
    draw(page, "Pen", (0.1, 0.6), (0.3, 0.7))
    draw(page, "Highlight", (0.5, 0.6), (0.8, 0.65))
    left, top, right, bottom = corners(page.get_by_text("Model CR-5 pump"))
    drag(page, (left + 1, (top + bottom) / 2), (right - 1, (top + bottom) / 2))
    page.keyboard.press("Escape")
    draw(page, "Box", (0.2, 0.2), (0.4, 0.4))
    press(page, "Blue")
    page.get_by_label("Words of the selected markup").fill("Which model?")
    look(page, "tools")
    press(page, "Done")
    *others, on_text, box = saved(page)
    assert [each["markup"]["kind"] for each in others] == ["arrow", "pen", "highlight"]
    x1, y1, x2, y2 = points(on_text)
    assert (x1, x2, y1 > 65, y2 < 60) == (pytest.approx(60, abs=3), pytest.approx(140, abs=6), True, True)
    assert (box["text"], box["markup"]["colour"], box["by"]) == ("Which model?", "#0050c8", "reviewer")

    drag(page, at(page, 0.3, 0.2), at(page, 0.4, 0.3))
    expect(rows(page).last).to_have_attribute("aria-current", "true")
    drag(page, at(page, 0.5, 0.5), at(page, 0.7, 0.55))
    assert points(saved(page)[-1]) == pytest.approx([0.3 * 612, 0.7 * 792, 0.7 * 612, 0.45 * 792], abs=2)
    page.keyboard.press("Delete")
    assert len(saved(page)) == 4
    for _ in range(3):
        page.keyboard.press("Control+z")
    assert saved(page)[-1] == box
    press(page, "Redo")
    assert points(saved(page)[-1])[0] == pytest.approx(0.3 * 612, abs=2)

    # With no mouse
    page.locator(".viewer-scroller").press("c")
    page.keyboard.press("Enter")
    before = points(saved(page)[-1])
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Shift+ArrowDown")
    x1, y1, x2, y2 = points(saved(page)[-1])
    assert (x1 > before[0], y1, x2 > before[2], y2 < before[3]) == (True, before[1], True, True)

    rows(page).first.get_by_role("button", name="Edit").click()
    page.keyboard.type("See here")
    page.keyboard.press("Enter")
    assert saved(page)[0]["text"] == "See here"


def test_markup_whose_answer_was_lost_is_saved_once(visit):
    page = visit("reviewer", "network")

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/transmittals/comments/", lose_the_answer)
    draw(page, "Cloud", (0.2, 0.1), (0.4, 0.2))
    expect(page.get_by_text("the portal cannot be reached")).to_be_visible()
    page.get_by_label("Words of the selected markup").fill("Typed while offline")
    draw(page, "Box", (0.5, 0.1), (0.7, 0.2))
    expect(rows(page)).to_contain_text(["Not saved", "Not saved"])
    assert is_warned_before_leaving(page)
    look(page, "offline")
    page.unroute_all(behavior="wait")
    assert [(each["markup"]["kind"], each["text"]) for each in saved(page)] == [
        ("cloud", "Typed while offline"),
        ("box", ""),
    ]
    assert not is_warned_before_leaving(page)


def test_a_comment_is_filed_on_the_page_shown_and_nothing_typed_is_lost(visit):
    page = visit("representative", "manual")
    note, box = page.get_by_label("Note", exact=True), page.get_by_label("Comment", exact=True)
    note.fill("Half a note")
    page.get_by_label("Action", exact=True).select_option(DENIED)
    page.get_by_label("Go to page").fill("23")
    page.keyboard.press("Enter")
    expect(page.get_by_text("On page 23")).to_be_visible()
    for text in ("First", "Second"):
        comment(page, text)
    assert [each["page"] for each in saved(page)] == [23, 23]
    expect(note).to_have_value("Half a note")

    box.fill("Half a comment")
    follow(page, "sheet.pdf")
    expect(page.get_by_label("This file: sheet.pdf")).to_be_checked()
    expect(note).to_have_value("Half a note")
    comment(page, "On the other file")
    expect(page.get_by_text("Goes with this action: 1 of 1")).to_be_visible()
    page.get_by_label("The whole submittal").check()
    expect(page.get_by_text("Goes with this action: 3 of 3")).to_be_visible()
    page.get_by_label("This file: sheet.pdf").check()
    press(page, ACT)
    expect(page.get_by_text(f"sheet.pdf: {DENIED}. 1 comment was sent.")).to_be_visible()
    expect(box).to_have_value("Half a comment")
    expect(note).to_have_value("")
    expect(rows(page)).to_contain_text(["Private", "Private"])


def test_a_colleagues_markup_appears_and_is_read_before_it_is_sent(visit):
    page, reviewer = visit("representative", "colleagues"), visit("reviewer", "colleagues")
    for text in ("Send this", "Keep this back"):
        comment(page, text)
    page.get_by_label("Page 1: Keep this back").uncheck()
    draw(reviewer, "Cloud", (0.2, 0.1), (0.5, 0.3))
    reviewer.get_by_label("Words of the selected markup").fill("Wrong flange")
    press(reviewer, "Done")
    expect(rows(page).last).to_contain_text("Wrong flange")
    expect(shape(page, "cloud")).to_be_visible()
    expect(rows(page).last.get_by_role("button", name="Delete")).to_be_hidden()
    expect(page.get_by_text("Goes with this action: 2 of 3")).to_be_visible()

    page.get_by_label("Action", exact=True).select_option(DENIED)
    page.get_by_label("Note", exact=True).fill("See the cloud")
    page.get_by_label("Attach files").set_input_files({"name": "sketch.txt", "mimeType": "text/plain", "buffer": b"x"})
    press(page, ACT)
    expect(page.get_by_role("alert").filter(has_text="Nothing was recorded yet")).to_contain_text("Wrong flange")
    look(page, "action")
    press(page, ACT)
    expect(page.get_by_text("2 comments were sent. 1 comment stays private.")).to_be_visible()
    expect(page.get_by_role("link", name="Open the reviewed copy")).to_be_visible()
    look(drawn(page), "acted")

    contractor = visit("contractor", "colleagues")
    expect(rows(contractor)).to_contain_text(["Send this", "Wrong flange"])
    expect(rows(contractor)).to_have_count(2)
    expect(shape(contractor, "cloud")).to_be_visible()
    expect(contractor.get_by_role("link", name="sketch.txt")).to_be_visible()
    expect(contractor.get_by_text("See the cloud")).to_be_visible()
    expect(contractor.get_by_role("button", name="Cloud", exact=True)).to_have_count(0)


def test_an_action_that_was_overtaken_shows_the_other_and_keeps_the_note(visit):
    first, second = (visit("representative", "overtaken") for _ in range(2))
    for page, note in ((first, "First reasons"), (second, "Second reasons")):
        page.get_by_label("Action", exact=True).select_option(DENIED)
        page.get_by_label("Note", exact=True).fill(note)
        press(page, ACT)
        expect(page.locator("[data-refresh=actions]")).to_contain_text("First reasons")
    expect(second.get_by_text("Someone else acted on this item")).to_be_visible()
    expect(second.get_by_label("Note", exact=True)).to_have_value("Second reasons")


def test_a_photo_takes_comments_but_no_markup(visit):
    page = visit("reviewer", "photo")
    expect(page.get_by_alt_text("Page 1")).to_be_visible()
    comment(page, "Too dark")
    assert [(each["page"], each["text"]) for each in saved(page)] == [(1, "Too dark")]
    expect(page.get_by_role("button", name="Cloud")).to_have_count(0)
    expect(page.get_by_text("Keyboard shortcuts")).to_be_hidden()


def test_an_uploaded_pdfs_annotations_join_the_markup(visit):
    page = visit("representative", "upload")
    page.get_by_label("Note", exact=True).fill("Half a note")
    content = annotated(
        SHEET,
        foreign("Circle", (100, 650, 200, 720), C=[1, 0, 0], Contents="From my desktop"),
        foreign("Text", (300, 680, 320, 700), Contents="A sticky note"),
        foreign(
            "Polygon",
            (380, 620, 520, 740),
            Vertices=[400, 640, 500, 640, 450, 720],
            BE=pikepdf.Dictionary(S=pikepdf.Name.C, I=1),
        ),
    )
    files = {"marked.pdf": content, "sketch.txt": b"sketch"}
    page.get_by_label("Upload a marked-up PDF or attach a file").set_input_files(
        [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()]
    )
    expect(page.get_by_text("3 new annotations from “marked.pdf” joined the markup.")).to_be_visible()
    for kind in ("ellipse", "note", "cloud"):
        expect(shape(page, kind)).to_be_visible()
    expect(page.get_by_label("Attachment: sketch.txt")).to_be_checked()
    expect(page.get_by_label("Attachment: marked.pdf")).not_to_be_checked()
    expect(page.get_by_label("Note", exact=True)).to_have_value("Half a note")
    look(page, "upload")
    page.get_by_role("button", name="Withdraw").last.click()
    expect(page.get_by_text("Goes with this action: 3 of 4")).to_be_visible()


def test_a_finger_and_a_pen_draw_on_a_tablet(visit):
    page = visit("reviewer", "tablet", TABLET)
    device = page.context.new_cdp_session(page)

    def touch(start, end):
        for kind, part in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
            x, y = (a + (b - a) * part for a, b in zip(at(page, *start), at(page, *end), strict=True))
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    expect(page.get_by_role("region", name="Side panel")).to_be_hidden()
    page.get_by_role("button", name="Cloud").tap()
    touch((0.25, 0.25), (0.5, 0.5))
    assert points(saved(page)[0]) == pytest.approx([648, 1296, 1296, 864], abs=8)
    words = page.get_by_label("Words of the selected markup")
    expect(words).not_to_be_focused()
    page.keyboard.type("check 0")
    page.keyboard.press("Enter")
    assert saved(page)[0]["text"] == "check 0"
    touch((0.4, 0.4), (0.5, 0.4))
    assert points(saved(page)[0])[0] == pytest.approx(648 + 259, abs=8)
    look(page, "tablet")

    page.get_by_role("button", name="Pen").tap()
    for kind, place in (("mousePressed", 0.6), ("mouseMoved", 0.7), ("mouseMoved", 0.8), ("mouseReleased", 0.8)):
        x, y = at(page, place, place)
        pen = {"pointerType": "pen", "button": "left", "buttons": int(kind != "mouseReleased"), "clickCount": 1}
        device.send("Input.dispatchMouseEvent", {"type": kind, "x": x, "y": y, **pen})
    assert len(saved(page)[1]["markup"]["paths"][0]) == 3
    expect(words).not_to_be_focused()
    page.get_by_role("button", name="Side panel").tap()
    expect(rows(page)).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    look(page, "tablet-panel")


def test_the_contractors_stamp_reaches_the_reviewers_read_only(visit):
    page = visit("contractor", "draft")
    press(page, "Stamp")
    page.mouse.click(*at(page, 0.3, 0.1))
    expect(shape(page, "stamp")).to_contain_text("Checked against the contract documents")
    draw(page, "Arrow", (0.2, 0.4), (0.4, 0.3))
    look(page, "stamp")
    follow(page, "Continue to transmit")
    page.get_by_label("I certify").check()
    press(page, "Transmit")
    expect(page.get_by_text("was sent")).to_be_visible()

    page = visit("representative", "draft item")
    follow(page, "Review")
    expect(rows(drawn(page))).to_contain_text(["Contractor’s", "Contractor’s"])
    before = corners(shape(page, "stamp"))
    page.mouse.click(*at(page, 0.35, 0.12))
    expect(rows(page).first).to_have_attribute("aria-current", "true")
    page.keyboard.press("Delete")
    expect(page.locator("[data-handle]")).to_have_count(0)
    expect(page.locator("[data-sending]")).to_be_hidden()
    assert corners(shape(page, "stamp")) == before


def test_earlier_comments_are_checked_off_or_repeated_beside_the_comparison(visit):
    page = visit("representative", "resubmitted")
    earlier = page.locator("[data-earlier]")
    earlier.first.get_by_text("Move the unit").click()
    expect(page.locator(".shape.ghost")).to_be_visible()
    follow(page, "Compare")
    old, new = (page.locator(f"[data-compare-part={side}]") for side in ("old", "new"))
    expect(shape(old, "cloud")).to_be_visible()
    expect(shape(new, "cloud")).to_have_count(0)
    earlier.last.get_by_label("Answered").check()
    earlier.first.get_by_role("button", name="Repeat on this file").click()
    expect(shape(new, "cloud")).to_be_visible()
    earlier.first.get_by_text("Move the unit").click()
    expect(old.locator(".frame")).to_be_visible()
    look(page, "compare")
    follow(page, "Back to the review")
    expect(page.get_by_text("1 of 2 answered")).to_be_visible()
    expect(page.get_by_role("button", name="Repeated")).to_be_disabled()
    expect(page.get_by_label("Page 1: Move the unit clear of the door")).to_be_checked()
    follow(page, "Previous revision")
    expect(shape(page, "cloud")).to_be_visible()
    expect(rows(page)).to_contain_text(["Sent", "Sent"])


def test_typing_after_drawing_goes_into_the_comment(visit):
    page = visit("reviewer", "typing")
    draw(page, "Cloud", (0.1, 0.05), (0.2, 0.1))
    page.keyboard.press("Backspace")
    page.keyboard.type("check the capacity")
    # The tool is still in hand.
    for left in (0.5, 0.8):
        drag(page, at(page, left, 0.05), at(page, left + 0.1, 0.1))
    page.keyboard.press("Control+z")
    page.keyboard.press("r")
    drag(page, at(page, 0.5, 0.3), at(page, 0.6, 0.35))
    page.keyboard.press("Escape")
    expect(page.locator(".viewer-scroller")).to_be_focused()
    expect(page.locator("[data-tool=select]")).to_have_attribute("aria-pressed", "true")
    found = [(each["markup"]["kind"], each["text"]) for each in saved(page)]
    assert found == [("cloud", "check the capacity"), ("cloud", ""), ("box", "")]


def test_another_tab_keeps_what_was_left_out_and_the_copy_opens_at_a_comments_page(visit):
    page = visit("representative", "withheld")
    page.get_by_label("Go to page").fill("23")
    page.keyboard.press("Enter")
    expect(page.get_by_text("On page 23")).to_be_visible()
    for text in ("Send this", "Keep this back"):
        comment(page, text)
    upload = {"name": "notes.pdf", "mimeType": "application/pdf", "buffer": SHEET}
    page.get_by_label("Upload a marked-up PDF or attach a file").set_input_files(upload)
    expect(page.get_by_role("link", name="Check the cleaned copy")).to_be_visible()
    page.get_by_label("Page 23: Keep this back").uncheck()
    expect(page.locator("[data-sending]")).to_have_attribute("aria-busy", "false")
    page.get_by_label("Note", exact=True).fill("Half a note")
    look(page, "sending")

    tab = page.context.new_page()
    tab.goto(page.url)
    expect(tab.get_by_label("Page 23: Keep this back")).not_to_be_checked()
    expect(tab.get_by_label("Note", exact=True)).to_have_value("Half a note")
    tab.get_by_label("Note", exact=True).fill("A whole note")
    expect(page.get_by_label("Note", exact=True)).to_have_value("A whole note")

    drafts = page.evaluate("JSON.stringify(localStorage)")
    other = visit("reviewer", "withheld")
    other.evaluate("(drafts) => Object.assign(localStorage, JSON.parse(drafts))", drafts)
    other.reload()
    expect(drawn(other).get_by_label("Note", exact=True)).to_have_value("")
    assert "A whole note" in drafts and other.evaluate("localStorage.length") == 0

    page.get_by_label("Action", exact=True).select_option(DENIED)
    press(page, ACT)
    expect(page.get_by_text("1 comment was sent. 1 comment stays private.")).to_be_visible()
    page.goto(page.get_by_role("link", name="Open the reviewed copy").evaluate("(link) => link.href") + "?page=23")
    number = page.get_by_label("Go to page")
    for _ in range(60):
        if number.count():
            break
        page.wait_for_timeout(500)
        page.reload()
    expect(number).to_have_value("23")
    expect(page.locator(".page", has_text="Chapter 23 of")).to_be_in_viewport(ratio=0.1)
    number.fill("i")
    page.keyboard.press("Enter")
    expect(page.locator(".page").first).to_be_in_viewport()
    expect(number).to_have_value("i")
