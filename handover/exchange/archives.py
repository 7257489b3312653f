"""Opening zip files within limits. Workbooks are zip files too."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from portal.errors import Refused

MAX_ENTRIES = 50_000


@contextmanager
def open_zip(path: Path, name: str, max_unpacked: int) -> Iterator[zipfile.ZipFile]:
    """Open a zip, and turn damage that shows while it is read into a refusal."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if len(entries) > MAX_ENTRIES:
                raise Refused(f"{name}: holds {len(entries):,} entries; the limit is {MAX_ENTRIES:,}.")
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
