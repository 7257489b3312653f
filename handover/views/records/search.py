"""The project's search page."""

from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from handover.services.records import search as service
from portal.generic.forms import query_text
from portal.web.routes import ProjectRequest


def search(request: ProjectRequest) -> HttpResponse:
    query, limit = query_text(request.GET, "q").strip(), 200 if "more" in request.GET else 15
    hits = service.search(request.actor, query, limit + 1)
    groups = [(name, list(found)) for name, found in groupby(hits, lambda hit: hit.group)]
    shown = [(name, found[:limit], len(found) > limit) for name, found in groups]
    return render(
        request, "handover/records/search.html", {"title": gettext("Search"), "query": query, "groups": shown}
    )
