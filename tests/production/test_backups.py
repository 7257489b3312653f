"""What `backup` and `restore` refuse. `test_stack.py` has the backups that are restored."""

from tests.support.servers import manage


def test_a_backup_without_the_portals_environment_keeps_the_last_one(tmp_path):
    (last := tmp_path / "last.zip").write_bytes(b"sound")
    done = manage(tmp_path / "elsewhere", "backup", last)
    assert (done.returncode, "PORTAL_DATA_DIR" in done.stderr, last.read_bytes()) == (2, True, b"sound")
