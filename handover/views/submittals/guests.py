"""Routes for guests with an upload link. The link's token identifies the project and company, with no sign-in."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from handover.services.submittals.links import guest_for_token
from handover.views.reviewing.received import RESULT_ROUTES
from handover.views.submittals import requests
from portal.tenancy.scoping import in_project
from portal.web.routes import ProjectRequest


def _route(pattern: str, view: Callable[..., HttpResponseBase], name: str, *methods: str, **fixed: Any) -> URLPattern:
    @login_not_required
    @never_cache
    @require_http_methods(["GET", "HEAD", *methods])
    def guarded(request: ProjectRequest, token: str, **arguments: Any) -> HttpResponseBase:
        if not (actor := guest_for_token(token)):
            reason = gettext("This link has expired or was revoked. Ask the contractor for a new one.")
            return render(request, "portal/refused.html", {"reason": reason}, status=404)
        request.actor = actor
        request.scopes.enter_context(in_project(actor.project))
        return view(request, **arguments, **fixed)

    return path(f"<slug:token>/{pattern}", guarded, name=f"guest_{name}")


urlpatterns = [
    _route("", requests.request_list, "list"),
    _route("<int:pk>/", requests.request_detail, "detail", "POST"),
    _route("<int:pk>/files/<int:version_id>/", requests.request_file, "file"),
    *(_route(f"<int:pk>/{how}/", requests.answer_request, how, "POST", how=how) for how in requests.ANSWERS),
    *(_route(pattern, view, name) for pattern, view, name in RESULT_ROUTES),
]
