"""What an import may do to the register, which depends on whether the contractor or its author brings the file."""

from django.utils.translation import gettext

from handover.exchange.core.dataset import Dataset, Finding, Record
from handover.exchange.merging.change_descriptions import describe_update
from handover.exchange.merging.merge import Changes, Locks
from handover.exchange.register.dates import find_items_by_number
from handover.exchange.register.terms import OWNER_APPROVAL
from handover.models import Register, RegisterItem
from handover.services.submittals.register import import_locks
from handover.services.tracking.changes import describe_edit, is_limited, mark_changes
from portal.db.bulk import in_groups
from portal.generic.display import field_label
from portal.models import LogEntry
from portal.tenancy.actors import Actor

_ITEM = "registeritem"


def add_former_titles(project: Dataset) -> None:
    """Give each item its earlier titles, so that the merge can find a renamed item and leave its title alone."""
    items, labels = {item.pk: item for item in project[_ITEM]}, {"Title", field_label(RegisterItem, "name")}
    entries = LogEntry.objects.filter(action="registeritem.changed").order_by("pk")
    for pk, changes in entries.values_list("subject_id", "changes"):
        if pk in items:
            items[pk].former_names += tuple(old for label, old, new in changes if label in labels and old != new)


def contractors_locks(incoming: Dataset, project: Dataset) -> Locks:
    """The contractor's import changes any item's dates, but otherwise only the reviewed items that they added."""
    dates, dated = Dataset(), incoming.by_owner("schedule")
    dates[_ITEM].extend(row for row in incoming[_ITEM] if row in dated and _is_only_dates(row))
    find_items_by_number(dates, project)
    locks: Locks = {
        (_ITEM, item.pk): "the contractor's import changes only its dates"
        for item in RegisterItem.objects.only("added_by_contractor", "approval_by", "was_reopened")
        if not (item.added_by_contractor and item.needs_approval)
    }
    return locks | import_locks(dates_only=True)


def _is_only_dates(row: Record) -> bool:
    """Whether a row with dates is from a schedule, which words its rows in its own way, rather than from a log."""
    return not row.name or "description" in row.guessed or not (row.text("section") or row.text("category"))


def limit_changes(actor: Actor, changes: Changes, locks: Locks) -> None:
    """Take out of the planned changes what the actor's import may not do."""
    if not is_limited(actor):
        if any(record.kind == _ITEM for record in changes.vanished) and Register.current().accepted_at:
            # The designer's log never had the contractor's additions, so they are not missing from it.
            added = set(RegisterItem.objects.filter(added_by_contractor=True).values_list("pk", flat=True))
            changes.vanished = [each for each in changes.vanished if not (each.kind == _ITEM and each.pk in added)]
        return
    changes.updates = [u for u in changes.updates if u.before.kind != _ITEM or (_ITEM, u.before.pk) not in locks]
    for item in changes.created:
        if _skips_review(item):
            _require_approval(changes, item, OWNER_APPROVAL)
    for update in changes.updates:
        if "approval_by" in update.fields and _skips_review(update.after):
            _require_approval(changes, update.after, update.before.text("approval_by"))
            update.fields.remove("approval_by")
            if not update.fields and (counts := changes.outcome.counts.get("Register")):
                counts.updated, counts.skipped = counts.updated - 1, counts.skipped + 1
    changes.updates = [u for u in changes.updates if u.fields or u.after.sources != u.before.sources]


def _skips_review(record: Record) -> bool:
    return record.kind == _ITEM and not RegisterItem(approval_by=record.text("approval_by")).needs_approval


def _require_approval(changes: Changes, item: Record, approval_by: str) -> None:
    message = f"“{item.text('approval_by')}” was not used: the contractor's items need the owner's approval."
    changes.outcome.findings.append(Finding("warning", "needs-approval", message, "Register", item.row))
    item.values["approval_by"] = approval_by


def record_import(actor: Actor, changes: Changes) -> None:
    """Note whose the imported items are, and mark the contractor's changes. The changes are already saved."""
    if not is_limited(actor):
        # An item that the designer's own log lists is required, whoever added it first.
        listed = [item for row, item in changes.matches.items() if row.kind == _ITEM and not row.text("ext_identifier")]
        _set_added_by_contractor(listed, value=False)
        return
    added = [record for record in changes.created if record.kind == _ITEM]
    _set_added_by_contractor(added, value=True)
    edits = [update for update in changes.updates if update.before.kind == _ITEM and update.fields]
    if added or edits:
        # The file's name stays private to the side that imported it.
        summaries = [(item.pk or 0, gettext("Added by an import")) for item in added]
        mark_changes(actor, summaries + [(each.before.pk or 0, describe_edit(describe_update(each))) for each in edits])


def _set_added_by_contractor(items: list[Record], *, value: bool) -> None:
    for ids in in_groups([item.pk or 0 for item in items], 500):
        RegisterItem.objects.filter(pk__in=ids, added_by_contractor=not value).update(added_by_contractor=value)
