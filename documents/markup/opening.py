"""Opens a user's file as a PDF, or says why that cannot be done."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pikepdf
from pikepdf import Matrix

from documents.markup.lettering import _printable
from documents.markup.pictures import _photo_as_pdf
from documents.markup.shapes import Shape

# What pikepdf and PDFium raise on a file whose objects are not what the standard says.
_MALFORMED = (pikepdf.PdfError, RuntimeError, ValueError, TypeError, AttributeError, LookupError, ArithmeticError)

# These let us recognise our own work when a copy is uploaded again.
_OUR_NAME = "handover-portal:"
_OUR_PAGE = "/HandoverPortalPage"
_OUR_MARKUP = "/HandoverPortalMarkup"
"""On a page: each of our annotations' name, words and rectangle as we wrote them, to tell what was changed since."""
_BOX_BEFORE_MARGIN = "/HandoverPortalBox"


@dataclass
class _Opened:
    pdf: pikepdf.Pdf
    path: Path
    """The same pages as a file, for PDFium."""
    from_pixels: list[Matrix] = field(default_factory=list)
    """For a photo, whose shapes are measured in pixels: the step to each page's coordinates."""


def _open(path: Path, scratch: Path) -> _Opened | str:
    """The reason completes the sentence "It ...". A photo's PDF is written to `scratch`."""
    if isinstance(photo := _photo_as_pdf(path), str):
        return photo
    if photo:
        photo[0].save(scratch)
        return _Opened(photo[0], scratch, photo[1])
    with path.open("rb") as file:
        start = file.read(1024)
    # pikepdf would "repair" a zip that holds a PDF into that one PDF.
    if b"%PDF-" not in start or start.startswith(b"PK"):
        return "is not a PDF or a photo"
    try:
        pdf = pikepdf.open(path)
        if len(pdf.pages) and pdf.Root.get("/NeedsRendering") is not True:
            return _Opened(pdf, path)
        with pdf:
            return "is a form that only Adobe's programs can show" if len(pdf.pages) else "is damaged"
    except pikepdf.PasswordError:
        return "needs a password"
    except _MALFORMED:
        return "is damaged"


def _annotations_of(page: pikepdf.Page) -> list[pikepdf.Object]:
    found = page.obj.get("/Annots")
    return (
        [entry for entry in found if isinstance(entry, pikepdf.Dictionary)] if isinstance(found, pikepdf.Array) else []
    )


def _transformed(shape: Shape, matrix: Matrix) -> Shape:
    """The matrix may move, scale evenly and turn by quarters."""
    paths = tuple(tuple(map(matrix.transform, path)) for path in shape.paths)
    turn = (0 if matrix.a > 0 else 180) if abs(matrix.a) > abs(matrix.b) else (90 if matrix.b > 0 else 270)
    size = shape.size * max(abs(matrix.a), abs(matrix.b))
    return replace(shape, paths=paths, size=size, rotation=(shape.rotation + turn) % 360)


def _text(value: object) -> str:
    """A string, a name or a stream as text that a database accepts. Empty for anything else."""
    with suppress(*_MALFORMED):
        if isinstance(value, pikepdf.Stream):
            content = value.read_bytes()
            value = content.decode("utf-16" if content[:2] in (b"\xfe\xff", b"\xff\xfe") else "utf-8-sig", "replace")
        if isinstance(value, str | pikepdf.String | pikepdf.Name):
            return _printable(str(value)).strip()
    return ""


def _digest_of(words: str) -> str:
    """Programs differ in how they end lines, so white space does not count."""
    return hashlib.sha256(" ".join(_printable(words).split()).encode()).hexdigest()[:16]
