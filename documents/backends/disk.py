"""The storage backend for the local disk."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

from django.core.files.storage import FileSystemStorage

from documents.backends import CHUNK, STAGING, StoreEntry
from portal.files.temporary import _CLEAR_EVERY_SECONDS, _clear_abandoned, _locked_temporary

_DRAFT_PREFIX = "draft-"


class DiskStorage(FileSystemStorage):
    """Writes as S3 does: a file appears whole or not at all, and replaces one of the same name."""

    ERRORS = ()

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_overwrite=True, **options)
        self._clear_drafts_at = time.monotonic()

    @contextmanager
    def draft(self) -> Iterator[IO[bytes]]:
        """Yield a temporary file that `keep` can move into place without copying it."""
        (folder := Path(self.path(STAGING))).mkdir(parents=True, exist_ok=True)
        # A killed process leaves its drafts behind. The first draft is the probe that `serve` makes as it starts.
        if time.monotonic() >= self._clear_drafts_at:
            self._clear_drafts_at = time.monotonic() + _CLEAR_EVERY_SECONDS
            _clear_abandoned(folder, _DRAFT_PREFIX)
        with _locked_temporary(folder, _DRAFT_PREFIX) as path, path.open("w+b") as file:
            yield file

    def keep(self, draft: IO[bytes], key: str) -> None:
        draft.flush()
        os.fsync(draft.fileno())
        (path := Path(self.path(key))).parent.mkdir(parents=True, exist_ok=True)
        Path(draft.name).replace(path)
        # Sync the folders too. Otherwise a power cut could keep the database row but lose the file's directory entry.
        # Windows cannot sync a folder.
        for folder in Path(key).parents if os.name == "posix" else ():
            handle = os.open(self.path(str(folder)), os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)

    def _save(self, name: str, content: Any) -> str:
        with self.draft() as file:
            shutil.copyfileobj(content, file, CHUNK)
            self.keep(file, name)
        return name

    def probe(self) -> None:
        with self.draft() as file:
            file.write(b"probe")

    def stream(self, key: str, start: int = 0) -> IO[bytes]:
        file = Path(self.path(key)).open("rb")  # noqa: SIM115
        file.seek(start)
        return file

    def walk(self, prefix: str) -> Iterator[StoreEntry]:
        for folder, _, names in os.walk(self.path(prefix)):
            for path in (Path(folder, name) for name in sorted(names)):
                try:
                    found = path.stat()
                except FileNotFoundError:
                    continue
                key = path.relative_to(self.location).as_posix()
                yield StoreEntry(key, found.st_size, datetime.fromtimestamp(found.st_mtime, UTC))

    def signed_url(self, operation: str, seconds: int, **parameters: Any) -> str:
        return ""

    def begin_parts(self, key: str) -> str:
        return ""

    def put_part(self, key: str, store_id: str, number: int, draft: IO[bytes]) -> None:
        self.keep(draft, f"{key}/{number}")

    def is_purged(self, key: str, store_id: str) -> bool:
        return False

    def parts(self, key: str, store_id: str) -> dict[int, int]:
        return {int(entry.key.rpartition("/")[2]): entry.size for entry in self.walk(key)}

    def join_parts(self, key: str, store_id: str, count: int, out: IO[bytes]) -> None:
        for number in range(1, count + 1):
            with self.stream(f"{key}/{number}") as part:
                shutil.copyfileobj(part, out, CHUNK)

    def drop_parts(self, key: str, store_id: str) -> None:
        shutil.rmtree(self.path(key), ignore_errors=True)

    def drop_staging_versions(self) -> None:
        """A disk keeps no versions."""

    def begun(self) -> Iterator[tuple[str, str, datetime]]:
        """The unfinished multipart uploads that `walk` does not list. On disk there are none."""
        yield from ()
