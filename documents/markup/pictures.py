"""Pictures: logos, pictures inside annotations, and photos as pages."""

import base64
import io
import zlib
from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import Dictionary, Matrix, Name
from PIL import Image

from documents.markup.outlines import _transform
from documents.markup.shapes import _MOST_PICTURE_BYTES
from portal.files.pages import _UNREADABLE, _is_too_large, _open_photo, _pillow, _upright

_LOGO_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "HEIF", "TIFF", "BMP")
_PHOTO_PAGE_LENGTH = 792
_MOST_FRAMES = 500


def _eight_bit(image: Image.Image) -> Image.Image:
    # Pillow's own conversion cuts 16-bit greys off at 255, which makes a scan white.
    return image.convert("I").point(lambda grey: grey / 257).convert("L") if image.mode.startswith("I") else image


def _decoded(content: bytes, side: int) -> Image.Image:
    """The picture upright, in RGBA, at most `side` pixels a side."""
    try:
        with _pillow().open(io.BytesIO(content), formats=_LOGO_FORMATS) as opened:
            image = None if _is_too_large(opened) else _eight_bit(_upright(opened)).convert("RGBA")
    except _UNREADABLE as error:
        raise ValueError("This file is not a picture that can be read. Use a PNG or a JPEG.") from error
    if image is None:
        raise ValueError("This picture has too many pixels. Use a smaller one.")
    image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return image


def _as_png(image: Image.Image) -> str:
    """In base64, made smaller until a shape may hold it."""
    while True:
        image.save(out := io.BytesIO(), "PNG")
        if out.tell() <= _MOST_PICTURE_BYTES:
            return base64.b64encode(out.getvalue()).decode()
        image = image.resize((max(1, image.width * 3 // 4), max(1, image.height * 3 // 4)), Image.Resampling.LANCZOS)


def _image_object(pdf: pikepdf.Pdf, image: Image.Image, *, as_jpeg: bool = False) -> pikepdf.Object:
    if image.mode == "RGBA":
        coloured = _image_object(pdf, image.convert("RGB"), as_jpeg=as_jpeg)
        if image.getchannel("A").getextrema() != (255, 255):
            coloured.SMask = _image_object(pdf, image.getchannel("A"))
        return coloured
    if as_jpeg:
        image.save(out := io.BytesIO(), "JPEG", quality=92)
    return pdf.make_stream(
        out.getvalue() if as_jpeg else zlib.compress(image.tobytes()),
        Type=Name.XObject,
        Subtype=Name.Image,
        Width=image.width,
        Height=image.height,
        ColorSpace=Name.DeviceRGB if image.mode == "RGB" else Name.DeviceGray,
        BitsPerComponent=1 if image.mode == "1" else 8,
        Filter=Name.DCTDecode if as_jpeg else Name.FlateDecode,
    )


def _embedded_png(pdf: pikepdf.Pdf, picture: str) -> pikepdf.Object | None:
    try:
        return _image_object(pdf, _decoded(base64.b64decode(picture), 4000))
    except ValueError:
        return None


def _photo_as_pdf(path: Path) -> tuple[pikepdf.Pdf, list[Matrix]] | str | None:
    """A PDF of the photo, and for each page the step from upright pixels to the page's coordinates.

    Returns None if the file is not a photo, and a reason if it is one that cannot be read.
    """
    try:
        photo = _open_photo(path)
    except _UNREADABLE:
        return None
    pdf, scales = pikepdf.new(), []
    try:
        with photo:
            # A TIFF's frames are a scan's pages. In other formats they are previews or animation.
            if (count := photo.n_frames if photo.format == "TIFF" else 1) > _MOST_FRAMES:
                return "has too many pages"
            for frame in range(count):
                photo.seek(frame)
                if _is_too_large(photo):
                    return "has too many pixels"
                scales.append(_add_photo_page(pdf, photo))
    except _UNREADABLE:
        return "is damaged"
    return pdf, scales


def _add_photo_page(pdf: pikepdf.Pdf, photo: Any) -> Matrix:
    image = _eight_bit(_upright(photo))
    if image.has_transparency_data or image.mode not in ("1", "L", "RGB"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    scale = _PHOTO_PAGE_LENGTH / max(image.size)
    width, height = image.width * scale, image.height * scale
    embedded = _image_object(pdf, image, as_jpeg=photo.format in ("JPEG", "MPO", "HEIF", "WEBP"))
    page = pdf.add_blank_page(page_size=(max(3, width), max(3, height)))
    page.Resources = Dictionary(XObject=Dictionary(Photo=embedded))
    page.Contents = pdf.make_stream(f"q {_transform(Matrix().scaled(width, height))}/Photo Do Q".encode())
    return Matrix().scaled(scale, scale)
