import base64
import io
import subprocess
import tracemalloc
from dataclasses import replace
from datetime import UTC, datetime
from itertools import combinations

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from documents.markup.copies import StampText, logo_as_png, write_copy
from documents.markup.reading import FoundMarkup, ReturnedAnnotation, read_markup
from documents.markup.shapes import Annotation
from portal.files.parsing import _document_budget, run_parser
from tests.support.files import real_file, zipped
from tests.support.markup import (
    annotated,
    extent,
    foreign,
    large_drawing,
    mark,
    pdfium_image,
    plain_pdf,
    poppler_image,
    poppler_text,
    red_pixels,
    saved,
)
from tests.support.pdfs import text_pdf
from tests.support.photos import photo

STAMP = StampText("APPROVED", ("Łódź Studio", "Transmittal 42"), "For general conformance only.", colour="#d00000")
RENDERERS = (poppler_image, pdfium_image)
TURNS = (0, 90, 180, 270)


def png(colour, size=(40, 20)):
    Image.new("RGBA", size, colour).save(out := io.BytesIO(), "PNG")
    return base64.b64encode(out.getvalue()).decode()


def near(values, tolerance=2.5):
    return pytest.approx(values, abs=tolerance)


def rects(path, page=1):
    with pikepdf.open(path) as pdf:
        return [pikepdf.Rectangle(found.Rect) for found in pdf.pages[page - 1].Annots]


@pytest.mark.parametrize("turn", TURNS)
def test_each_kind_is_drawn_where_it_belongs_on_a_turned_and_cropped_page(copy_of, turn):
    corners = (100, 200), (220, 260)
    kinds = ("box", "ellipse", "pen", "highlight", "stamp", "picture", "arrow")
    expected = [
        (mark(kind, *corners, picture=png("red"), text="OK", rotation=turn), (100, 200, 220, 260)) for kind in kinds
    ]
    expected += [
        (mark("cloud", *corners), (95, 195, 225, 265)),
        (mark("cloud", (100, 200), (100, 260), (220, 260), (220, 200)), (95, 195, 225, 265)),
        (mark("callout", *corners, (300, 230), comment="Why?", rotation=turn), (100, 200, 300, 260)),
        (mark("note", (150, 230), size=20), (135, 215, 165, 245)),
    ]
    source = plain_pdf(*"x" * len(expected), rotate=turn, box=(-100, 50, 500, 700), CropBox=[-50, 100, 400, 600])
    copy = copy_of(source, [replace(item, page=page) for page, (item, _) in enumerate(expected, start=1)])
    for page, (item, (left, bottom, right, top)) in enumerate(expected, start=1):
        for render in RENDERERS:
            found = extent(red_pixels(render(copy, page).rotate(turn, expand=True)))
            assert found == near((left + 50, 600 - top, right + 50, 600 - bottom)), (item.shape.kind, render)


@pytest.mark.parametrize("turn", TURNS)
@pytest.mark.parametrize("render", RENDERERS)
def test_text_and_the_stamp_look_the_same_on_a_turned_page(copy_of, turn, render):
    def seen(turn):
        text = mark("text", (250, 250), (450, 450), comment="Fix the flange", rotation=turn)
        source = plain_pdf("", rotate=turn, box=(0, 0, 700, 700))
        return np.asarray(render(copy_of(source, [text, Annotation(1, None, "Note")], STAMP)).reduce(4)).astype(int)

    upright = seen(0)
    assert extent(red_pixels(upright[50:, :]))[:2] == near((253 / 4, 55 / 4), 1.5)
    assert np.abs(seen(turn) - upright).max() < 60


def is_untouched(found):
    """Whether it has only our own annotations, as we wrote them."""
    return found == FoundMarkup(returned=[ReturnedAnnotation(each.name) for each in found.returned])


