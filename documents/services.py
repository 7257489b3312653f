"""Every change to the vault."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import IO

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext

from documents import admission, conventions, storage
from documents.access import UPLOADERS, side_of, visible_documents, visible_versions
from documents.inspection import ask_for_inspection
from documents.models import Conventions, Document, State, Version
from documents.storage import Blob
from portal import audit
from portal.actors import Actor
from portal.errors import Refused, Stale
from portal.generic.tags import tidy_tags
from portal.roles import ADMINS, EDITORS, Role

_NEXT_STATES = {
    State.WORK_IN_PROGRESS: (State.SHARED, State.PUBLISHED, State.ARCHIVED),
    State.SHARED: (State.PUBLISHED, State.ARCHIVED),
    State.PUBLISHED: (State.ARCHIVED,),
    State.ARCHIVED: (),
}
_MOVING = ("state", "number", "issued_by", "issued_at", "published_at", "revision", "shared_as", "suitability")
_CUSTODIANS = ADMINS | {Role.REPRESENTATIVE}


def store_upload(*, actor: Actor, file: IO[bytes], filename: str) -> Blob:
    """Put a file in the store. Do it before the transaction, which would hold up other writers meanwhile."""
    actor.require(UPLOADERS)
    admission.check_size(filename, admission.size_of(file))
    admission.check_content(filename, file)
    admission.check_fit(actor.project, [(filename, file)])
    return storage.store(actor.project, file, filename)


def add_version(
    *,
    actor: Actor,
    blob: Blob,
    filename: str,
    document: Document | None = None,
    title: str = "",
    publish: bool = False,
    controlled: bool = False,
    logged: bool = True,
) -> Version:
    """Add a stored file to a document, or start one. To publish at once is to file it as a record.

    `controlled` is for the process that the document belongs to.
    """
    with actor.writing(EDITORS if publish else UPLOADERS):
        if document is None:
            document = Document.objects.create(
                project=actor.project, title=title or PurePosixPath(filename).stem, is_controlled=controlled
            )
        elif not visible_documents(actor).filter(pk=document.pk).exists():
            raise PermissionDenied(gettext("This document is not open to you."))
        elif document.is_controlled and not controlled:
            raise Refused(
                gettext("“{document}” belongs to a submittal. Send its new version there.").format(document=document)
            )
        version = Version.objects.create(
            project=actor.project,
            document=document,
            filename=filename,
            sha256=blob.sha256,
            size=blob.size,
            uploaded_by=str(actor),
            **actor.wall,
        )
        ask_for_inspection(version)
        if publish:
            set_state(actor, version, State.PUBLISHED, logged=logged)
        elif logged:
            audit.log(actor, "draft_added", document, [("file", "", filename)], side=actor.side)
    return version


def states_open_to(actor: Actor, version: Version) -> list[State]:
    """Where the actor may move a version that they see."""
    if version.document.is_controlled:
        return []
    is_own = Version.objects.filter(actor.own_side(), pk=version.pk).exists()
    if actor.has(EDITORS) and (is_own or actor.has(_CUSTODIANS)):
        return list(_NEXT_STATES[State(version.state)])
    is_own_draft = is_own and version.state == State.WORK_IN_PROGRESS and version.company == actor.company
    return [State.ARCHIVED] if is_own_draft else []


def move_version(*, actor: Actor, version_id: int, state: State, suitability: str = "", revision: str = "") -> Version:
    """With no revision label, it gets the next."""
    with actor.writing(UPLOADERS):
        version = visible_versions(actor).get(pk=version_id)
        if state not in _NEXT_STATES[State(version.state)]:
            raise Refused(
                gettext("“{filename}” is {state}, and cannot go there now.").format(
                    filename=version.filename, state=version.get_state_display().lower()
                )
            )
        if state not in states_open_to(actor, version):
            raise PermissionDenied(
                gettext("That is for the side that supplied this version, or the owner's representative.")
            )
        if state != State.ARCHIVED:
            if version.number and version.document.versions.filter(state=State.PUBLISHED, number__gt=version.number):
                raise Refused(
                    gettext(
                        "A later version of “{document}” is published. Archive this one, or upload it anew."
                    ).format(document=version.document)
                )
            conventions.check_code(suitability, state)
            if revision in conventions.labels_used(version):
                raise ValidationError(
                    {
                        "revision": gettext("“{document}” has had a revision {revision}.").format(
                            document=version.document, revision=revision
                        )
                    }
                )
            if why := conventions.naming_fault(Conventions.current(), version):
                raise Refused(gettext("{why} Edit the document's title first.").format(why=why))
        set_state(actor, version, state, suitability=suitability, revision=revision)
    return version


def move_versions(*, actor: Actor, version_ids: Sequence[int], state: State, suitability: str = "") -> None:
    """All or none."""
    with actor.writing(UPLOADERS):
        for pk in version_ids:
            move_version(actor=actor, version_id=pk, state=state, suitability=suitability)


def set_state(
    actor: Actor, version: Version, state: State, *, logged: bool = True, suitability: str = "", revision: str = ""
) -> None:
    """For services that hold the lock and have checked the right. Publishing archives what it supersedes."""
    before = version.get_state_display()
    if state != State.ARCHIVED and version.number is None:
        version.number = 1 + (version.document.versions.aggregate(last=Max("number"))["last"] or 0)
        version.issued_by, version.issued_at = str(actor), timezone.now()
    if state == State.PUBLISHED:
        for superseded in version.document.versions.filter(state=State.PUBLISHED):
            set_state(actor, superseded, State.ARCHIVED, logged=logged)
        version.published_at = timezone.now()
    if state != State.ARCHIVED:
        version.revision, version.suitability = revision or conventions.next_label(version, state), suitability
        version.shared_as = version.revision if state == State.SHARED else version.shared_as
    version.state = state
    version.save(update_fields=_MOVING)
    if logged:
        change = (str(version), before, " ".join(filter(None, [str(state.label), version.revision, suitability])))
        audit.log(actor, state.value, version.document, [change], side="" if version.number else version.side)


def describe_document(
    *, actor: Actor, document_id: int, title: str, description: str, tags: str = "", seen: str = ""
) -> None:
    """`seen` is the `etag` that the person had before them."""
    with actor.writing(UPLOADERS):
        document = visible_documents(actor).get(pk=document_id)
        if not (side := side_of(document)):
            actor.require(EDITORS)
        if seen and seen != document.etag:
            raise Stale(
                gettext("Someone changed this document while you were editing. Open it again to see their change.")
            )
        changes = [("title", document.title, title), ("description", document.description, description)]
        changes.append(("tags", document.tags, tidy_tags(tags)))
        document.title, document.description, document.tags = title, description, tidy_tags(tags)
        document.save()
        audit.log_changes(actor, "changed", document, changes, side=side)


def is_loose(version: Version) -> bool:
    """Whether it is a draft that makes up a document of its own, with no links."""
    document = version.document
    is_alone = not (document.is_controlled or document.links.exists()) and document.versions.count() == 1
    return version.state == State.WORK_IN_PROGRESS and is_alone


def make_version_of(actor: Actor, version: Version, document: Document) -> None:
    """For services that hold the lock. A loose draft turns out to be another document's next version."""
    version.document = document
    version.save(update_fields=["document"])
    audit.log(actor, "draft_added", document, [("file", "", version.filename)], side=version.side)
