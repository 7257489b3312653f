"""Lays out HTML templates for PDF output."""

from typing import TYPE_CHECKING, Any

from django.template.loader import render_to_string

from portal.errors import Refused

if TYPE_CHECKING:
    from weasyprint import Document


def lay_out_pdf(template: str, context: dict[str, Any]) -> "Document":
    # WeasyPrint is slow to import, and needs a system library that the rest of the portal does not.
    try:
        from weasyprint import HTML
        from weasyprint.urls import URLFetcher
    except OSError as error:
        raise Refused("PDFs need the Pango library (on Debian: libpango-1.0-0 and libpangoft2-1.0-0).") from error

    return HTML(string=render_to_string(template, context), url_fetcher=URLFetcher(allowed_protocols=["data"])).render()
