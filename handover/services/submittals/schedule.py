"""The contractor's dates, and the owner's concurrence with them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Register, RegisterItem, Schedule
from handover.services.notices import member_emails, send_notice
from handover.services.records.editing import save_record
from handover.services.submittals.register import current_items
from handover.services.submittals.transitions import STEPS
from portal.errors import Refused
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role
from portal.tenancy.scoping import project_url


def set_dates(*, actor: Actor, item_ids: Sequence[int], values: dict[str, Any]) -> tuple[int, int]:
    """Set the given fields on each item. Returns how many changed, and how many were locked by a transmittal.

    A new needed-on date, lead time or review time recalculates approve-by and submit-by, unless they are given too.
    """
    with actor.writing(STEPS["dates"].roles):
        calendar, changed, locked = Register.current().calendar, [], 0
        for item in current_items().filter(pk__in=item_ids).prefetch_related("schedules"):
            if not STEPS["dates"].is_possible(item):
                locked += 1
                continue
            old, new = item.schedule or Schedule(), dict(values)
            needed_on, lead, review = (new.get(n, getattr(old, n)) for n in ("needed_on", "lead_days", "review_days"))
            if needed_on and lead is not None and not new.keys().isdisjoint(["needed_on", "lead_days", "review_days"]):
                new.setdefault("approve_by", calendar.work_back_dates(needed_on, lead)[1])
                new.setdefault("submit_by", new["approve_by"] and calendar.submit_by(new["approve_by"], review))
            if new := {name: value for name, value in new.items() if value != getattr(old, name)}:
                save_record(actor=actor, model=Schedule, pk=old.pk, values=new if old.pk else new | {"item": item})
                changed.append(item)
        ask_for_concurrence(actor, changed)
    return len(changed), locked


def ask_for_concurrence(actor: Actor, items: Sequence[RegisterItem]) -> None:
    if items:
        path = project_url("schedule_list") + "?show=concurrence"
        send_notice(actor, member_emails(Role.REPRESENTATIVE), gettext("New dates await your concurrence"), items, path)


def record_concurrence(*, actor: Actor, item_ids: Sequence[int], concurs: bool, note: str, seen: datetime) -> int:
    """Record whether the owner concurs with the items' dates, and return how many schedules were decided.

    The decision is refused if a schedule has changed since `seen`, the time when the user loaded it.
    """
    if not concurs and not note:
        raise ValidationError({"note": gettext("Explain why you do not concur.")})
    with actor.writing(STEPS["concur"].roles):
        selected = current_items().filter(pk__in=item_ids).prefetch_related("schedules")
        items = [item for item in selected if STEPS["concur"].is_possible(item)]
        schedules = list(Schedule.objects.filter(item__in=items, withdrawn_at=None).select_related("item"))
        for schedule in schedules:
            if max(schedule.modified_at, schedule.decided_at or seen) > seen:
                raise Refused(
                    gettext("The schedule of {item} changed while you were viewing it. Check it again.").format(
                        item=schedule.item
                    )
                )
            before = schedule.concurrence
            schedule.concurs, schedule.decision_note, schedule.decided_at = concurs, note, timezone.now()
            schedule.save(update_fields=["concurs", "decision_note", "decided_at"])
            changes = [("concurrence", before, schedule.concurrence), *([("note", "", note)] if note else [])]
            audit.log(actor, "concurred" if concurs else "not_concurred", schedule, changes)
        if schedules:
            headline = (
                gettext("The owner's representative concurs with the dates")
                if concurs
                else gettext("The owner's representative does not concur with the dates")
            )
            send_notice(
                actor,
                member_emails(Role.CONTRACTOR),
                headline,
                [s.item for s in schedules],
                project_url("schedule_list"),
                note,
            )
    return len(schedules)
