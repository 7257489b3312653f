"""Searches documents by name, tags and text, among the versions that the actor may see."""

from dataclasses import dataclass
from unicodedata import normalize
from urllib.parse import urlencode

from django.db.models import Min, Q

from documents.access import visible_versions
from documents.models import Document, Inspection, Page, State, Version
from portal.db.fulltext import fulltext_index
from portal.db.search_terms import parse_terms, snippet
from portal.tenancy.actors import Actor


@dataclass(frozen=True)
class DocumentHit:
    version: Version
    page: int | None
    snippet: list[tuple[str, bool]]
    query: str = ""

    @property
    def view_url(self) -> str:
        """Where a person opens the hit: in the viewer, on its page, with the words marked."""
        if not self.page:
            return self.url
        return f"{self.version.url('view')}?{urlencode({'page': self.page, 'q': self.query})}"

    @property
    def url(self) -> str:
        return (
            f"{self.version.get_absolute_url()}#page={self.page}"
            if self.page
            else self.version.document.get_absolute_url()
        )


def find_documents(actor: Actor, query: str, limit: int) -> list[DocumentHit]:
    """Search in this order: names and descriptions, then the exact phrase in the text, then all words on one page."""
    versions = visible_versions(actor).exclude(state=State.ARCHIVED).select_related("document")
    described = Document.objects.filter(fulltext_index(Document).matching(query))
    named = versions.filter(Q(document__in=described) | fulltext_index(Version).matching(query))[:limit]
    found = {
        each.pk: DocumentHit(
            each, None, snippet(f"{each.filename} {each.document.tags} {each.document.description}", query)
        )
        for each in named
    }
    readable = Inspection.objects.filter(content_hash__in=versions.values("sha256")).exclude(
        scan=Inspection.Scan.FLAGGED
    )
    # Normalise the query in the same way as the stored page text.
    query = normalize("NFKC", query)
    phrase = '"{}"'.format(query.replace('"', " "))
    for attempt in [phrase, query] if len(parse_terms(query)) > 1 else [query]:
        pages = Page.objects.filter(fulltext_index(Page).matching(attempt), inspection__in=readable)
        first_pages = pages.values("inspection").annotate(first=Min("pk")).order_by("-inspection")[:limit]
        rows = Page.objects.filter(pk__in=[each["first"] for each in first_pages])
        texts = {row[0]: row[1:] for row in rows.values_list("inspection__content_hash", "number", "text")}
        for version in versions.filter(sha256__in=texts)[:limit]:
            if not (version.pk in found and found[version.pk].page):
                number, text = texts[version.sha256]
                found[version.pk] = DocumentHit(version, number, snippet(text, query), query)
    return list(found.values())[:limit]
