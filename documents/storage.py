"""Stored files, keyed by project and SHA-256. A file is always stored before the row that refers to it."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.utils import timezone
from django.utils.translation import gettext

from documents.backends import CHUNK, backend
from documents.backends.disk import DiskStorage
from documents.models import Deposit
from portal.errors import Refused, Unavailable
from portal.models import Project

PROJECTS_PREFIX = "projects/"
# The most that `StoreQueue` holds in open temporary files.
_QUEUED_FILES, _QUEUED_BYTES = 32, 64 << 20


class StoredFileMissing(Refused):
    """The store is reachable, but the file is missing from it."""


@dataclass(frozen=True)
class Blob:
    sha256: str
    size: int


def project_prefix(project: Project) -> str:
    return f"{PROJECTS_PREFIX}{project.uid}/"


def storage_key(project: Project, sha256: str) -> str:
    return f"{project_prefix(project)}{sha256[:2]}/{sha256}"


def split_key(key: str) -> tuple[str, str]:
    """Split a storage key into the project's uid and the file's hash."""
    uid, _, sha256 = key.removeprefix(PROJECTS_PREFIX).split("/")
    return uid, sha256


def hash_stream(source: IO[bytes], copy: IO[bytes] | None = None) -> Blob:
    """Hash a stream and count its bytes. If `copy` is given, also write the stream to it."""
    return _measure_chunks(_chunks(source), copy)


def _chunks(source: IO[bytes]) -> Iterator[bytes]:
    while chunk := source.read(CHUNK):
        yield chunk


def _measure_chunks(chunks: Iterator[bytes], copy: IO[bytes] | None) -> Blob:
    digest, size = hashlib.sha256(), 0
    for chunk in chunks:
        digest.update(chunk)
        size += len(chunk)
        if copy:
            copy.write(chunk)
    return Blob(digest.hexdigest(), size)


@contextmanager
def translate_store_errors(name: str) -> Iterator[None]:
    """Translate the store's errors into `StoredFileMissing` or `Unavailable`, with a message that names the file."""
    try:
        yield
    except FileNotFoundError as error:
        raise StoredFileMissing(
            gettext("The stored file “{name}” is missing. Upload it again, or restore it from a backup.").format(
                name=name
            )
        ) from error
    except (OSError, *backend().ERRORS) as error:
        raise Unavailable(
            gettext("The file store failed at “{name}” ({cause}). Nothing was changed.").format(
                name=name, cause=_cause(error)
            )
        ) from error


def _cause(error: BaseException) -> str:
    """A short cause that is safe to show, since the error's own text may contain the store's URL.

    boto3 wraps the store's reply to an upload in a second exception, so the context is checked too.
    """
    for each in (error, error.__context__):
        if isinstance(response := getattr(each, "response", None), dict) and (
            code := response.get("Error", {}).get("Code")
        ):
            return str(code)
    return getattr(error, "strerror", None) or type(error).__name__


def store(project: Project, source: IO[bytes], name: str) -> Blob:
    """Copy, hash and store a stream.

    The copy is stored because the source could change after hashing. Storing the same content again repairs a damaged
    file.
    """
    with translate_store_errors(name), backend().draft() as draft:
        return store_draft(project, draft, hash_stream(source, draft))


def store_draft(project: Project, draft: IO[bytes], blob: Blob) -> Blob:
    """Move a temporary file from the backend's `draft` to its permanent key, after recording a `Deposit`."""
    key = storage_key(project, blob.sha256)
    _record_deposits({key})
    backend().keep(draft, key)
    return blob


def _record_deposits(keys: set[str]) -> None:
    # In order, so that two writers cannot deadlock.
    deposits = [Deposit(key=key, at=timezone.now()) for key in sorted(keys)]
    Deposit.objects.bulk_create(deposits, update_conflicts=True, unique_fields=["key"], update_fields=["at"])


class StoreQueue:
    """Stores many files, with one database write for each group of them. All are stored once the `with` block ends."""

    def __init__(self, project: Project) -> None:
        self._project, self._drafts = project, ExitStack()
        self._waiting: list[tuple[str, IO[bytes], Blob]] = []

    def __enter__(self) -> "StoreQueue":
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with self._drafts:
            if error_type is None:
                self._flush()

    def add(self, source: IO[bytes], name: str, accepts: Callable[[IO[bytes], Blob], bool] | None = None) -> Blob:
        """Copy and hash a stream. If `accepts` is given, it sees the copy and says whether to store it."""
        with translate_store_errors(name), ExitStack() as own:
            blob = hash_stream(source, draft := own.enter_context(backend().draft()))
            if accepts is None or accepts(draft, blob):
                self._waiting.append((name, draft, blob))
                self._drafts.enter_context(own.pop_all())
        if len(self._waiting) >= _QUEUED_FILES or sum(each.size for _, _, each in self._waiting) >= _QUEUED_BYTES:
            self._flush()
        return blob

    def _flush(self) -> None:
        by_key = {storage_key(self._project, blob.sha256): (name, draft) for name, draft, blob in self._waiting}
        _record_deposits(set(by_key))
        for key, (name, draft) in by_key.items():
            with translate_store_errors(name):
                backend().keep(draft, key)
        self._waiting.clear()
        self._drafts.close()


@contextmanager
def open_stored(project: Project, sha256: str, name: str) -> Iterator[IO[bytes]]:
    with translate_store_errors(name), closing(backend().stream(storage_key(project, sha256))) as source:
        yield source


def hash_stored(project: Project, sha256: str, name: str, copy: IO[bytes] | None = None) -> Blob:
    """Hash a stored file.

    Only the reading runs inside `open_stored`, so a failure to write `copy` is not blamed on the store.
    """

    def chunks() -> Iterator[bytes]:
        with open_stored(project, sha256, name) as source:
            yield from _chunks(source)

    return _measure_chunks(chunks(), copy)


def copy_verified(project: Project, sha256: str, name: str, out: IO[bytes]) -> None:
    """Copy a stored file to `out`. Refuse it if it is missing or no longer matches its hash."""
    with open_stored(project, sha256, name) as source:
        found = hash_stream(source, out)
    if found.sha256 != sha256:
        raise Refused(
            gettext("The stored file “{name}” is damaged. Upload it again, or restore it from a backup.").format(
                name=name
            )
        )


@contextmanager
def readable_path(project: Project, sha256: str, name: str) -> Iterator[Path]:
    """Yield a local path for previews: the stored file itself, unverified, if it is on this disk, or else a copy."""
    if isinstance(store := backend(), DiskStorage) and store.exists(key := storage_key(project, sha256)):
        yield Path(store.path(key))
    else:
        with local_copy(project, sha256, name) as path:
            yield path


@contextmanager
def local_copy(project: Project, sha256: str, name: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        with path.open("wb") as out:
            copy_verified(project, sha256, name, out)
        yield path
