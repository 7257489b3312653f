"""Reads the markup that another program added to a file. Call `read_markup` through `run_parser`."""

import hashlib
import html
import re
import tempfile
from collections import Counter, defaultdict
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from typing import Any

from pikepdf import Array, Dictionary, Matrix, Name

from documents.markup.converting import _nearest_shape, _within_limits
from documents.markup.geometry import _Box, _number, _page_view, _read_box
from documents.markup.matching import _Document, _Match, _match_pages, _Sheet
from documents.markup.opening import (
    _MALFORMED,
    _OUR_MARKUP,
    _OUR_NAME,
    _OUR_PAGE,
    _annotations_of,
    _digest_of,
    _open,
    _text,
    _transformed,
)
from documents.markup.shapes import Annotation

_NOT_MARKUP = ("/Link", "/Widget", "/Popup", "/PrinterMark", "/TrapNet")
_HOLD_A_FILE = ("/FileAttachment", "/Sound")
_HIDDEN = 2 | 32
# Saving a file again may round or pad a rectangle by this many points.
_SAME_PLACE = 3


@dataclass(frozen=True)
class ReturnedAnnotation:
    """One that we wrote to a copy, and what another program has done to it since."""

    name: str
    words: str | None = None
    """None if they are known to be as we wrote them."""
    is_moved: bool = False
    is_deleted: bool = False


@dataclass
class FoundMarkup:
    annotations: list[Annotation] = field(default_factory=list)
    """With the original's page numbers and coordinates."""
    unmatched_pages: list[int] = field(default_factory=list)
    """Pages of the upload, counted from 1, that match no page of the original and may carry markup.

    Flattened markup is part of a page's content, so any such page counts unless it is blank or our own cover sheet.
    """
    left_out: int = 0
    """How many annotations on matching pages could not be converted."""
    fault: str = ""
    """Why nothing could be read."""
    returned: list[ReturnedAnnotation] = field(default_factory=list)


