"""Writes copies of a file: one with a cover sheet, markup and a stamp, and one without its authors' names.

Call these functions through `run_parser`.
"""

import io
import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name

from documents.markup.lettering import _Typesetter
from documents.markup.marking import _mark_up, _Stamp
from documents.markup.opening import (
    _MALFORMED,
    _OUR_MARKUP,
    _OUR_NAME,
    _OUR_PAGE,
    _annotations_of,
    _open,
    _Opened,
    _text,
    _transformed,
)
from documents.markup.pictures import _as_png, _decoded, _embedded_png
from documents.markup.shapes import Annotation
from documents.markup.stand_in import _comment_pages, _save_with_attachment
from documents.markup.text_boxes import _StampFace

_LOGO_PIXELS = 600


@dataclass(frozen=True)
class StampText:
    """What the official stamp says."""

    heading: str
    lines: tuple[str, ...]
    wording: str = ""
    """Small print below the lines."""
    logo: str = ""
    """A PNG in base64."""
    colour: str = "#b00020"
    author: str = ""
    at: datetime | None = None


def logo_as_png(content: bytes) -> str:
    """An ordinary picture as a PNG in base64, at most 600 pixels a side. Raises ValueError for anything else."""
    return _as_png(_decoded(content, _LOGO_PIXELS))


def write_copy(
    source: Path,
    filename: str,
    target: Path,
    annotations: Sequence[Annotation],
    stamp: StampText | None = None,
    cover: bytes = b"",
) -> str:
    """Write the cover sheet's pages, then the file with the annotations and the stamp. The source is only read.

    A photo becomes a page; its shapes are measured in upright pixels from the lower left corner. A file that cannot be
    opened is attached to a page that has the stamp and the comments. Returns "", or what could not be done.
    """
    if stamp and not re.fullmatch("#[0-9a-fA-F]{6}", stamp.colour):
        raise ValueError("The stamp's colour must be written like #b00020.")
    if target.exists() and target.samefile(source):
        raise ValueError("The copy cannot replace its source.")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "pages.pdf")
        if not isinstance(opened := _open(source, scratch), str):
            with opened.pdf, suppress(*_MALFORMED):
                return _write_marked(opened, filename, target, annotations, stamp, cover)
        reason = opened if isinstance(opened, str) else "is damaged"
        sentence = f"{filename} {reason}, so it could not be marked. It is attached, unchanged, inside this copy."
        scratch.write_bytes(_comment_pages(filename, sentence, annotations, _room_for(stamp)))
        with pikepdf.open(scratch) as pdf:
            for page in pdf.pages:
                page.obj[_OUR_PAGE] = Name.Comments
            _mark_up(pdf, scratch, [], _prepared(pdf, stamp))
            _put_in_front(pdf, cover)
            _save_with_attachment(pdf, target, source, filename)
        return sentence


def _write_marked(
    opened: _Opened,
    filename: str,
    target: Path,
    annotations: Sequence[Annotation],
    stamp: StampText | None,
    cover: bytes,
) -> str:
    pdf, placed, strays, faults = opened.pdf, [], set(), []
    count = len(pdf.pages)
    for item in annotations:
        if not 1 <= item.page <= count:
            strays.add(item.page)
            item = replace(item, page=count, shape=None, comment=f"Page {item.page}: {item.comment}".rstrip(": "))
        elif item.shape and opened.from_pixels:
            item = replace(item, shape=_transformed(item.shape, opened.from_pixels[item.page - 1]))
        placed.append(item)
    if strays:
        numbers = ", ".join(map(str, sorted(strays)))
        faults.append(f"{filename} has no page {numbers}, so that markup became notes on its last page.")
    prepared = _prepared(pdf, stamp)
    if _mark_up(pdf, opened.path, placed, prepared) or (stamp and stamp.logo and prepared and prepared[0].logo is None):
        faults.append("A logo or picture could not be read, and was left out.")
    if _is_signed(pdf):
        faults.append(f"The digital signature in {filename} can be checked only in the original.")
    _show_as_pages(pdf)
    _put_in_front(pdf, cover)
    # Streams are copied as they are: decoding them takes time, and fails on some that viewers accept.
    pdf.save(target, min_version="1.6", stream_decode_level=pikepdf.StreamDecodeLevel.none, fix_metadata_version=False)
    return " ".join(faults)


