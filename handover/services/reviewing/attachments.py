"""Files that the owner's side attaches to a review, and the annotations in a PDF that was marked up elsewhere."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext, ngettext

from documents import services as vault, storage
from documents.inspecting import scanning
from documents.inspecting.inspection import inspections_of, request_inspection, require_clean_scan
from documents.markup.copies import write_cleaned
from documents.markup.reading import FoundMarkup, read_markup
from documents.uploading.file_checks import NamedFile
from handover.models import Attachment, Comment, Transmittal, TransmittedFile
from handover.services.reviewing.comments import _log, may_change
from handover.services.submittals.rights import OWNERS_SIDE
from handover.services.submittals.transitions import require_step
from portal.errors import Refused
from portal.files.parsing import OverLimit, ParserFailed, _request_budget, run_parser
from portal.files.scratch import _scratch_folder
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side
from portal.tenancy.scoping import in_project

_CLEANING_FIELDS = ["cleaned_sha256", "cleaned_size", "cleaning_failed"]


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


def outgoing_attachment(attachment: Attachment) -> Attachment:
    """The attachment as another side may download it."""
    require_clean_scan(attachment)
    # The scanner or the store may have been down when it was uploaded.
    if attachment.is_pdf and not (attachment.cleaned_sha256 or attachment.cleaning_failed):
        _clean(attachment)
        attachment.save(update_fields=_CLEANING_FIELDS)
    return attachment.outgoing


def attachment_to_download(actor: Actor, attachment: Attachment) -> Attachment:
    """Only the owner's side gets the original."""
    return attachment if actor.has(OWNERS_SIDE) else outgoing_attachment(attachment)


def _scan_now(attachment: Attachment) -> None:
    """No parser opens a file that the virus scanner has not passed, and the person is waiting."""
    if scanning.is_pending(inspections_of([attachment]).get(attachment.sha256)):
        scanning.scan(request_inspection(attachment), attachment.filename)
    require_clean_scan(attachment)


def _clean(attachment: Attachment) -> None:
    """Store a PDF's cleaned copy, and note it on the attachment without saving."""
    _scan_now(attachment)
    project, name = attachment.project, attachment.filename
    with storage.readable_path(project, attachment.sha256, name) as source, _scratch_folder() as folder:
        target = folder / "cleaned.pdf"
        try:
            attachment.cleaning_failed = not run_parser(name, _request_budget(), write_cleaned, source, target)
        except (OverLimit, ParserFailed):
            attachment.cleaning_failed = True
        if not attachment.cleaning_failed:
            with target.open("rb") as content:
                blob = storage.store(project, content, name)
            attachment.cleaned_sha256, attachment.cleaned_size = blob.sha256, blob.size


def _store(actor: Actor, uploads: Sequence[NamedFile]) -> list[Attachment]:
    """Store and clean the files, before the project's lock is taken. `_attach` saves the rows."""
    stored = []
    for name, file in uploads:
        blob = vault.store_upload(actor=actor, file=file, filename=name)
        attachment = Attachment(project=actor.project, filename=name, sha256=blob.sha256, size=blob.size)
        stored.append(attachment)
        if attachment.is_pdf:
            with in_project(actor.project), suppress(Refused):
                _clean(attachment)
    return stored


def _attach(actor: Actor, transmittal: Transmittal, stored: Sequence[Attachment], **values: Any) -> list[Attachment]:
    """The caller must hold the project's lock and have checked permission."""
    values |= {"project": actor.project, "side": Side.OWNER, "by": str(actor), "author": actor.user}
    attachments = []
    for each in stored:
        file = {name: getattr(each, name) for name in ("filename", "sha256", "size", *_CLEANING_FIELDS)}
        attachments.append(attachment := Attachment.objects.create(transmittal=transmittal, **file, **values))
        request_inspection(attachment)
        audit.log(actor, "attached", transmittal.item, [("file", "", attachment.filename)], side=Side.OWNER)
    return attachments


