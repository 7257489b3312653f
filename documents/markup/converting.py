"""Finds the nearest of our shapes for another program's annotation."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary, Name, Stream

from documents.markup.annotating import _NOTE_SIDE
from documents.markup.geometry import _Box, _number, _numbers, _points, _quarter_turn, _read_box, _View
from documents.markup.opening import _MALFORMED, _text
from documents.markup.outlines import _arrow_head
from documents.markup.pictures import _as_png
from documents.markup.shapes import _FARTHEST, _LIMITS, _MOST_POINTS, _MOST_TEXT, Point, Shape

_PICTURE_PIXELS = 1600
_ARROW_ENDS = ("/OpenArrow", "/ClosedArrow", "/ROpenArrow", "/RClosedArrow")
_YELLOW = "#ffd400"


def _nearest_shape(found: Any, rotation: int, comment: str) -> Shape | None:
    """`rotation` is the page's. The shape may be beyond the limits, which `_within_limits` mends."""
    for convert in _CONVERTERS.get(_text(found.get("/Subtype")), _picture), _picture:
        with suppress(*_MALFORMED):
            shape = convert(found, rotation)
            if shape.paths and all(shape.paths) and (comment or shape.kind not in ("text", "callout")):
                return shape
    return None


def _within_limits(shape: Shape) -> list[Shape]:
    """Valid shapes for this one: several, if it has more strokes than one may hold."""
    _, most_paths, _, most_points = _LIMITS[shape.kind]
    groups: list[list[list[Point]]] = [[]]
    for path in shape.paths:
        if len(path) > most_points:
            path = tuple(path[index * (len(path) - 1) // (most_points - 1)] for index in range(most_points))
        if len(groups[-1]) == most_paths or sum(map(len, groups[-1])) + len(path) > _MOST_POINTS:
            groups.append([])
        groups[-1].append([(_clamped(x, -_FARTHEST, _FARTHEST), _clamped(y, -_FARTHEST, _FARTHEST)) for x, y in path])
    fields = vars(shape) | {"size": _clamped(shape.size, 1, 400), "text": shape.text[:_MOST_TEXT]}
    return [Shape.from_json(fields | {"paths": paths}) for paths in groups]


def _clamped(value: float, least: float, most: float) -> float:
    return max(least, min(most, value))


def _rect(found: Any) -> _Box:
    if (box := _read_box(found.get("/Rect"))) is None:
        raise ValueError("The annotation has no rectangle.")
    return box


def _inner_rect(found: Any, otherwise: float = 0) -> _Box:
    box, insets = _rect(found), _numbers(found.get("/RD"))
    left, bottom, right, top = insets if len(insets) == 4 else [otherwise] * 4
    inner = _Box(box.left + left, box.bottom + bottom, box.right - right, box.top - top)
    return inner if inner.width > 0 and inner.height > 0 else box


def _hex(channels: Sequence[float]) -> str:
    """From grey, RGB or CMYK. Empty for anything else."""
    channels = [_clamped(channel, 0, 1) for channel in channels]
    if len(channels) == 4:
        channels = [(1 - ink) * (1 - channels[3]) for ink in channels[:3]]
    channels *= 3 if len(channels) == 1 else 1
    return "#" + bytes(round(channel * 255) for channel in channels).hex() if len(channels) == 3 else ""


def _first_visible(*colours: str) -> str:
    """Our shapes have no fill of their own colour, so a white one would not be seen."""
    return next((colour for colour in colours if colour and min(bytes.fromhex(colour[1:])) < 235), Shape.colour)


def _colour(found: Any, otherwise: str = "") -> str:
    return _first_visible(_hex(_numbers(found.get("/C"))), _hex(_numbers(found.get("/IC"))), otherwise)


def _line_width(found: Any) -> float:
    style, border = found.get("/BS"), found.get("/Border")
    if isinstance(style, Dictionary):
        return _number(style.get("/W"), 1)
    return _number(border[2], 1) if isinstance(border, Array) and len(border) > 2 else 1


def _lined(kind: str, found: Any, *paths: Sequence[Point]) -> Shape:
    return Shape(kind, tuple(map(tuple, paths)), _colour(found), 8 * max(0.5, _line_width(found)))


def _is_cloudy(found: Any) -> bool:
    effect = found.get("/BE")
    return isinstance(effect, Dictionary) and effect.get("/S") == Name.C


def _square(found: Any, rotation: int) -> Shape:
    box = _inner_rect(found, _line_width(found) / 2)
    return _lined("cloud" if _is_cloudy(found) else "box", found, box.corners[::2])


def _circle(found: Any, rotation: int) -> Shape:
    box = _inner_rect(found, _line_width(found) / 2)
    if not _is_cloudy(found):
        return _lined("ellipse", found, box.corners[::2])
    (x, y), angles = box.centre, [math.tau * step / 16 for step in range(16)]
    return _lined("cloud", found, [(x + box.width / 2 * math.cos(a), y + box.height / 2 * math.sin(a)) for a in angles])


def _polygon(found: Any, rotation: int) -> Shape:
    points = _points(found.get("/Vertices"))
    if _is_cloudy(found) and len(points) > 2:
        return _lined("cloud", found, points)
    return _lined("pen", found, points + points[:1])


def _with_ends(found: Any, points: list[Point], *more: list[Point]) -> Shape:
    ends = found.get("/LE")
    first, last = (str(end) in _ARROW_ENDS for end in ends) if isinstance(ends, Array) and len(ends) == 2 else (0, 0)
    if len(points) == 2 and first != last and not more:
        return _lined("arrow", found, points if last else points[::-1])
    size = _lined("pen", found).size
    heads = [_arrow_head(points[tail], points[tip], size) for has, tail, tip in ((first, 1, 0), (last, -2, -1)) if has]
    return _lined("pen", found, points, *heads, *more)


def _polyline(found: Any, rotation: int) -> Shape:
    return _with_ends(found, _points(found.get("/Vertices")))


def _line(found: Any, rotation: int) -> Shape:
    start, end = _points(found.get("/L"))
    if not (offset := _number(found.get("/LL"), 0)) or start == end:
        return _with_ends(found, [start, end])
    # A dimension line stands off from the points that it measures, on two leaders.
    part = offset / math.dist(start, end)
    moved = [(x - (end[1] - start[1]) * part, y + (end[0] - start[0]) * part) for x, y in (start, end)]
    return _with_ends(found, moved, [start, moved[0]], [end, moved[1]])


def _ink(found: Any, rotation: int) -> Shape:
    strokes, width = [points for path in found.InkList if (points := _points(path))], _line_width(found)
    if width < 4 or (_number(found.get("/CA"), 1) > 0.9 and found.get("/BM") != Name.Multiply):
        return _lined("pen", found, *strokes)
    # This is a highlighter pen. Our pen is opaque, and at that width it would hide what it marks.
    boxes = [_Box.around(stroke) for stroke in strokes]
    if all(min(box.width, box.height) <= width for box in boxes):
        return Shape("highlight", tuple(box.grown(width / 2).corners[::2] for box in boxes), _colour(found, _YELLOW))
    return replace(_lined("pen", found, *strokes), size=Shape.size)


def _lines_of_text(found: Any, rotation: int) -> Iterator[_View]:
    points = _points(found.get("/QuadPoints"))
    if len(points) < 4:
        yield _View(_rect(found), rotation)
    for start in range(0, len(points) - 3, 4):
        # Programs differ in the order of the corners, but in all of them the first two follow the reading direction.
        (x, y), (next_x, next_y) = points[start : start + 2]
        turn = round(math.degrees(math.atan2(next_y - y, next_x - x)) / 90) * 90 % 360
        yield _View(_Box.around(points[start : start + 4]), turn)


def _highlight(found: Any, rotation: int) -> Shape:
    lines = list(_lines_of_text(found, rotation))
    paths = tuple(line.box.corners[::2] for line in lines)
    return Shape("highlight", paths, _colour(found, _YELLOW), rotation=lines[0].rotation)


def _text_line(found: Any, rotation: int) -> Shape:
    paths = []
    for line in _lines_of_text(found, rotation):
        width, height = line.upright.width, line.upright.height
        if found.Subtype == Name.Squiggly:
            count = int(_clamped(width / max(1, height / 5), 2, 400))
            points = [(width * step / count, height / 7 * (step % 2)) for step in range(count + 1)]
        else:
            level = height * (0.45 if found.Subtype == Name.StrikeOut else 0.07)
            points = [(0, level), (width, level)]
        paths.append([line.to_page.transform(point) for point in points])
    return _lined("pen", found, *paths)


def _caret(found: Any, rotation: int) -> Shape:
    view = _View(_inner_rect(found), rotation)
    points = (0, 0), (view.upright.width / 2, view.upright.height), (view.upright.width, 0)
    return _lined("pen", found, [view.to_page.transform(point) for point in points])


def _note(found: Any, rotation: int) -> Shape:
    box = _rect(found)
    # An icon does not turn with its page. It hangs upright from its rectangle's top left corner.
    turned = pikepdf.Matrix().rotated(rotation).transform((box.width / 2, -box.height / 2))
    centre = box.left + turned[0], box.top + turned[1]
    size = _clamped(min(box.width, box.height) / _NOTE_SIDE, 10, 40)
    return Shape("note", ((centre,),), _colour(found), size, rotation)


def _free_text(found: Any, rotation: int) -> Shape:
    style, operators = f"{_text(found.get('/RC'))};{_text(found.get('/DS'))}", _text(found.get("/DA"))
    number = r"\d*\.?\d+"
    sizes = re.findall(rf"font(?:-size)?\s*:[^;>]*?({number})p[tx]", style) + re.findall(rf"({number})\s+Tf", operators)
    colours = re.findall(r"(?<![-\w])color\s*:\s*(#[0-9a-fA-F]{6})", style)
    for operands in re.findall(rf"(?<![\w.])((?:{number}\s+){{1,4}})(?:rg|g|k)\b", operators):
        colours.append(_hex([float(operand) for operand in operands.split()]))
    size = next((size for size in map(float, sizes) if size), Shape.size)
    corners, tip = _inner_rect(found).corners[::2], _points(found.get("/CL"))[:1]
    turn = _quarter_turn(found.get("/Rotate", rotation))
    return Shape(
        "callout" if tip else "text", ((*corners, *tip),), _first_visible(*colours, _colour(found)), size, turn
    )


def _stamp(found: Any, rotation: int) -> Shape:
    if "/AP" in found:
        return _picture(found, rotation)
    # Viewers draw the standard stamps from their names, such as NotApproved.
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", str(found.get("/Name", "Draft")).lstrip("/")).upper()
    return Shape("stamp", (_rect(found).corners[::2],), _colour(found), rotation=rotation, text=words)


def _picture(found: Any, rotation: int) -> Shape:
    box, appearance = _rect(found), found.AP.N
    if not isinstance(appearance, Stream):
        appearance = appearance[found.AS]
    with pikepdf.new() as alone:
        page = alone.add_blank_page()
        page.MediaBox, page.Rotate = list(box), rotation
        copied = Dictionary(N=alone.copy_foreign(appearance))
        page.Annots = [alone.make_indirect(Dictionary(Subtype=Name.Stamp, Rect=list(box), AP=copied))]
        alone.save(content := io.BytesIO())
    with closing(pypdfium2.PdfDocument(content.getvalue())) as drawable:
        scale = min(4, _PICTURE_PIXELS / max(*drawable[0].get_size(), box.width, box.height))
        image = drawable[0].render(scale=scale, fill_color=(0, 0, 0, 0)).to_pil().convert("RGBA")
    if image.getbbox() is None:
        raise ValueError("The annotation draws nothing.")
    return Shape("picture", (box.corners[::2],), rotation=rotation, picture=_as_png(image))


_CONVERTERS = {
    "/Square": _square,
    "/Redact": _square,
    "/Circle": _circle,
    "/Polygon": _polygon,
    "/PolyLine": _polyline,
    "/Line": _line,
    "/Ink": _ink,
    "/Highlight": _highlight,
    "/Underline": _text_line,
    "/StrikeOut": _text_line,
    "/Squiggly": _text_line,
    "/Caret": _caret,
    "/Text": _note,
    "/FileAttachment": _note,
    "/Sound": _note,
    "/FreeText": _free_text,
    "/Stamp": _stamp,
}
