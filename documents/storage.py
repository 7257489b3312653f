"""Stored files, keyed by project and SHA-256. A file is stored before the row that names it."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from botocore.exceptions import BotoCoreError, ClientError
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage

from portal.errors import Refused
from portal.models import Project

_CHUNK = 1 << 20


@dataclass(frozen=True)
class Blob:
    sha256: str
    size: int


def key_of(project: Project, sha256: str) -> str:
    return f"projects/{project.uid}/{sha256[:2]}/{sha256}"


def measure(source: IO[bytes], copy: IO[bytes] | None = None) -> Blob:
    """Hash a stream, and copy it on the way."""
    digest, size = hashlib.sha256(), 0
    while chunk := source.read(_CHUNK):
        digest.update(chunk)
        size += len(chunk)
        if copy:
            copy.write(chunk)
    return Blob(digest.hexdigest(), size)


@contextmanager
def reaching_store(name: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise Refused(f"The stored file “{name}” is lost. Upload it again, or restore it from a backup.") from error
    except (BotoCoreError, ClientError, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) and error.strerror else type(error).__name__
        raise Refused(f"The file store failed at “{name}” ({cause}). Nothing was changed.") from error


def store(project: Project, source: IO[bytes], name: str) -> Blob:
    """Store what was hashed, not the source, which could change meanwhile. Storing again mends a damaged file."""
    with reaching_store(name), tempfile.SpooledTemporaryFile(8 * _CHUNK) as copy:
        blob = measure(source, copy)
        copy.seek(0)
        default_storage.save(key_of(project, blob.sha256), File(copy))
    return blob


def copy_out(project: Project, sha256: str, name: str, out: IO[bytes]) -> None:
    """Copy a stored file, and refuse one that is lost or no longer has its hash."""
    with reaching_store(name), default_storage.open(key_of(project, sha256)) as source:
        found = measure(source, out)
    if found.sha256 != sha256:
        raise Refused(f"The stored file “{name}” is damaged. Upload it again, or restore it from a backup.")


@contextmanager
def readable_path(project: Project, sha256: str, name: str) -> Iterator[Path]:
    """For a quick look: the stored file itself where it is on this disk, unchecked."""
    if isinstance(default_storage, FileSystemStorage) and default_storage.exists(key := key_of(project, sha256)):
        yield Path(default_storage.path(key))
    else:
        with local_copy(project, sha256, name) as path:
            yield path


@contextmanager
def local_copy(project: Project, sha256: str, name: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        with path.open("wb") as out:
            copy_out(project, sha256, name, out)
        yield path
