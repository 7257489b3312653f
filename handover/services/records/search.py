"""Searching a project's records and documents. Only rows that the actor may read are searched."""

from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from documents.search import find_documents
from handover.models import Component, Installation, ProductType, RecordModel, RegisterItem, Space, System
from handover.models.schema import current_records, kind_of
from handover.models.tracking.search import _by_quoted_numbers, _by_transmittal_number
from portal.db.fulltext import fulltext_index
from portal.db.search_terms import snippet
from portal.tenancy.actors import Actor

SEARCHED: dict[type[RecordModel], StrOrPromise] = {
    Component: gettext_lazy("Assets"),
    Installation: gettext_lazy("Serials and tags"),
    Space: gettext_lazy("Rooms"),
    ProductType: gettext_lazy("Types"),
    System: gettext_lazy("Systems"),
    RegisterItem: gettext_lazy("Submittals"),
}


@dataclass(frozen=True)
class SearchHit:
    group: str
    kind: str
    id: int
    title: str
    url: str
    snippet: list[tuple[str, bool]]
    page: int | None = None
    view_url: str = ""
    """Where the search page links to, if that is not `url`, which the API gives."""

    @property
    def text(self) -> str:
        return "".join(piece for piece, _ in self.snippet)


def _matching_submittals(query: str) -> Q:
    index, (numbered, words) = fulltext_index(RegisterItem), _by_quoted_numbers(query)
    if not numbered:
        return Q(index.matching(query)) | _by_transmittal_number(query)
    return numbered & Q(index.matching(words)) if words else numbered


def search(actor: Actor, query: str, limit: int) -> list[SearchHit]:
    """Search the project, and return up to `limit` hits of each kind."""
    hits = []
    for model, group in SEARCHED.items():
        index = fulltext_index(model)
        matching = _matching_submittals(query) if model is RegisterItem else index.matching(query)
        rows = current_records(actor, model).filter(matching)
        for row in (rows.select_related("component") if model is Installation else rows)[:limit]:
            shown = getattr(row, "component", None) or row
            text = " · ".join(dict.fromkeys(filter(None, (getattr(row, name) for name in index.columns))))
            hits.append(
                SearchHit(
                    str(group), kind_of(shown), shown.pk, str(shown), shown.get_absolute_url(), snippet(text, query)
                )
            )
    for found in find_documents(actor, query, limit):
        version = found.version
        hits.append(
            SearchHit(
                gettext("Documents"),
                "version",
                version.pk,
                version.document.title,
                found.url,
                found.snippet,
                found.page,
                found.view_url,
            )
        )
    return hits
