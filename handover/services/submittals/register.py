"""The register as a whole: its settings, its acceptance, and which items an import may no longer change."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.exchange.merging.merge import Locks
from handover.exchange.register.terms import OWNER_APPROVAL, next_numbers
from handover.models import Assignment, Draft, ProductType, Register, RegisterItem, Schedule, SubmittalStatus
from handover.models.register import ActionKind
from handover.services.notices import member_emails, send_notice
from handover.services.records.editing import get_or_create_contact
from handover.services.submittals.rights import REGISTER_CONTRIBUTORS, REPRESENTATIVES
from handover.services.tracking.changes import check_contractors_edit, is_limited, mark_changes
from portal.errors import Refused
from portal.generic.display import display_text, field_label
from portal.models import LogEntry
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, Role
from portal.tenancy.scoping import project_url

# The items that can be generated for a product type. Maps the end of the item's title to its submittal type.
STANDARD_ITEMS = {
    "product data": "Product Data",
    "O&M manual": "Operation and Maintenance",
    "warranty": "Closeout Submittals",
}


def current_items() -> QuerySet[RegisterItem]:
    return RegisterItem.objects.filter(withdrawn_at=None)


def _get_or_create_register(actor: Actor) -> Register:
    return Register.objects.get_or_create(project=actor.project)[0]


def configure_register(
    *,
    actor: Actor,
    types: list[str],
    actions: list[ActionKind],
    min_review_days: int,
    holidays: list[date],
    requires_acceptance: bool | None = None,
    requires_concurrence: bool | None = None,
) -> None:
    """Save the register's settings. Items and actions store their own wording, so any entry can be removed."""
    if not any(kind.may_proceed and not kind.must_resubmit for kind in actions):
        raise Refused(gettext("At least one action must let work proceed with no resubmittal, or no item could close."))
    closing = [set(kind.not_for) for kind in actions if kind.may_proceed and not kind.must_resubmit]
    if stuck := set.intersection(*closing):
        message = gettext("No action that closes an item is offered for {type}. Offer at least one.")
        raise Refused(message.format(type=min(stuck)))
    if len({kind.name.casefold() for kind in actions}) < len(actions):
        raise Refused(gettext("Two actions have the same name. Rename one of them."))
    with actor.writing(ADMINS):
        register = _get_or_create_register(actor)
        before = _settings_as_text(register)
        register.types, register.actions = list(dict.fromkeys(types)), list(map(asdict, actions))
        register.min_review_days, register.holidays = min_review_days, sorted({day.isoformat() for day in holidays})
        if requires_acceptance is not None:
            register.requires_acceptance = requires_acceptance
        if requires_concurrence is not None:
            register.requires_concurrence = requires_concurrence
        register.save()
        changes = [(name, before[name], new) for name, new in _settings_as_text(register).items()]
        audit.log_changes(actor, "changed", register, changes)


def _settings_as_text(register: Register) -> dict[str, str]:
    actions = (
        f"{kind.name} [{kind.code}{', proceed' if kind.may_proceed else ''}"
        f"{', resubmit' if kind.must_resubmit else ''}{', comment' if kind.needs_comment else ''}]"
        for kind in register.action_kinds.values()
    )
    return {
        "types": "; ".join(register.types),
        "actions": "; ".join(actions),
        "not offered": "; ".join(
            f"{k.name}: {', '.join(k.not_for)}" for k in register.action_kinds.values() if k.not_for
        ),
        "acceptance required": "yes" if register.requires_acceptance else "no",
        "concurrence required": "yes" if register.requires_concurrence else "no",
        "minimum review time": str(register.min_review_days),
        "holidays": ", ".join(register.holidays),
    }


