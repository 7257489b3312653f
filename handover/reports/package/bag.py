"""A BagIt bag (RFC 8493), written straight into a zip."""

import hashlib
import time
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import IO, cast


class _HashingWriter:
    def __init__(self, out: IO[bytes]) -> None:
        self.out, self.digest, self.size = out, hashlib.sha256(), 0

    def write(self, data: bytes) -> int:
        self.digest.update(data)
        self.size += len(data)
        return self.out.write(data)


def _zip_info(path: str, size: int, compression: int) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(path, time.localtime()[:6])
    # The expected size tells zipfile whether the entry needs zip64.
    entry.compress_type, entry.file_size, entry.external_attr = compression, size, 0o100644 << 16
    return entry


class Bag:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.hashes: dict[str, str] = {}
        self.size = 0

    @contextmanager
    def _entry(self, path: str, size: int, compression: int) -> Iterator[IO[bytes]]:
        with self.archive.open(_zip_info(path, size, compression), "w") as out:
            hashing = _HashingWriter(out)
            yield cast(IO[bytes], hashing)
        self.hashes[path] = hashing.digest.hexdigest()
        self.size += hashing.size

    @contextmanager
    def open_with_hash(self, path: str, size: int, sha256: str) -> Iterator[IO[bytes]]:
        """Open a payload file for a writer that verifies `sha256` itself, so that the bytes are hashed only once."""
        with self.archive.open(_zip_info(f"data/{path}", size, zipfile.ZIP_STORED), "w") as out:
            yield out
        self.hashes[f"data/{path}"] = sha256
        self.size += size

    def open(self, path: str, size: int, *, is_packed: bool = True) -> AbstractContextManager[IO[bytes]]:
        """Open a payload file for writing. Most documents are already compressed, so they are stored as they are."""
        return self._entry(f"data/{path}", size, zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED)

    def add(self, path: str, content: bytes) -> None:
        self._write(f"data/{path}", content)

    def _write(self, path: str, content: bytes) -> None:
        with self._entry(path, len(content), zipfile.ZIP_DEFLATED) as out:
            out.write(content)

    def write_tag_files(self, info: dict[str, str]) -> None:
        """Write the tag files. Nothing may be added afterwards."""
        info = info | {"Payload-Oxum": f"{self.size}.{len(self.hashes)}"}
        payload = self._manifest()
        self._write("bagit.txt", b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n")
        self._write(
            "bag-info.txt", "".join(f"{tag}: {' '.join(text.split())}\n" for tag, text in info.items()).encode()
        )
        self._write("manifest-sha256.txt", payload)
        self._write("tagmanifest-sha256.txt", self._manifest())

    def _manifest(self) -> bytes:
        hashes, self.hashes = self.hashes, {}
        return "".join(f"{sha256}  {path}\n" for path, sha256 in hashes.items()).encode()
