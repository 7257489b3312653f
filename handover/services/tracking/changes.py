"""The contractor's changes to the register: their limits, and their marks for the owner's representative."""

from collections.abc import Collection, Iterable, Sequence

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Register, RegisterChange, RegisterItem, SubmittalStatus
from handover.services.submittals.rights import REGISTER_EDITORS, REPRESENTATIVES
from portal.errors import Refused
from portal.models import LogEntry
from portal.tenancy import audit
from portal.tenancy.actors import Actor

# These decide where an item's files and product data are published.
_SUBJECT_FIELDS = frozenset({"category", "product_type", "systems", "spaces"})


def is_limited(actor: Actor) -> bool:
    """Whether the actor changes the register as the contractor, and not as its author."""
    return not actor.has(REGISTER_EDITORS)


def pending_changes() -> QuerySet[RegisterChange]:
    return RegisterChange.objects.filter(accepted_at=None)


def check_contractors_edit(item: RegisterItem, names: Collection[str]) -> None:
    """Refuse an edit that would avoid a review. `item` has its new values, and `names` are the fields that differ."""
    if item.status != SubmittalStatus.OPEN and set(names) - {"remarks"}:
        raise Refused(gettext("{item} has been transmitted, so you can change only its remarks.").format(item=item))
    if item.needs_approval:
        return
    if not item.pk or "approval_by" in names:
        message = gettext("Choose Owner Approval. Only a designer or a project admin can let an item go unreviewed.")
        raise ValidationError({"approval_by": message})
    if moved := _SUBJECT_FIELDS.intersection(names):
        message = gettext("This item is not reviewed. To change what it covers, set it to Owner Approval as well.")
        raise ValidationError({min(moved): message})


def why_not_theirs(actor: Actor, item: RegisterItem) -> str:
    """Why the actor may not withdraw or restore the item, or "" if they may."""
    if is_limited(actor) and not item.added_by_contractor:
        message = gettext("The contractor did not add {item}. Ask a designer or a project admin to do this.")
        return message.format(item=item)
    return ""


def describe_edit(changes: Iterable[tuple[str, str, str]]) -> str:
    """A line for each (label, old, new) that differs."""
    line = gettext("{label}: “{old}” became “{new}”")
    return "\n".join(line.format(label=label, old=old, new=new) for label, old, new in changes if old != new)


def mark_changes(actor: Actor, summaries: Iterable[tuple[int, str]]) -> None:
    """Mark each (item id, summary), if the contractor has changed an accepted register. The caller holds the lock."""
    if is_limited(actor) and Register.current().accepted_at:
        marks = [
            RegisterChange(project=actor.project, item_id=pk, summary=summary, by=str(actor))
            for pk, summary in summaries
            if summary
        ]
        RegisterChange.objects.bulk_create(marks, 500)


def accept_changes(*, actor: Actor, change_ids: Sequence[int] = (), up_to: int = 0) -> int:
    """Accept the given changes, and all whose id is at most `up_to`. Returns how many were still waiting.

    Changes are named by id, so one that was made after the page was loaded is never accepted unseen.
    """
    with actor.writing(REPRESENTATIVES):
        chosen = pending_changes().filter(pk__in=change_ids) | pending_changes().filter(pk__lte=up_to)
        entries = [
            audit.build_entry(actor, "accepted", change.item, [("the contractor's change", "", change.summary)])
            for change in chosen.select_related("item")
        ]
        chosen.update(accepted_at=timezone.now(), accepted_by=str(actor))
        LogEntry.objects.bulk_create(entries, 500)
    return len(entries)
