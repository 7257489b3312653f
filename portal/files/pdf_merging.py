"""Merges PDFs with pikepdf. The functions that open a user's PDF are for `run_parser`."""

import io
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

_MAX_PAGES = 10_000
_Outline = Sequence[tuple[str, int, "_Outline"]]
"""Each bookmark's title, its page counted from 0, and the bookmarks below it."""


def _copy_pages(source: Path, copy: Path) -> int | str:
    """Merge a PDF into an empty one, as a trial. Return the number of pages, or why it cannot be merged."""
    import pikepdf

    try:
        with pikepdf.open(source) as other, pikepdf.new() as pdf:
            if not other.pages:
                return "is damaged"
            if len(other.pages) > _MAX_PAGES:
                return f"has over {_MAX_PAGES:,} pages"
            pdf.add_pages_from(other, outlines="ignore")
            pdf.save(copy)
            return len(pdf.pages)
    except pikepdf.PasswordError:
        return "needs a password"
    except (pikepdf.PdfError, RuntimeError, ValueError, TypeError):
        return "is damaged"


def _merge(own: Path, documents: dict[int, Path], front: int, outline: _Outline, title: str, out: Path) -> None:
    """Put each document in place of the blank pages that `own` has for it, from the given page on."""
    import pikepdf

    with ExitStack() as stack:
        base, pdf = stack.enter_context(pikepdf.open(own)), stack.enter_context(pikepdf.new())
        pages = list(base.pages)
        for start, path in documents.items():
            pdf.pages.extend(pages[len(pdf.pages) : start])
            # A small file is read into memory, because a process may hold only a limited number of files open.
            source = io.BytesIO(path.read_bytes()) if path.stat().st_size < 1 << 20 else path
            pdf.add_pages_from(stack.enter_context(pikepdf.open(source)), outlines="ignore")
        pdf.pages.extend(pages[len(pdf.pages) :])
        _finish(pdf, front, outline, title, out)


def _finish(pdf: Any, front: int, outline: _Outline, title: str, out: Path) -> None:
    """Add bookmarks and a title, number the first `front` pages in Roman numerals, and save."""
    import pikepdf

    def bookmarks(entries: _Outline) -> list[pikepdf.OutlineItem]:
        items = []
        for text, page, below in entries:
            items.append(item := pikepdf.OutlineItem(text, page))
            item.children.extend(bookmarks(below))
            item.is_closed = True
        return items

    if front:
        styles = [0, pikepdf.Dictionary(S=pikepdf.Name.r), front, pikepdf.Dictionary(S=pikepdf.Name.D)]
        pdf.Root.PageLabels = pikepdf.Dictionary(Nums=styles)
    with pdf.open_outline() as opened:
        opened.root.extend(bookmarks(outline))
    pdf.Root.PageMode = pikepdf.Name.UseOutlines
    pdf.docinfo["/Title"] = title
    pdf.save(out)
