"""Resolve a project's dangling references when a later file supplies the records that they name."""

from collections.abc import Collection

from handover.exchange.cobie.columns import COLUMN_OF, ValueForm
from handover.exchange.core.dataset import LIST_SEPARATOR, SHEET_SEPARATOR, Dataset, Record
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.references import unresolved_names
from handover.exchange.merging.merge import Changes, Update
from handover.exchange.tables.values import fold_name


def relink_references(existing: Dataset, changes: Changes, editable: Collection[str]) -> None:
    """Add updates to `changes` that turn unresolved names into references to the newly created records."""
    new_by_name = {
        (fold_name(KINDS[r.kind].sheet), fold_name(r.name)): r for r in reversed(changes.created) if r.anchor is r
    }
    updates = {update.before: update for update in changes.updates}
    for record in existing if new_by_name else ():
        if record.raw and not record.withdrawn and record.kind in editable:
            update = updates.get(record) or Update.of(record)
            relinked = [name for name in list(update.after.raw) if _relink_field(update.after, name, new_by_name)]
            update.fields += [name for name in relinked if name not in update.fields]
            if relinked and record not in updates:
                changes.updates.append(update)


def _relink_field(record: Record, name: str, new_by_name: dict[tuple[str, str], Record]) -> bool:
    column = COLUMN_OF.get((record.kind, name))
    if not column or not (column.target or column.via):
        return False
    if column.form is not ValueForm.LIST:
        sheet, _, text = record.raw[name].rpartition(SHEET_SEPARATOR)
        if target := new_by_name.get(
            (fold_name(KINDS[column.target].sheet if column.target else sheet), fold_name(text))
        ):
            record.values[name] = target
            del record.raw[name]
        return target is not None
    sheet = fold_name(KINDS[column.target].sheet) if column.target else ""
    unresolved: list[str] = []
    found: list[Record] = []
    for text in unresolved_names(record, name):
        # Unknown comma-separated pieces were stored together, since they might have been one name.
        pieces = [text] if (sheet, fold_name(text)) in new_by_name else text.split(",")
        targets = [new_by_name.get((sheet, fold_name(piece))) for piece in pieces]
        found += filter(None, targets)
        unresolved += filter(
            None, [",".join(p for p, target in zip(pieces, targets, strict=True) if not target).strip()]
        )
        if text in record.member_rows and any(targets):
            record.member_rows = record.member_rows | dict.fromkeys(filter(None, targets), record.member_rows[text])
    if found:
        record.values[name] = list(dict.fromkeys(record.many(name) + found))
        record.raw[name] = LIST_SEPARATOR.join(unresolved)
        if not unresolved:
            del record.raw[name]
    return bool(found)
