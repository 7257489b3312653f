import base64
import io
import random
import subprocess
from dataclasses import replace
from datetime import UTC, datetime

import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from documents.markup.copies import StampText
from documents.markup.reading import FoundMarkup
from documents.markup.shapes import Shape
from tests.support.markup import annotated, foreign, large_drawing, mark, pdfium_image, plain_pdf, saved
from tests.support.pdfs import text_pdf
from tests.support.photos import photo

PLAIN = plain_pdf()
QUAD = [100, 120, 200, 120, 100, 100, 200, 100]
STAMP = StampText("APPROVED", ("Studio",))


def edited(content, change):
    with pikepdf.open(io.BytesIO(content)) as pdf:
        change(pdf)
        return saved(pdf)


def rewritten(content, *order):
    """The pages in a new order, with other bytes for the same drawing, and each with its place as a comment."""
    with pikepdf.open(io.BytesIO(content)) as source, pikepdf.new() as pdf:
        for place, number in enumerate(order, start=1):
            pdf.pages.append(source.pages[number - 1])
            pdf.pages[-1].contents_add(pdf.make_stream(b"\nq Q"))
            pdf.pages[-1].Annots = [foreign("Square", Contents=str(place))]
        return saved(pdf)


def as_foreign(pdf):
    for page in pdf.pages:
        for number, found in enumerate(page.get("/Annots", [])):
            found.NM = str(number)


def flat(paths):
    return [value for path in paths for point in path for value in point]


