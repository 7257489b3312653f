"""Finds the browser libraries that scripts/fetch_libraries.py fetched."""

from django.contrib.staticfiles import finders
from django.templatetags.static import static

_PDF_JS = "pdfjs-dist"


def _library_url(package: str) -> str:
    """The URL of the library's folder, or an empty string if the fetch failed."""
    return static(f"libraries/{package}/") if finders.find(f"libraries/{package}/fetched.txt") else ""
