"""Finds the browser libraries that scripts/fetch_libraries.py fetched."""

from django.contrib.staticfiles import finders
from django.templatetags.static import static

_PDF_JS = "pdfjs-dist"


def _library_url(package: str) -> str:
    """The URL of the library's folder, or an empty string if the fetch failed."""
    return static(f"libraries/{package}/") if finders.find(f"libraries/{package}/fetched.txt") else ""


def _missing_library_warning() -> str:
    if _library_url(_PDF_JS):
        return ""
    return (
        "pdf.js was not fetched, so PDFs are shown as page images, without search or markup. "
        "Run `make install`, or install the portal again, where npm's registry can be reached."
    )
