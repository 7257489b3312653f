"""Puts annotations and the stamp on the pages of an open PDF."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import cycle
from pathlib import Path

import pikepdf

from documents.markup import annotating
from documents.markup.annotating import _NOTE_SIDE, _Drawn
from documents.markup.geometry import _Box, _legible_scale, _page_view, _read_box, _View
from documents.markup.lettering import _Block, _paragraphs, _Typesetter
from documents.markup.opening import _annotations_of
from documents.markup.pictures import _embedded_png
from documents.markup.placement import _note_places, _place_stamp
from documents.markup.shapes import Annotation, Shape
from documents.markup.text_boxes import _fit, _StampFace, _TextBox

_Stamp = tuple[_StampFace, Annotation]
"""The official stamp, and the author, date and text for its annotation."""


def _mark_up(pdf: pikepdf.Pdf, path: Path, annotations: Sequence[Annotation], stamp: _Stamp | None) -> int:
    """Every annotation's page must exist. Returns how many pictures could not be read."""
    pages, typesetter = list(pdf.pages), _Typesetter()
    embedded = cache(partial(_embedded_png, pdf))
    shapes = {index: item.shape for index, item in enumerate(annotations) if item.shape}
    texts, faces = {}, {}
    for index, shape in shapes.items():
        if shape.kind in ("text", "callout"):
            item = annotations[index]
            texts[index] = _TextBox.of(shape, item.comment, _page_view(pages[item.page - 1].obj).box)
        elif shape.kind == "stamp":
            heading, _, lines = shape.text.strip().partition("\n")
            faces[index] = _StampFace.of(heading, [lines], "", shape.colour, embedded(shape.picture))
    stamp_blocks = [face.block for face in faces.values()] + ([stamp[0].block] if stamp else [])
    numbers = {
        item.number: _Block(_paragraphs(str(item.number)), "#ffffff", 6, is_snug=True)
        for item in annotations
        if item.number
    }
    fixed_blocks = [*stamp_blocks, *numbers.values()]
    typesetter.measure(fixed_blocks + [text.block for text in texts.values()])
    _fit(texts, typesetter)
    typesetter.embed(fixed_blocks + [text.block for text in texts.values()], pdf)

    marks: dict[int, list[tuple[_Drawn, Annotation]]] = defaultdict(list)
    comments = defaultdict(list)
    for index, item in enumerate(annotations):
        if item.shape is None:
            comments[item.page].append(item)
            continue
        shape, view = item.shape, _View(_Box.around(item.shape.paths[0]), item.shape.rotation)
        if index in texts:
            drawn = annotating._free_text(shape, texts[index])
        elif index in faces:
            drawn = annotating._stamp(faces[index], _with_area(view, faces[index], shape.size))
            item = replace(item, comment=item.comment or shape.text)
        elif shape.kind != "picture":
            drawn = annotating._WITHOUT_TEXT[shape.kind](shape)
        elif (image := embedded(shape.picture)) is not None:
            drawn = annotating._picture(image, view)
        else:
            drawn = annotating._box(shape)
        marks[item.page].append((drawn, item))
    for number, items in comments.items():
        marks[number] += _as_notes(pages[number - 1], items, [drawn.rect for drawn, _ in marks[number]])
    for number, on_page in marks.items():
        on_page.extend(_tags(pages[number - 1], on_page, numbers))
    if stamp:
        face, about = stamp
        place = _place_stamp(pdf, pages[0], path, face.width, face.height, [drawn.rect for drawn, _ in marks[1]])
        marks[1].append((annotating._stamp(face, place), about))
    for number, on_page in marks.items():
        annotating._add_to_page(pdf, pages[number - 1], on_page)
    return sum(embedded(shape.picture) is None for shape in shapes.values() if shape.picture)


def _with_area(view: _View, face: _StampFace, size: float) -> _View:
    """A stamp whose box is no more than a click gets its natural size."""
    if min(view.box.width, view.box.height) >= size:
        return view
    top = view.upright.top
    return _View(_Box(0, top - face.height * size, face.width * size, top).transformed(view.to_page), view.rotation)


def _as_notes(page: pikepdf.Page, comments: list[Annotation], taken: list[_Box]) -> list[tuple[_Drawn, Annotation]]:
    view, size = _page_view(page.obj), 11 * _legible_scale(page.obj)
    taken = taken + [box for found in _annotations_of(page) if (box := _read_box(found.get("/Rect")))]
    return [
        (annotating._note(Shape("note", ((place.centre,),), size=size)), comment)
        for comment, place in zip(comments, cycle(_note_places(view, size * _NOTE_SIDE, taken)))
    ]


def _tags(
    page: pikepdf.Page, marks: Sequence[tuple[_Drawn, Annotation]], numbers: dict[int, _Block]
) -> list[tuple[_Drawn, Annotation]]:
    """A tag for each numbered mark: at the first of its corners that is on the page and has no other tag."""
    view, size = _page_view(page.obj), 9 * _legible_scale(page.obj)
    tags, taken = [], list[_Box]()
    for drawn, item in marks:
        if not item.number:
            continue
        block, beside = numbers[item.number], _tagged_part(drawn, item.shape).transformed(view.from_page)
        width, height = max(1.3, block.width + 0.5) * size, 1.3 * size
        places = [
            _Box(left, top - height, left + width, top)
            for top in (beside.top, beside.top + height, beside.bottom)
            for left in (beside.left - width - 1, beside.right + 1)
        ]
        place = min(
            places, key=lambda box: (any(map(box.overlaps, taken)), box.moved_into(view.upright)[:2] != box[:2])
        ).moved_into(view.upright)
        taken.append(place)
        tag = annotating._tag(block, _View(place.transformed(view.to_page), view.rotation), size)
        tags.append((tag, Annotation(item.page, None, "", item.author, item.at, item.name and f"{item.name}-number")))
    return tags


def _tagged_part(drawn: _Drawn, shape: Shape | None) -> _Box:
    """A corner of the whole rectangle can be far from a slanting line, or from a callout's words."""
    if shape and shape.kind in ("callout", "highlight"):
        return _Box.around(shape.paths[0][:2])
    if shape and drawn.subtype in ("Line", "Ink", "Polygon"):
        return _Box.around(shape.paths[0][:1]).grown(shape.size / 2)
    return drawn.rect
