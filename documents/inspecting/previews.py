"""Reads PDFs and photos: renders their pages as images that any browser can show, and extracts their text."""

import io
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from django.core.cache import cache
from PIL import Image, ImageOps
from pillow_heif import register_heif_opener

from documents.models import StoredFile
from documents.storage import readable_path
from portal.conf.limits import LIMITS

WIDTH = 1400
_THUMBNAIL = (240, 240)
_PHOTO_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "HEIF", "TIFF")
_UNREADABLE = (OSError, ValueError, EOFError, SyntaxError, RuntimeError)
_MAX_PAGE_TEXT = 100_000
_MAX_TEXT = 50_000_000
_DAY = 86_400
# PDFium is not thread-safe.
_PDFIUM = threading.Lock()

register_heif_opener()
# Our own limit is checked before any picture is decoded.
Image.MAX_IMAGE_PIXELS = None


def _is_too_large(photo: Image.Image) -> bool:
    return photo.width * photo.height > LIMITS.megapixels * 10**6


def pixel_count(file: IO[bytes]) -> int:
    """The picture's pixel count, read from its header without decoding it."""
    try:
        photo = Image.open(file, formats=_PHOTO_FORMATS)
    except _UNREADABLE:
        return 0
    return photo.width * photo.height


def is_photo(content: bytes) -> bool:
    try:
        with Image.open(io.BytesIO(content), formats=_PHOTO_FORMATS) as photo:
            return not _is_too_large(photo) and photo.load() is not None
    except _UNREADABLE:
        return False


def heic_to_jpeg(content: bytes) -> bytes | None:
    """The same picture, upright and at full size. None for a photo that is not HEIC."""
    with Image.open(io.BytesIO(content), formats=_PHOTO_FORMATS) as photo:
        if photo.format != "HEIF":
            return None
        upright = ImageOps.exif_transpose(photo).convert("RGB")
        upright.save(out := io.BytesIO(), "JPEG", quality=90, icc_profile=photo.info.get("icc_profile"))
    return out.getvalue()


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """Yield an open PDF or photo, or a string that says why the file cannot be opened."""
    import pypdfium2

    try:
        photo = Image.open(path, formats=_PHOTO_FORMATS)
    except _UNREADABLE:
        pass
    else:
        with photo:
            yield f"has over {LIMITS.megapixels} megapixels" if _is_too_large(photo) else photo
        return
    with _PDFIUM:
        try:
            pdf = pypdfium2.PdfDocument(path)
        except pypdfium2.PdfiumError as error:
            yield "needs a password" if error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD else "is damaged"
            return
        with closing(pdf):
            # Filled-in forms are part of what was submitted.
            pdf.init_forms()
            yield pdf


def _jpeg(source: Any, index: int, box: tuple[int, int]) -> bytes:
    if isinstance(source, Image.Image):
        source.draft("RGB", (max(box),) * 2)
        image = ImageOps.exif_transpose(source).convert("RGBA")
        image.thumbnail(box)
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    else:
        with closing(source[index]) as page:
            scale = min(side / max(1, length) for side, length in zip(box, page.get_size(), strict=True))
            with closing(page.render(scale=scale)) as bitmap:
                image = bitmap.to_pil().copy()
    image.convert("RGB").save(out := io.BytesIO(), "JPEG", quality=85)
    return out.getvalue()


def page_sizes(file: StoredFile) -> list[tuple[int, int]]:
    """Each page's width and height. The list is empty for a file that cannot be shown."""
    key = f"pages-{file.project_id}-{file.sha256}"
    if (sizes := cache.get(key)) is None:
        with readable_path(file.project, file.sha256, file.filename) as path, _opened(path) as source:
            try:
                if isinstance(source, Image.Image):
                    found = [ImageOps.exif_transpose(source).size]
                else:
                    found = [] if isinstance(source, str) else list(map(source.get_page_size, range(len(source))))
            except _UNREADABLE:
                found = []
        sizes = [(max(1, round(width)), max(1, round(height))) for width, height in found]
        cache.set(key, sizes, _DAY)
    return sizes


def page_image(file: StoredFile, number: int) -> bytes:
    """A JPEG of one page, counted from 1."""
    with readable_path(file.project, file.sha256, file.filename) as path, _opened(path) as source:
        return _jpeg(source, number - 1, (WIDTH, 4 * WIDTH))


@dataclass
class ExtractedContents:
    texts: list[str] = field(default_factory=list)
    """The text of each page."""
    thumbnail: bytes | None = None
    fault: str = ""


def _text(pdf: Any, index: int) -> str:
    try:
        with closing(pdf[index]) as page, closing(page.get_textpage()) as words:
            # PDFium marks a word that was split over two lines.
            text = words.get_text_range()[:_MAX_PAGE_TEXT].replace("\ufffe", "").replace("\x02", "")
    except _UNREADABLE:
        return ""
    # NFKC splits ligatures into their letters.
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    return text if text.isprintable() else "".join(filter(str.isprintable, text))


def extract_contents(path: Path) -> ExtractedContents:
    with _opened(path) as source:
        if isinstance(source, str):
            return ExtractedContents(fault=source)
        try:
            found, length = ExtractedContents(thumbnail=_jpeg(source, 0, _THUMBNAIL)), 0
        except _UNREADABLE:
            return ExtractedContents(fault="is damaged")
        if isinstance(source, Image.Image):
            found.texts.append("")
            return found
        for index in range(len(source)):
            found.texts.append(_text(source, index) if length < _MAX_TEXT else "")
            length += len(found.texts[-1])
        return found
