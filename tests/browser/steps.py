"""Steps that several walks share."""

import os

from axe_playwright_python.sync_playwright import Axe

PHONE = {"viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}
_AXE = Axe()


def faults_on(page):
    """What axe finds serious."""
    found = _AXE.run(page).response["violations"]
    return [
        f"{each['id']} at {each['nodes'][0]['html'][:90]}"
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


def examine(page, name):
    """The page's faults on a desktop and a phone. SCREENSHOTS names a folder to save both in."""
    own_size, faults = page.viewport_size, []
    for size, viewport in (("desktop", {"width": 1280, "height": 800}), ("phone", PHONE["viewport"])):
        page.set_viewport_size(viewport)
        faults += faults_on(page) if size == "desktop" else []
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{size}-{name}.jpg", quality=70)
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        faults.append("is wider than a phone")
    page.set_viewport_size(own_size)
    return [f"{name}: {fault}" for fault in faults]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, *names):
    for name in names:
        page.get_by_role("link", name=name, exact=True).first.click()


def create_project(page, name):
    follow(page, "New project")
    page.get_by_label("Project name").fill(name)
    page.get_by_label("Your company").fill("Project Office")
    press(page, "Create project")


def joined(admin, role, page):
    """The admin invites someone in a role, who joins on their own page."""
    follow(admin, "Settings", "Invite someone")
    admin.get_by_label("E-mail").fill(f"{role.split()[-1].lower()}@{admin.url.split('/')[4]}.example.com")
    admin.get_by_label("Company").fill(f"{role} company")
    admin.get_by_label(role, exact=True).check()
    press(admin, "Invite")
    page.goto(admin.get_by_label("Invitation link").input_value())
    page.get_by_label("Your name").fill(role)
    page.get_by_label("Choose a password").fill("a long test password")
    press(page, "Join")
    return page
