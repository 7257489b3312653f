"""The reviewed copies and attachments of a result that was sent to a company, for its members and its guests."""

from collections.abc import Callable

from django.core.exceptions import ObjectDoesNotExist
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext

from documents.downloads import download
from documents.models import StoredFile
from documents.views.viewer import _page_labels, serve_page_image, serve_to_viewer, viewer_context, viewer_response
from handover.models import Distribution, ReviewedCopy
from handover.services.reviewing.distribution_results import attachment_for, company_distributions, copy_for
from handover.views.submittals.requests import request_page_url
from portal.web.routes import ProjectRequest


def _file(
    request: ProjectRequest, pk: int, find: Callable[[Distribution, int], StoredFile], file_id: int
) -> StoredFile:
    try:
        return find(company_distributions(request.actor).get(pk=pk), file_id)
    except ObjectDoesNotExist:
        raise Http404 from None


def _view_copy(request: ProjectRequest, pk: int, copy_id: int) -> HttpResponse:
    copy = _file(request, pk, copy_for, copy_id)
    viewer = viewer_context(
        request,
        copy,
        source_url=request_page_url(request, "result_source", pk, copy_id),
        download_url=request_page_url(request, "result_download", pk, copy_id),
        page_image_url=request_page_url(request, "result_copy", pk, copy_id) + "pages/{page}/",
    )
    viewer |= _page_labels(request, has_cover=isinstance(copy, ReviewedCopy))
    context = {"title": gettext("Reviewed copy"), "viewer": viewer, "back": request_page_url(request, "list")}
    return viewer_response(request, "handover/reviewing/received_copy.html", context)


def _download_copy(request: ProjectRequest, pk: int, copy_id: int) -> HttpResponseBase:
    return download(request, _file(request, pk, copy_for, copy_id))


def _copy_source(request: ProjectRequest, pk: int, copy_id: int) -> HttpResponseBase:
    return serve_to_viewer(request, _file(request, pk, copy_for, copy_id))


def _copy_page_image(request: ProjectRequest, pk: int, copy_id: int, number: int) -> HttpResponseBase:
    return serve_page_image(request, _file(request, pk, copy_for, copy_id), number)


def _download_attachment(request: ProjectRequest, pk: int, attachment_id: int) -> HttpResponseBase:
    return download(request, _file(request, pk, attachment_for, attachment_id))


_COPY = "results/<int:pk>/copies/<int:copy_id>/"
RESULT_ROUTES: list[tuple[str, Callable[..., HttpResponseBase], str]] = [
    (_COPY, _view_copy, "result_copy"),
    (f"{_COPY}download/", _download_copy, "result_download"),
    (f"{_COPY}source/", _copy_source, "result_source"),
    (f"{_COPY}pages/<int:number>/", _copy_page_image, "result_page"),
    ("results/<int:pk>/attachments/<int:attachment_id>/", _download_attachment, "result_attachment"),
]
"""Each pattern, view and name. They are routed both under Requests to us and under an upload link."""
