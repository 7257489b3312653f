"""The data folder on a small file system of its own, which only the test's processes see."""

import subprocess
import sys

import pytest

from tests.support.files import pump, small_building, workbook
from tests.support.servers import ROOT, portal_environment

STEPS = """
mount -t tmpfs -o size=12m tmpfs "$PORTAL_DATA_DIR" || exit 77
portal() { "$PYTHON" "$MANAGE" "$@" 2>&1 | tail -n 1; echo "status ${PIPESTATUS[0]}"; }
portal import_file depot small.xlsx --create
portal import_file depot small.xlsx --documents documents
free=$(df --output=avail -k "$PORTAL_DATA_DIR" | tail -n 1)
head -c $(( (free - 500) * 1024 )) /dev/zero > "$PORTAL_DATA_DIR/filler"
portal import_file depot large.xlsx
rm "$PORTAL_DATA_DIR/filler"
portal verify_vault
portal import_file depot large.xlsx
"""


def test_a_full_disk_refuses_the_work_and_changes_nothing(tmp_path):
    (tmp_path / "small.xlsx").write_bytes(workbook(**small_building(Document=[["Name"]])))
    (tmp_path / "large.xlsx").write_bytes(
        workbook(Component=[pump(n, Description="long " * 100) for n in range(1, 1500)])
    )
    for name in ("data", "documents"):
        (tmp_path / name).mkdir()
    (tmp_path / "documents/scan.bin").write_bytes(bytes(13 << 20))
    environment = portal_environment(tmp_path / "data", PYTHON=sys.executable, MANAGE=str(ROOT / "manage.py"))
    command = ["unshare", "--map-root-user", "--mount", "bash", "-c", STEPS]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    if done.returncode == 77 or done.stderr.startswith("unshare"):
        pytest.skip(f"This machine gives a process no file system of its own: {done.stderr}")
    said, statuses = done.stdout.splitlines()[::2], done.stdout.splitlines()[1::2]
    assert statuses == [f"status {number}" for number in (0, 2, 2, 0, 0)], done.stdout
    assert "No space left on device" in said[1]
    assert "disk is full" in said[2]
    assert said[4].split()[:3] == ["Component", "1,499", "1,497"]
