"""Records are withdrawn, never deleted, and a withdrawal can be undone."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.exchange.core.kinds import ANY_SHEET_FIELDS, KINDS
from handover.models import RecordModel, RegisterItem
from handover.models.schema import EDITORS_OF, current_records, data_fields, kind_of, references_to, visible_records
from handover.services.records.editing import check_key_is_free, private_side_of_record
from handover.services.records.validation import lock_reason
from handover.services.tracking.changes import mark_changes, why_not_theirs
from portal.db.relations import refers_to_filter
from portal.errors import Refused
from portal.tenancy import audit
from portal.tenancy.actors import Actor

# Foreign keys block the withdrawal of their target. So do these fields, since a record would be wrong without them.
_OTHER_REQUIRED_REFERENCES = {
    ("component", "spaces"),
    ("job", "product_types"),
    ("issue", "subject"),
    ("issue", "other_subject"),
}


def _is_dependent_reference(model: type[RecordModel], name: str) -> bool:
    """Whether a record is withdrawn together with the record that this field refers to."""
    kind = KINDS[kind_of(model)]
    return name == kind.owner or (name in ANY_SHEET_FIELDS and kind.name != "issue")


def _is_required_reference(model: type[RecordModel], name: str) -> bool:
    field = data_fields(model)[name]
    return (field.many_to_one and field.concrete and name != "document") or (
        kind_of(model),
        name,
    ) in _OTHER_REQUIRED_REFERENCES


def _referrers(record: RecordModel, *, going_along: bool) -> Iterator[QuerySet[Any]]:
    for model, name in references_to(type(record)):
        if (
            _is_dependent_reference(model, name)
            if going_along
            else _is_required_reference(model, name) and not _is_dependent_reference(model, name)
        ):
            rows = model.objects.filter(refers_to_filter(model, name, record))
            yield rows.exclude(pk=record.pk) if isinstance(record, model) else rows


def _why_locked(actor: Actor, record: RecordModel) -> str:
    return lock_reason(record) or (why_not_theirs(actor, record) if isinstance(record, RegisterItem) else "")


def why_not_withdrawable(actor: Actor, record: RecordModel) -> str:
    """Why the record cannot be withdrawn, or "" if it can."""
    if why := _why_locked(actor, record):
        return why
    uses = []
    for model, name in references_to(type(record)):
        authored = (
            current_records(actor, model).filter(created_by=record) if name == "created_by" else model.objects.none()
        )
        if (authored.exclude(pk=record.pk) if isinstance(record, model) else authored).exists():
            return gettext(
                "“{record}” is the author of current records, and the exports must be able to name them."
            ).format(record=record)
    for rows in _referrers(record, going_along=False):
        # A link to the other side's draft must not be revealed here, and does not block the withdrawal.
        rows = rows.filter(withdrawn_at=None, pk__in=visible_records(actor, rows.model).values("pk"))
        if first := rows.first():
            meta, count = rows.model._meta, rows.count()
            uses.append(
                gettext("{count:,} {verbose_name_plural}, such as “{first}”").format(
                    count=count, verbose_name_plural=meta.verbose_name_plural, first=first
                )
                if count > 1
                else f"“{first}”"
            )
    return (
        gettext("“{record}” is still used by {uses}. Change or withdraw those first.").format(
            record=record, uses="; ".join(uses)
        )
        if uses
        else ""
    )


def withdraw_record(*, actor: Actor, model: type[RecordModel], pk: int, reason: str = "") -> None:
    """Withdraw a record and its dependants: its attributes, document links, installation or warranty."""
    with actor.writing(EDITORS_OF[kind_of(model)]):
        record = visible_records(actor, model).get(pk=pk)
        if record.withdrawn_at:
            return
        if why := why_not_withdrawable(actor, record):
            raise Refused(why)
        # All get the same timestamp, so that a restore can find the records that were withdrawn together.
        _withdraw(actor, record, timezone.now(), reason)


def describe_dependants(actor: Actor, record: RecordModel) -> list[str]:
    """Counts, as text, of the records that would be withdrawn with this one and that the actor may see."""
    found = []
    for rows in _referrers(record, going_along=True):
        meta = rows.model._meta
        if count := rows.filter(pk__in=current_records(actor, rows.model).values("pk")).count():
            found.append(f"{count:,} {meta.verbose_name if count == 1 else meta.verbose_name_plural}")
    return found


def restore_record(*, actor: Actor, model: type[RecordModel], pk: int) -> list[str]:
    """Restore a record and those withdrawn with it. Returns the reason for each that could not be restored."""
    with actor.writing(EDITORS_OF[kind_of(model)]):
        record = visible_records(actor, model).get(pk=pk)
        if not record.withdrawn_at:
            return []
        if why := _why_not_restorable(actor, record):
            raise Refused(why)
        return _restore(actor, record, "")


def _why_not_restorable(actor: Actor, record: RecordModel) -> str:
    model = type(record)
    if why := _why_locked(actor, record):
        return why
    for name, field in data_fields(model).items():
        if _is_dependent_reference(model, name) or _is_required_reference(model, name):
            for target in getattr(record, name).all() if field.many_to_many else [getattr(record, name)]:
                if target and target != record and target.withdrawn_at:
                    return gettext("“{record}” refers to “{target}”, which is withdrawn. Restore that first.").format(
                        record=record, target=target
                    )
    try:
        # Duplicates that came from an import may be restored together.
        if not (record.imported_in_id and _has_owner(model)):
            check_key_is_free(actor, record, {})
    except ValidationError as error:
        return gettext("{messages} Rename or withdraw it first.").format(messages=error.messages[0])
    return ""


def _has_owner(model: type[RecordModel]) -> bool:
    return not ANY_SHEET_FIELDS.isdisjoint(data_fields(model))


def _set_withdrawn_at(actor: Actor, record: RecordModel, at: datetime | None, reason: str) -> None:
    type(record).objects.filter(pk=record.pk).update(withdrawn_at=at, modified_at=timezone.now())
    changes = [("reason", "", reason)] if reason else []
    audit.log(actor, "withdrawn" if at else "restored", record, changes, side=private_side_of_record(record))
    if isinstance(record, RegisterItem):
        mark_changes(actor, [(record.pk, gettext("Withdrawn") if at else gettext("Restored"))])


def _withdraw(actor: Actor, record: RecordModel, at: datetime, reason: str) -> None:
    _set_withdrawn_at(actor, record, at, reason)
    for rows in _referrers(record, going_along=True):
        for dependant in rows.filter(withdrawn_at=None):
            _withdraw(actor, dependant, at, f"Along with {record}")


def _restore(actor: Actor, record: RecordModel, reason: str) -> list[str]:
    _set_withdrawn_at(actor, record, None, reason)
    not_restored = []
    for rows in _referrers(record, going_along=True):
        for dependant in rows.filter(withdrawn_at=record.withdrawn_at):
            if not (why := _why_not_restorable(actor, dependant)):
                not_restored += _restore(actor, dependant, f"Along with {record}")
            elif not private_side_of_record(dependant):
                not_restored.append(why)
    return not_restored
