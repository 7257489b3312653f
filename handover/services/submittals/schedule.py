"""The contractor's dates, and the owner's concurrence with them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Register, RegisterItem, Schedule
from handover.services.notices import member_emails, send_notice
from handover.services.records.editing import get_or_create_contact
from handover.services.submittals.register import current_items
from handover.services.submittals.transitions import STEPS
from portal.db.bulk import update_columns
from portal.errors import Refused
from portal.generic.display import display_text, field_label
from portal.models import LogEntry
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
            old, new = item.schedule or Schedule(project=actor.project, item=item), dict(values)
            needed_on, lead, review = (new.get(n, getattr(old, n)) for n in ("needed_on", "lead_days", "review_days"))
            if needed_on and lead is not None and not new.keys().isdisjoint(["needed_on", "lead_days", "review_days"]):
                new.setdefault("approve_by", calendar.work_back_dates(needed_on, lead)[1])
                new.setdefault("submit_by", new["approve_by"] and calendar.submit_by(new["approve_by"], review))
            if new := {name: value for name, value in new.items() if value != getattr(old, name)}:
                changed.append((old, new))
        _save_schedules(actor, changed)
        ask_for_concurrence(actor, [schedule.item for schedule, _ in changed])
    return len(changed), locked


def _save_schedules(actor: Actor, changed: Sequence[tuple[Schedule, dict[str, Any]]]) -> None:
    """Save and log each schedule's new values as `save_record` would, but in a few queries."""
    now, logged = timezone.now(), []
    for schedule, values in changed:
        before = {name: display_text(schedule, name) for name in values} | ({} if schedule.pk else {"item": ""})
        for name, value in values.items():
            setattr(schedule, name, value)
            # A new value replaces imported text that could not be read.
            schedule.raw.pop(name, None)
        schedule.modified_at = now
        changes = [(field_label(Schedule, name), old, display_text(schedule, name)) for name, old in before.items()]
        logged.append(("changed" if schedule.pk else "created", schedule, changes))
    stored, added = [each for each, _ in changed if each.pk], [each for each, _ in changed if not each.pk]
    if stored:
        names = {"raw", "modified_at"}.union(*(values for _, values in changed))
        columns = {name: [getattr(schedule, name) for schedule in stored] for name in names}
        update_columns(Schedule, [schedule.pk for schedule in stored], columns)
    author = get_or_create_contact(actor) if added else None
    for schedule in added:
        schedule.created_by, schedule.created_on = author, now.replace(microsecond=0)
    Schedule.objects.bulk_create(added, 500)
    LogEntry.objects.bulk_create([audit.build_entry(actor, *entry) for entry in logged], 500)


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
        schedules = [item.schedule for item in selected if item.schedule and STEPS["concur"].is_possible(item)]
        now, entries = timezone.now(), []
        for schedule in schedules:
            if max(schedule.modified_at, schedule.decided_at or seen) > seen:
                raise Refused(
                    gettext("The schedule of {item} changed while you were viewing it. Check it again.").format(
                        item=schedule.item
                    )
                )
            before = schedule.concurrence
            schedule.concurs, schedule.decision_note, schedule.decided_at = concurs, note, now
            changes = [("concurrence", before, schedule.concurrence), *([("note", "", note)] if note else [])]
            entries.append(audit.build_entry(actor, "concurred" if concurs else "not_concurred", schedule, changes))
        decided = Schedule.objects.filter(pk__in=[schedule.pk for schedule in schedules])
        decided.update(concurs=concurs, decision_note=note, decided_at=now)
        LogEntry.objects.bulk_create(entries, 500)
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