def test_annotations_are_standard_and_say_who_made_them(copy_of):
    at, corners = datetime(2026, 3, 4, 5, 6, tzinfo=UTC), ((100, 200), (220, 260))
    items = [mark(kind, *corners) for kind in ("box", "ellipse", "cloud", "arrow", "pen", "highlight", "text", "stamp")]
    items += [mark("callout", *corners, (9, 9)), mark("cloud", *corners, (9, 9)), Annotation(1, None)]
    items = [replace(item, comment="≥ 5", author="Łucja", at=at, name=str(n)) for n, item in enumerate(items)]
    with pikepdf.open(copy_of(plain_pdf(), items)) as pdf:
        found = list(pdf.pages[0].Annots)
        subtypes = "Square Circle Square Line Ink Highlight FreeText Stamp FreeText Polygon Text"
        assert [str(entry.Subtype)[1:] for entry in found] == subtypes.split()
        for entry in found:
            assert (str(entry.Contents), str(entry.T), str(entry.M)[:14]) == ("≥ 5", "Łucja", "D:202603040506")
            assert entry.F & 4 and entry.AP.N.read_bytes()
        assert len({str(entry.NM) for entry in found}) == len(items)
        assert found[2].BE.S == found[9].BE.S == Name.C and found[3].LE[1] == Name.OpenArrow
        assert list(found[5].QuadPoints) == [100, 260, 220, 260, 100, 200, 220, 200]
        assert list(found[8].CL)[:2] == [9, 9]
        assert pdf.check_pdf_syntax() == []


@pytest.mark.parametrize("render", RENDERERS)
def test_a_highlight_leaves_black_black(copy_of, render):
    copy = copy_of(plain_pdf(content="100 100 20 20 re f"), [mark("highlight", (90, 90), (200, 130), colour="#ffff00")])
    image = render(copy)
    assert image.getpixel((110, 792 - 110)) == (0, 0, 0)
    assert image.getpixel((150, 792 - 110))[2] < 200


def test_any_script_is_drawn_and_html_is_only_text(copy_of):
    texts = "≥ Ø50 łódź", "请确认尺寸", "שלום", '<img src="x"> &amp; </div>', "a\0b\ud800c"
    items = [mark("text", (50, 700 - 50 * n), (400, 730 - 50 * n), comment=text) for n, text in enumerate(texts)]
    copy = copy_of(plain_pdf(), items)
    drawn = poppler_text(copy)
    assert all(text in drawn for text in (*texts[:4], "abc"))
    # Right-to-left text starts at the right of its box.
    assert extent(red_pixels(poppler_image(copy))[162:192])[2] == near(397)


def test_many_texts_embed_their_font_once(copy_of):
    items = [mark("text", (50, 3 * n), (200, 3 * n + 20), comment=f"Item {n}") for n in range(200)]
    listing = subprocess.run(["pdffonts", copy_of(text_pdf(""), items)], capture_output=True, text=True).stdout
    assert listing.count("+") == 1


@pytest.mark.parametrize(("words", "corner"), [(3, (101, 41)), (7, (300, 60)), (60, (300, 60)), (2500, (300, 60))])
def test_text_that_does_not_fit_is_kept_on_the_page(copy_of, words, corner):
    comment = " ".join(f"w{n}x" for n in range(words))
    copy = copy_of(plain_pdf(""), [mark("callout", (100, 40), corner, (20, 20), comment=comment)])
    assert poppler_text(copy).split() == comment.split()
    assert rects(copy)[0] <= pikepdf.Rectangle(-2, -2, 614, 794)


def test_comments_without_a_shape_do_not_overlap(copy_of):
    items = [mark("box", (0, 740), (60, 792)), *(Annotation(1, None, f"Comment {n}") for n in range(50))]
    found = rects(copy_of(plain_pdf(), items, STAMP))
    assert len(found) == 52 and all(rect <= pikepdf.Rectangle(-1, 0, 612, 793) for rect in found)
    assert not any(
        a.llx < b.urx and b.llx < a.urx and a.lly < b.ury and b.lly < a.ury for a, b in combinations(found, 2)
    )


@pytest.mark.parametrize("turn", TURNS)
def test_the_stamp_avoids_content_markup_and_the_files_own_annotations(copy_of, turn):
    source = plain_pdf("", rotate=turn, content="0 500 612 292 re f")
    source = annotated(source, foreign("Square", (0, 0, 306, 500), IC=[0, 0, 1], C=[0, 0, 1]))
    stamp = rects(copy_of(source, [mark("box", (306, 300), (612, 500))], STAMP))[-1]
    assert stamp <= pikepdf.Rectangle(306, 0, 612, 300)


@pytest.mark.parametrize("turn", TURNS)
def test_a_full_page_gets_a_margin_for_the_stamp(copy_of, turn):
    source = plain_pdf("", rotate=turn, content="0 0 1 rg -900 -900 3000 3000 re f", CropBox=[50, 60, 550, 760])
    copy = copy_of(source, [], STAMP)
    for render in RENDERERS:
        image = render(copy)
        blue = (np.asarray(image) == (0, 0, 255)).all(axis=2)
        assert blue.sum() == pytest.approx(500 * 700, rel=0.006)
        left, top, right, bottom = extent(red_pixels(image))
        assert right - left > 100 and not blue[top:bottom, left:right].any()


