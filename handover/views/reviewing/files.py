"""Viewing and downloading what a review adds: reviewed copies, attachments, and a file with its markup."""

from contextlib import ExitStack
from pathlib import PurePosixPath

from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from documents.downloads import _record_download, download
from documents.views.viewer import _page_labels, serve_page_image, serve_to_viewer, viewer_context, viewer_response
from handover.models import ReviewedCopy, TransmittedFile
from handover.services.reviewing.attachments import attachment_to_download, outgoing_attachment, visible_attachments
from handover.services.reviewing.comments import visible_comments
from handover.services.reviewing.copies import marked_up_pdf, retry_copy, standing_copies
from portal.tasks import active_task_status
from portal.web.routes import ProjectRequest

_TEMPLATE = "handover/reviewing/copy.html"


def _ready_copy(pk: int) -> ReviewedCopy:
    return get_object_or_404(standing_copies().exclude(sha256=""), pk=pk)


def view_copy(request: ProjectRequest, pk: int) -> HttpResponse:
    copy = get_object_or_404(standing_copies().select_related("action__transmittal__item", "task"), pk=pk)
    if request.method == "POST":
        retry_copy(actor=request.actor, copy_id=pk)
        return redirect(copy)
    transmittal = copy.action.transmittal
    context = {
        "title": gettext("Reviewed copy of {file}").format(file=copy.action.file),
        "kicker": gettext("Transmittal {transmittal}").format(transmittal=transmittal),
        "copy": copy,
        "item": transmittal.item,
        "later": standing_copies().filter(action__file=copy.action.file_id, pk__gt=pk).last(),
    }
    if not copy.is_ready:
        return render(request, _TEMPLATE, context | {"status": active_task_status(copy.task)})
    viewer = viewer_context(
        request,
        copy,
        source_url=copy.url("source"),
        download_url=copy.url("download"),
        page_image_url=copy.url("view") + "pages/{page}/",
    )
    return viewer_response(request, _TEMPLATE, context | {"viewer": viewer | _page_labels(request, has_cover=True)})


def download_copy(request: ProjectRequest, pk: int) -> HttpResponseBase:
    copy = get_object_or_404(standing_copies(), pk=pk)
    return download(request, copy) if copy.is_ready else redirect(copy)


def copy_source(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return serve_to_viewer(request, _ready_copy(pk))


def copy_page_image(request: ProjectRequest, pk: int, number: int) -> HttpResponseBase:
    return serve_page_image(request, _ready_copy(pk), number)


def download_attachment(request: ProjectRequest, pk: int) -> HttpResponseBase:
    attachment = get_object_or_404(visible_attachments(request.actor), pk=pk)
    if "outgoing" in request.GET:
        return download(request, outgoing_attachment(attachment))
    return download(request, attachment_to_download(request.actor, attachment))


def download_marked_up(request: ProjectRequest, pk: int) -> FileResponse:
    file = get_object_or_404(TransmittedFile.objects.select_related("version"), pk=pk)
    comments = visible_comments(request.actor).filter(file=file).select_related("action")
    name = "".join(filter(str.isprintable, f"{PurePosixPath(str(file)).stem} (marked up).pdf"))
    with ExitStack() as stack:
        path = stack.enter_context(marked_up_pdf(request.actor, file.version, comments))
        _record_download(request.actor, file.version)
        response = FileResponse(path.open("rb"), as_attachment=True, filename=name)
        # The scratch file must stay until the response has been sent.
        response._resource_closers.append(stack.pop_all().close)  # type: ignore[attr-defined]
    response["Cache-Control"] = "private, no-store"
    return response
