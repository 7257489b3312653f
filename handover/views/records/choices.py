"""The rows that a reference field may point to, and the search-as-you-type endpoint for them."""

from django.http import JsonResponse

from documents.access import documents_with_latest_version, released_versions
from documents.views.documents import LISTING as DOCUMENTS
from handover.registry import PAGES
from portal.generic.choice_fields import choice_label, choice_value
from portal.generic.forms import query_text
from portal.web.routes import ProjectRequest

MAX_CHOICES = 50


def search_choices(request: ProjectRequest) -> JsonResponse:
    words = query_text(request.GET, "q")
    kinds = dict.fromkeys(request.GET.get("kinds", "").split(","))
    searches = [
        pages.listing.apply_search(pages.rows(request.actor), words) for kind, pages in PAGES.items() if kind in kinds
    ]
    if "document" in kinds:
        documents = documents_with_latest_version(request.actor)
        if "released" in request.GET:
            documents = documents.filter(pk__in=released_versions().values("document"))
        searches.append(DOCUMENTS.apply_search(documents, words))
    limit_per_kind = max(8, MAX_CHOICES // max(1, len(searches)))
    found = [
        {"value": choice_value(row), "text": choice_label(row, len(kinds) > 1)}
        for rows in searches
        for row in rows[:limit_per_kind]
    ]
    return JsonResponse({"choices": found})
