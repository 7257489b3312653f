"""What `backup` and `restore` refuse. `test_stack.py` has the backups that are restored."""

import json
import os

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from documents.upkeep.restore import restore_backup
from portal.conf.configuration import storage_config
from portal.errors import Refused
from portal.management.base import atomic_write
from portal.progress import no_progress
from tests.support.files import zipped
from tests.support.servers import manage


def test_a_backup_without_the_portals_environment_keeps_the_last_one(tmp_path):
    (last := tmp_path / "last.zip").write_bytes(b"sound")
    done = manage(tmp_path / "elsewhere", "backup", last)
    assert (done.returncode, "PORTAL_DATA_DIR" in done.stderr, last.read_bytes()) == (2, True, b"sound")


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir])
def test_only_a_file_is_replaced_and_that_is_known_before_the_work(tmp_path, make):
    make(out := tmp_path / "out")
    with pytest.raises(Refused, match="Name a file"), atomic_write(out):
        pytest.fail("The work began")


def test_a_link_is_written_through(tmp_path):
    (link := tmp_path / "link").symlink_to(tmp_path / "file")
    with atomic_write(link) as out:
        out.write(b"whole")
    assert (link.is_symlink(), (tmp_path / "file").read_bytes()) == (True, b"whole")


@pytest.mark.parametrize("name", ["cut.zip", "absent.zip", "cut.zip/inside", "."])
def test_what_is_no_whole_backup_is_refused(tmp_path, name):
    (tmp_path / "cut.zip").write_bytes(zipped({"manifest.json": b"{}"})[:-10])
    with pytest.raises(Refused, match=r"not copied completely|cannot be opened"):
        restore_backup(tmp_path / name, no_progress)


def test_restore_names_a_bucket_that_does_not_exist(db, tmp_path, settings, s3_endpoint):
    applied = list(MigrationRecorder(connection).applied_migrations())
    manifest = {"format": 1, "migrations": applied, "tables": {}, "files": {}}
    (saved := tmp_path / "saved.zip").write_bytes(zipped({"manifest.json": json.dumps(manifest).encode()}))
    settings.STORAGES = settings.STORAGES | {"default": storage_config("misspelt", s3_endpoint, tmp_path)}
    settings.S3_BUCKET = "misspelt"
    with pytest.raises(Refused, match="S3_BUCKET: the store cannot be reached"):
        restore_backup(saved, no_progress)
