"""What a copy holds in place of a file that cannot be opened: a page of comments, and the file as an attachment."""

import mimetypes
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name

from documents.markup.lettering import _flowing_pages, _paragraphs, _printable
from documents.markup.shapes import Annotation


def _comment_pages(filename: str, sentence: str, annotations: Sequence[Annotation], room: float) -> bytes:
    """`room` is the height in points to leave free for the stamp."""
    markup = f'<p style="height: {min(room, 600):.0f}pt"></p>{_paragraphs(filename, "heading")}{_paragraphs(sentence)}'
    for item in annotations:
        if text := item.comment or (item.shape.text if item.shape else ""):
            about = [
                f"No. {item.number}" if item.number else "",
                item.author,
                f"{item.at:%d-%b-%Y}" if item.at else "",
                f"page {item.page}" if item.page > 1 else "",
            ]
            markup += _paragraphs(", ".join(filter(None, about)) or "Comment", "strong") + _paragraphs(text)
    return _flowing_pages(markup)


def _save_with_attachment(pdf: pikepdf.Pdf, target: Path, source: Path, filename: str) -> None:
    """pikepdf would hold the attachment in memory. So we save an empty one, and replace it by an incremental update."""
    name, size = re.split(r"[/\\]", _printable(filename))[-1] or "original", source.stat().st_size
    pdf.attachments[name] = pikepdf.AttachedFileSpec(pdf, b"", filename=name, description="The file as submitted")
    pdf.Root.PageMode = Name.UseAttachments
    pdf.save(target, object_stream_mode=pikepdf.ObjectStreamMode.disable)
    with pikepdf.open(target) as saved:
        number = saved.attachments[name].get_file().obj.objgen[0]
        trailer = b" ".join(key.encode() + b" " + _unparsed(value) for key, value in saved.trailer.items())
    kind = Name(f"/{mimetypes.guess_type(name)[0] or 'application/octet-stream'}")
    header = Dictionary(Type=Name.EmbeddedFile, Subtype=kind, Length=size, Params=Dictionary(Size=size))
    with target.open("r+b") as out, source.open("rb") as original:
        out.seek(-64, 2)
        previous, start = int(out.read().split()[-2]), out.tell()
        out.write(b"%d 0 obj\n%s\nstream\n" % (number, header.unparse()))
        shutil.copyfileobj(original, out)
        out.write(b"\nendstream\nendobj\n")
        table = out.tell()
        out.write(b"xref\n0 1\n0000000000 65535 f \n%d 1\n%010d 00000 n \n" % (number, start))
        out.write(b"trailer\n<< %s /Prev %d >>\nstartxref\n%d\n%%%%EOF\n" % (trailer, previous, table))


def _unparsed(value: pikepdf.Object | int) -> bytes:
    return b"%d" % value if isinstance(value, int) else value.unparse()
