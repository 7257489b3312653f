"""Turns shapes into standard PDF annotations, each with an appearance that any viewer can draw."""

import math
import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import pikepdf
from pikepdf import Dictionary, Matrix, Name
from pikepdf.models.metadata import encode_pdf_date

from documents.markup import outlines
from documents.markup.geometry import _Box, _page_view, _View
from documents.markup.lettering import _Block, _printable
from documents.markup.opening import _OUR_MARKUP, _OUR_NAME, _annotations_of, _digest_of
from documents.markup.shapes import Annotation, Point, Shape
from documents.markup.text_boxes import _StampFace, _TextBox

_PRINT, _NO_ROTATE = 4, 16
_NOTE_SIDE = 1.6
"""The side of a note's icon, in multiples of its shape's size."""


@dataclass
class _Drawn:
    """An annotation's own entries, and its appearance in the page's coordinates."""

    subtype: str
    rect: _Box
    content: str
    entries: dict[str, Any] = field(default_factory=dict)
    resources: dict[str, Any] = field(default_factory=dict)


def _flat(points: Any) -> list[float]:
    return [round(value, 3) for point in points for value in point]


def _insets(outer: _Box, inner: _Box) -> list[float]:
    return _flat(
        [(inner.left - outer.left, inner.bottom - outer.bottom, outer.right - inner.right, outer.top - inner.top)]
    )


def _stroked(subtype: str, shape: Shape, path: str, reach: _Box, **entries: Any) -> _Drawn:
    width = shape.size / 8
    entries |= {"C": outlines._rgb(shape.colour), "BS": Dictionary(W=width, S=Name.S)}
    return _Drawn(subtype, reach.grown(width / 2), f"{outlines._pen(shape.colour, width)}{path}S\n", entries)


def _box(shape: Shape) -> _Drawn:
    box = _Box.around(shape.paths[0])
    return _stroked("Square", shape, outlines._rectangle(box), box)


def _ellipse(shape: Shape) -> _Drawn:
    box = _Box.around(shape.paths[0])
    return _stroked("Circle", shape, outlines._ellipse(box), box)


def _cloud(shape: Shape) -> _Drawn:
    box = _Box.around(points := shape.paths[0])
    corners = box.corners if len(points) == 2 else points
    radius = outlines._cloud_radius(corners, shape.size)
    path, effect = outlines._cloud(corners, radius), Dictionary(S=Name.C, I=1 if radius < 6 else 2)
    if len(points) > 2:
        return _stroked(
            "Polygon", shape, path, box.grown(radius), BE=effect, IT=Name.PolygonCloud, Vertices=_flat(points)
        )
    return _stroked("Square", shape, path, box.grown(radius), BE=effect, RD=[round(radius + shape.size / 16, 3)] * 4)


def _arrow(shape: Shape) -> _Drawn:
    tail, tip = points = shape.paths[0]
    head = outlines._arrow_head(tail, tip, shape.size)
    path, ends = outlines._polyline(points) + outlines._polyline(head), [Name("/None"), Name.OpenArrow]
    return _stroked("Line", shape, path, _Box.around([tail, *head]), L=_flat(points), LE=ends, IT=Name.LineArrow)


def _pen(shape: Shape) -> _Drawn:
    reach = _Box.around(point for path in shape.paths for point in path)
    return _stroked(
        "Ink", shape, "".join(map(outlines._polyline, shape.paths)), reach, InkList=[*map(_flat, shape.paths)]
    )


def _highlight(shape: Shape) -> _Drawn:
    boxes, quads = [_Box.around(path) for path in shape.paths], []
    for box in boxes:
        # Viewers expect the corners in the order of reading: along the top of the text, then along its foot.
        view = _View(box, shape.rotation)
        quads += _flat(view.to_page.transform(view.upright.corners[index]) for index in (3, 2, 0, 1))
    # Black text could not be read through a dark colour at its full strength.
    red, green, blue = outlines._rgb(shape.colour)
    opacity = 1 if 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 else 0.4
    state = Dictionary(BM=Name.Multiply, ca=opacity, CA=opacity)
    return _Drawn(
        "Highlight",
        _Box.around(corner for box in boxes for corner in box.corners),
        f"/Blend gs {outlines._pen(shape.colour, 0)}{''.join(map(outlines._rectangle, boxes))}f\n",
        {"C": outlines._rgb(shape.colour), "QuadPoints": quads, "CA": opacity, "BM": Name.Multiply},
        {"ExtGState": Dictionary(Blend=state)},
    )


def _note(shape: Shape) -> _Drawn:
    side = shape.size * _NOTE_SIDE
    view = _View(_Box.around(shape.paths[0]).grown(side / 2), 0)
    bubble = "1 15 m 15 15 l 15 4 l 8 4 l 4 1 l 4 4 l 1 4 l b 1 G 4 11.5 m 12 11.5 l 4 7.5 m 10 7.5 l S\n"
    content = outlines._transform(Matrix().scaled(side / 16, side / 16) @ view.to_page) + outlines._pen(
        shape.colour, 1.2
    )
    return _Drawn("Text", view.box, content + bubble, {"C": outlines._rgb(shape.colour), "Name": Name.Comment})


