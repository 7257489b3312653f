"""Services that add documents and versions, and change their states and descriptions."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import IO

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext

from documents import conventions, storage
from documents.access import UPLOADERS, private_side_of, visible_documents, visible_versions
from documents.inspecting.inspection import request_inspection
from documents.models import Conventions, Document, State, Version
from documents.storage import Blob
from documents.uploading import file_checks
from portal.errors import Refused, Stale
from portal.generic.tags import normalize_tags
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, EDITORS, Role

_NEXT_STATES = {
    State.WORK_IN_PROGRESS: (State.SHARED, State.PUBLISHED, State.ARCHIVED),
    State.SHARED: (State.PUBLISHED, State.ARCHIVED),
    State.PUBLISHED: (State.ARCHIVED,),
    State.ARCHIVED: (),
}
_STATE_FIELDS = ("state", "number", "issued_by", "issued_at", "published_at", "revision", "shared_as", "suitability")
_DOCUMENT_CONTROLLERS = ADMINS | {Role.REPRESENTATIVE}


def store_upload(*, actor: Actor, file: IO[bytes], filename: str) -> Blob:
    """Check a file and put it in the store.

    Call this before the transaction, so that other writers do not wait for it.
    """
    actor.require(UPLOADERS)
    file_checks.check_size(filename, file_checks.size_of(file))
    file_checks.check_content(filename, file)
    file_checks.check_quota_for_files(actor.project, [(filename, file)])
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
    """Add a stored file as a version of `document`, or of a new document. `publish` files it as a record at once.

    Only the workflow that manages the document, such as a submittal, passes `controlled`.
    """
    with actor.writing(EDITORS if publish else UPLOADERS):
        if document is None:
            document = Document.objects.create(
                project=actor.project, title=title or PurePosixPath(filename).stem, is_controlled=controlled
            )
        elif not visible_documents(actor).filter(pk=document.pk).exists():
            raise PermissionDenied(gettext("You do not have access to this document."))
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
            **actor.side_fields,
        )
        request_inspection(version)
        if publish:
            set_state(actor, version, State.PUBLISHED, logged=logged)
        elif logged:
            audit.log(actor, "draft_added", document, [("file", "", filename)], side=actor.side)
    return version


def allowed_states(actor: Actor, version: Version) -> list[State]:
    """The states to which the actor may move a version. The version must be one that the actor can see."""
    if version.document.is_controlled:
        return []
    is_own = Version.objects.filter(actor.own_side_filter(), pk=version.pk).exists()
    if actor.has(EDITORS) and (is_own or actor.has(_DOCUMENT_CONTROLLERS)):
        return list(_NEXT_STATES[State(version.state)])
    is_own_draft = is_own and version.state == State.WORK_IN_PROGRESS and version.company == actor.company
    return [State.ARCHIVED] if is_own_draft else []


def change_version_state(
    *, actor: Actor, version_id: int, state: State, suitability: str = "", revision: str = ""
) -> Version:
    """Share, publish or archive a version. If `revision` is blank, the version gets the next label."""
    with actor.writing(UPLOADERS):
        version = visible_versions(actor).get(pk=version_id)
        if state not in _NEXT_STATES[State(version.state)]:
            raise Refused(
                gettext("“{filename}” is {state}, so it cannot be moved to that state.").format(
                    filename=version.filename, state=version.get_state_display().lower()
                )
            )
        if state not in allowed_states(actor, version):
            raise PermissionDenied(
                gettext("Only the side that supplied this version, or the owner's representative, can do that.")
            )
        if state != State.ARCHIVED:
            if version.number and version.document.versions.filter(state=State.PUBLISHED, number__gt=version.number):
                raise Refused(
                    gettext(
                        "A later version of “{document}” is published. Archive this one, or upload it again."
                    ).format(document=version.document)
                )
            conventions.check_suitability_code(suitability, state)
            if revision in conventions.labels_used(version):
                raise ValidationError(
                    {
                        "revision": gettext("“{document}” already has a revision {revision}.").format(
                            document=version.document, revision=revision
                        )
                    }
                )
            if why := conventions.naming_error(Conventions.current(), version):
                raise Refused(gettext("{why} Edit the document's title first.").format(why=why))
        set_state(actor, version, state, suitability=suitability, revision=revision)
    return version


def change_version_states(*, actor: Actor, version_ids: Sequence[int], state: State, suitability: str = "") -> None:
    """Change the state of several versions in one transaction, so that all of them change or none does."""
    with actor.writing(UPLOADERS):
        for pk in version_ids:
            change_version_state(actor=actor, version_id=pk, state=state, suitability=suitability)


def set_state(
    actor: Actor, version: Version, state: State, *, logged: bool = True, suitability: str = "", revision: str = ""
) -> None:
    """Set a version's state.

    Publishing archives the version that it supersedes. The caller must hold the project's lock and have checked the
    permission.
    """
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
    version.state, version.modified_at = state, timezone.now()
    version.save(update_fields=[*_STATE_FIELDS, "modified_at"])
    if logged:
        change = (str(version), before, " ".join(filter(None, [str(state.label), version.revision, suitability])))
        audit.log(actor, state.value, version.document, [change], side="" if version.number else version.side)


def update_document(
    *, actor: Actor, document_id: int, title: str, description: str, tags: str = "", seen: str = ""
) -> None:
    """Update a document's title, description and tags. `seen` is the `etag` that the user loaded."""
    with actor.writing(UPLOADERS):
        document = visible_documents(actor).get(pk=document_id)
        if not (side := private_side_of(document)):
            actor.require(EDITORS)
        if seen and seen != document.etag:
            raise Stale(
                gettext("Someone changed this document while you were editing. Open it again to see their change.")
            )
        changes = [("title", document.title, title), ("description", document.description, description)]
        changes.append(("tags", document.tags, normalize_tags(tags)))
        document.title, document.description, document.tags = title, description, normalize_tags(tags)
        if any(old != new for _, old, new in changes):
            document.modified_at = timezone.now()
        document.save()
        audit.log_changes(actor, "changed", document, changes, side=side)


def is_standalone_draft(version: Version) -> bool:
    """Whether the version is a draft, the only version of its document, and not linked to any record or workflow."""
    document = version.document
    is_alone = not (document.is_controlled or document.links.exists()) and document.versions.count() == 1
    return version.state == State.WORK_IN_PROGRESS and is_alone


def move_to_document(actor: Actor, version: Version, document: Document) -> None:
    """Move a standalone draft to another document, as its next version. The caller must hold the project's lock."""
    version.moved_from, version.document = version.document, document
    version.moved_at = version.modified_at = timezone.now()
    version.save(update_fields=["document", "moved_from", "moved_at", "modified_at"])
    audit.log(actor, "draft_added", document, [("file", "", version.filename)], side=version.side)
