"""Reading bundles: their items, how they stand, and which of them wait for someone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Count, Exists, Min, OuterRef, Prefetch, Q, QuerySet

from handover.models import (
    Action,
    Attachment,
    Bundle,
    Comment,
    Recommendation,
    RegisterItem,
    SubmittalStatus,
    Transmittal,
    TransmittedFile,
)
from handover.services.reviewing.comments import unsent_comments
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import OWNERS_SIDE
from handover.services.submittals.transitions import Step, available_steps_by_item
from handover.services.submittals.work_queues import ball_in_court, queues_for, with_ball_in_court, with_dates
from handover.services.tracking.columns import _transmittal_number
from portal.tenancy.actors import Actor

SEARCHED = ("number", "title")


@dataclass(frozen=True)
class _Row:
    """One item of a bundle, as the actor may see it."""

    transmittal: Transmittal
    item: RegisterItem
    later: Transmittal | None
    """The item's latest transmittal, if that is not this one."""
    files: list[TransmittedFile]
    """The files that an action would cover. For an earlier or recalled transmittal, those that it held."""
    action: Action | None
    """The latest action on the whole."""
    ball_in_court: str
    steps: dict[str, Step]
    recommendations: list[Recommendation]
    unsent: list[Comment | Attachment]

    @property
    def is_current(self) -> bool:
        return not (self.later or self.transmittal.recalled_at)

    @property
    def is_in_review(self) -> bool:
        return self.is_current and self.item.status == SubmittalStatus.IN_REVIEW


def _current_files_by_item(items: Sequence[RegisterItem]) -> defaultdict[int, list[TransmittedFile]]:
    """`current_files` for many items at once."""
    files = TransmittedFile.objects.filter(transmittal__item__in=items, replacement=None, dropped_in=None)
    found = defaultdict(list)
    for file in (
        files.select_related("version", "transmittal").prefetch_related("actions").order_by("version__document")
    ):
        found[file.transmittal.item_id].append(file)
    return found


def _rows(actor: Actor, bundle: Bundle) -> list[_Row]:
    own_files = Prefetch("files", TransmittedFile.with_undone.select_related("version").prefetch_related("actions"))
    sent = list(Transmittal.with_undone.filter(bundle=bundle).prefetch_related(own_files, "actions"))
    items = RegisterItem.objects.filter(pk__in=[each.item_id for each in sent])
    by_id = {item.pk: item for item in with_ball_in_court(with_dates(items, actor))}
    latest = {each.item_id: each for each in Transmittal.objects.filter(item__in=by_id)}
    steps, files = available_steps_by_item(actor, list(by_id.values())), _current_files_by_item(list(by_id.values()))
    recommendations, unsent = _private_work(actor, sent, [file for each in files.values() for file in each])
    rows = []
    for each in sent:
        item, last = by_id[each.item_id], latest.get(each.item_id)
        is_current = last == each
        rows.append(
            _Row(
                transmittal=each,
                item=item,
                later=last if last and last.pk > each.pk else None,
                files=files[item.pk] if is_current else list(each.files.all()),
                action=next((action for action in reversed(each.actions.all()) if not action.file_id), None),
                ball_in_court=ball_in_court(actor, item) if is_current else "",
                steps=steps[item.pk] if is_current else {},
                recommendations=recommendations[each.pk],
                unsent=unsent[item.pk] if is_current else [],
            )
        )
    return rows


def _private_work(
    actor: Actor, sent: Sequence[Transmittal], files: Sequence[TransmittedFile]
) -> tuple[defaultdict[int, list[Recommendation]], defaultdict[int, list[Comment | Attachment]]]:
    """For the owner's side: recommendations by transmittal, and unsent comments and attachments by item."""
    recommendations: defaultdict[int, list[Recommendation]] = defaultdict(list)
    unsent: defaultdict[int, list[Comment | Attachment]] = defaultdict(list)
    if not actor.has(OWNERS_SIDE):
        return recommendations, unsent
    for each in Recommendation.objects.filter(review__transmittal__in=sent).select_related("review", "file__version"):
        recommendations[each.review.transmittal_id].append(each)
    item_of: dict[int | None, int] = {file.pk: file.transmittal.item_id for file in files}
    for comment in unsent_comments(files).select_related("file__version").order_by("file_id", "page", "pk"):
        unsent[item_of[comment.file_id]].append(comment)
    covered = Q(file__in=files) | Q(file=None, transmittal__in=sent)
    for attachment in Attachment.objects.filter(covered, action=None, withdrawn_at=None).select_related("transmittal"):
        unsent[attachment.transmittal.item_id].append(attachment)
    return recommendations, unsent


def _is_followed(prefix: str = "") -> Exists:
    """Whether the item of a transmittal has a later one."""
    return Exists(Transmittal.objects.filter(item=OuterRef(f"{prefix}item"), pk__gt=OuterRef(f"{prefix}pk")))


def bundles_with_counts() -> QuerySet[Bundle]:
    """Each bundle with `number`, `sent_at`, `item_count`, and how many of its items are in each state."""
    standing = Q(transmittals__recalled_at=None)
    current = standing & Q(transmittals__in=Transmittal.objects.exclude(bundle=None).exclude(_is_followed()))

    def having(status: SubmittalStatus) -> Count:
        return Count("transmittals", filter=current & Q(transmittals__item__status=status))

    return Bundle.objects.annotate(
        number=_transmittal_number(),
        sent_at=Min("transmittals__sent_at"),
        item_count=Count("transmittals"),
        in_review=having(SubmittalStatus.IN_REVIEW),
        to_resubmit=having(SubmittalStatus.RESUBMIT),
        closed=having(SubmittalStatus.CLOSED),
        recalled=Count("transmittals", filter=Q(transmittals__recalled_at__isnull=False)),
    )


def _waiting_bundles(actor: Actor, key: str) -> list[tuple[Bundle, int]]:
    """The bundles that have several items in one of the actor's queues, each with how many, the oldest first."""
    if key not in ("review", "action", "results", "resubmit"):
        return []
    items = current_items().filter(queues_for(actor)[key].items)
    sent = Transmittal.objects.filter(item__in=items).exclude(bundle=None).exclude(_is_followed())
    bundles = Bundle.objects.filter(transmittals__in=sent).annotate(waiting=Count("transmittals"))
    return [(bundle, bundle.waiting) for bundle in bundles.filter(waiting__gt=1).order_by("pk")]
