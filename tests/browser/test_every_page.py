"""Each role follows every link in the demo, to one page of each shape."""

import re
from urllib.parse import urlsplit

import pytest

from tests.browser.steps import examine

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("browser")]
ROLES = ("contractor", "representative", "reviewer", "supplier", "owner", "bidder", "designer", "admin")
DIFFER_BY_ROLE = re.compile(r"/p/demo/((submittals|requests|bids|packages)/(N/|3/|transmittals/\d/)?|schedule/)?")
START = ("/", "/p/demo/", "/p/demo/search/?q=boiler", "/api/v1/", "/admin/handover/component/")


def test_no_page_has_a_fault(portal, new_page):
    seen, faults = set(), []
    page = portal.as_demo("owner", new_page())
    while not page.request.get(f"{portal.url}/api/v1/projects/demo/packages/1/").ok:
        page.wait_for_timeout(500)
    for role in ROLES:
        page = portal.as_demo(role, new_page())
        waiting = list(START[: 5 if role == "admin" else 2])
        for path in waiting:
            # Each of the demo's submittals is in another state.
            shape = re.sub(r"(?<!submittals/)(?<!transmittals/)\b\d+", "N", urlsplit(path).path)
            shape = re.sub(r"\d+(?=/.)", "N", shape)
            shape = re.sub(r"(?<=pick-lists/)\w+", "N", shape)
            if (key := (shape, role if DIFFER_BY_ROLE.fullmatch(shape) else "")) in seen:
                continue
            seen.add(key)
            head = page.request.head(portal.url + path)
            faults += [f"{role} {path}: a link leads to status {head.status}"] * (head.status >= 400)
            if not (head.ok and head.headers["content-type"].startswith("text/html")):
                continue
            page.goto(portal.url + path)
            if path == "/api/v1/":
                page.locator(".opblock-tag").first.wait_for(timeout=120_000)
            faults += examine(page, role + shape.replace("/", "-"))
            links = page.eval_on_selector_all("a[href^='/']", "links => links.map(a => a.getAttribute('href'))")
            waiting += [link for link in links if not (link.startswith("/admin/") and path.startswith("/admin/"))]
    assert not faults, "\n".join(faults)
    assert len(seen) > 150
