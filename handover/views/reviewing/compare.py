"""A resubmitted file beside the one that it replaces, with the earlier comments to check off."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from documents.views.viewer import version_viewer_context, viewer_response
from handover.models import TransmittedFile
from handover.views.reviewing.files_in_review import _FilesInReview
from portal.web.routes import ProjectRequest


def compare_page(request: ProjectRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(TransmittedFile.objects.select_related("transmittal__item"), pk=pk)
    # A file that was not sent again is still reviewed, on the latest revision's page.
    is_current = not (file.dropped_in_id or TransmittedFile.objects.filter(replaces=file).exists())
    latest = file.transmittal.item.transmittals.last() if is_current else None
    shown = _FilesInReview(request.actor, latest or file.transmittal, str(pk))
    if not file.replaces:
        messages.info(request, gettext("This file replaces no other, so there is nothing to compare it with."))
        return redirect(shown.page_url())
    context = shown.layer_context() | {"review_url": shown.page_url(), "kicker": gettext("Compare revisions")}
    for name, each in (("old", file.replaces), ("new", file)):
        context[name] = version_viewer_context(request, each.version) | {"edition": str(each.transmittal)}
    return viewer_response(request, "handover/reviewing/compare.html", context)
