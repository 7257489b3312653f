"""Resolving a project's dangling references once a later file brings what they name."""

from collections.abc import Collection

from handover.exchange.cobie.columns import COLUMN_OF, Form
from handover.exchange.dataset import LIST_SEPARATOR, SHEET_SEPARATOR, Dataset, Record
from handover.exchange.kinds import KINDS
from handover.exchange.merge import Changes, Update
from handover.exchange.references import dangling_in
from handover.exchange.tables.values import fold


def heal(existing: Dataset, changes: Changes, editable: Collection[str]) -> None:
    """Add to `changes` the updates that turn such text into references."""
    arrived = {(fold(KINDS[r.kind].sheet), fold(r.name)): r for r in reversed(changes.created) if r.anchor is r}
    updates = {update.before: update for update in changes.updates}
    for record in existing if arrived else ():
        if record.raw and not record.withdrawn and record.kind in editable:
            update = updates.get(record) or Update.of(record)
            healed = [name for name in list(update.after.raw) if _heal_field(update.after, name, arrived)]
            update.fields += [name for name in healed if name not in update.fields]
            if healed and record not in updates:
                changes.updates.append(update)


def _heal_field(record: Record, name: str, arrived: dict[tuple[str, str], Record]) -> bool:
    column = COLUMN_OF.get((record.kind, name))
    if not column or not (column.target or column.via):
        return False
    if column.form is not Form.LIST:
        sheet, _, text = record.raw[name].rpartition(SHEET_SEPARATOR)
        if target := arrived.get((fold(KINDS[column.target].sheet if column.target else sheet), fold(text))):
            record.values[name] = target
            del record.raw[name]
        return target is not None
    sheet = fold(KINDS[column.target].sheet) if column.target else ""
    left: list[str] = []
    found: list[Record] = []
    for text in dangling_in(record, name):
        # Unknown pieces were kept together, since they might have been one name.
        pieces = [text] if (sheet, fold(text)) in arrived else text.split(",")
        targets = [arrived.get((sheet, fold(piece))) for piece in pieces]
        found += filter(None, targets)
        left += filter(None, [",".join(p for p, target in zip(pieces, targets, strict=True) if not target).strip()])
        if text in record.member_rows and any(targets):
            record.member_rows = record.member_rows | dict.fromkeys(filter(None, targets), record.member_rows[text])
    if found:
        record.values[name] = list(dict.fromkeys(record.many(name) + found))
        record.raw[name] = LIST_SEPARATOR.join(left)
        if not left:
            del record.raw[name]
    return bool(found)