_WITHOUT_TEXT = {
    "box": _box,
    "ellipse": _ellipse,
    "cloud": _cloud,
    "arrow": _arrow,
    "pen": _pen,
    "highlight": _highlight,
    "note": _note,
}


def _leader_start(box: _Box, tip: Point) -> Point:
    """The middle of the edge that is nearest to the tip."""
    x, y = box.centre
    return min([(box.left, y), (box.right, y), (x, box.bottom), (x, box.top)], key=lambda point: math.dist(point, tip))


def _free_text(shape: Shape, text: _TextBox) -> _Drawn:
    box, width = text.box.transformed(text.view.to_page), shape.size / 8
    entries: dict[str, Any] = {
        # A desktop program lays the text out again from these two if someone edits it.
        "DA": f"{outlines._operator('rg', *outlines._rgb(shape.colour)).strip()} /Helv {text.size:.2f} Tf",
        "DS": f"font: Helvetica,sans-serif {text.size:.2f}pt; color: {shape.colour}",
        "Rotate": shape.rotation,
        "BS": Dictionary(W=width if shape.kind == "callout" else 0, S=Name.S),
    }
    resources = {"XObject": Dictionary(Text=text.block.form)}
    if shape.kind == "text":
        return _Drawn("FreeText", box, text.draw(), entries, resources)
    start = _leader_start(box, tip := shape.paths[0][2])
    head = outlines._arrow_head(start, tip, shape.size)
    rect = _Box.around([*box.corners, *head]).grown(width)
    content = f"q {outlines._pen(shape.colour, width)}{outlines._polyline([start, tip])}{outlines._polyline(head)}S\n"
    content += f"1 g {outlines._rectangle(box)}B Q\n{text.draw()}"
    entries |= {"IT": Name.FreeTextCallout, "CL": _flat([tip, start]), "LE": Name.OpenArrow}
    return _Drawn("FreeText", rect, content, entries | {"RD": _insets(rect, box), "C": [1, 1, 1]}, resources)


def _stamp(face: _StampFace, view: _View) -> _Drawn:
    objects = Dictionary(Text=face.block.form)
    if face.logo is not None:
        objects.Picture = face.logo
    entries = {"Name": Name.Review, "C": outlines._rgb(face.block.colour)}
    return _Drawn("Stamp", view.box, face.draw(view), entries, {"XObject": objects})


def _picture(image: pikepdf.Object, view: _View) -> _Drawn:
    placed = outlines._transform(Matrix().scaled(view.upright.width, view.upright.height) @ view.to_page)
    entries = {"Name": Name.Picture}
    return _Drawn("Stamp", view.box, f"{placed}/Picture Do\n", entries, {"XObject": Dictionary(Picture=image)})


def _tag(number: _Block, view: _View, size: float) -> _Drawn:
    """A white number on a patch of the shape's colour would be lost on yellow, so every tag is black."""
    box = view.upright
    corner = (box.width - number.width * size) / 2, (box.height + number.height * size) / 2
    content = f"{outlines._transform(view.to_page)}0 g {outlines._rectangle(box)}f\n"
    content += f"{outlines._transform(Matrix().scaled(size, size) @ Matrix().translated(*corner))}/Text Do\n"
    return _Drawn("Stamp", view.box, content, {"Name": Name.Number}, {"XObject": Dictionary(Text=number.form)})


def _annotation_object(pdf: pikepdf.Pdf, page: pikepdf.Page, drawn: _Drawn, about: Annotation) -> pikepdf.Object:
    rect = _flat([drawn.rect if drawn.rect.width and drawn.rect.height else drawn.rect.grown(0.5)])
    appearance = pdf.make_stream(
        drawn.content.encode(), Type=Name.XObject, Subtype=Name.Form, BBox=rect, Resources=Dictionary(**drawn.resources)
    )
    flags = _PRINT
    if drawn.subtype == "Text":
        # Some viewers turn a note's icon upright about its rectangle's top left corner. The flag makes all do so.
        view = _View(drawn.rect, _page_view(page.obj).rotation)
        left, top = view.to_page.transform((0, view.upright.top))
        rect, flags = _flat([(left, top - drawn.rect.height, left + drawn.rect.width, top)]), _PRINT | _NO_ROTATE
    date = encode_pdf_date(about.at or datetime.now(UTC))
    return pdf.make_indirect(
        Dictionary(
            Type=Name.Annot,
            Subtype=Name(f"/{drawn.subtype}"),
            Rect=rect,
            P=page.obj,
            F=flags,
            AP=Dictionary(N=appearance),
            NM=_OUR_NAME + (_printable(about.name) or uuid.uuid4().hex),
            T=_printable(about.author),
            Contents=_printable(about.comment),
            M=date,
            CreationDate=date,
            **drawn.entries,
        )
    )


def _add_to_page(pdf: pikepdf.Pdf, page: pikepdf.Page, marks: list[tuple[_Drawn, Annotation]]) -> None:
    added = [_annotation_object(pdf, page, *mark) for mark in marks]
    # The array is a new one, because pages can share theirs.
    page.obj.Annots = [*_annotations_of(page), *added]
    page.obj[_OUR_MARKUP] = [[each.NM, _digest_of(str(each.Contents)), list(each.Rect)] for each in added]
