"""Reading folders and zip files within limits. Workbooks are zip files too."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from portal.conf.limits import LIMITS
from portal.errors import Refused

_SYSTEM_FILE = re.compile(r"(^|/)(__MACOSX/|\.DS_Store$|Thumbs\.db$|desktop\.ini$|~\$|\._)", re.IGNORECASE)
_UTF8_FLAG = 0x800


@contextmanager
def open_zip(path: Path, name: str, most_mb: int = 0) -> Iterator[zipfile.ZipFile]:
    """Open a zip within the size limits. Damage found while the caller reads it raises `Refused`."""
    max_unpacked = (most_mb or LIMITS.unpacked_mb) << 20
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if len(entries) > LIMITS.entries:
                raise Refused(f"{name}: contains {len(entries):,} entries; the limit is {LIMITS.entries:,}.")
            # zipfile never yields more than an entry's declared size, so this sum is a true bound.
            if (size := sum(entry.file_size for entry in entries)) > max_unpacked:
                raise Refused(f"{name}: unpacks to {size >> 20:,} MB; the limit is {max_unpacked >> 20:,} MB.")
            if any(entry.flag_bits & 1 for entry in entries):
                raise Refused(f"{name}: is protected by a password. Save it without one.")
            yield archive
    except NotImplementedError as error:
        raise Refused(f"{name}: uses a compression that cannot be read ({error}). Zip it with Deflate.") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeDecodeError) as error:
        raise Refused(f"{name}: is damaged or was not copied completely ({error}).") from error


def unpacked_size(path: Path, name: str) -> int:
    with open_zip(path, name) as archive:
        return sum(entry.file_size for entry in archive.infolist())


def is_system_file(path: str) -> bool:
    """Whether the file is an operating system's by-product, such as `.DS_Store` or `Thumbs.db`."""
    return bool(_SYSTEM_FILE.search(path))


def iter_files(place: Path, name: str | None = None) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the relative path and an open stream for each file in a folder or zip.

    Nothing is extracted to that path.
    """
    name = name or str(place)
    try:
        if place.is_dir():
            for path in _walk(place):
                inner = decode_filename(path.relative_to(place).as_posix())
                if not is_system_file(inner):
                    with path.open("rb") as file:
                        yield inner, file
            return
        with place.open("rb") as file:
            if file.read(2) != b"PK":
                raise Refused(f"{name}: is neither a folder nor a zip.")
    except OSError as error:
        raise Refused(f"{error.filename or name}: cannot be opened ({error.strerror}).") from error
    with open_zip(place, name) as archive:
        for entry in archive.infolist():
            inner = _entry_name(entry)
            if not inner.endswith("/") and not is_system_file(inner):
                # Read the entry once here, so that damage raises `Refused` for this zip, not an error in the caller.
                with archive.open(entry) as member:
                    while member.read(1 << 20):
                        pass
                with archive.open(entry) as member:
                    yield inner, member


def _walk(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield the files under a folder. Symbolic links to folders are followed, unless they form a loop."""
    for path in sorted(folder.iterdir()):
        if path.is_file():
            yield path
        elif path.is_dir() and path.resolve() not in (inside := (*above, folder.resolve())):
            yield from _walk(path, inside)


def decode_filename(name: str) -> str:
    """Decode a file system name, which may be in a Windows code page instead of UTF-8."""
    return _decode(name.encode(errors="surrogateescape"), "cp1252")


def _entry_name(entry: zipfile.ZipInfo) -> str:
    # macOS writes UTF-8 names without setting the UTF-8 flag.
    name = entry.filename if entry.flag_bits & _UTF8_FLAG else _decode(entry.filename.encode("cp437"), "cp437")
    return name.replace("\\", "/")


def _decode(name: bytes, fallback: str) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode(fallback, errors="replace")