def test_the_stamp_grows_with_the_sheet_however_its_units_are_given(copy_of):
    letter, sheet = (rects(copy_of(source, [], STAMP))[0].width for source in (plain_pdf(), large_drawing()))
    in_larger_units = rects(copy_of(plain_pdf("", box=(0, 0, 648, 432), UserUnit=4), [], STAMP))[0].width
    assert 2 * letter < sheet < 3 * letter
    assert in_larger_units * 4 == near(sheet)


def test_the_stamp_has_its_words_and_logo(copy_of):
    copy = copy_of(plain_pdf(""), [], replace(STAMP, logo=png("lime")))
    assert poppler_text(copy) == "APPROVED Łódź Studio Transmittal 42 For general conformance only."
    assert (np.asarray(poppler_image(copy)) == (0, 255, 0)).all(axis=2).sum() > 500


def test_inherited_attributes_apply_to_the_file_but_not_to_the_cover(copy_of):
    with pikepdf.open(io.BytesIO(plain_pdf())) as pdf:
        del pdf.pages[0].obj.MediaBox, pdf.pages[0].obj.Rotate
        pdf.Root.Pages.MediaBox, pdf.Root.Pages.Rotate = [100, 100, 800, 500], 90
        copy = copy_of(saved(pdf), [], STAMP, text_pdf("Cover"))
    assert [poppler_image(copy, page).size for page in (1, 2)] == [(612, 792), (400, 700)]
    assert extent(red_pixels(poppler_image(copy, 2)))[1:3] == near((24, 376))


def test_bookmarks_links_fields_and_page_numbers_survive_behind_the_cover(copy_of):
    with pikepdf.open(io.BytesIO(plain_pdf("One", "Two"))) as pdf:
        field = pdf.make_indirect(foreign("Widget", FT=Name.Tx, T="Model", V="P-1"))
        shared = pdf.make_indirect(pikepdf.Array([field, foreign("Link", Dest=[pdf.pages[1].obj, Name.Fit])]))
        pdf.pages[0].Annots = pdf.pages[1].Annots = shared
        pdf.Root.AcroForm = Dictionary(Fields=[field])
        with pdf.open_outline() as outline:
            outline.root.append(pikepdf.OutlineItem("Second", 1))
        copy = copy_of(saved(pdf), [mark("box", (9, 9), (50, 50))], None, text_pdf("Cover", "More"))
    assert poppler_text(copy).startswith("Cover More")
    with pikepdf.open(copy) as pdf:
        assert [page.label for page in pdf.pages] == ["i", "ii", "1", "2"]
        assert [len(page.Annots) for page in pdf.pages[2:]] == [3, 2]
        assert pdf.Root.Outlines.First.Dest[0].objgen == pdf.pages[2].Annots[1].Dest[0].objgen == pdf.pages[3].objgen
        assert pdf.Root.AcroForm.Fields[0].V == "P-1"


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "HEIF", "WEBP", "TIFF"])
def test_a_photo_becomes_a_page_whose_shapes_are_in_pixels(copy_of, kind):
    image = poppler_image(copy_of(photo(kind), [mark("box", (16, 12), (32, 24), size=1)]))
    assert image.size == (792, 594) and image.getpixel((700, 500)) == near((0, 128, 128), 6)
    assert extent(red_pixels(image)) == near((198, 297, 396, 446))


def test_a_photo_is_upright_and_a_scan_keeps_every_page(copy_of):
    exif = Image.Exif()
    exif[274] = 6
    Image.new("RGB", (60, 30)).save(turned := io.BytesIO(), "JPEG", exif=exif)
    assert poppler_image(copy_of(turned.getvalue())).size == (396, 792)
    pages = [Image.new("1", (30, 30), 1), Image.new("I;16", (30, 30), 128 * 257)]
    pages[0].save(scan := io.BytesIO(), "TIFF", save_all=True, append_images=pages[1:])
    copy = copy_of(scan.getvalue())
    assert [poppler_image(copy, page).getpixel((99, 99))[0] for page in (1, 2)] == near([255, 128])


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (text_pdf("Secret", password="x"), "needs a password"),
        (b"%PDF-1.7\nrubbish", "is damaged"),
        (photo("PNG")[:50], "is damaged"),
        (zipped({"word/document.xml": "<a/>"}), "is not a PDF"),
        (b"", "is not a PDF"),
    ],
    ids=["password", "damaged", "cut photo", "Word", "empty"],
)
def test_a_file_that_cannot_be_opened_is_attached_to_the_stamp_and_comments(copy_of, content, reason):
    comments = [Annotation(1, None, f"Comment {n}.", "Architect") for n in range(40)]
    copy = copy_of(content, comments, STAMP, text_pdf("Cover"), says=reason)
    text = poppler_text(copy)
    assert text.startswith("Cover") and all(words in text for words in ("APPROVED", reason, "Comment 39."))
    with pikepdf.open(copy, attempt_recovery=False) as pdf:
        assert pdf.attachments["Pump é.pdf"].get_file().read_bytes() == content
        assert pdf.check_pdf_syntax() == []


