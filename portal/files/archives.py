"""Reading folders and zip files within limits. Workbooks are zip files too."""

import errno
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from portal.conf.limits import LIMITS
from portal.errors import Refused
from portal.files.parsing import _workbook_budget, run_parser
from portal.files.scratch import _scratch_folder
from portal.files.sizes import rounded_up

_SYSTEM_FILE = re.compile(r"(^|/)(__MACOSX/|\.DS_Store$|Thumbs\.db$|desktop\.ini$|~\$|\._)", re.IGNORECASE)
_UTF8_FLAG = 0x800
# A zip is unpacked in batches, each of which ends once it has this many files or bytes.
_BATCH_FILES, _BATCH_BYTES = 1000, 64 << 20


@contextmanager
def open_zip(path: Path, name: str, most_mb: int = 0) -> Iterator[zipfile.ZipFile]:
    """Open a zip within the size limits. Damage found while the caller reads it raises `Refused`.

    This parses the zip, so call it on a user's file only under `run_parser`.
    """
    max_unpacked = (most_mb or LIMITS.unpacked_mb) << 20
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if len(entries) > LIMITS.entries:
                raise Refused(f"{name}: contains {len(entries):,} entries; the limit is {LIMITS.entries:,}.")
            # zipfile never yields more than an entry's declared size, so this sum is a true bound.
            if (size := sum(entry.file_size for entry in entries)) > max_unpacked:
                raise Refused(f"{name}: unpacks to {rounded_up(size):,} MB; the limit is {max_unpacked >> 20:,} MB.")
            if any(entry.flag_bits & 1 for entry in entries):
                raise Refused(f"{name}: is protected by a password. Save it without one.")
            yield archive
    except NotImplementedError as error:
        raise Refused(f"{name}: uses a compression that cannot be read ({error}). Zip it with Deflate.") from error
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeDecodeError, OSError) as error:
        # bzip2 reports damage as an OSError with no number, and a damaged offset makes a seek invalid.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise Refused(f"{name}: is damaged or was not copied completely ({error}).") from error


def unpacked_size(path: Path, name: str) -> int:
    return run_parser(name, _workbook_budget(), _add_up_sizes, path, name)


def _add_up_sizes(path: Path, name: str) -> int:
    with open_zip(path, name) as archive:
        return sum(entry.file_size for entry in archive.infolist())


def is_system_file(path: str) -> bool:
    """Whether the file is an operating system's by-product, such as `.DS_Store` or `Thumbs.db`."""
    return bool(_SYSTEM_FILE.search(path))


def iter_files(place: Path, name: str | None = None) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the relative path and an open stream for each file in a folder or zip.

    Nothing is extracted to that path. A child process unpacks a zip's files to temporary ones, a batch at a time.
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
    done, total = 0, 1
    while done < total:
        with _scratch_folder() as folder:
            names, total = run_parser(name, _workbook_budget(), _unpack_batch, place, name, done, folder)
            for number, inner in enumerate(names):
                with (folder / str(number)).open("rb") as file:
                    yield inner, file
        done += len(names)


def _unpack_batch(path: Path, name: str, start: int, folder: Path) -> tuple[list[str], int]:
    """Unpack files from `start` on, naming them by number. Return their paths in the zip, and its count of files."""
    with open_zip(path, name) as archive:
        entries = [(_entry_name(entry), entry) for entry in archive.infolist()]
        entries = [(inner, entry) for inner, entry in entries if not (inner.endswith("/") or is_system_file(inner))]
        names: list[str] = []
        size = 0
        for inner, entry in entries[start : start + _BATCH_FILES]:
            with archive.open(entry) as member, (folder / str(len(names))).open("wb") as copy:
                shutil.copyfileobj(member, copy, 1 << 20)
            names.append(inner)
            if (size := size + entry.file_size) >= _BATCH_BYTES:
                break
    return names, len(entries)


def _list_names(path: Path) -> list[str]:
    """The names in a zip, or none if it cannot be listed. Call this only under `run_parser`."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (OSError, zipfile.BadZipFile, ValueError, NotImplementedError):
        return []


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
