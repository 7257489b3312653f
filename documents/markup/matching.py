"""Finds the page of the original that each page of an upload shows, whatever annotations lie on it."""

import hashlib
import math
import unicodedata
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary, Matrix, Stream
from PIL import Image, ImageChops

from documents.markup.geometry import _page_view, _read_box, _View
from documents.markup.opening import _BOX_BEFORE_MARGIN, _MALFORMED, _Opened

_THUMBNAIL = 160
# A large sheet is compared at about 72 pixels an inch, where one changed digit of its smallest text shows.
_LEAST_PIXELS, _MOST_PIXELS = 1000, 3000
_MOST_TRIED = 3
_SIZE_TOLERANCE = 1.5
# Differences in a colour channel, out of 255, beyond what compressing or drawing the same page again causes.
_PIXEL_TOLERANCE, _EDGE_TOLERANCE, _PATCH_TOLERANCE = 72, 104, 40
_PATCH = 12


class _Document:
    """A file open in both libraries: pikepdf reads its objects and PDFium draws its pages."""

    def __init__(self, opened: _Opened) -> None:
        self.opened, self.digests = opened, dict[tuple[int, int], bytes]()
        self.sheets = [_Sheet(self, index, page) for index, page in enumerate(opened.pdf.pages)]
        self.drawable = pypdfium2.PdfDocument(opened.path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.drawable.close()

    def digest(self, value: Any, depth: int = 0) -> bytes:
        """The same for equal objects, however the file numbers them."""
        if not isinstance(value, Array | Dictionary | Stream):
            return value.unparse() if isinstance(value, pikepdf.Object) else repr(value).encode()
        if value.is_indirect:
            if value.objgen in self.digests:
                return self.digests[value.objgen]
            self.digests[value.objgen] = b"loop"
        if depth > 60:
            raise ValueError("The objects are nested too deeply.")
        content = value.read_raw_bytes() if isinstance(value, Stream) else value.unparse(resolved=True)
        # Only an object that refers to others has to be walked. Walking every font's widths would take seconds.
        is_plain = not isinstance(value, Stream) and b" R" not in content
        entries = () if is_plain else enumerate(value) if isinstance(value, Array) else sorted(value.items())
        digest = hashlib.sha256(content if is_plain or isinstance(value, Stream) else b"")
        for key, entry in entries:
            if key not in ("/Length", "/Parent", "/P"):
                digest.update(ascii(key).encode() + self.digest(entry, depth + 1))
        if value.is_indirect:
            self.digests[value.objgen] = digest.digest()
        return digest.digest()


class _Sheet:
    """One page, without its rotation and without a margin that we added for a stamp."""

    def __init__(self, document: _Document, index: int, page: pikepdf.Page) -> None:
        self.document, self.index, self.page = document, index, page
        self.box = _page_view(page.obj).box
        if (before := _read_box(page.obj.get(_BOX_BEFORE_MARGIN))) and before.width and before.height:
            self.box = before
        self._thumbnails: dict[int, np.ndarray] = {}

    @cached_property
    def digest(self) -> bytes | None:
        """Most programs leave a page's content as it is, and then nothing has to be drawn to recognise it."""
        with suppress(*_MALFORMED):
            contents = self.page.obj.get("/Contents", Array())
            digest = hashlib.sha256(repr(self.box).encode() + self.document.digest(self.page.obj.get("/Resources")))
            for stream in contents if isinstance(contents, Array) else [contents]:
                digest.update(stream.read_bytes())
            return digest.digest()
        return None

    def _loaded(self) -> Any:
        page = self.document.drawable[self.index]
        page.set_rotation(0)
        page.set_cropbox(*self.box)
        return closing(page)

    @cached_property
    def text(self) -> int:
        """A hash of the page's text without its spaces, or 0 if it has none."""
        with suppress(*_MALFORMED), self._loaded() as page, closing(page.get_textpage()) as words:
            letters = "".join(unicodedata.normalize("NFKC", words.get_text_bounded(*self.box)).split())
            return hash(letters) if letters else 0
        return 0

    def draw(self, size: tuple[int, int], turn: int = 0, *, text: bool = True) -> Image.Image:
        with (
            self._loaded() as page,
            closing(pypdfium2.PdfBitmap.new_native(*size, pypdfium2.raw.FPDFBitmap_BGR)) as bitmap,
        ):
            for letters in () if text else page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_TEXT]):
                pypdfium2.raw.FPDFPageObj_SetIsActive(letters, False)
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, *size)
            pypdfium2.raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, *size, turn // 90, 0)
            return bitmap.to_pil().copy()

    def thumbnail(self, turn: int = 0) -> np.ndarray:
        if turn not in self._thumbnails:
            self._thumbnails[turn] = np.array(self.draw((_THUMBNAIL, _THUMBNAIL), turn).convert("L"))
        return self._thumbnails[turn]

    def is_blank(self) -> bool:
        with suppress(*_MALFORMED):
            return bool(self.thumbnail().min() == 255)
        return False


