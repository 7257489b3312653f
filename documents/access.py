"""Decides who sees which document version. Every page, list and export of documents starts from these querysets."""

from typing import Any

from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce

from documents.models import Document, State, Version
from portal.tenancy.actors import Actor
from portal.tenancy.roles import READERS, TEAM, Role, Roles

UPLOADERS: Roles = TEAM | {Role.SUPPLIER}
DOCUMENT_VIEWERS: Roles = READERS | UPLOADERS


def visible_versions(actor: Actor) -> QuerySet[Version]:
    allowed = actor.own_side_filter()
    if actor.has(TEAM):
        allowed |= Q(number__isnull=False)
    if actor.has(READERS):
        allowed |= Q(state=State.PUBLISHED)
    return Version.objects.filter(allowed)


def versions_ever_visible(actor: Actor, *, by: Any = None) -> QuerySet[Version]:
    """The versions that the actor sees or once saw: an owner no longer sees a published version once it is archived.

    `by` is a time, or an expression for one. It leaves out versions that the actor first saw in their document later.
    """

    def has_happened(name: str) -> Q:
        return Q(**{f"{name}__isnull": False} if by is None else {f"{name}__lte": by})

    allowed = actor.own_side_filter()
    if by is not None:
        allowed &= has_happened("moved_at") | Q(has_happened("uploaded_at"), moved_at=None)
    if actor.has(TEAM):
        allowed |= has_happened("issued_at")
    if actor.has(READERS):
        allowed |= has_happened("published_at")
    return Version.objects.filter(allowed)


def visible_documents(actor: Actor) -> QuerySet[Document]:
    return Document.objects.filter(pk__in=visible_versions(actor).values("document"))


def documents_with_latest_version(actor: Actor) -> QuerySet[Any]:
    """The visible documents, annotated with the file name, state and date of the newest visible version.

    An archived version is used only if there is no other.
    """
    newest = (
        visible_versions(actor)
        .filter(document=OuterRef("pk"))
        .annotate(at=Coalesce("issued_at", "uploaded_at"))
        .order_by(Case(When(state=State.ARCHIVED, then=1), default=0), "-pk")
    )
    columns = {"version_id": "pk", "filename": "filename", "state": "state", "date": "at"}
    columns |= {"revision": "revision", "suitability": "suitability", "sha256": "sha256"}
    return visible_documents(actor).annotate(
        **{name: Subquery(newest.values(column)[:1]) for name, column in columns.items()}
    )


def versions_with_content(actor: Actor, *hashes: str) -> QuerySet[Version]:
    """The unarchived versions with any of these hashes, oldest first.

    Versions that the actor cannot see are left out.
    """
    return visible_versions(actor).filter(sha256__in=hashes).exclude(state=State.ARCHIVED).order_by("pk")


def released_versions() -> QuerySet[Version]:
    return Version.objects.filter(state=State.PUBLISHED)


def public_links() -> Q:
    """A filter for links that are private to no side: those with no document, or whose document has been published."""
    return Q(document=None) | Q(document__in=Version.objects.exclude(published_at=None).values("document"))


def visible_links(actor: Actor) -> Q:
    return public_links() | Q(document__in=visible_versions(actor).values("document"))


def private_side_of(document: Document | None) -> str:
    """The side that a document is private to, or an empty string once any version has been shared or published."""
    versions = list(document.versions.order_by("pk")) if document else []
    return versions[0].side if versions and not any(version.number for version in versions) else ""
