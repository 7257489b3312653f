"""Finds room on a page for the stamp and for notes."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
import pikepdf
import pypdfium2

from documents.markup.geometry import _Box, _legible_scale, _page_view, _View
from documents.markup.opening import _BOX_BEFORE_MARGIN
from documents.markup.outlines import _rectangle

_PIXELS = 700
# On a letter page, in points: the sizes tried for the stamp's text, and the edge that printers leave blank.
_TEXT_SIZES = (9, 8, 7)
_EDGE = 16


def _ink(path: Path, view: _View) -> np.ndarray | None:
    """Which pixels of the first page, as it is seen, are not bare paper. None if it cannot be drawn."""
    try:
        with closing(pypdfium2.PdfDocument(path)) as pdf:
            pdf.init_forms()
            page = pdf[0]
            page.set_cropbox(*view.box)
            grey = np.array(page.render(scale=_PIXELS / max(page.get_size())).to_pil().convert("L"))
    except (pypdfium2.PdfiumError, ValueError):
        return None
    # A scan's paper is not quite white.
    paper = np.percentile(grey, 75)
    return grey < (paper if paper >= 225 else 255) - 14


def _empty_place(ink: np.ndarray, page: _Box, width: float, height: float, gap: float, edge: float) -> _Box | None:
    """The place nearest to the top right corner that has a gap of bare paper around it."""
    across, down = ink.shape[1] / page.width, ink.shape[0] / page.height
    columns, rows = math.ceil((width + 2 * gap) * across), math.ceil((height + 2 * gap) * down)
    border = max(0, math.ceil((edge - gap) * across))
    inner = ink[border : ink.shape[0] - border, border : ink.shape[1] - border]
    if rows > inner.shape[0] or columns > inner.shape[1]:
        return None
    sums = np.pad(inner.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    counts = sums[rows:, columns:] - sums[:-rows, columns:] - sums[rows:, :-columns] + sums[:-rows, :-columns]
    tops, lefts = np.nonzero(counts == 0)
    if not len(tops):
        return None
    best = np.argmin(tops - lefts)
    left, top = float(lefts[best] + border) / across + gap, page.height - float(tops[best] + border) / down - gap
    return _Box(left, top - height, left + width, top)


def _place_stamp(
    pdf: pikepdf.Pdf, page: pikepdf.Page, path: Path, width: float, height: float, taken: Sequence[_Box]
) -> _View:
    """Where the stamp goes, given its size in multiples of its text's. `path` has the page first, without `taken`."""
    view, scale = _page_view(page.obj), _legible_scale(page.obj)
    if (ink := _ink(path, view)) is not None:
        factor = ink.shape[1] / view.upright.width
        for box in (box.transformed(view.from_page) for box in taken):
            edges = view.upright.top - box.top, view.upright.top - box.bottom, box.left, box.right
            top, bottom, left, right = (max(0, int(edge * factor) + index % 2) for index, edge in enumerate(edges))
            ink[top:bottom, left:right] = True
        for size in _TEXT_SIZES:
            for gap in (24, 12, 4):
                text = size * scale
                if place := _empty_place(ink, view.upright, width * text, height * text, gap * scale, _EDGE * scale):
                    return _View(place.transformed(view.to_page), view.rotation)
    text = _TEXT_SIZES[0] * scale
    return _add_margin(pdf, page, width * text, height * text, _EDGE * scale)


def _add_margin(pdf: pikepdf.Pdf, page: pikepdf.Page, width: float, height: float, edge: float) -> _View:
    """Enlarge the page at its top or its right, whichever adds less paper, and return the place in the new margin."""
    view = _page_view(page.obj)
    seen, wide, high = view.upright, width + 2 * edge, height + 2 * edge
    above = _Box(0, 0, max(seen.width, wide), seen.height + high)
    beside = _Box(0, min(0, seen.height - high), seen.width + wide, seen.height)
    larger = min(above, beside, key=lambda box: box.width * box.height)
    # Whatever lay outside the page must stay out of sight.
    page.contents_add(pdf.make_stream(f"q {_rectangle(view.box)}W n\n".encode()), prepend=True)
    page.contents_add(pdf.make_stream(b"\nQ"))
    page.obj[_BOX_BEFORE_MARGIN] = page.obj.get(_BOX_BEFORE_MARGIN, list(view.box))
    page.obj.MediaBox = page.obj.CropBox = list(larger.transformed(view.to_page))
    for key in ("/TrimBox", "/BleedBox", "/ArtBox"):
        if key in page.obj:
            del page.obj[key]
    place = _Box(larger.right - edge - width, larger.top - edge - height, larger.right - edge, larger.top - edge)
    return _View(place.transformed(view.to_page), view.rotation)


def _note_places(view: _View, side: float, taken: Sequence[_Box]) -> Iterator[_Box]:
    """Squares from the top left corner down the margin, then in further columns. Free ones come first."""
    step, page = 1.2 * side, view.upright
    columns, rows = (min(200, max(1, int(length / step - 0.5))) for length in (page.width, page.height))
    passed_over = []
    for column in range(columns):
        for row in range(rows):
            centre = view.to_page.transform(((column + 0.8) * step, page.top - (row + 0.8) * step))
            square = _Box.around([centre]).grown(side / 2)
            if any(map(square.overlaps, taken)):
                passed_over.append(square)
            else:
                yield square
    yield from passed_over
