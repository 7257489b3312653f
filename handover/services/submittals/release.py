"""An item's current files, and their release to the owner."""

from pathlib import PurePosixPath
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext

from documents import services as vault
from documents.models import State
from handover.models import DocumentLink, Facility, RegisterItem, SubmittalStatus, Transmittal, TransmittedFile
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import withdraw_record
from handover.services.submittals.register import current_items
from portal.errors import Refused
from portal.tenancy.actors import Actor


def current_files(item: RegisterItem) -> QuerySet[TransmittedFile]:
    """The latest version of each file that has been transmitted, in the order in which the files were first sent."""
    files = TransmittedFile.objects.filter(transmittal__item=item, replacement=None, dropped_in=None)
    return files.select_related("version", "transmittal").prefetch_related("actions").order_by("version__document_id")


def _latest_transmittal(item: RegisterItem) -> Transmittal:
    if transmittal := item.transmittals.last():
        return transmittal
    raise Refused(gettext("Nothing has been transmitted for this item yet."))


def _status_by_files(item: RegisterItem) -> SubmittalStatus:
    actions = [file.action for file in current_files(item)]
    return (
        SubmittalStatus.RESUBMIT
        if all(actions) and any(a.must_resubmit for a in actions if a)
        else SubmittalStatus.IN_REVIEW
    )


def document_title_for(item: RegisterItem, filename: str) -> str:
    stem = PurePosixPath(filename).stem
    return stem if item.name.casefold() in stem.casefold() else f"{item.name}: {stem}"


def get_item_at_step(item_id: int, step: int) -> RegisterItem:
    """Return the item if it is still at the step that the user saw. Of two simultaneous changes, one is refused."""
    item = current_items().filter(pk=item_id).first()
    if item is None or item.step != step:
        raise Refused(
            gettext(
                "Someone else acted on this item while you were working on it. Open it again to see its current status."
            )
        )
    return item


def release_file(actor: Actor, item: RegisterItem, file: TransmittedFile) -> None:
    """Publish a file, and link it to the item's product type, or else its systems and spaces, or else the facility."""
    version = file.version
    if version.state != State.PUBLISHED:
        vault.set_state(actor, version, State.PUBLISHED)
    links = DocumentLink.objects.filter(document=version.document)
    if links.filter(withdrawn_at=None).exists():
        return
    subjects: list[Any] = [item.product_type] if item.product_type else []
    subjects = subjects or [*item.systems.filter(withdrawn_at=None), *item.spaces.filter(withdrawn_at=None)]
    for subject in subjects or list(Facility.objects.filter(withdrawn_at=None)) or [None]:
        values = {
            "name": f"{document_title_for(item, version.filename)} ({file.transmittal}/{file.position})",
            "document": version.document,
            "subject": subject,
            "category": item.category,
            "approval_by": item.approval_by,
            "stage": "Approved" if item.needs_approval else "Submitted",
            "reference": item.section,
        }
        save_record(actor=actor, model=DocumentLink, values=values)


def retract_file(actor: Actor, file: TransmittedFile) -> None:
    """Archive a released file that may no longer proceed, and withdraw its document links."""
    if file.version.state == State.PUBLISHED:
        vault.set_state(actor, file.version, State.ARCHIVED)
        for link in DocumentLink.objects.filter(document=file.version.document, withdrawn_at=None):
            withdraw_record(actor=actor, model=DocumentLink, pk=link.pk, reason="Its file may not proceed")
