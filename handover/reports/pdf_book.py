"""A PDF assembled from sections, with page numbers, bookmarks, and a cover with a table of contents."""

import gc
import io
import shutil
import tempfile
import uuid
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self

from handover.reports.pdf import lay_out_pdf
from handover.reports.tables import ReportTable
from portal.files.parsing import _document_budget, _workbook_budget, run_parser
from portal.files.pdf_merging import _copy_pages, _finish, _merge, _Outline
from portal.progress import Progress, no_progress

if TYPE_CHECKING:
    from weasyprint import Document

# WeasyPrint holds a whole layout in memory, so a long section is laid out in batches.
ROWS_AT_ONCE = 300
_MAX_CELL_CHARACTERS = 1500


@dataclass
class Bookmark:
    title: str
    page: int
    """Counted from 1, starting after the table of contents."""
    below: list["Bookmark"] = field(default_factory=list)


class PdfBook(ExitStack):
    def __init__(self, name: str, project: str, paper: str, today: date) -> None:
        import pikepdf

        super().__init__()
        self.common = {"name": name, "project": project, "paper": paper, "today": today}
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.pdf, self.entries = self.enter_context(pikepdf.new()), list[Bookmark]()
        self._documents: dict[int, Path] = {}
        """Users' PDFs, by the index of the first blank page that stands in for each."""

    def __enter__(self) -> Self:
        return self

    def begin_section(self, title: str) -> Bookmark:
        self.entries.append(Bookmark(title, len(self.pdf.pages) + 1))
        return self.entries[-1]

    def lay_out_template(self, template: str, title: str, context: dict[str, Any]) -> "Document":
        return lay_out_pdf(
            f"handover/reports/{template}.html",
            self.common | {"title": title, "first_page": len(self.pdf.pages) + 1} | context,
        )

    def append(self, document: "Document", *, in_front: bool = False) -> None:
        document.write_pdf(path := self.folder / "stretch.pdf")
        if len(document.pages) > 5:
            # A layout has many reference cycles, and the previous one must be freed before the next is made.
            gc.collect()
        self.append_file(path, in_front=in_front)

    def append_file(self, path: Path, *, in_front: bool = False) -> None:
        """Merge a PDF that we made, or raise pikepdf's error. Page contents stay on disk until saving."""
        import pikepdf

        # A small file is read into memory, because a process may hold only a limited number of files open.
        source = (
            io.BytesIO(path.read_bytes())
            if path.stat().st_size < 1 << 20
            else path.rename(self.folder / uuid.uuid4().hex)
        )
        if not (other := self.enter_context(pikepdf.open(source))).pages:
            raise pikepdf.PdfError("it has no pages")
        if in_front:
            self.pdf.pages[:0] = list(other.pages)
        else:
            self.pdf.add_pages_from(other, outlines="ignore")

    def append_document(self, path: Path, name: str) -> str:
        """Merge a user's PDF, which only a child process opens. Return why it cannot be merged, or an empty string."""
        copy = self.folder / uuid.uuid4().hex
        if isinstance(count := run_parser(name, _document_budget(), _copy_pages, path, copy), str):
            return count
        self._documents[len(self.pdf.pages)] = copy
        for _ in range(count):
            self.pdf.add_blank_page()
        return ""

    def add_page(self, template: str, title: str, context: dict[str, Any]) -> None:
        self.begin_section(title)
        self.append(self.lay_out_template(template, title, context))

    def add_table(self, table: ReportTable, title: str = "", progress: Progress = no_progress) -> None:
        table = table.without_blank_columns()
        entry, start, group = self.begin_section(title := title or table.title), 0, ""
        is_number = [header in table.numbers for header in table.columns]
        while not start or start < len(table.rows):
            progress(start / (len(table.rows) or 1), f"Laying out the {table.title.lower()}")
            end = start + ROWS_AT_ONCE
            rows = [
                (n, row, zip(map(_truncate, row), is_number, strict=False))
                for n, row in enumerate(table.rows[start:end], start)
            ]
            document = self.lay_out_template(
                "table", title, {"table": table, "start": start, "rows": rows, "group": group}
            )
            pages = [[int(anchor.removeprefix("row-")) for anchor in page.anchors] for page in document.pages]
            # If the last page is not full, its rows are left for the next batch.
            if end < len(table.rows) and pages[-1] and min(pages[-1]) > start:
                document, end = document.copy(document.pages[:-1]), min(pages.pop())
            for offset, numbers in enumerate(pages, start=len(self.pdf.pages) + 1):
                for group in (table.rows[number][0] for number in sorted(numbers) if len(table.rows[number]) == 1):
                    entry.below.append(Bookmark(group, offset))
            self.append(document)
            start = end

    def save(self, out: IO[bytes], cover: dict[str, Any] | None = None) -> None:
        front = 0
        if cover is not None:
            document = lay_out_pdf("handover/reports/cover.html", self.common | {"contents": self.entries} | cover)
            self.append(document, in_front=True)
            front = len(document.pages)
        outline, path = _outline(self.entries, front), self.folder / "whole.pdf"
        title = f"{self.common['name']}: {self.common['project']}"
        if self._documents:
            self.pdf.save(own := self.folder / "own.pdf")
            documents = {front + start: copy for start, copy in self._documents.items()}
            run_parser(title, _workbook_budget(), _merge, own, documents, front, outline, title, path)
        else:
            _finish(self.pdf, front, outline, title, path)
        with path.open("rb") as whole:
            shutil.copyfileobj(whole, out)


def _outline(entries: list[Bookmark], front: int) -> _Outline:
    return [(entry.title, front + entry.page - 1, _outline(entry.below, front)) for entry in entries]


def _truncate(text: str) -> str:
    """Shorten a cell's text, because a row must fit on one page."""
    return text if len(text) <= _MAX_CELL_CHARACTERS else f"{text[:_MAX_CELL_CHARACTERS]}… (the workbook has the rest)"