def test_a_large_attachment_is_not_held_in_memory(on_disk):
    source, target = on_disk(b"AC1027" * 5_000_000), on_disk(b"")
    write_copy(on_disk(b"loads the libraries"), "a.dwg", target, [])
    tracemalloc.start()
    try:
        write_copy(source, "plan.dwg", target, [])
        assert tracemalloc.get_traced_memory()[1] < 15_000_000 < target.stat().st_size
    finally:
        tracemalloc.stop()


def test_an_owner_password_is_no_obstacle(copy_of):
    with pikepdf.open(io.BytesIO(plain_pdf("Locked"))) as pdf:
        pdf.save(out := io.BytesIO(), encryption=pikepdf.Encryption(user="", owner="x"))
    assert {"Locked", "APPROVED"} <= set(poppler_text(copy_of(out.getvalue(), [], STAMP)).split())


def test_what_could_not_be_done_is_said(copy_of):
    copy = copy_of(plain_pdf(), [mark("box", (1, 1), (9, 9), page=7, comment="Here")], says="has no page 7")
    with pikepdf.open(copy) as pdf:
        assert pdf.pages[0].Annots[0].Contents == "Page 7: Here"
        pdf.Root.AcroForm = Dictionary(
            Fields=[pdf.make_indirect(foreign("Widget", FT=Name.Sig, T="S", V=Dictionary()))]
        )
        pdf.pages[0].Annots.append(pdf.Root.AcroForm.Fields[0])
        copy_of(saved(pdf), says="digital signature")
    copy_of(plain_pdf(), [mark("picture", (1, 1), (9, 9), picture=png("red")[:40])], says="could not be read")
    copy_of(plain_pdf(), [], replace(STAMP, logo="rubbish"), says="could not be read")


def test_a_logo_is_a_small_png_that_keeps_its_transparency():
    logo = Image.open(io.BytesIO(base64.b64decode(logo_as_png(base64.b64decode(png((9, 9, 9, 0), (1800, 900)))))))
    assert (logo.format, logo.size, logo.getpixel((5, 5))[3]) == ("PNG", (600, 300), 0)
    assert all(logo_as_png(photo(kind)) for kind in ("JPEG", "HEIF", "GIF", "BMP"))
    for content in b"", b"<svg/>", photo("PNG")[:50]:
        with pytest.raises(ValueError, match="not a picture"):
            logo_as_png(content)


def test_both_directions_run_in_the_parsers_child(on_disk):
    source, target = on_disk(plain_pdf()), on_disk(b"")
    items = [mark("text", (99, 99), (200, 200), comment="Hello")]
    assert run_parser("a.pdf", _document_budget(), write_copy, source, "a.pdf", target, items, STAMP) == ""
    assert is_untouched(run_parser("a.pdf", _document_budget(), read_markup, target, source))


@pytest.mark.thorough
def test_every_duplex_document_can_be_copied_and_read_back(on_disk):
    paths, target = sorted(real_file("data/duplex-documents").glob("*.pdf")), on_disk(b"")
    assert len(paths) == 45
    items = [mark("cloud", (99, 99), (200, 200)), mark("callout", (250, 99), (400, 140), (200, 150), comment="≥ Ø50")]
    for path in paths:
        assert write_copy(path, path.name, target, items, STAMP, text_pdf("Cover")) == "", path.name
        with pikepdf.open(path) as original, pikepdf.open(target) as copy:
            assert len(copy.pages) == len(original.pages) + 1
        drawn = subprocess.run(["pdftotext", "-f", "2", "-l", "2", target, "-"], capture_output=True, text=True).stdout
        assert "APPROVED" in drawn and "Ø50" in drawn, path.name
        assert is_untouched(read_markup(target, path)), path.name
