"""Reads PDFs and photos, in a child process: shows their pages as images, and extracts their text."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from django.utils.translation import gettext

from documents.inspecting import page_cache
from documents.models import StoredFile
from portal.files import pages
from portal.files.parsing import OverLimit, ParserFailed, _document_budget, _page_budget, _request_budget, run_parser
from portal.files.scratch import _scratch_folder

WIDTH = 1400
_THUMBNAIL = (240, 240)


@contextmanager
def _on_disk(file: IO[bytes]) -> Iterator[Path]:
    """Yield a path at which a child process can read the file: its own if it has one, or else a copy's."""
    is_own = False
    with suppress(AttributeError, OSError, TypeError, ValueError):
        file.flush()
        is_own = os.path.samestat(os.fstat(file.fileno()), Path(file.name).stat())
    if is_own:
        yield Path(file.name)
        return
    with _scratch_folder() as folder:
        with (folder / "file").open("wb") as copy:
            file.seek(0)
            shutil.copyfileobj(file, copy)
        yield folder / "file"


def pixel_count(file: IO[bytes]) -> int:
    """The picture's pixel count, read from its header without decoding it. It is 0 if that cannot be read."""
    with _on_disk(file) as path, suppress(OverLimit, ParserFailed):
        return run_parser(gettext("The picture"), _page_budget(), pages._count_pixels, path)
    return 0


def is_photo(content: bytes, name: str = "") -> bool:
    try:
        return run_parser(name or gettext("The photo"), _request_budget(), pages._decodes_as_photo, content)
    except ParserFailed:
        return False


def heic_to_jpeg(content: bytes, name: str = "") -> bytes | None:
    """The same picture, upright and at full size. None for a photo that is not HEIC."""
    return run_parser(name or gettext("The photo"), _request_budget(), pages._convert_heic, content)


def page_sizes(file: StoredFile) -> list[tuple[int, int]]:
    """Each page's width and height. The list is empty for a file that cannot be opened."""
    return [(width, height) for width, height in page_cache._measured(file).sizes or ()]


def page_image(file: StoredFile, number: int) -> bytes:
    """A JPEG of one page, counted from 1. Raises `Unavailable` while the file is busy with another page."""
    return page_cache._image(file, number, (WIDTH, 4 * WIDTH))


@dataclass
class ExtractedContents:
    texts: list[str] = field(default_factory=list)
    """The text of each page."""
    thumbnail: bytes | None = None
    fault: str = ""


def extract_contents(path: Path) -> ExtractedContents:
    found = ExtractedContents()
    try:
        thumbnail = run_parser(path.name, _page_budget(), pages._draw_page, path, 1, _THUMBNAIL)
        if isinstance(thumbnail, str):
            return ExtractedContents(fault=thumbnail)
        found.thumbnail = thumbnail
        found.texts = run_parser(path.name, _document_budget(), pages._page_texts, path)
    except OverLimit as error:
        found.fault = error.why
    except ParserFailed:
        found.fault = "is damaged"
    return found
