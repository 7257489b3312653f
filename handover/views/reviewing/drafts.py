"""The contractor's page for marking up and stamping a file before transmitting it."""

from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from documents.access import visible_versions
from documents.inspecting.inspection import file_warning, inspections_of
from documents.models import Version
from documents.views.viewer import version_viewer_context, viewer_response
from handover.forms.submittals.review import CommentForm
from handover.models.product_data import product_data_rows
from handover.services.reviewing.comments import accepted_draft_of, draft_markup
from handover.services.submittals.transmit import files_ready_to_transmit
from handover.views.reviewing.markup import _feed, _feed_response, _layer_settings
from portal.web.routes import ProjectRequest


def _version(request: ProjectRequest, pk: int) -> Version:
    return get_object_or_404(visible_versions(request.actor), pk=pk)


def _draft_feed(request: ProjectRequest, version: Version) -> dict[str, Any]:
    return _feed(request.actor, draft_markup(request.actor, version.pk), is_open=True)


def draft_markup_page(request: ProjectRequest, pk: int) -> HttpResponse:
    version = _version(request, pk)
    draft = accepted_draft_of(version.pk)
    may_add = not request.actor.project.archived_at
    settings = {"file": pk, "feedUrl": version.url("feed"), "mayAdd": may_add, "scope": f"draft-{pk}"}
    context = {
        "title": draft.item.name,
        "kicker": gettext("Mark up before transmitting"),
        "item": draft.item,
        "version": version,
        "files": [(each, each.url("markup")) for each in files_ready_to_transmit(draft.item)],
        "warning": file_warning(version.filename, inspections_of([version]).get(version.sha256)),
        "product": product_data_rows(draft.product),
        "viewer": version_viewer_context(request, version),
        "layer": _layer_settings(request.actor, _draft_feed(request, version), is_draft=True, **settings),
        "comment_form": CommentForm(auto_id="comment_%s") if may_add else None,
        "is_draft": True,
    }
    return viewer_response(request, "handover/reviewing/draft_markup.html", context)


def draft_markup_feed(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return _feed_response(request, _draft_feed(request, _version(request, pk)))