def read_markup(marked: Path, original: Path) -> FoundMarkup:
    """The annotations that `marked` has on pages of `original`, other than the original's own and ours."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        documents = []
        for path, label in (marked, "marked-up"), (original, "submitted"):
            opened = _open(path, Path(folder, f"{label}.pdf"))
            if isinstance(opened, str):
                return FoundMarkup(fault=f"The {label} file {opened}, so no markup could be read.")
            stack.enter_context(opened.pdf)
            try:
                documents.append(stack.enter_context(_Document(opened)))
            except _MALFORMED:
                return FoundMarkup(fault=f"The {label} file is damaged, so no markup could be read.")
        return _read(*documents)


def _read(upload: _Document, original: _Document) -> FoundMarkup:
    found, names = FoundMarkup(), Counter[str]()
    for sheet, match in _match_pages(upload, original):
        entries = _entries(sheet)
        found.returned += _returned(sheet, entries, match)
        if match is None:
            if any(entry.is_new for entry in entries) or not (_OUR_PAGE in sheet.page.obj or sheet.is_blank()):
                found.unmatched_pages.append(sheet.index + 1)
            continue
        _recognise_old(entries, match)
        for entry in _threads(entries):
            annotations = _converted(entry, sheet, match)
            found.left_out += not (annotations and annotations[0].shape) or entry.subtype in _HOLD_A_FILE
            for annotation in annotations:
                names[annotation.name] += 1
                suffix = f"-{names[annotation.name]}" if names[annotation.name] > 1 else ""
                found.annotations.append(replace(annotation, name=annotation.name + suffix))
    return found


class _Entry:
    """What an annotation says, apart from its shape."""

    def __init__(self, found: Any) -> None:
        self.found, self.subtype = found, _text(found.get("/Subtype"))
        self.name, self.author = _text(found.get("/NM")), _text(found.get("/T"))
        self.comment = _text(found.get("/Contents")) or _plain(_text(found.get("/RC")))
        self.at = _date(_text(found.get("/M"))) or _date(_text(found.get("/CreationDate")))
        self.rect = _read_box(found.get("/Rect")) or _Box(0, 0, 0, 0)
        self.is_new = not self.name.startswith(_OUR_NAME)
        self.replies: list[_Entry] = []
        parent = found.get("/IRT")
        self.parent = parent.objgen if isinstance(parent, Dictionary) and parent.is_indirect else None
        self.is_reply = self.parent is not None and found.get("/RT") != Name.Group


def _entries(sheet: _Sheet) -> list[_Entry]:
    return [
        _Entry(found)
        for found in _annotations_of(sheet.page)
        if _text(found.get("/Subtype")) not in _NOT_MARKUP and not int(_number(found.get("/F"), 0)) & _HIDDEN
        # A review status, such as Accepted, is stored as a reply.
        if not ("/IRT" in found and "/StateModel" in found)
    ]


def _returned(sheet: _Sheet, entries: list[_Entry], match: _Match | None) -> list[ReturnedAnnotation]:
    """Compared with what we wrote, so that an old download does not undo a change made in the portal since."""
    record = sheet.page.obj.get(_OUR_MARKUP)
    rows = [row for row in record if isinstance(row, Array) and len(row) == 3] if isinstance(record, Array) else []
    written = {_text(row[0]): (_text(row[1]), _read_box(row[2])) for row in rows}
    ours: dict[str, _Entry] = {}
    for entry in entries:
        if not entry.is_new:
            ours.setdefault(entry.name, entry)
    # On a page that no longer matches, what is missing may have been flattened into it.
    missing = [name for name in written if match and name not in ours]
    returned = [ReturnedAnnotation(name.removeprefix(_OUR_NAME), is_deleted=True) for name in missing]
    for name, entry in ours.items():
        digest, before = written.get(name, ("", None))
        rect = entry.rect.transformed(match.to_original) if match else entry.rect
        # Programs give a note's icon a size of their own, from its top left corner.
        edges = (0, 3) if entry.subtype == "/Text" else range(4)
        is_moved = before is not None and any(abs(rect[edge] - before[edge]) > _SAME_PLACE for edge in edges)
        words = None if digest == _digest_of(entry.comment) else entry.comment
        returned.append(ReturnedAnnotation(name.removeprefix(_OUR_NAME), words, is_moved))
    return returned


def _plain(rich_text: str) -> str:
    lines = re.sub(r"(?i)<br\b[^<>]*>|</(?:p|div|li)>", "\n", rich_text)
    return _text(html.unescape(re.sub("<[^<>]*>", "", lines)))


def _date(text: str) -> datetime | None:
    """A PDF date may stop after any part. One without a zone is taken as UTC."""
    if not (parts := re.match(r"(?:D:)?(\d{4}(?:\d\d){0,5})(?:([+-])(\d\d)'?(\d\d)?)?", text)):
        return None
    digits, sign, hours, minutes = parts.groups()
    with suppress(ValueError, OverflowError):
        offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
        local = datetime.strptime(digits + "00000101000000"[len(digits) :], "%Y%m%d%H%M%S")
        return local.replace(tzinfo=timezone(-offset if sign == "-" else offset)).astimezone(UTC)
    return None


def _recognise_old(entries: list[_Entry], match: _Match) -> None:
    """Mark the annotations that the original has too. One whose comment was edited counts as new."""
    old = defaultdict(list)
    for entry in _entries(match.original):
        old[entry.subtype, *entry.comment.split()].append(entry)
    for entry in entries:
        rect = entry.rect.transformed(match.to_original)
        for other in old[entry.subtype, *entry.comment.split()]:
            has_same_name = entry.name and (entry.name, entry.author) == (other.name, other.author)
            if has_same_name or all(abs(a - b) <= _SAME_PLACE for a, b in zip(rect, other.rect, strict=True)):
                entry.is_new = False
                break


def _threads(entries: list[_Entry]) -> list[_Entry]:
    """The new annotations with their replies. A new reply to an old annotation stands alone, so that it is kept."""
    by_object = {entry.found.objgen: entry for entry in entries if entry.is_new}
    threads: list[_Entry] = []
    for entry in (entry for entry in entries if entry.is_new):
        chain = [entry]
        while chain[-1].is_reply and (parent := by_object.get(chain[-1].parent)):
            if parent in chain:
                chain = [entry]
                break
            chain.append(parent)
        (threads if len(chain) == 1 else chain[-1].replies).append(entry)
    # The parts of a group, such as a cloud with a callout, repeat one comment. The part that shows it keeps it.
    for entry in threads:
        if not entry.is_reply and (leader := by_object.get(entry.parent)) and leader is not entry:
            keeper, other = (entry, leader) if entry.subtype == "/FreeText" else (leader, entry)
            if keeper.comment == other.comment and other.subtype != "/FreeText":
                other.comment = ""
    return threads


def _converted(entry: _Entry, sheet: _Sheet, match: _Match) -> list[Annotation]:
    """If the shape cannot be converted, its comment is kept as a comment on the page."""
    page, pixels = match.original.index + 1, match.original.document.opened.from_pixels
    to_original = match.to_original @ (pixels[page - 1].inverse() if pixels else Matrix())
    # A comment's words go to the other side, so they must not name who replied.
    replies = [f"Reply: {reply.comment}" for reply in entry.replies if reply.comment]
    comment = "\n".join(filter(None, [entry.comment, *replies]))
    # Some programs' names are unique only within a page, or within one person's file.
    identity = entry.name or ([round(edge) for edge in entry.rect.transformed(match.to_original)], entry.comment)
    name = hashlib.sha256(ascii((page, entry.subtype, entry.author, identity)).encode()).hexdigest()[:32]
    about = Annotation(page, None, comment, entry.author, entry.at, name)
    with suppress(*_MALFORMED):
        if shape := _nearest_shape(entry.found, _page_view(sheet.page.obj).rotation, comment):
            first, *rest = _within_limits(_transformed(shape, to_original))
            return [replace(about, shape=first), *(replace(about, shape=part, comment="") for part in rest)]
    return [about] if comment else []
