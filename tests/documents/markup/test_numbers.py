"""What ties a comment to its place on a printed copy: the tag's number, and the page's."""

import io
from dataclasses import replace

import numpy as np
import pikepdf
import pytest

from documents.markup.copies import write_copy
from tests.support.markup import extent, mark, plain_pdf, poppler_image, poppler_text, red_pixels, saved


@pytest.mark.parametrize("rotate", [0, 90])
def test_a_numbered_comment_has_its_tag_beside_its_shape(tmp_path, rotate):
    (source := tmp_path / "a.pdf").write_bytes(plain_pdf(" ", rotate=rotate))
    box = replace(mark("box", (200, 300), (300, 400), comment="Too small"), number=12)
    write_copy(source, "a.pdf", target := tmp_path / "copy.pdf", [box])
    assert poppler_text(target) == "12"
    image = poppler_image(target)
    left, top, _, _ = extent(red_pixels(image))
    _, tag_top, tag_right, _ = extent(np.asarray(image).max(axis=2) < 60)
    assert (tag_right, tag_top) == pytest.approx((left, top), abs=3)


def test_the_pages_after_the_cover_are_labelled_as_comments_count_them(tmp_path):
    with pikepdf.open(io.BytesIO(plain_pdf("Contents", "Data"))) as pdf:
        pdf.Root.PageLabels = pikepdf.Dictionary(Nums=[0, {"/S": pikepdf.Name.r}, 1, {"/S": pikepdf.Name.D}])
        (source := tmp_path / "a.pdf").write_bytes(saved(pdf))
    write_copy(source, "a.pdf", target := tmp_path / "copy.pdf", [], cover=plain_pdf("Cover", "More"))
    with pikepdf.open(target) as pdf:
        assert [page.label for page in pdf.pages] == ["i", "ii", "1", "2"]