def _prepared(pdf: pikepdf.Pdf, stamp: StampText | None) -> _Stamp | None:
    if stamp is None:
        return None
    face = _StampFace.of(stamp.heading, stamp.lines, stamp.wording, stamp.colour, _embedded_png(pdf, stamp.logo))
    text = "\n".join(filter(None, [stamp.heading, *stamp.lines, stamp.wording]))
    return face, Annotation(1, None, text, stamp.author, stamp.at)


def _room_for(stamp: StampText | None) -> float:
    with pikepdf.new() as trial:
        if not (prepared := _prepared(trial, stamp)):
            return 0
        _Typesetter().measure([prepared[0].block])
        return prepared[0].height * 9


def _is_signed(pdf: pikepdf.Pdf) -> bool:
    with suppress(*_MALFORMED):
        return any(field.field_type == "/Sig" and isinstance(field.value, Dictionary) for field in pdf.acroform.fields)
    return False


def _show_as_pages(pdf: pikepdf.Pdf) -> None:
    """Remove what would make a viewer skip the cover sheet, show something other than the pages, or refuse markup."""
    for key in {"/OpenAction", "/Collection", "/Perms"} & set(pdf.Root.keys()):
        del pdf.Root[key]
    if isinstance(form := pdf.Root.get("/AcroForm"), Dictionary) and "/XFA" in form:
        del form["/XFA"]


def _put_in_front(pdf: pikepdf.Pdf, cover: bytes) -> None:
    """The cover's pages get Roman numerals, so that the file's pages keep the numbers that comments refer to."""
    if not cover:
        return
    sheet = pikepdf.open(io.BytesIO(cover))
    for index, page in enumerate(sheet.pages):
        pdf.pages.insert(index, page)
        pdf.pages[index].obj[_OUR_PAGE] = True
    # Comments count the file's pages from 1, so any labels of its own would lead a reader to the wrong page.
    labels = [0, Dictionary(S=Name.r), len(sheet.pages), Dictionary(S=Name.D)]
    pdf.Root.PageLabels = pdf.make_indirect(Dictionary(Nums=labels))


def write_cleaned(source: Path, target: Path) -> bool:
    """Write the PDF without its authors' names, its metadata and our own markup. Returns whether that could be done.

    Names that are part of a page, a comment's words or a stamp's picture stay.
    """
    with suppress(pikepdf.PasswordError, *_MALFORMED), pikepdf.open(source) as pdf:
        for page in pdf.pages:
            _clean_page(pdf, page)
        if "/Info" in pdf.trailer:
            del pdf.trailer["/Info"]
        for each in pdf.objects:
            if isinstance(each, Dictionary | pikepdf.Stream):
                for key in {"/Metadata", "/PieceInfo", _OUR_MARKUP} & set(each.keys()):
                    del each[key]
        pdf.save(target, stream_decode_level=pikepdf.StreamDecodeLevel.none, fix_metadata_version=False)
        return len(pdf.pages) > 0
    return False


def _clean_page(pdf: pikepdf.Pdf, page: pikepdf.Page) -> None:
    if page.obj.get(_OUR_PAGE) == Name.Comments:
        # This page stands in for a file that could not be opened, and lists its comments with their authors.
        page.obj.Contents, page.obj.Resources = pdf.make_stream(b""), Dictionary()
    annotations = [(each, _is_private(each)) for each in _annotations_of(page)]
    for each, is_private in annotations:
        # A removed annotation is emptied too, since whatever still refers to it would keep it in the file.
        for key in list(each.keys()):
            # A form field's /T is its name. Bluebeam keeps its own columns, such as Responsibility, under /BSI.
            if is_private or key.startswith("/BSI") or (key == "/T" and each.get("/Subtype") != Name.Widget):
                del each[key]
    if annotations:
        page.obj.Annots = [each for each, _ in annotations if each.keys()]


def _is_private(annotation: pikepdf.Object | None) -> bool:
    """Whether it is ours, or a review status such as Accepted, or a reply to or pop-up of one of those."""
    seen = set()
    while isinstance(annotation, Dictionary) and annotation.objgen not in seen:
        if _text(annotation.get("/NM")).startswith(_OUR_NAME) or "/StateModel" in annotation:
            return True
        seen.add(annotation.objgen)
        annotation = annotation.get("/IRT" if "/IRT" in annotation else "/Parent")
    return False
