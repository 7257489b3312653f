"""A PDF's or a photo's pages as images, so that any browser can show them beside a form."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.cache import cache
from PIL import Image, ImageOps
from pillow_heif import register_heif_opener

from documents.models import StoredFile
from documents.storage import readable_path

WIDTH = 1400
_MAX_HEIGHT = 4 * WIDTH
_MAX_PHOTO_PIXELS = 80_000_000
_PHOTO_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "HEIF")
_DAY = 86_400
# PDFium is not thread-safe.
_PDFIUM = threading.Lock()


register_heif_opener()


def is_photo(content: bytes) -> bool:
    try:
        with Image.open(io.BytesIO(content), formats=_PHOTO_FORMATS) as photo:
            return photo.width * photo.height <= _MAX_PHOTO_PIXELS and photo.load() is not None
    except (OSError, ValueError, EOFError, SyntaxError, RuntimeError, Image.DecompressionBombError):
        return False


def jpeg_of_heic(content: bytes) -> bytes | None:
    """The same picture, upright and at full size. None for a photo that is not HEIC."""
    with Image.open(io.BytesIO(content), formats=_PHOTO_FORMATS) as photo:
        if photo.format != "HEIF":
            return None
        upright = ImageOps.exif_transpose(photo).convert("RGB")
        upright.save(out := io.BytesIO(), "JPEG", quality=90, icc_profile=photo.info.get("icc_profile"))
    return out.getvalue()


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """A PDF, a photo, or None for what is neither, is damaged or has a password."""
    import pypdfium2

    try:
        photo = Image.open(path, formats=_PHOTO_FORMATS)
    except (OSError, Image.DecompressionBombError):
        pass
    else:
        with photo:
            yield photo if photo.width * photo.height <= _MAX_PHOTO_PIXELS else None
        return
    with _PDFIUM:
        try:
            pdf = pypdfium2.PdfDocument(path)
        except pypdfium2.PdfiumError:
            yield None
            return
        try:
            yield pdf
        finally:
            pdf.close()


def page_sizes(file: StoredFile) -> list[tuple[int, int]]:
    """Each page's width and height. Nothing for a file that cannot be shown."""
    key = f"pages-{file.project_id}-{file.sha256}"
    if (sizes := cache.get(key)) is None:
        with readable_path(file.project, file.sha256, file.filename) as path, _opened(path) as source:
            try:
                if isinstance(source, Image.Image):
                    found = [ImageOps.exif_transpose(source).size]
                else:
                    found = [source.get_page_size(index) for index in range(len(source))] if source else []
            except (OSError, RuntimeError):
                found = []
        sizes = [(max(1, round(width)), max(1, round(height))) for width, height in found]
        cache.set(key, sizes, _DAY)
    return sizes


def page_image(file: StoredFile, number: int) -> bytes:
    """A JPEG of one page, counted from 1."""
    width, height = page_sizes(file)[number - 1]
    with readable_path(file.project, file.sha256, file.filename) as path, _opened(path) as source:
        if isinstance(source, Image.Image):
            image = ImageOps.exif_transpose(source).convert("RGBA")
            image.thumbnail((WIDTH, _MAX_HEIGHT))
            image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
        else:
            # Filled-in forms are part of what was submitted.
            source.init_forms()
            image = source[number - 1].render(scale=min(WIDTH / width, _MAX_HEIGHT / height)).to_pil()
        image.convert("RGB").save(out := io.BytesIO(), "JPEG", quality=85)
    return out.getvalue()
