"""Decodes PDFs and photos. Call these functions only through `run_parser`."""

import io
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

from portal.conf.limits import LIMITS

_PHOTO_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "HEIF", "TIFF")
_UNREADABLE = (OSError, ValueError, EOFError, SyntaxError, RuntimeError)
_MAX_PAGE_TEXT = 100_000
_MAX_TEXT = 50_000_000
_MAX_PAGES_SHOWN = 10_000


@cache
def _pillow() -> Any:
    from PIL import Image
    from pillow_heif import register_heif_opener

    register_heif_opener()
    # Our own limit is checked before any picture is decoded.
    Image.MAX_IMAGE_PIXELS = None
    return Image


def _open_photo(source: Path | IO[bytes]) -> Any:
    return _pillow().open(source, formats=_PHOTO_FORMATS)


def _is_picture(source: Any) -> bool:
    return isinstance(source, _pillow().Image)


def _upright(photo: Any) -> Any:
    from PIL import ImageOps

    return ImageOps.exif_transpose(photo)


def _is_too_large(photo: Any) -> bool:
    return photo.width * photo.height > LIMITS.megapixels * 10**6


def _count_pixels(path: Path) -> int:
    try:
        with _open_photo(path) as photo:
            return photo.width * photo.height
    except _UNREADABLE:
        return 0


def _decodes_as_photo(content: bytes) -> bool:
    try:
        with _open_photo(io.BytesIO(content)) as photo:
            return not _is_too_large(photo) and photo.load() is not None
    except _UNREADABLE:
        return False


def _convert_heic(content: bytes) -> bytes | None:
    with _open_photo(io.BytesIO(content)) as photo:
        if photo.format != "HEIF":
            return None
        upright = _upright(photo).convert("RGB")
        upright.save(out := io.BytesIO(), "JPEG", quality=90, icc_profile=photo.info.get("icc_profile"))
    return out.getvalue()


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """Yield an open PDF or photo, or a string that says why the file cannot be opened."""
    import pypdfium2

    try:
        photo = _open_photo(path)
    except _UNREADABLE:
        pass
    else:
        with photo:
            yield f"has over {LIMITS.megapixels} megapixels" if _is_too_large(photo) else photo
        return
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
    if _is_picture(source):
        source.draft("RGB", (max(box),) * 2)
        image = _upright(source).convert("RGBA")
        image.thumbnail(box)
        image = _pillow().alpha_composite(_pillow().new("RGBA", image.size, "white"), image)
    else:
        with closing(source[index]) as page:
            scale = min(side / max(1, length) for side, length in zip(box, page.get_size(), strict=True))
            with closing(page.render(scale=scale)) as bitmap:
                image = bitmap.to_pil().copy()
    image.convert("RGB").save(out := io.BytesIO(), "JPEG", quality=85)
    return out.getvalue()


def _measure_pages(path: Path) -> list[tuple[int, int]] | str:
    """Each page's width and height, or why the file cannot be shown."""
    with _opened(path) as source:
        if isinstance(source, str):
            return source
        try:
            if _is_picture(source):
                found = [_upright(source).size]
            elif len(source) > _MAX_PAGES_SHOWN:
                return f"has over {_MAX_PAGES_SHOWN:,} pages"
            else:
                found = list(map(source.get_page_size, range(len(source))))
        except _UNREADABLE:
            return "is damaged"
    return [(max(1, round(width)), max(1, round(height))) for width, height in found]


def _draw_page(path: Path, number: int, box: tuple[int, int]) -> bytes | str:
    """A JPEG of one page, counted from 1, or why it cannot be drawn."""
    with _opened(path) as source:
        try:
            return source if isinstance(source, str) else _jpeg(source, number - 1, box)
        except _UNREADABLE:
            return "is damaged"


def _draw_pages(path: Path, numbers: Sequence[int], box: tuple[int, int], seconds: float) -> dict[int, bytes]:
    """JPEGs of as many of the pages as can be started within the time."""
    images, stop_at = {}, time.monotonic() + seconds
    with _opened(path) as source, suppress(*_UNREADABLE):
        for number in () if isinstance(source, str) else numbers:
            images[number] = _jpeg(source, number - 1, box)
            if time.monotonic() > stop_at:
                break
    return images


def _page_text(pdf: Any, index: int) -> str:
    try:
        with closing(pdf[index]) as page, closing(page.get_textpage()) as words:
            # PDFium marks a word that was split over two lines.
            text = words.get_text_range()[:_MAX_PAGE_TEXT].replace("\ufffe", "").replace("\x02", "")
    except _UNREADABLE:
        return ""
    # NFKC splits ligatures into their letters.
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    return text if text.isprintable() else "".join(filter(str.isprintable, text))


def _page_texts(path: Path) -> list[str]:
    with _opened(path) as source:
        if isinstance(source, str):
            return []
        if _is_picture(source):
            return [""]
        texts, length = [], 0
        for index in range(len(source)):
            texts.append(_page_text(source, index) if length < _MAX_TEXT else "")
            length += len(texts[-1])
        return texts
