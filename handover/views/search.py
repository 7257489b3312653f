"""The project's search page."""

from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from handover.services import search as service
from portal.generic.forms import text_in
from portal.routes import ProjectRequest


def search(request: ProjectRequest) -> HttpResponse:
    query, limit = text_in(request.GET, "q").strip(), 200 if "more" in request.GET else 15
    hits = service.search(request.actor, query, limit + 1)
    groups = [(name, list(found)) for name, found in groupby(hits, lambda hit: hit.group)]
    shown = [(name, found[:limit], len(found) > limit) for name, found in groups]
    return render(request, "handover/search.html", {"title": gettext("Search"), "query": query, "groups": shown})