def drawn_stamp(pdf):
    appearance = pdf.make_stream(b"0 0 1 rg 0 0 5 10 re f", Subtype=Name.Form, BBox=[0, 0, 10, 10])
    return foreign("Stamp", AP=Dictionary(N=appearance))


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_written_shapes_read_back(copy_of, read, turn):
    chance, items = random.Random(turn), []
    for number in range(60):
        kind = chance.choice(["box", "ellipse", "cloud", "arrow", "pen", "highlight", "text", "callout", "note"])
        x, y = chance.uniform(0, 300), chance.uniform(120, 500)
        points = [(x, y), (x + chance.uniform(90, 200), y + chance.uniform(90, 200)), (chance.uniform(0, 500), 110)]
        count = {"note": 1, "callout": 3, "pen": 3, "cloud": chance.choice([2, 3])}.get(kind, 2)
        fields = {
            "colour": f"#{chance.randrange(0xE00000):06x}",
            "size": 12 if kind == "highlight" else chance.randint(10, 24),
        }
        fields["rotation"] = chance.choice([0, 90, 180, 270]) if kind in ("text", "callout", "highlight") else 0
        fields["rotation"] = turn if kind == "note" else fields["rotation"]
        at = datetime(2026, 1, 2, 3, number, tzinfo=UTC)
        items.append(mark(kind, *points[:count], page=1 + number // 30, comment=f"ł ≥ {number}", at=at, **fields))
    source = plain_pdf("One", "Two", rotate=turn, box=(-20, 100, 600, 900))
    found = read(edited(copy_of(source, items, None, text_pdf("Cover")).read_bytes(), as_foreign), source)
    assert (found.unmatched_pages, found.left_out, found.fault) == ([], 0, "")
    for written, back in zip(items, found.annotations, strict=True):
        assert (back.page, back.comment, back.author, back.at) == (
            written.page,
            written.comment,
            written.author,
            written.at,
        )
        assert flat(back.shape.paths) == pytest.approx(flat(written.shape.paths), abs=0.02)
        assert vars(back.shape) | {"paths": ()} == vars(written.shape) | {"paths": ()}


@pytest.mark.parametrize(
    ("found", "kind", "points"),
    [
        (foreign("Underline", QuadPoints=QUAD), "pen", [100, 101.4, 200, 101.4]),
        (foreign("StrikeOut", QuadPoints=QUAD), "pen", [100, 109, 200, 109]),
        (foreign("Underline", QuadPoints=[100, 100, 100, 200, 120, 100, 120, 200]), "pen", [118.6, 100, 118.6, 200]),
        (foreign("Squiggly", QuadPoints=QUAD), "pen", [100, 100, 104, 102.86, 108, 100]),
        (foreign("Highlight"), "highlight", [100, 100, 200, 150]),
        (foreign("Caret"), "pen", [100, 100, 150, 150, 200, 100]),
        (foreign("PolyLine", Vertices=[1, 2, 3, 4, 5, 9]), "pen", [1, 2, 3, 4, 5, 9]),
        (foreign("Polygon", Vertices=[1, 2, 3, 4, 5, 9]), "pen", [1, 2, 3, 4, 5, 9, 1, 2]),
        (foreign("Line", L=[1, 2, 30, 40], LE=[Name.ClosedArrow, Name("/None")]), "arrow", [30, 40, 1, 2]),
        (foreign("Line", L=[10, 10, 90, 10], LL=20, LE=[Name.OpenArrow] * 2), "pen", [10, 30, 90, 30]),
        (foreign("Circle", BE=Dictionary(S=Name.C), RD=[5] * 4), "cloud", [195, 125]),
        (foreign("Ink", InkList=[[20, 50, 90, 50]], CA=0.4, Border=[0, 0, 10]), "highlight", [15, 45, 95, 55]),
        (foreign("Stamp", Name=Name.NotApproved), "stamp", [100, 100, 200, 150]),
        (foreign("Square", (200, 150, 100, -5_000_000), Border=[0, 0, 0]), "box", [100, -1_000_000, 200, 150]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_programs_annotation_becomes_the_nearest_shape(read, found, kind, points):
    [annotation] = read(annotated(PLAIN, found), PLAIN).annotations
    assert (annotation.shape.kind, flat(annotation.shape.paths)[: len(points)]) == (kind, points)


def test_a_grouped_cloud_and_callout_keep_one_comment_with_its_style(read):
    rich = '<?xml version="1.0"?><body><p style="color:#0000FF">Use 2&quot; pipe</p><p>&lt;here&gt;</p></body>'
    cloud = foreign("Polygon", Vertices=[1, 2, 30, 4, 5, 90], BE=Dictionary(S=Name.C, I=1), RC=rich, C=[0, 1, 1, 0])

    def callout(pdf):
        group = {"IRT": pdf.pages[0].Annots[0], "RT": Name.Group, "M": "D:20260102030405-05'00'"}
        return foreign("FreeText", RC=rich, DA="1 0 0 rg /Helv 9 Tf", CL=[5, 6, 7, 8, 9, 9], RD=[10, 0, 0, 20], **group)

    first, second = read(annotated(PLAIN, cloud, callout), PLAIN).annotations
    assert (first.shape.kind, first.shape.colour, first.comment) == ("cloud", "#ff0000", "")
    assert second.shape == Shape("callout", (((110, 100), (200, 130), (5, 6)),), "#0000ff", 9)
    assert (second.comment, second.at) == ('Use 2" pipe\n<here>', datetime(2026, 1, 2, 8, 4, 5, tzinfo=UTC))


def test_a_polygon_is_a_cloud_only_if_its_border_is_cloudy(read):
    plain = foreign("Polygon", Vertices=[1, 2, 30, 4, 5, 90], IT=Name.PolygonCloud)
    (found,) = read(annotated(PLAIN, plain), PLAIN).annotations
    assert (found.shape.kind, found.shape.paths) == ("pen", (((1, 2), (30, 4), (5, 90), (1, 2)),))


def reply(to, text, **entries):
    return lambda pdf: foreign("Text", IRT=pdf.pages[0].Annots[to], Contents=text, T="Engineer", **entries)


def test_replies_join_their_parent(read):
    status = reply(0, "Accepted set by Engineer", StateModel="Review")
    marked = annotated(PLAIN, foreign("Square", Contents="Why?\rSay."), reply(0, "Because"), reply(1, "Fine"), status)
    assert [item.comment for item in read(marked, PLAIN).annotations] == ["Why?\nSay.\nReply: Because\nReply: Fine"]


@pytest.mark.filterwarnings("ignore:This document has 1 form widget")
def test_only_new_visible_markup_is_read_but_a_reply_to_old_markup_is_kept(copy_of, read):
    original = annotated(PLAIN, foreign("Square", Contents="Supplier's"))
    copy = copy_of(original, [mark("cloud", (9, 9), (50, 50), comment="Ours")], STAMP).read_bytes()
    others = foreign("Link"), foreign("Widget"), foreign("Popup"), foreign("Circle", F=2), foreign("Circle", F=32)
    found = read(annotated(copy, *others, reply(0, "To theirs"), reply(1, "To ours")), original)
    assert ([item.comment for item in found.annotations], found.left_out) == (["To theirs", "To ours"], 0)


@pytest.mark.parametrize(("turn", "blue", "clear"), [(0, (0.2, 0.5), (0.8, 0.5)), (90, (0.5, 0.2), (0.5, 0.8))])
def test_a_foreign_stamp_becomes_a_transparent_picture(read, copy_of, on_disk, turn, blue, clear):
    source = plain_pdf(rotate=turn)
    [found] = read(marked := annotated(source, drawn_stamp), source).annotations
    image = Image.open(io.BytesIO(base64.b64decode(found.shape.picture)))
    pixels = [image.getpixel((int(x * image.width), int(y * image.height))) for x, y in (blue, clear)]
    assert (pixels[0], pixels[1][3]) == ((0, 0, 255, 255), 0)
    assert pdfium_image(copy_of(source, [found])) == pdfium_image(on_disk(marked))


def test_ink_beyond_the_limits_is_thinned_and_split(read):
    strokes = [[n % 500 for n in range(30_000)], *([n, 1, n, 9] for n in range(600))]
    found = read(annotated(PLAIN, foreign("Ink", InkList=strokes, Contents="Sketch")), PLAIN).annotations
    assert [(len(item.shape.paths), item.comment) for item in found] == [(500, "Sketch"), (101, "")]
    assert found[0].shape.paths[0][-1] == (498, 499) and found[0].name != found[1].name


def test_what_cannot_be_converted_is_counted_and_its_comment_kept(read):
    broken = foreign("Line", Contents="Too short"), foreign("Ink", InkList=3), foreign("FileAttachment"), 7
    found = read(annotated(PLAIN, *broken), PLAIN)
    assert found.left_out == 3
    assert [(item.shape and item.shape.kind, item.comment) for item in found.annotations] == [
        (None, "Too short"),
        ("note", ""),
    ]


def test_malformed_annotations_never_raise(read):
    chance = random.Random(1)
    kinds = "Square Circle Polygon PolyLine Line Ink Highlight Squiggly Caret Text FreeText Stamp Other"
    keys = "Subtype Rect C IC BS Border BE RD L LL LE CL Vertices InkList QuadPoints AP AS DA DS RC M F T NM "
    keys += "IRT RT Rotate Name Contents"
    values = [
        0,
        -1.5,
        10**12,
        True,
        "",
        "D:99999999",
        pikepdf.String(b"\xfe\xff\xd8\x00\0\0"),
        pikepdf.String(b"\xef\xbb\xbf\xff"),
    ]
    values += [
        Name.C,
        pikepdf.Object.parse(b"/#ff"),
        [],
        [[]],
        [1],
        [0] * 4,
        QUAD,
        [QUAD],
        ["a"] * 4,
        Dictionary(N=1, W="a"),
    ]
    annotations = [foreign(chance.choice(kinds.split())) for _ in range(1500)]
    for annotation in annotations:
        for key in chance.sample(keys.split(), 6):
            annotation[f"/{key}"] = chance.choice(values)

    def answer_each_other(pdf):
        first, second = pdf.pages[0].Annots[0], pdf.pages[0].Annots[1]
        first.IRT, second.IRT = second, first

    found = read(edited(annotated(PLAIN, *annotations), answer_each_other), PLAIN)
    assert found.left_out and len(found.annotations) > 300
    for item in found.annotations:
        assert "\0" not in (item.comment + item.author).encode().decode()
        assert item.shape is None or Shape.from_json(item.shape.as_json()) == item.shape


def test_names_are_distinct_and_stay_the_same_in_a_second_upload(read):
    first = annotated(PLAIN, foreign("Square", NM="1"), foreign("Circle"), foreign("Circle"))
    second = edited(annotated(first, foreign("Caret")), lambda pdf: pdf.pages.insert(0, pdf.add_blank_page()))
    before, after = ([item.name for item in read(marked, PLAIN).annotations] for marked in (first, second))
    assert before == after[:3] and len(set(after)) == 4


def test_near_identical_sheets_are_told_apart_when_reordered_turned_and_rewritten(read):
    original = large_drawing(sheets=("M-101", "M-102", "M-103", "M-108"))
    found = read(edited(rewritten(original, 4, 1, 3), lambda pdf: pdf.pages[0].rotate(90, relative=True)), original)
    assert [(item.comment, item.page) for item in found.annotations] == [("1", 4), ("2", 1), ("3", 3)]
    assert found.unmatched_pages == []


def test_scans_that_differ_in_one_small_mark_are_told_apart(read):
    pages = [Image.new("L", (850, 1100), 245) for _ in range(6)]
    for number, page in enumerate(pages):
        page.paste(0, (400 + 9 * number, 500, 404 + 9 * number, 508))
    pages[0].save(out := io.BytesIO(), "PDF", save_all=True, append_images=pages[1:], resolution=100)
    found = read(rewritten(out.getvalue(), 6, 2), out.getvalue())
    assert [item.page for item in found.annotations] == [6, 2]


def test_identical_pages_are_taken_in_order(read):
    original = plain_pdf("Same", "Other", "Same", "Same")
    assert [item.page for item in read(rewritten(original, 2, 3, 4), original).annotations] == [2, 3, 4]


@pytest.mark.parametrize(
    ("other", "original"),
    [
        (large_drawing(1), large_drawing()),
        (plain_pdf("230 V"), plain_pdf("280 V")),
        (plain_pdf("12 21"), plain_pdf("21 12")),
        (plain_pdf(box=(0, 0, 595, 842)), PLAIN),
    ],
    ids=["revision", "digit", "order", "size"],
)
def test_another_document_matches_nothing(read, other, original):
    assert read(annotated(other, foreign("Square")), original) == FoundMarkup(unmatched_pages=[1])


def test_a_page_whose_content_was_turned_and_moved_still_matches(read):
    def turn(pdf):
        pdf.pages[0].contents_add(pdf.make_stream(b"0 -1 1 0 10 632 cm\n"), prepend=True)
        pdf.pages[0].MediaBox = [10, 20, 802, 632]

    marked = annotated(edited(PLAIN, turn), foreign("FreeText", (110, 432, 160, 532), Contents="Here"))
    [found] = read(marked, PLAIN).annotations
    assert (sorted(found.shape.paths[0]), found.shape.rotation) == ([(100, 150), (200, 100)], 90)


def test_a_file_that_cairo_wrote_anew_still_matches(read, on_disk):
    original = large_drawing(sheets=("M-101", "M-102"))
    anew = subprocess.run(["pdftocairo", "-pdf", on_disk(original), "-"], capture_output=True, check=True).stdout
    found = read(annotated(anew, foreign("Square"), page=2), original)
    assert ([item.page for item in found.annotations], found.unmatched_pages) == ([2], [])


def test_a_page_that_got_a_margin_for_our_stamp_still_matches(copy_of, read):
    original = plain_pdf(content="0.5 g 0 0 612 792 re f 0 g")
    found = read(annotated(copy_of(original, [], STAMP).read_bytes(), foreign("Highlight")), original)
    assert [item.shape.paths for item in found.annotations] == [(((100, 100), (200, 150)),)]


def test_markup_on_a_photos_copy_comes_back_in_pixels(copy_of, read):
    marked = annotated(copy_of(photo()).read_bytes(), foreign("Highlight", (198, 99, 396, 297)))
    assert read(marked, photo()).annotations[0].shape.paths == (((16, 8), (32, 24)),)


@pytest.mark.parametrize(
    "item",
    [
        mark("pen", (300, 300), (304, 304), size=6),
        mark("highlight", (60, 59), (80, 68), colour="#ffff00"),
        mark("pen", (62, 63), (90, 63), size=6),
    ],
    ids=["tick", "highlight", "strike-out"],
)
def test_flattened_markup_is_reported_as_an_unmatched_page(copy_of, read, item):
    original = plain_pdf("Pump data", "Curves")
    flattened = edited(
        copy_of(original, [item], None, text_pdf("Cover")).read_bytes(), lambda pdf: pdf.flatten_annotations()
    )
    assert read(flattened, original) == FoundMarkup(unmatched_pages=[2])


def test_our_cover_and_blank_pages_count_only_if_they_were_marked(copy_of, read):
    copy = edited(
        copy_of(PLAIN, [], STAMP, text_pdf("Cover")).read_bytes(), lambda pdf: pdf.add_blank_page(page_size=(99, 99))
    )
    assert replace(read(copy, PLAIN), returned=[]) == FoundMarkup()
    assert read(annotated(annotated(copy, foreign("Square")), foreign("Square"), page=3), PLAIN).unmatched_pages == [
        1,
        3,
    ]


def test_a_file_that_cannot_be_opened_is_a_fault(read):
    assert read(text_pdf("a", password="x"), PLAIN).fault.startswith("The marked-up file needs a password")
    assert read(PLAIN, b"%PDF-1.4 rubbish").fault.startswith("The submitted file is damaged")
