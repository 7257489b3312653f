"""The contractor's transmittal, which is the only way for a draft's contents to reach the owner's side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F, Max
from django.utils import timezone
from django.utils.translation import gettext

from documents import services as vault
from documents.models import State, Version
from documents.storage import Blob
from handover.models import (
    Bundle,
    Comment,
    Draft,
    Register,
    RegisterItem,
    SubmittalStatus,
    Transmittal,
    TransmittedFile,
)
from handover.services.notices import member_emails, send_notice
from handover.services.records.editing import get_or_create_contact
from handover.services.routing.progress import _start_route
from handover.services.submittals.drafts import archive_draft_file
from handover.services.submittals.product_data import apply_product_data
from handover.services.submittals.release import (
    current_files,
    document_title_for,
    get_item_at_step,
    release_file,
    retract_file,
)
from handover.services.submittals.rights import CONTRACTORS
from handover.services.submittals.transitions import STEPS, advance_item, require_step
from portal.errors import Refused
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role

PHOTO_SUFFIXES = (".jpg", ".jpeg", ".png", ".heic", ".heif", ".webp")


@dataclass(frozen=True)
class Enclosure:
    """One file to send with a transmittal."""

    version_id: int
    """A file in an accepted draft."""
    replaces_id: int | None = None
    """The previously transmitted file that this one replaces."""


def files_ready_to_transmit(item: RegisterItem) -> dict[Version, Draft]:
    """The files in the item's accepted drafts, each with its draft."""
    drafts = item.drafts.filter(state=Draft.State.TAKEN)
    return {version: draft for draft in drafts for version in draft.versions.order_by("pk")}


def may_transmit(item: RegisterItem) -> bool:
    """Whether the item can be transmitted now, whoever asks."""
    return STEPS["transmit"].is_possible(item)


def why_not_transmittable(item: RegisterItem, register: Register) -> str:
    """Which of the project's conditions the item does not meet, or an empty string."""
    if register.requires_acceptance and not register.accepted_at:
        return gettext("Nothing can be transmitted until the owner's representative has accepted the register.")
    is_concurred = item.schedule and item.schedule.concurrence == "Concurred"
    if register.requires_concurrence and item.status == SubmittalStatus.OPEN and not is_concurred:
        return gettext(
            "This item cannot be transmitted until it has dates that the owner's representative concurs with."
        )
    return ""


def next_number(item: RegisterItem, series: str = "") -> tuple[str, int, int]:
    """The series, sequence and revision for the item's next transmittal. A recalled number is not used again.

    The items of a bundle share a sequence, so a revision follows the highest that any of them has had.
    """
    every = Transmittal.with_undone.order_by()
    if last := Transmittal.with_undone.filter(item=item).last():
        revision = every.filter(series=last.series, sequence=last.sequence).aggregate(last=Max("revision"))["last"]
        return last.series, last.sequence, revision + 1
    series = series or item.section or "T"
    return series, (every.filter(series=series).aggregate(last=Max("sequence"))["last"] or 0) + 1, 0


def replaceable_files(item: RegisterItem) -> list[TransmittedFile]:
    """The files that must be resubmitted, and those that await their action."""
    is_in_review = item.status == SubmittalStatus.IN_REVIEW
    return [file for file in current_files(item) if file.needs_resubmittal or (is_in_review and not file.action)]


