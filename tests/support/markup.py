"""PDFs to mark up, and ways to look at the result."""

import io
import subprocess
from contextlib import closing

import numpy as np
import pikepdf
import pypdfium2
from pikepdf import Dictionary, Name
from PIL import Image

from documents.markup.shapes import Annotation, Shape

SMALL_TEXT = 72 * 3 / 32
"""The smallest lettering that drafting standards allow, in points."""


def _text(x, y, size, words):
    return f"BT /F {size} Tf {x} {y} Td <{words.encode('cp1252').hex()}> Tj ET"


def _add_page(pdf, content, box):
    font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica, Encoding=Name.WinAnsiEncoding)
    page = pdf.add_blank_page()
    page.MediaBox, page.Resources = list(box), Dictionary(Font=Dictionary(F=font))
    page.Contents = pdf.make_stream(content.encode())
    return page


def saved(pdf, **options):
    pdf.save(out := io.BytesIO(), static_id=True, **options)
    return out.getvalue()


def large_drawing(revision=0, *, sheets=("M-101",)):
    """A 24 x 36 inch mechanical plan with 3/32 inch text, a page for each sheet number.

    A revision above 0 moves the unit in room 110, widens its duct, and changes note 3 and the title block.
    """
    pdf = pikepdf.new()
    for sheet in sheets:
        parts = [*_grid(), *_rooms(revision), *_notes(revision), *_title_block(sheet, revision)]
        _add_page(pdf, "\n".join(parts), (0, 0, 36 * 72, 24 * 72))
    return saved(pdf)


def _grid():
    yield "q 0.25 w 0.5 G [18 4 3 4] 0 d"
    yield from (f"{200 + 300 * n} 330 m {200 + 300 * n} 1590 l S" for n in range(7))
    yield from (f"130 {400 + 280 * n} m 2070 {400 + 280 * n} l S" for n in range(5))
    yield "Q"
    yield from (_text(194 + 300 * n, 1600, 18, "ABCDEFG"[n]) for n in range(7))
    yield from (_text(108, 394 + 280 * n, 18, str(5 - n)) for n in range(5))
    yield from (_text(338 + 300 * n, 344, SMALL_TEXT, "33'-4\"") for n in range(6))
    yield "0.35 w 200 340 m 2000 340 l S"
    yield _text(200, 260, 18, "LEVEL 1 MECHANICAL PLAN")
    yield _text(200, 244, SMALL_TEXT, 'SCALE: 1/8" = 1\'-0"')


def _rooms(revision):
    for index in range(24):
        x, y, room = 200 + 300 * (index % 6), 400 + 280 * (index // 6), 101 + index
        change = revision if room == 110 else 0
        unit, duct = x + 60 + 40 * (change % 4), 12 + 4 * change
        yield f"1.4 w {x} {y} 300 280 re S 0.5 w {x + 5} {y + 5} 290 270 re S"
        yield f"{x + 20} {y + 5} m {x + 20} {y + 35} l {x + 37} {y + 35} {x + 50} {y + 22} {x + 50} {y + 5} c S"
        yield f"0.9 w {unit} {y + 170} 50 36 re {unit} {y + 170} m {unit + 50} {y + 206} l S"
        yield f"{unit + 19} {y + 90} {duct} 80 re {unit + 13} {y + 66} 24 24 re S"
        yield _text(x + 220, y + 250, 9, f"ROOM {room}")
        yield _text(unit, y + 212, SMALL_TEXT, f"FCU-{room}  230 V  1 PH")
        yield _text(unit + 26 + duct, y + 128, SMALL_TEXT, f"{duct}x10 SUPPLY, {200 + 10 * index} CFM")


def _notes(revision):
    notes = (
        "VERIFY ALL DIMENSIONS IN THE FIELD BEFORE FABRICATION.",
        "PROVIDE FIRE DAMPERS WHERE DUCTS CROSS RATED WALLS.",
        f"KEEP {24 + 6 * revision} INCHES CLEAR IN FRONT OF EACH ACCESS PANEL.",
        "INSULATE SUPPLY DUCTS TO R-6.",
    )
    yield _text(2210, 1640, 12, "GENERAL NOTES")
    yield from (_text(2210, 1630 - 12 * n, SMALL_TEXT, f"{n}. {note}") for n, note in enumerate(notes, start=1))


def _title_block(sheet, revision):
    yield "2 w 72 36 2484 1656 re 2190 36 m 2190 1692 l S 0.7 w"
    yield from (f"2190 {y} m 2556 {y} l S" for y in (130, 200, 290))
    yield _text(2210, 250, 18, "NORTHSIDE MECHANICAL")
    yield _text(2210, 170, 12, "FAN COIL UNITS: SHOP DRAWING")
    yield _text(2210, 146, SMALL_TEXT, f"REVISION {revision}")
    yield _text(2210, 66, 40, sheet)


def plain_pdf(*texts, rotate=0, box=(0, 0, 612, 792), content="", **entries):
    """A page for each text, which is near the box's lower left corner. `entries` go in each page's dictionary."""
    pdf = pikepdf.new()
    for text in texts or ("Pump data",):
        page = _add_page(pdf, f"{content}\n{_text(box[0] + 60, box[1] + 60, 10, text)}", box)
        page.Rotate = rotate
        for key, value in entries.items():
            page.obj[f"/{key}"] = value
    return saved(pdf)


def mark(kind, *points, page=1, comment="", author="Lead Architect", name="", at=None, **fields):
    """An annotation whose shape has one path."""
    return Annotation(page, Shape.from_json({"kind": kind, "paths": [points], **fields}), comment, author, at, name)


def foreign(subtype, rect=(100, 100, 200, 150), **entries):
    """The dictionary of an annotation, as another program would write it."""
    return Dictionary(Type=Name.Annot, Subtype=Name(f"/{subtype}"), Rect=list(rect), **entries)


def annotated(content, *annotations, page=1):
    """The PDF with annotations added to one page. A function among them is called with the open PDF."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        target = pdf.pages[page - 1].obj
        target.Annots = target.get("/Annots", [])
        for annotation in annotations:
            made = annotation if isinstance(annotation, pikepdf.Object) or not callable(annotation) else annotation(pdf)
            target.Annots.append(pdf.make_indirect(made) if isinstance(made, Dictionary) else made)
        return saved(pdf)


def poppler_image(path, page=1, dpi=72):
    command = ["pdftoppm", "-cropbox", "-r", str(dpi), "-f", str(page), "-l", str(page), str(path)]
    return Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)).convert("RGB")


def pdfium_image(path, page=1, dpi=72):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        return pdf[page - 1].render(scale=dpi / 72).to_pil().convert("RGB")


def poppler_text(path):
    """The text of the pages and of their annotations' appearances, with single spaces."""
    return " ".join(
        subprocess.run(["pdftotext", str(path), "-"], capture_output=True, check=True).stdout.decode().split()
    )


def red_pixels(image):
    pixels = np.asarray(image).astype(int)
    return pixels[..., 0] - pixels[..., 1:].max(axis=2) > 50


def extent(mask):
    """Left, top, right and bottom of the true pixels."""
    rows, columns = np.nonzero(mask)
    return int(columns.min()), int(rows.min()), int(columns.max()) + 1, int(rows.max()) + 1
