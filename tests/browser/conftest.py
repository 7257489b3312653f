import os
import re
import shutil
from dataclasses import dataclass, replace

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.servers import free_ports, served

expect.set_options(timeout=40_000)


@dataclass
class Portal:
    url: str
    email: str
    password: str
    demo_password: str

    def as_demo(self, role, page):
        return replace(self, email=f"{role}@demo.example.com", password=self.demo_password).signed_in(page)

    def signed_in(self, page):
        page.goto(self.url)
        page.get_by_label("Email").fill(self.email)
        page.get_by_label("Password").fill(self.password)
        page.get_by_role("button", name="Sign in").click()
        return page


@pytest.fixture(scope="session")
def portal(tmp_path_factory):
    """The portal as `make run` starts it the first time, with its own worker."""
    data = tmp_path_factory.mktemp("data")
    (port,) = free_ports()
    with served(data, port, "--demo") as printed:
        yield Portal(
            f"http://127.0.0.1:{port}",
            *re.search(r"E-mail: +(\S+)\s+Password: (\S+)[\S\s]*password (\S+)", printed).groups(),
        )


@pytest.fixture
def new_page():
    """Opens a page in a context of its own. An error in its console, or a request to another host, fails the test."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Chromium is not installed"
    faults = []

    def open_page(**options):
        context = browser.new_context(**options)
        context.set_default_timeout(40_000)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on(
            "console",
            lambda said: said.type == "error" and "net::ERR_FAILED" not in said.text and faults.append(said.text),
        )
        context.on("request", lambda r: re.match(r"https?://(?!127\.0\.0\.1:)", r.url) and faults.append(r.url))
        return context.new_page()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        yield open_page
        browser.close()
    assert not faults, "\n".join(dict.fromkeys(map(str, faults)))
