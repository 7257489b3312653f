"""Detects a file's format from its first bytes, and checks it against the file's extension."""

import re
from pathlib import PurePosixPath

HEADER_BYTES = 2048

_SIGNATURES = {
    "png": rb"\x89PNG\r\n",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8[79]a",
    "webp": rb"RIFF....WEBP",
    "heic": rb"....ftyp(?:hei[cx]|m[is]f1|avif)",
    "tiff": rb"II\*\x00|MM\x00\*",
    "zip": rb"PK\x03\x04",
    "office": rb"\xd0\xcf\x11\xe0",
    "rtf": rb"\{\\rtf",
    "dwg": rb"AC10\d\d\x00",
    "program": rb"MZ.{0,30}\x00|\x7fELF|\xcf\xfa\xed\xfe",
    # Readers allow a PDF to start late, as it does when a mail program has put a header before it.
    "pdf": rb"(?:.{0,1024}?[\r\n\x00\xbf])?\s*%PDF-",
    "svg": rb"(?:\xef\xbb\xbf)?\s*(?:<[?!][^>]*>\s*)*<svg\b",
    "html": rb"(?:\xef\xbb\xbf)?\s*(?:<[?!][^>]*>\s*)*<(?:!doctype html|html|head|body|script|iframe)\b",
}
PICTURES = ("png", "jpeg", "gif", "webp", "heic", "tiff")
_DESCRIPTIONS = {
    **dict.fromkeys(PICTURES, "a picture"),
    "zip": "a zip or an Office file",
    "office": "an Office file",
    "rtf": "formatted text",
    "dwg": "a CAD drawing",
    "program": "a program",
    "pdf": "a PDF",
    "svg": "an SVG drawing",
    "html": "a web page",
}
# The formats allowed for each extension. Phones mix up picture formats, and Office saves many formats under its old
# extensions.
_ALLOWED_FORMATS = {
    "pdf": ("pdf",),
    "png jpg jpeg gif webp heic heif tif tiff": PICTURES,
    "docx xlsx xlsm pptx doc xls ppt": ("zip", "office", "rtf", "html"),
    "zip ifczip odt ods": ("zip",),
    "ifc": ("zip",),
    "rvt rfa msg": ("office",),
    "dwg": ("dwg",),
    "csv txt dxf": ("html", "svg"),
    "svg": ("svg", "html"),
}
_BY_SUFFIX = {f".{suffix}": formats for suffixes, formats in _ALLOWED_FORMATS.items() for suffix in suffixes.split()}


def detect_format(head: bytes) -> str:
    """The format's name, or an empty string for plain text and unknown formats."""
    for name, start in _SIGNATURES.items():
        if re.match(start, head, re.S | re.I if name in ("svg", "html") else re.S):
            return name
    return ""


def suffix_of(filename: str) -> str:
    return PurePosixPath(filename).suffix.lower()


def extension_mismatch(filename: str, format: str) -> str:
    """How the content conflicts with the extension, or an empty string.

    Unknown content is accepted, because it may be a damaged file, and damaged files are kept.
    """
    allowed = _BY_SUFFIX.get(suffix := suffix_of(filename))
    return f"is {_DESCRIPTIONS[format]}, not a {suffix} file" if format and allowed and format not in allowed else ""


def is_pdf_or_picture_name(filename: str) -> bool:
    return _BY_SUFFIX.get(suffix_of(filename)) in (("pdf",), PICTURES)
