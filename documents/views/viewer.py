"""The viewer: what any page needs to include documents/viewer.html, and the pages that view and compare versions."""

from contextlib import suppress
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext

from documents import access, downloads
from documents.inspecting.formats import is_pdf_or_picture_name, suffix_of
from documents.inspecting.inspection import file_warning, inspections_of, require_clean_scan
from documents.inspecting.previews import page_image, page_sizes
from documents.models import Inspection, StoredFile, Version
from portal.conf.libraries import _PDF_JS, _library_url
from portal.db.search_terms import parse_terms
from portal.errors import Refused, Unavailable
from portal.tenancy.scoping import project_url
from portal.web.middleware import allow_webassembly
from portal.web.routes import ProjectRequest

_LONGEST_QUERY = 500


def viewer_context(
    request: HttpRequest,
    file: StoredFile,
    *,
    source_url: str,
    download_url: str,
    page_image_url: str,
    page: int = 1,
    query: str = "",
) -> dict[str, Any]:
    """The `viewer` that documents/viewer.html takes, for a file that the caller has authorised.

    `source_url` is answered by `serve_to_viewer`. `page_image_url` has `{page}` in it, and is answered by
    `serve_page_image`. A file that cannot be shown raises nothing: the viewer says why in its place.
    """
    inspection = inspections_of([file]).get(file.sha256)
    is_pdf = inspection.format == "pdf" if inspection and inspection.format else suffix_of(file.filename) == ".pdf"
    library_url = _library_url(_PDF_JS) if is_pdf else ""
    # The browser counts a PDF's pages itself. It needs our count only if pdf.js does not start.
    page_count, notice = inspection.page_count or 0 if inspection else 0, ""
    try:
        require_clean_scan(file)
    except Refused as error:
        library_url, download_url, page_count, notice = "", "", 0, str(error)
    if not (library_url or page_count or notice):
        page_count, notice = _count_pages(file, inspection)
    query = query[:_LONGEST_QUERY].strip()
    return {
        "filename": file.filename,
        "size": file.size,
        "sha256": file.sha256,
        "source_url": source_url,
        "download_url": download_url,
        "page_image_url": page_image_url,
        "library_url": library_url,
        "lacks_library": is_pdf and not library_url and not notice,
        "page": page,
        "page_count": page_count,
        "query": query,
        # The portal's search ignores what separates the words of a term, such as AHU-1.
        "terms": "\n".join(dict.fromkeys(gap.join(words) for words in parse_terms(query) for gap in " -./")),
        "notice": notice,
    }


def _page_labels(request: HttpRequest, *, has_cover: bool) -> dict[str, Any]:
    """More for `viewer`: a cover sheet's pages are shown as i and ii, and `?page=` names a page as it is shown."""
    return {"uses_labels": has_cover, "page": request.GET.get("page", "")[:9]}


def _count_pages(file: StoredFile, inspection: Inspection | None) -> tuple[int, str]:
    """How many page images the file has, and why if it has none."""
    try:
        if is_pdf_or_picture_name(file.filename) and (sizes := page_sizes(file)):
            return len(sizes), ""
    except (Refused, Unavailable) as error:
        return 0, str(error)
    warning = file_warning(file.filename, inspection)
    return 0, f"{warning}." if warning else gettext("This file cannot be shown here. Download it to open it.")


def version_viewer_context(request: HttpRequest, version: Version, page: int = 1, query: str = "") -> dict[str, Any]:
    """`viewer_context` for a version, with the routes that anyone who sees the version may use."""
    return viewer_context(
        request,
        version,
        source_url=version.url("source"),
        download_url=f"{version.get_absolute_url()}?save",
        page_image_url=project_url("version_page", version.pk, 0).removesuffix("0/") + "{page}/",
        page=page,
        query=query,
    )


def viewer_response(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """Render a page that includes the viewer, whose image decoders are WebAssembly."""
    return allow_webassembly(render(request, template, context))


def serve_to_viewer(request: ProjectRequest, file: StoredFile) -> HttpResponseBase:
    """Send the file, or a range of it. It never redirects to the store, so a bucket needs no CORS rule for this."""
    return downloads.download(request, file, through_portal=True)


def serve_page_image(request: HttpRequest, file: StoredFile, number: int) -> HttpResponse:
    require_clean_scan(file)
    try:
        if not 1 <= number <= len(page_sizes(file)):
            raise Http404
        image = page_image(file, number)
    except Unavailable as error:
        # The viewer asks again, so that no thread waits for a slow file.
        return HttpResponse(str(error), "text/plain; charset=utf-8", status=503, headers={"Retry-After": "2"})
    return HttpResponse(image, "image/jpeg", headers={"Cache-Control": "private, max-age=3600"})


def _visible_version(request: ProjectRequest, pk: int) -> Version:
    return get_object_or_404(access.visible_versions(request.actor).select_related("document"), pk=pk)


def _asked_page(request: HttpRequest) -> int:
    with suppress(ValueError):
        return max(1, int(request.GET.get("page", "")[:9]))
    return 1


def version_view(request: ProjectRequest, pk: int) -> HttpResponse:
    require_clean_scan(version := _visible_version(request, pk))
    viewer = version_viewer_context(request, version, _asked_page(request), request.GET.get("q", ""))
    older = access.visible_versions(request.actor).filter(document=version.document, pk__lt=pk)
    earlier = next((each for each in older if is_pdf_or_picture_name(each.filename)), None)
    context = {"title": version.document.title, "version": version, "viewer": viewer, "earlier": earlier}
    return viewer_response(request, "documents/view.html", context)


def version_compare(request: ProjectRequest, pk: int, other: int) -> HttpResponse:
    """Compare two versions, of one document or of two. The one that was added first is shown as the earlier."""
    old, new = (_visible_version(request, each) for each in sorted([pk, other]))
    context: dict[str, Any] = {"title": gettext("Compare versions of {document}").format(document=new.document)}
    for name, version in (("old", old), ("new", new)):
        require_clean_scan(version)
        context[name] = version_viewer_context(request, version, _asked_page(request)) | {"edition": version.edition}
    return viewer_response(request, "documents/compare_versions.html", context | {"document": new.document})


def version_source(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return serve_to_viewer(request, _visible_version(request, pk))


def version_page(request: ProjectRequest, pk: int, number: int) -> HttpResponse:
    return serve_page_image(request, _visible_version(request, pk), number)
