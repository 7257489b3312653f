"""Lays out text in any script with WeasyPrint, and turns it into form XObjects that share their fonts."""

import html
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pikepdf
from pikepdf import Name
from PIL import ImageFile

from portal.errors import Refused

# All text is laid out at one size, in CSS pixels, and scaled as it is drawn.
_EM = 20
_PAGE = 1000
_STYLE = f"""
@page {{ size: {_PAGE}px; margin: 0 }}
body {{ margin: 0; font: {_EM}px/1.2 sans-serif }}
section {{ break-before: page }}
/* An inline block is never split between pages, and is only as wide as its text. */
div {{ display: inline-block; vertical-align: top; width: max-content }}
p {{ margin: 0; white-space: pre-wrap; overflow-wrap: anywhere }}
.heading {{ font-size: 1.45em; font-weight: bold; margin-bottom: .15em }}
.strong {{ font-weight: bold; margin-top: .8em; break-after: avoid }}
.small {{ font-size: .82em; margin-top: .6em }}
.next {{ margin-top: 0 }}
"""


@dataclass(eq=False)
class _Block:
    """Paragraphs to be laid out together. Lengths are in multiples of the text's size."""

    markup: str
    colour: str
    width: float
    is_snug: bool = False
    """Whether the block becomes narrower if its text is."""
    height: float = 0
    layout: Any = None
    form: Any = None
    """Its origin is the block's top left corner."""


def _printable(text: str) -> str:
    return re.sub("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff]", "", re.sub("\r\n?", "\n", text))


def _paragraphs(text: str, style: str = "") -> str:
    """HTML for a user's text. Each line runs in the direction of its first letter."""
    markup = []
    for line in _printable(text).strip("\n").splitlines():
        first = next((kind for kind in map(unicodedata.bidirectional, line) if kind in ("L", "R", "AL")), "L")
        direction = "ltr" if first == "L" else "rtl"
        markup.append(f'<p class="{style}" style="direction: {direction}">{html.escape(line) or "&nbsp;"}</p>')
        style = "small next" if style.startswith("small") else style
    return "".join(markup)


def _weasyprint() -> Any:
    # It is slow to import, and needs a system library that the rest of the portal does not.
    accepts_cut_pictures = ImageFile.LOAD_TRUNCATED_IMAGES
    try:
        import weasyprint.text.fonts
    except OSError as error:
        raise Refused("PDFs need the Pango library (on Debian: libpango-1.0-0 and libpangoft2-1.0-0).") from error
    finally:
        # Importing it changes this for the whole process, which later checks other people's photos.
        ImageFile.LOAD_TRUNCATED_IMAGES = accepts_cut_pictures
    return weasyprint


def _html(markup: str, style: str = "") -> Any:
    fetch_nothing = _weasyprint().urls.URLFetcher(allowed_protocols=[])
    return _weasyprint().HTML(string=f"<style>{_STYLE}{style}</style>{markup}", url_fetcher=fetch_nothing)


def _flowing_pages(markup: str) -> bytes:
    """A PDF of as many pages as the paragraphs need. They fit on both letter and A4 paper."""
    style = "@page { size: 210mm 11in; margin: 20mm } body { font-size: 10pt; line-height: 1.4 }"
    return _html(markup, style).write_pdf()


class _Typesetter:
    def __init__(self) -> None:
        self._fonts: Any = None
        self._document: Any = None

    def measure(self, blocks: Sequence[_Block]) -> None:
        """Lay the blocks out in one pass, and set their sizes."""
        if not blocks:
            return
        sections = "".join(
            f'<section><div id="b{index}" style="color: {block.colour}; '
            f'{"max-width" if block.is_snug else "width"}: {block.width * _EM:.2f}px">{block.markup}</div></section>'
            for index, block in enumerate(blocks)
        )
        self._fonts = self._fonts or _weasyprint().text.fonts.FontConfiguration()
        self._document = _html(sections).render(font_config=self._fonts)
        for page in self._document.pages:
            for anchor, (left, top, right, bottom) in page.anchors.items():
                block = blocks[int(anchor[1:])]
                block.layout, block.width, block.height = page, (right - left) / _EM, (bottom - top) / _EM

    def embed(self, blocks: Sequence[_Block], pdf: pikepdf.Pdf) -> None:
        """Give each measured block its form in `pdf`."""
        if not blocks:
            return
        content = self._document.copy([block.layout for block in blocks]).write_pdf()
        # The file is left open, because pikepdf reads the fonts from it when `pdf` is saved.
        self._lettered = pikepdf.open(io.BytesIO(content))
        points, top = 0.75 * _EM, 0.75 * _PAGE
        for block, page in zip(blocks, self._lettered.pages, strict=True):
            block.form = pdf.make_stream(
                page.Contents.read_bytes(),
                Type=Name.XObject,
                Subtype=Name.Form,
                # Accents and swashes may reach outside their line.
                BBox=[-points, top - (block.height + 1) * points, (block.width + 1) * points, top + points],
                Matrix=[1 / points, 0, 0, 1 / points, 0, -top / points],
                Resources=pdf.copy_foreign(page.Resources),
            )
