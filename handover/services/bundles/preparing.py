"""What the contractor has ready for each of the items that are to be transmitted together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Prefetch
from django.utils.translation import gettext

from documents.models import Version
from handover.models import Draft, Register, RegisterItem, SubmittalStatus, Transmittal, TransmittedFile
from handover.services.bundles.contents import _current_files_by_item
from handover.services.submittals.transitions import STEPS
from handover.services.submittals.transmit import why_not_transmittable


@dataclass(frozen=True)
class _Candidate:
    item: RegisterItem
    drafts: list[Draft]
    """Those that are accepted or sent in."""
    unfinished: list[Draft]
    """Those that a supplier still works on."""
    sent_files: list[TransmittedFile]
    previous: Transmittal | None
    number: str
    """The number that the item keeps, without its revision. Empty if it has none yet."""
    obstacle: str
    company_of: dict[int, int]
    """The company that supplied each transmitted file, by their ids."""

    @property
    def files(self) -> dict[Version, Draft]:
        return {version: draft for draft in self.drafts for version in draft.versions.all()}

    @property
    def new_files(self) -> list[Version]:
        """A file that was left out of the last transmittal is not new, unless a supplier has just sent it in."""
        since = self.previous and self.previous.sent_at
        return [
            version
            for version, draft in self.files.items()
            if not since or version.uploaded_at > since or draft.state == Draft.State.SENT
        ]

    @property
    def owed(self) -> list[TransmittedFile]:
        return [file for file in self.sent_files if file.needs_resubmittal]

    @property
    def replaceable(self) -> list[TransmittedFile]:
        is_in_review = self.item.status == SubmittalStatus.IN_REVIEW
        return [file for file in self.sent_files if file.needs_resubmittal or (is_in_review and not file.action)]


def _numbers(items: Sequence[RegisterItem]) -> dict[int, str]:
    sent = Transmittal.with_undone.filter(item__in=items).values_list("item", "series", "sequence")
    return {item: f"{series}-{sequence}" for item, series, sequence in sent}


def _obstacle(item: RegisterItem, register: Register, has_drafts: bool) -> str:
    if not STEPS["transmit"].is_possible(item):
        return str(STEPS["transmit"].refusal)
    if item.status in (SubmittalStatus.IN_REVIEW, SubmittalStatus.CLOSED) and not has_drafts:
        return gettext("It has been transmitted, and has nothing new to send.")
    return why_not_transmittable(item, register)


def _candidates(items: Sequence[RegisterItem]) -> list[_Candidate]:
    """It makes no query per item if their `schedules` are prefetched."""
    ready: defaultdict[int, list[Draft]] = defaultdict(list)
    unfinished: defaultdict[int, list[Draft]] = defaultdict(list)
    drafts = Draft.objects.filter(item__in=items).exclude(state=Draft.State.TRANSMITTED).select_related("company")
    for draft in drafts.prefetch_related(Prefetch("versions", Version.objects.order_by("pk"))):
        (ready if draft.state in (Draft.State.TAKEN, Draft.State.SENT) else unfinished)[draft.item_id].append(draft)
    previous = {each.item_id: each for each in Transmittal.objects.filter(item__in=items)}
    files, numbers, register = _current_files_by_item(items), _numbers(items), Register.current()
    suppliers = dict(Draft.objects.filter(item__in=items).values_list("sent_files", "company"))
    return [
        _Candidate(
            item,
            ready[item.pk],
            unfinished[item.pk],
            files[item.pk],
            previous.get(item.pk),
            numbers.get(item.pk, ""),
            _obstacle(item, register, bool(ready[item.pk])),
            suppliers,
        )
        for item in items
    ]