def _find_markup(attachment: Attachment, file: TransmittedFile) -> FoundMarkup:
    original = file.version
    try:
        _scan_now(attachment)
        require_clean_scan(original)
        with (
            storage.readable_path(attachment.project, attachment.sha256, attachment.filename) as marked_path,
            storage.readable_path(original.project, original.sha256, original.filename) as original_path,
        ):
            return run_parser(attachment.filename, _request_budget(), read_markup, marked_path, original_path)
    except Refused as error:
        return FoundMarkup([], [], 0, str(error))


@dataclass
class _Edits:
    """What an upload did to comments that the portal already had."""

    reworded: int = 0
    not_theirs: list[Comment] = field(default_factory=list)
    moved: list[Comment] = field(default_factory=list)
    deleted: list[Comment] = field(default_factory=list)


def _add_found_markup(actor: Actor, file: TransmittedFile, found: FoundMarkup, edits: _Edits) -> int:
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
            edits.reworded += comment.text != annotation.comment
        elif comment.text.split() != annotation.comment.split():
            edits.not_theirs.append(comment)
    return len(Comment.objects.bulk_create(added, 200))


def _apply_returned(actor: Actor, file: TransmittedFile, found: FoundMarkup, edits: _Edits) -> None:
    """Take new words for the person's own unsent comments from a PDF that was downloaded with its markup."""
    comments = {str(each.pk): each for each in file.comments.filter(withdrawn_at=None)}
    for returned in found.returned:
        if not (comment := comments.pop(returned.name, None)):
            continue
        markup, words = comment.markup or {}, returned.words
        if returned.is_deleted or (words == "" and markup.get("kind") in (None, "text", "callout")):
            edits.deleted.append(comment)
            continue
        if returned.is_moved and markup:
            edits.moved.append(comment)
        if words is None or words.split() == (comment.text or markup.get("text", "")).split():
            continue
        if comment.side == Side.OWNER and may_change(actor, comment):
            _log(actor, "comment_changed", file.transmittal.item, comment, comment.text, words)
            Comment.objects.filter(pk=comment.pk).update(text=words)
            edits.reworded += 1
        else:
            edits.not_theirs.append(comment)


def _describe_edits(edits: _Edits) -> list[str]:
    reworded = ngettext(
        "{count} of your comments has its new words.", "{count} of your comments have their new words.", edits.reworded
    )
    sentences = [reworded.format(count=edits.reworded)] if edits.reworded else []
    for comments, sentence in (
        (edits.not_theirs, gettext("New words were not applied to sent or other people's comments ({pages}).")),
        (edits.moved, gettext("Markup that was moved or resized in the PDF stays where it was here ({pages}).")),
        (edits.deleted, gettext("Markup that was deleted in the PDF is still here ({pages}).")),
    ):
        if pages := sorted({each.page for each in comments}):
            where = ngettext("page {pages}", "pages {pages}", len(pages)).format(pages=", ".join(map(str, pages)))
            sentences.append(sentence.format(pages=where))
    return sentences


def _describe(name: str, found: FoundMarkup, added: int) -> str:
    if found.fault or not (found.annotations or found.returned):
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
        found, edits = FoundMarkup(), _Edits()
        if attachment.is_pdf and file.version.filename.lower().endswith(".pdf"):
            found = _find_markup(attachment, file)
        with actor.writing(OWNERS_SIDE):
            _apply_returned(actor, file, found, edits)
            if added := _add_found_markup(actor, file, found, edits):
                details = [(str(file), "", f"{added} from {attachment}")]
                audit.log(actor, "markup_uploaded", file.transmittal.item, details, side=Side.OWNER)
            has_markup = bool(found.annotations or found.returned)
            attachment.is_merged = has_markup and not (found.unmatched_pages or found.left_out)
            attachment.save(update_fields=["is_merged"])
    message = " ".join([_describe(attachment.filename, found, added), *_describe_edits(edits)])
    return AttachedFile(attachment, added, message)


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
