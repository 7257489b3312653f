"""The manual's commands run as shown, and its links lead somewhere."""

import os
import re
import subprocess
import sys

from tests.support.files import sheets_of, small_building, workbook
from tests.support.pdfs import text_pdf
from tests.support.servers import ROOT, portal_environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def shown(pattern):
    return [line for page in PAGES for line in re.findall(rf"(?m)^    ({pattern}.*)", page.read_text())]


def test_the_commands_that_are_shown_run_in_their_order(tmp_path):
    (tmp_path / "handover.xlsx").write_bytes(workbook(**small_building()))
    (tmp_path / "documents").mkdir()
    (tmp_path / "documents/p.pdf").write_bytes(text_pdf("Pump"))
    (tmp_path / "manage.py").symlink_to(ROOT / "manage.py")
    environment = portal_environment(tmp_path / "data", PATH=f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}")  # noqa: PTH120
    for command in shown(r"(?:\w+=\S+ )?\./manage\.py"):
        done = subprocess.run(command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, (command, done.stderr)
    assert len(sheets_of((tmp_path / "clean.xlsx").read_bytes())["Component"]) == 2
    assert (tmp_path / "package.zip").exists() and (tmp_path / "restored/vault").exists()


def test_the_make_targets_exist():
    named = {target for page in PAGES for target in re.findall(r"(?m)(?:^    |`)make ([a-z-]+)", page.read_text())}
    assert {"run", "test"} <= named <= set(re.findall(r"(?m)^([a-z-]+):", (ROOT / "Makefile").read_text()))


def test_links_lead_to_pages_and_headings():
    for page in PAGES:
        for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if heading else [""]
            assert heading in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (
                page.name,
                heading,
            )
