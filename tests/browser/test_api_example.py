import os
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.steps import faults_on, follow, press
from tests.support.files import sheets_of
from tests.support.servers import ROOT

pytestmark = pytest.mark.xdist_group("browser")


def test_the_manuals_example_runs_with_a_token_from_the_page(portal, new_page, tmp_path):
    page = portal.signed_in(new_page())
    page.goto(f"{portal.url}/p/demo/tokens/")
    page.get_by_label("What it is for").fill("Maintenance system")
    page.get_by_label("Allow changes").check()
    press(page, "Create token")
    given = {
        "API": f"{portal.url}/api/v1/projects/demo/",
        "TOKEN": page.get_by_label("Token", exact=True).input_value(),
        "no_proxy": "*",
    }
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1]
    done = subprocess.run(
        [sys.executable, "-c", example], env=os.environ | given, cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("Changed: Boiler 1\n", "")
    assert "CMMS-1042" in [
        row["AssetIdentifier"] for row in sheets_of((tmp_path / "cobie.xlsx").read_bytes())["Component"]
    ]

    follow(page, "Browse the API")
    expect(page.get_by_role("button", name="Authorize")).to_be_visible()
    page.locator("[data-tag=assets]").click()
    expect(page.get_by_text("List assets")).to_be_visible()
    assert faults_on(page) == []
