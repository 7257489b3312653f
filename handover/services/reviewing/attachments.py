"""Files that the owner's side attaches to a review, and the annotations in a PDF that was marked up elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext, ngettext

from documents import services as vault, storage
from documents.inspecting import scanning
from documents.inspecting.inspection import request_inspection, require_clean_scan
from documents.markup.reading import FoundMarkup, read_markup
from documents.storage import Blob
from documents.uploading.file_checks import NamedFile
from handover.models import Attachment, Comment, Transmittal, TransmittedFile
from handover.services.submittals.rights import OWNERS_SIDE
from handover.services.submittals.transitions import require_step
from portal.errors import Refused
from portal.files.parsing import _request_budget, run_parser
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side
from portal.tenancy.scoping import in_project

_StoredUploads = Sequence[tuple[str, Blob]]


@dataclass(frozen=True)
class AttachedFile:
    attachment: Attachment
    markup_added: int
    message: str
    """What became of the file, for the person who uploaded it."""


def visible_attachments(actor: Actor) -> QuerySet[Attachment]:
    return Attachment.objects.filter(actor.own_side_filter() | Q(action__isnull=False), withdrawn_at=None)


def unsent_attachments(files: Sequence[TransmittedFile]) -> QuerySet[Attachment]:
    """The attachments that an action on these files could send: their own, and those on the whole submittal."""
    on_whole = Q(file=None, transmittal=files[0].transmittal.item.transmittals.last())
    return Attachment.objects.filter(Q(file__in=files) | on_whole, action=None, withdrawn_at=None)


def _store(actor: Actor, uploads: Sequence[NamedFile]) -> _StoredUploads:
    return [(name, vault.store_upload(actor=actor, file=file, filename=name)) for name, file in uploads]


def _attach(actor: Actor, transmittal: Transmittal, stored: _StoredUploads, **values: Any) -> list[Attachment]:
    """The caller must hold the project's lock and have checked permission."""
    attachments = []
    for name, blob in stored:
        attachment = Attachment.objects.create(
            project=actor.project,
            side=Side.OWNER,
            transmittal=transmittal,
            filename=name,
            sha256=blob.sha256,
            size=blob.size,
            by=str(actor),
            author=actor.user,
            **values,
        )
        request_inspection(attachment)
        audit.log(actor, "attached", transmittal.item, [("file", "", name)], side=Side.OWNER)
        attachments.append(attachment)
    return attachments


def _find_markup(attachment: Attachment, file: TransmittedFile) -> FoundMarkup:
    original = file.version
    try:
        # No parser opens a file that the virus scanner has not passed, and the person is waiting.
        if scanning.is_pending(inspection := request_inspection(attachment)):
            scanning.scan(inspection, attachment.filename)
        require_clean_scan(attachment)
        require_clean_scan(original)
        with (
            storage.readable_path(attachment.project, attachment.sha256, attachment.filename) as marked_path,
            storage.readable_path(original.project, original.sha256, original.filename) as original_path,
        ):
            return run_parser(attachment.filename, _request_budget(), read_markup, marked_path, original_path)
    except Refused as error:
        return FoundMarkup([], [], 0, str(error))


def _add_found_markup(actor: Actor, file: TransmittedFile, found: FoundMarkup) -> int:
    """Add the annotations that are new, and update those that the person has changed since an earlier upload."""
    known = {each.source_name: each for each in file.comments.exclude(source_name="").filter(withdrawn_at=None)}
    added = []
    for annotation in found.annotations:
        values = {
            "page": annotation.page,
            "text": annotation.comment,
            "markup": annotation.shape and annotation.shape.as_json(),
        }
        if (comment := known.get(annotation.name)) is None:
            by = str(actor) if annotation.author in ("", str(actor)) else f"{actor} ({annotation.author})"
            names = {"source_name": annotation.name, "by": by, "author": actor.user}
            added.append(Comment(project=actor.project, side=Side.OWNER, file=file, **names, **values))
        elif comment.author == actor.user and not comment.is_sent:
            Comment.objects.filter(pk=comment.pk).update(**values)
    return len(Comment.objects.bulk_create(added, 200))


def _describe(name: str, found: FoundMarkup, added: int) -> str:
    if found.fault or not found.annotations:
        why = found.fault or (gettext("Its pages do not match this file's.") if found.unmatched_pages else "")
        return f"{gettext('“{name}” is attached.').format(name=name)} {why}".strip()
    message = ngettext(
        "{count} new annotation from “{name}” joined the markup.",
        "{count} new annotations from “{name}” joined the markup.",
        added,
    ).format(count=added, name=name)
    if found.unmatched_pages:
        pages = ", ".join(map(str, found.unmatched_pages))
        message += " " + gettext("These pages do not match: {pages}.").format(pages=pages)
    if found.left_out:
        message += " " + gettext("Annotations that could not be read: {count}.").format(count=found.left_out)
    if found.unmatched_pages or found.left_out:
        message += " " + gettext("The whole file is therefore attached too.")
    return message


def attach_file(*, actor: Actor, file_id: int, upload: NamedFile) -> AttachedFile:
    """Attach any file to a transmitted file's review. A PDF's annotations join the markup where its pages match."""
    actor.require(OWNERS_SIDE)
    with in_project(actor.project):
        file = TransmittedFile.objects.select_related("version", "transmittal__item").get(pk=file_id)
        require_step(actor, file.transmittal.item, "comment")
        stored = _store(actor, [upload])
        with actor.writing(OWNERS_SIDE):
            (attachment,) = _attach(actor, file.transmittal, stored, file=file)
        found = FoundMarkup([], [], 0, "")
        if attachment.filename.lower().endswith(".pdf") and file.version.filename.lower().endswith(".pdf"):
            found = _find_markup(attachment, file)
        with actor.writing(OWNERS_SIDE):
            if added := _add_found_markup(actor, file, found):
                details = [(str(file), "", f"{added} from {attachment}")]
                audit.log(actor, "markup_uploaded", file.transmittal.item, details, side=Side.OWNER)
            attachment.is_merged = bool(found.annotations) and not (found.unmatched_pages or found.left_out)
            attachment.save(update_fields=["is_merged"])
    return AttachedFile(attachment, added, _describe(attachment.filename, found, added))


def may_withdraw(actor: Actor, attachment: Attachment) -> bool:
    return not attachment.action_id and actor.has(OWNERS_SIDE) and attachment.author == actor.user


def withdraw_attachment(*, actor: Actor, attachment_id: int) -> None:
    """Withdraw one's own unsent attachment. Markup that came from it stays."""
    with actor.writing(OWNERS_SIDE):
        attachment = visible_attachments(actor).get(pk=attachment_id)
        if attachment.action_id:
            raise Refused(gettext("This attachment has been sent, so it cannot be withdrawn."))
        if not may_withdraw(actor, attachment):
            raise PermissionDenied(gettext("Only the person who attached a file can withdraw it."))
        attachment.withdrawn_at = timezone.now()
        attachment.save(update_fields=["withdrawn_at"])
        details = [("file", attachment.filename, "")]
        audit.log(actor, "attachment_withdrawn", attachment.transmittal.item, details, side=Side.OWNER)
