"""The rows that a reference field may point to, and the search-as-you-type endpoint for them."""

from typing import Any

from django.db.models import Model, QuerySet
from django.http import JsonResponse

from documents.access import listed_documents, released_versions, visible_documents
from documents.models import Document
from documents.views.documents import LISTING as DOCUMENTS
from handover.models import Component, ProductType
from handover.schema import current, target_models
from handover.views.kinds import PAGES
from portal.actors import Actor
from portal.generic.choosing import choice_label, token_of
from portal.generic.forms import text_in
from portal.routes import ProjectRequest

MOST_CHOICES = 50


def choices_for(actor: Actor, model: type[Model], name: str) -> list[QuerySet[Any]]:
    field = model._meta.get_field(name)
    if field.related_model is Document:
        return [visible_documents(actor)]
    targets = [ProductType, Component] if name in ("parent", "first", "second") else target_models(field)
    return [current(actor, target) for target in targets]


def choices(request: ProjectRequest) -> JsonResponse:
    words = text_in(request.GET, "q")
    kinds = dict.fromkeys(request.GET.get("kinds", "").split(","))
    searches = [
        pages.listing.searched(pages.rows(request.actor), words) for kind, pages in PAGES.items() if kind in kinds
    ]
    if "document" in kinds:
        documents = listed_documents(request.actor)
        if "released" in request.GET:
            documents = documents.filter(pk__in=released_versions().values("document"))
        searches.append(DOCUMENTS.searched(documents, words))
    limit_per_kind = max(8, MOST_CHOICES // max(1, len(searches)))
    found = [
        {"value": token_of(row), "text": choice_label(row, len(kinds) > 1)}
        for rows in searches
        for row in rows[:limit_per_kind]
    ]
    return JsonResponse({"choices": found})
