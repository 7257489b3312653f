"""Records are withdrawn, never deleted, and a withdrawal can be undone."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from handover.exchange.kinds import ANY_SHEET_FIELDS, KINDS
from handover.models import Record
from handover.schema import EDITORS_OF, data_fields, kind_of, references_to, visible
from handover.services.records import check_key_is_free, wall_of
from portal import audit
from portal.actors import Actor
from portal.errors import Refused
from portal.generic.lists import referring

# Lists that would be wrong, not merely shorter, without a member.
_NEEDED_LISTS = {("component", "spaces"), ("job", "product_types")}


def _goes_along(model: type[Record], name: str) -> bool:
    """Whether a record has no meaning without the one that this field names."""
    kind = KINDS[kind_of(model)]
    return name == kind.owner or (name in ANY_SHEET_FIELDS and kind.name != "issue")


def _is_needed(model: type[Record], name: str) -> bool:
    field = data_fields(model)[name]
    return (field.many_to_one and field.concrete and name != "document") or (kind_of(model), name) in _NEEDED_LISTS


def _referrers(record: Record, *, going_along: bool) -> Iterator[QuerySet[Any]]:
    for model, name in references_to(type(record)):
        if _goes_along(model, name) if going_along else _is_needed(model, name) and not _goes_along(model, name):
            rows = model.objects.filter(referring(model, name, record))
            yield rows.exclude(pk=record.pk) if isinstance(record, model) else rows


def obstacle(actor: Actor, record: Record) -> str:
    """Why the record cannot be withdrawn, or nothing."""
    uses = []
    for rows in _referrers(record, going_along=False):
        # A link to another side's draft must not show here, and is no reason to refuse.
        rows = rows.filter(withdrawn_at=None, pk__in=visible(actor, rows.model).values("pk"))
        if first := rows.first():
            meta, count = rows.model._meta, rows.count()
            uses.append(f"{count:,} {meta.verbose_name_plural}, such as “{first}”" if count > 1 else f"“{first}”")
    return f"“{record}” is still used by {'; '.join(uses)}. Change or withdraw those first." if uses else ""


def withdraw_record(*, actor: Actor, model: type[Record], pk: int, reason: str = "") -> None:
    """Withdraw a record with what describes it: its attributes, document links, installation or warranty."""
    with actor.writing(EDITORS_OF[kind_of(model)]):
        record = visible(actor, model).get(pk=pk)
        if record.withdrawn_at:
            return
        if why := obstacle(actor, record):
            raise Refused(why)
        _mark(record, None, timezone.now())
        audit.log(actor, "withdrawn", record, [("reason", "", reason)] if reason else [], side=wall_of(actor, record))


def restore_record(*, actor: Actor, model: type[Record], pk: int) -> None:
    """Bring a record back, with what was withdrawn along with it."""
    with actor.writing(EDITORS_OF[kind_of(model)]):
        record = visible(actor, model).get(pk=pk)
        if not record.withdrawn_at:
            return
        for name, field in data_fields(model).items():
            if _goes_along(model, name) or _is_needed(model, name):
                for target in getattr(record, name).all() if field.many_to_many else [getattr(record, name)]:
                    if target and target != record and target.withdrawn_at:
                        raise Refused(f"“{record}” refers to “{target}”, which is withdrawn. Restore that first.")
        try:
            check_key_is_free(actor, record, {})
        except ValidationError as error:
            raise Refused(f"{error.messages[0]} Rename or withdraw it first.") from error
        _mark(record, record.withdrawn_at, None)
        audit.log(actor, "restored", record, side=wall_of(actor, record))


def _mark(record: Record, was: datetime | None, becomes: datetime | None) -> None:
    # One time stamp for all tells later which records went together.
    type(record).objects.filter(pk=record.pk).update(withdrawn_at=becomes, modified_at=timezone.now())
    for rows in _referrers(record, going_along=True):
        for dependant in rows.filter(withdrawn_at=was):
            _mark(dependant, was, becomes)
