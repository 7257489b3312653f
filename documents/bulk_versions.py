"""Adds thousands of versions with a few queries. The rows are the same as those that `add_version` would write."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from django.utils import timezone

from documents import conventions
from documents.access import UPLOADERS
from documents.inspecting.inspection import start_inspecting
from documents.models import Document, Inspection, State, Version
from documents.storage import Blob
from portal.db.bulk import in_groups, insert_objects
from portal.models import LogEntry
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EDITORS


@dataclass(frozen=True)
class NewFile:
    blob: Blob
    filename: str
    title: str = ""
    document: Document | None = None
    """The document that it revises. The caller must have checked that it is visible and not controlled."""


def add_versions(*, actor: Actor, files: Sequence[NewFile], publish: bool = False) -> list[Version]:
    """Add each stored file as a version. Only the publishing of an existing document's new version is logged."""
    if not files:
        return []
    with actor.writing(EDITORS if publish else UPLOADERS):
        return [version for group in in_groups(files, 1000) for version in _add_group(actor, group, publish)]


def _add_group(actor: Actor, files: Sequence[NewFile], publish: bool) -> list[Version]:
    documents = [
        file.document or Document(project=actor.project, title=file.title or PurePosixPath(file.filename).stem)
        for file in files
    ]
    insert_objects([document for document in documents if document.pk is None])
    common = {"project": actor.project, "uploaded_by": str(actor), "uploaded_at": timezone.now(), **actor.side_fields}
    versions = [
        Version(document=document, filename=file.filename, sha256=file.blob.sha256, size=file.blob.size, **common)
        for file, document in zip(files, documents, strict=True)
    ]
    if publish:
        _publish(actor, versions, {file.document.pk for file in files if file.document})
    else:
        insert_objects(versions)
    _request_inspections(actor, {file.blob.sha256: file.blob.size for file in files})
    return versions


def _publish(actor: Actor, versions: list[Version], revised: set[int]) -> None:
    """Number, label and save the versions, and archive those that they supersede."""
    history: defaultdict[int, list[Version]] = defaultdict(list)
    for version in Version.objects.filter(document__in=revised):
        history[version.document_id].append(version)
    # The next label depends only on those that are used, and most documents have used the same ones.
    labels: dict[frozenset[str], str] = {}
    archived: list[int] = []
    entries, now = [], timezone.now()
    for version in versions:
        earlier = history[version.document_id]
        used = frozenset(label for each in earlier for label in (each.revision, each.shared_as) if label)
        if any(each.pk is None for each in earlier):
            # `next_label` reads the database, which must therefore have this document's previous version.
            _save(archived, [each for each in earlier if each.pk is None])
        if used not in labels:
            labels[used] = conventions.next_label(version, State.PUBLISHED)
        version.number = 1 + max((each.number or 0 for each in earlier), default=0)
        version.issued_by, version.issued_at, version.published_at = version.uploaded_by, now, now
        version.state, version.revision = State.PUBLISHED, labels[used]
        for superseded in (each for each in earlier if each.state == State.PUBLISHED):
            superseded.state = State.ARCHIVED
            archived.append(superseded.pk)
            entries.append(_state_entry(actor, version.document, superseded, State.PUBLISHED))
        if version.document_id in revised:
            entries.append(_state_entry(actor, version.document, version, State.WORK_IN_PROGRESS))
        earlier.append(version)
    _save(archived, [version for version in versions if version.pk is None])
    insert_objects(entries)


def _save(archived: list[int], new: list[Version]) -> None:
    # Archive first, since a document can have only one published version.
    Version.objects.filter(pk__in=archived).update(state=State.ARCHIVED, modified_at=timezone.now())
    archived.clear()
    insert_objects(new)


def _state_entry(actor: Actor, document: Document, version: Version, before: State) -> LogEntry:
    state = State(version.state)
    change = (str(version), str(before.label), f"{state.label} {version.revision}".strip())
    return audit.build_entry(actor, state.value, document, [change])


def _request_inspections(actor: Actor, sizes: dict[str, int]) -> None:
    known = set(Inspection.objects.filter(content_hash__in=sizes).values_list("content_hash", flat=True))
    if new := [sha256 for sha256 in sizes if sha256 not in known]:
        rows = [Inspection(project=actor.project, content_hash=sha256, size=sizes[sha256]) for sha256 in new]
        # A download may ask for the same inspection without holding the project's lock.
        Inspection.objects.bulk_create(rows, ignore_conflicts=True)
        start_inspecting(actor.project)