@dataclass(frozen=True)
class _Match:
    original: _Sheet
    to_original: Matrix
    """From the upload's coordinates to those of the original's page."""


def _match_pages(upload: _Document, original: _Document) -> Iterator[tuple[_Sheet, _Match | None]]:
    used, previous = set[int](), -1
    for sheet in upload.sheets:
        # Of pages that look the same, the one meant is the first unused one after the previous match.
        in_order = sorted(original.sheets, key=lambda other: (other.index in used, other.index <= previous))
        match = None
        with suppress(*_MALFORMED):
            match = _find(sheet, in_order)
        if match:
            used.add(previous := match.original.index)
        yield sheet, match


def _find(sheet: _Sheet, originals: list[_Sheet]) -> _Match | None:
    if same := next((other for other in originals if sheet.digest and other.digest == sheet.digest), None):
        return _Match(same, Matrix())
    # Some programs turn a page by turning its content, so each quarter turn that gives the right size is tried.
    sized = [(other, turn) for other in originals for turn in (0, 90, 180, 270) if _has_size(sheet, turn, other)]
    distances = {}
    for other, turn in [pair for pair in sized if pair[0].text == sheet.text] or sized:
        with suppress(*_MALFORMED):
            distances[other, turn] = np.abs(sheet.thumbnail(turn).astype(np.int16) - other.thumbnail()).mean()
    for other, turn in sorted(distances, key=distances.__getitem__)[:_MOST_TRIED]:
        if distances[other, turn] < _PATCH_TOLERANCE / 4 and _looks_the_same(sheet, turn, other):
            return _Match(other, _View(sheet.box, turn).from_page @ _View(other.box, 0).to_page)
    return None


def _has_size(sheet: _Sheet, turn: int, other: _Sheet) -> bool:
    turned = _View(sheet.box, turn).upright
    return math.dist((turned.width, turned.height), (other.box.width, other.box.height)) <= _SIZE_TOLERANCE


def _looks_the_same(sheet: _Sheet, turn: int, other: _Sheet) -> bool:
    length = max(other.box.width, other.box.height)
    scale = min(_MOST_PIXELS, max(_LEAST_PIXELS, length)) / length
    size = math.ceil(other.box.width * scale), math.ceil(other.box.height * scale)
    one, two = sheet.draw(size, turn), other.draw(size)
    if _difference(one.reduce(_PATCH), two.reduce(_PATCH)) > _PATCH_TOLERANCE:
        return False
    if _difference(one, two) <= _PIXEL_TOLERANCE:
        return True
    if not sheet.text or sheet.text != other.text:
        return False
    # A program that writes the file anew may draw the same letters a little differently, or in another font.
    bare, other_bare = sheet.draw(size, turn, text=False), other.draw(size, text=False)
    return _is_within_a_pixel(bare, other_bare) and _is_within_a_pixel(other_bare, bare)


def _is_within_a_pixel(one: Image.Image, two: Image.Image) -> bool:
    """Whether the second image has each of the first's colours close by. Rounded coordinates move edges that far."""
    rows, columns, channels = np.nonzero(np.asarray(ImageChops.difference(one, two)) > _EDGE_TOLERANCE)
    padded = np.pad(np.asarray(two), ((1, 1), (1, 1), (0, 0)), mode="edge")
    nearby = np.array([padded[rows + down, columns + across, channels] for down in range(3) for across in range(3)])
    values = np.asarray(one)[rows, columns, channels].astype(np.int16)
    return bool((np.maximum(values - nearby.max(axis=0), nearby.min(axis=0) - values) <= _EDGE_TOLERANCE).all())


def _difference(one: Image.Image, two: Image.Image) -> int:
    return int(np.asarray(ImageChops.difference(one, two)).max())