def accept_register(*, actor: Actor, seen: datetime) -> None:
    """Accept the register, unless an item has changed since `seen`, the time when the user loaded it."""
    with actor.writing(REPRESENTATIVES):
        register, count = _get_or_create_register(actor), current_items().count()
        if register.accepted_at or not count:
            raise Refused(
                gettext("The register is already accepted.") if count else gettext("The register has no items yet.")
            )
        if RegisterItem.objects.filter(modified_at__gt=seen).exists():
            raise Refused(gettext("The register changed while you were viewing it. Check it again before accepting."))
        register.accepted_at, register.accepted_by = timezone.now(), str(actor)
        register.save()
        audit.log(actor, "accepted", register, [("items", "", f"{count:,}")])
        headline = gettext("The register was accepted and is ready for scheduling")
        send_notice(actor, member_emails(Role.CONTRACTOR, Role.DESIGNER), headline, [], project_url("schedule_list"))


def generate_items(
    *, actor: Actor, product_types: Iterable[ProductType], wanted: list[str], approval_by: str = OWNER_APPROVAL
) -> list[RegisterItem]:
    """Add the wanted standard items to each product type, unless it already has an item of that submittal type."""
    with actor.writing(REGISTER_CONTRIBUTORS):
        if is_limited(actor):
            check_contractors_edit(RegisterItem(approval_by=approval_by), ["approval_by"])
        present = set(current_items().values_list("product_type", "category"))
        missing = [
            {"name": f"{product_type} {suffix}", "category": STANDARD_ITEMS[suffix]}
            | {"approval_by": approval_by, "product_type": product_type}
            for product_type in product_types
            for suffix in wanted
            if (product_type.pk, STANDARD_ITEMS[suffix]) not in present
        ]
        items = add_items(actor, missing, by_contractor=is_limited(actor))
        mark_changes(actor, [(item.pk, gettext("Added")) for item in items])
        return items


def add_items(actor: Actor, rows: Sequence[dict[str, Any]], *, by_contractor: bool = False) -> list[RegisterItem]:
    """Add an item with the next number for each row of text fields and a product type, in a few queries.

    The caller must hold the project's lock and have checked permission.
    """
    if not rows:
        return []
    type_ids = {row["product_type"].pk for row in rows if row["product_type"]}
    if ProductType.objects.filter(pk__in=type_ids, withdrawn_at=None).count() < len(type_ids):
        raise ValidationError({"product_type": gettext("Choose a current record of this project.")})
    numbers = next_numbers(RegisterItem.objects.values_list("number", flat=True))
    created = {"created_by": get_or_create_contact(actor), "created_on": timezone.now().replace(microsecond=0)}
    items = [
        RegisterItem(project=actor.project, number=next(numbers), added_by_contractor=by_contractor, **created, **row)
        for row in rows
    ]
    RegisterItem.objects.bulk_create(items, 500)
    entries = [
        audit.build_entry(
            actor, "created", item, [(field_label(RegisterItem, name), "", display_text(item, name)) for name in row]
        )
        for item, row in zip(items, rows, strict=True)
    ]
    LogEntry.objects.bulk_create(entries, 500)
    return items


def import_locks(*, dates_only: bool) -> Locks:
    """The records that an import may not change. A dates-only import may change a schedule until its transmittal."""
    locks: Locks = {}
    if Register.current().accepted_at:
        worked_on = Q(pk__in=Schedule.objects.filter(withdrawn_at=None).values("item"))
        worked_on |= Q(pk__in=Assignment.objects.values("item")) | Q(pk__in=Draft.objects.values("item"))
        kinds = ["registeritem"] if dates_only else ["registeritem", "schedule"]
        for pk in RegisterItem.objects.filter(worked_on).values_list("pk", flat=True):
            locks |= {
                (kind, pk): "the register is accepted, and the contractor has worked on this item" for kind in kinds
            }
    for pk in RegisterItem.objects.exclude(status=SubmittalStatus.OPEN).values_list("pk", flat=True):
        locks |= {(kind, pk): "it has been transmitted" for kind in ("registeritem", "schedule")}
    return locks