def transmit(
    *,
    actor: Actor,
    item_id: int,
    step: int,
    enclosures: Sequence[Enclosure],
    is_certified: bool,
    drop_ids: Sequence[int] = (),
    has_deviation: bool = False,
    note: str = "",
    sample: str = "",
    product: dict[str, Any] | None = None,
    bundle: Bundle | None = None,
) -> Transmittal:
    """Send files, in the given order, for the owner's action.

    `sample` describes a physical sample; the files must then include a photo of it. `drop_ids` are files that must
    be resubmitted, but that the contractor withdraws instead. With a `bundle`, the transmittal takes its number.
    """
    if not is_certified:
        raise ValidationError({"is_certified": gettext("A transmittal must be certified.")})
    if has_deviation and not note:
        raise ValidationError({"note": gettext("Describe how the submittal deviates from the contract.")})
    with actor.writing(STEPS["transmit"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "transmit")
        if why := why_not_transmittable(item, Register.current()):
            raise Refused(why)
        ready, previous = files_ready_to_transmit(item), item.transmittals.last()
        if product is None:
            product = previous.product if previous else {}
        if not (enclosures or (previous and (drop_ids or product != previous.product))):
            raise Refused(gettext("Select at least one file."))
        files = _validate_enclosures(item, ready, enclosures, drop_ids)
        if sample and not any(version.filename.lower().endswith(PHOTO_SUFFIXES) for version, _ in files):
            raise ValidationError(
                {"sample": gettext("Add a photo of the sample, since the sample itself cannot be kept.")}
            )
        series, sequence, revision = (bundle.series, bundle.sequence, bundle.revision) if bundle else next_number(item)
        transmittal = Transmittal.objects.create(
            project=actor.project,
            item=item,
            series=series,
            sequence=sequence,
            revision=revision,
            bundle=bundle,
            author=get_or_create_contact(actor),
            sent_by=f"{actor}, {actor.company}" if actor.company else str(actor),
            has_deviation=has_deviation,
            note=note,
            sample=sample,
            product=product,
        )
        sent = [
            _add_transmitted_file(actor, transmittal, position, *file) for position, file in enumerate(files, start=1)
        ]
        for file in current_files(item).filter(pk__in=drop_ids):
            retract_file(actor, file)
            if file.version.state == State.SHARED:
                vault.set_state(actor, file.version, State.ARCHIVED)
            TransmittedFile.objects.filter(pk=file.pk).update(dropped_in=transmittal)
        # The transmittal has the product data now, as the contractor corrected it.
        item.drafts.filter(state=Draft.State.TAKEN).exclude(product={}).update(sent_product=F("product"), product={})
        for (version, _), file in zip(files, sent, strict=True):
            ready[version].sent_files.add(file)
            archive_draft_file(actor, ready[version], version)
        for draft in item.drafts.filter(state=Draft.State.TAKEN, versions=None):
            Draft.objects.filter(pk=draft.pk).update(state=Draft.State.TRANSMITTED)
        details = {"transmittal": str(transmittal), "files": ", ".join(map(str, sent)), "note": note}
        details["given up"] = ", ".join(map(str, transmittal.dropped.all()))
        audit.log(actor, "transmitted", item, [(name, "", text) for name, text in details.items() if text])
        if item.needs_approval:
            _start_review(actor, item, transmittal, previous)
        else:
            _close_without_review(actor, item, transmittal, sent)
    return transmittal


def _validate_enclosures(
    item: RegisterItem, ready: dict[Version, Draft], enclosures: Sequence[Enclosure], drop_ids: Sequence[int]
) -> list[tuple[Version, TransmittedFile | None]]:
    """Validate the selected files, and return each with the file that it replaces, if any."""
    versions, current = {version.pk: version for version in ready}, {file.pk: file for file in current_files(item)}
    to_resubmit = {pk for pk, file in current.items() if file.needs_resubmittal}
    if not to_resubmit.issuperset(drop_ids) or (not enclosures and current.keys() <= set(drop_ids)):
        raise Refused(
            gettext("Only a file that must be resubmitted can be withdrawn, and at least one file must remain.")
        )
    to_resubmit -= set(drop_ids)
    replaceable = {file.pk for file in replaceable_files(item)} - set(drop_ids)
    files = []
    for enclosure in enclosures:
        if not (version := versions.pop(enclosure.version_id, None)):
            raise Refused(gettext("A selected file is no longer in an accepted draft. Reload the page."))
        if enclosure.replaces_id is not None and enclosure.replaces_id not in replaceable:
            raise Refused(
                gettext(
                    "“{filename}” can replace only a file that must be resubmitted or has no action, and only once."
                ).format(filename=version.filename)
            )
        for file in current.values():
            if file.version.sha256 == version.sha256 and file.pk != enclosure.replaces_id:
                raise Refused(
                    gettext("“{filename}” was already sent in {transmittal}. Leave it out.").format(
                        filename=version.filename, transmittal=file.transmittal
                    )
                )
        to_resubmit.discard(enclosure.replaces_id or 0)
        replaceable.discard(enclosure.replaces_id or 0)
        files.append((version, current.get(enclosure.replaces_id or 0)))
    if (
        item.status == SubmittalStatus.RESUBMIT
        and to_resubmit
        and not drop_ids
        and not any(replaced for _, replaced in files)
    ):
        raise Refused(gettext("Select the file that replaces “{owed}”.").format(owed=current[min(to_resubmit)]))
    return files


def _add_transmitted_file(
    actor: Actor, transmittal: Transmittal, position: int, draft: Version, replaces: TransmittedFile | None
) -> TransmittedFile:
    """Share a draft's file as a new version in the contractor's name. The draft and its supplier stay private."""
    version = vault.add_version(
        actor=replace(actor, roles=CONTRACTORS, is_operator=False),
        blob=Blob(draft.sha256, draft.size),
        filename=draft.filename,
        document=replaces.version.document if replaces else None,
        title=document_title_for(transmittal.item, draft.filename),
        controlled=True,
        logged=False,
    )
    vault.set_state(actor, version, State.SHARED)
    # A replaced file that was allowed to proceed stays published until its replacement is published.
    if replaces and replaces.version.state == State.SHARED:
        vault.set_state(actor, replaces.version, State.ARCHIVED)
    file = TransmittedFile.objects.create(
        project=actor.project, transmittal=transmittal, position=position, version=version, replaces=replaces
    )
    markup = Comment.objects.filter(draft_file=draft, file=None, withdrawn_at=None)
    if not markup.update(file=file, transmittal=transmittal) and replaces and replaces.version.sha256 == draft.sha256:
        # The same file, not marked up again, still needs the markup that shows which model is meant.
        rows = replaces.comments.exclude(transmittal=None).values("side", "page", "text", "markup", "by", "author_id")
        place = {"project": actor.project, "file": file, "transmittal": transmittal}
        Comment.objects.bulk_create(Comment(**place, **each) for each in rows)
    return file


def set_review_due_date(item: RegisterItem) -> None:
    """Set `review_due`, without saving, to the approve-by date or the end of the minimum review time if later."""
    calendar = Register.current().calendar
    earliest = calendar.add_working_days(timezone.localdate(), calendar.min_review_days)
    item.review_due = max(earliest, (item.schedule and item.schedule.approve_by) or earliest)


def _start_review(actor: Actor, item: RegisterItem, transmittal: Transmittal, previous: Transmittal | None) -> None:
    set_review_due_date(item)
    advance_item(item, SubmittalStatus.IN_REVIEW, by="transmit")
    _start_route(actor, transmittal, previous)


def _close_without_review(
    actor: Actor, item: RegisterItem, transmittal: Transmittal, files: list[TransmittedFile]
) -> None:
    for file in files:
        release_file(actor, item, file)
    transmittal.applied = apply_product_data(actor, item)
    transmittal.save(update_fields=["applied"])
    advance_item(item, SubmittalStatus.CLOSED, by="transmit")
    headline = gettext("Transmittal {transmittal} needs no approval, and is closed").format(transmittal=transmittal)
    send_notice(
        actor, member_emails(Role.REPRESENTATIVE), headline, [item], transmittal.get_absolute_url(), transmittal.note
    )
