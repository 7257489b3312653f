"""Fits text into the boxes of texts, callouts and stamps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pikepdf import Matrix

from documents.markup.geometry import _Box, _View
from documents.markup.lettering import _Block, _paragraphs, _Typesetter
from documents.markup.outlines import _operator, _pen, _rectangle, _transform
from documents.markup.shapes import Shape

# Our font may be a little wider than the browser's. Slightly smaller text is better than a box that covers more.
_SLIGHTLY_SMALLER = 0.88
_STAMP_PADDING = 0.7
_STAMP_WIDTH = 21


def _draw_block(block: _Block, left: float, top: float, size: float) -> str:
    return f"q {_transform(Matrix(size, 0, 0, size, left, top))}/Text Do Q\n"


@dataclass
class _TextBox:
    """The box of a text or a callout, in the upright coordinates of `view`."""

    view: _View
    box: _Box
    size: float
    block: _Block

    @classmethod
    def of(cls, shape: Shape, comment: str, page: _Box) -> "_TextBox":
        view = _View(page, shape.rotation)
        box = _Box.around(shape.paths[0][:2]).transformed(view.from_page)
        if box.width < 2 * shape.size:
            box = box._replace(right=box.left + shape.size * min(16, max(2, len(comment))))
        box = box._replace(
            right=min(box.right, box.left + view.upright.width), bottom=max(box.bottom, box.top - view.upright.height)
        )
        block = _Block(_paragraphs(comment), shape.colour, max(1, box.width / shape.size - 0.5))
        return cls(view, box.moved_into(view.upright), shape.size, block)

    @property
    def needed_height(self) -> float:
        return (self.block.height + 0.5) * self.size

    @property
    def fits(self) -> bool:
        # The last line may use the padding below it.
        return self.needed_height - self.size / 4 <= self.box.height

    def resized(self, size: float) -> "_TextBox":
        return replace(self, size=size, block=replace(self.block, width=max(1, self.box.width / size - 0.5)))

    def draw(self) -> str:
        text = _draw_block(self.block, self.box.left + self.size / 4, self.box.top - self.size / 4, self.size)
        return f"q {_transform(self.view.to_page)}{text}Q\n"


def _fit(boxes: dict[int, _TextBox], typesetter: _Typesetter) -> None:
    """Where measured text overflows, shrink it slightly, or else grow its box, or else shrink it to fit the page."""
    trials = {key: box.resized(box.size * _SLIGHTLY_SMALLER) for key, box in boxes.items() if not box.fits}
    trials = {key: trial for key, trial in trials.items() if boxes[key].needed_height < 2.5 * trial.box.height}
    typesetter.measure([trial.block for trial in trials.values()])
    boxes |= {key: trial for key, trial in trials.items() if trial.fits}
    for box in boxes.values():
        if not box.fits:
            height = min(box.needed_height, box.view.upright.height)
            box.box = box.box._replace(bottom=box.box.top - height).moved_into(box.view.upright)
    while too_long := {key: box for key, box in boxes.items() if not box.fits}:
        for key, box in too_long.items():
            boxes[key] = box.resized(box.size * 0.95 * math.sqrt(box.box.height / box.needed_height))
        typesetter.measure([boxes[key].block for key in too_long])


@dataclass
class _StampFace:
    """A border around a logo and text. Lengths are in multiples of the text's size."""

    block: _Block
    logo: Any = None

    @classmethod
    def of(cls, heading: str, lines: Sequence[str], wording: str, colour: str, logo: Any) -> "_StampFace":
        markup = _paragraphs(heading, "heading") + "".join(map(_paragraphs, lines)) + _paragraphs(wording, "small")
        # Long wording makes the stamp wider as well as taller.
        width = max(_STAMP_WIDTH, math.sqrt(len(wording) + sum(map(len, lines))))
        return cls(_Block(markup, colour, width, is_snug=True), logo)

    @property
    def _logo_size(self) -> tuple[float, float]:
        if self.logo is None:
            return 0, 0
        scale = min(6 / int(self.logo.Width), min(4, max(2, self.block.height)) / int(self.logo.Height))
        return int(self.logo.Width) * scale, int(self.logo.Height) * scale

    @property
    def _indent(self) -> float:
        return _STAMP_PADDING if self.logo is None else self._logo_size[0] + 2 * _STAMP_PADDING

    @property
    def width(self) -> float:
        return self._indent + self.block.width + _STAMP_PADDING

    @property
    def height(self) -> float:
        return max(self.block.height, self._logo_size[1]) + 2 * _STAMP_PADDING

    def draw(self, view: _View) -> str:
        """Scaled to fit the view's box, with the border inside it."""
        box = view.upright
        size = min(box.width / self.width, box.height / self.height)
        left, top = (box.width - self.width * size) / 2, (box.height + self.height * size) / 2 - _STAMP_PADDING * size
        line = size / 6
        content = f"{_transform(view.to_page)}{_pen(self.block.colour, line)}"
        content += f"q {_operator('g', 1)}{_rectangle(box.grown(-line / 2))}B Q\n"
        if self.logo is not None:
            width, height = (length * size for length in self._logo_size)
            place = Matrix(width, 0, 0, height, left + _STAMP_PADDING * size, top - height)
            content += f"q {_transform(place)}/Picture Do Q\n"
        return content + _draw_block(self.block, left + self._indent * size, top, size)
