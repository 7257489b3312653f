"""Reminding whoever has the ball on many items, with one e-mail for each person."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Assignment, RegisterItem, SubmittalStatus
from handover.services.notices import member_emails, send_notice
from handover.services.submittals.assignments import (
    UploadLinkPaths,
    _requests_path,
    has_lost_access,
    open_assignments,
)
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import CONTRACTORS, REPRESENTATIVES
from handover.services.submittals.work_queues import _open_reviews
from handover.services.tracking.due_lines import _due_line, _DueLine, _request_lines, _scheduled_lines
from portal.errors import Refused
from portal.models import Company, LogEntry
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Roles, Side
from portal.tenancy.scoping import project_url

_REMINDERS: Roles = CONTRACTORS | REPRESENTATIVES


@dataclass
class _Reminder:
    email: str
    shown_as: str
    """What the sender may know of the recipient: a name on their own side, and otherwise only the side."""
    company: Company | None = None
    """Set for a supplier, whose e-mail leads to that company's requests."""
    lines: dict[int, _DueLine] = field(default_factory=dict)


def _to_suppliers(items: dict[int, RegisterItem]) -> list[_Reminder]:
    is_present = Q(state=Assignment.State.OPEN) | Q(away_until__lt=timezone.localdate())
    by_person = defaultdict(list)
    for request in open_assignments().filter(is_present, item__in=items).select_related("company", "user"):
        request.item = items[request.item_id]
        # A request from before the item's last step has been overtaken by it.
        if request.assigned_at >= request.item.stepped_at:
            by_person[request.email, request.company_id].append(request)
    return [
        _Reminder(last.email, str(last), last.company, {line.item.pk: line for line in _request_lines(requests)})
        for requests in by_person.values()
        if not has_lost_access(last := max(requests, key=lambda request: request.assigned_at))
    ]


def _to_owners_side(actor: Actor, items: dict[int, RegisterItem]) -> list[_Reminder]:
    in_review = {pk: item for pk, item in items.items() if item.status == SubmittalStatus.IN_REVIEW}
    side, found = gettext("The owner's side"), []
    reviews = _open_reviews().filter(transmittal__item__in=in_review).select_related("reviewer", "transmittal")
    for review in reviews:
        item = in_review[review.transmittal.item_id]
        line = _due_line(item, min(filter(None, [review.due_on, item.review_due]), default=None))
        shown_as = str(review.reviewer) if actor.has(REPRESENTATIVES) else side
        found.append(_Reminder(review.reviewer.email, shown_as, lines={item.pk: line}))
    # The representatives always hear from the contractor, who could otherwise tell which items have a reviewer.
    if actor.has(CONTRACTORS) and in_review:
        lines = {pk: _due_line(item, item.review_due) for pk, item in in_review.items()}
        found += [_Reminder(email, side, lines=dict(lines)) for email in member_emails(Role.REPRESENTATIVE)]
    return found


def _to_contractors(items: dict[int, RegisterItem]) -> list[_Reminder]:
    waiting = [item for item in items.values() if item.status in (SubmittalStatus.OPEN, SubmittalStatus.RESUBMIT)]
    dated = _scheduled_lines(waiting)
    lines = {item.pk: dated.get(item.pk) or _DueLine(item) for item in waiting}
    emails = member_emails(Role.CONTRACTOR) if lines else []
    return [_Reminder(email, gettext("The contractor"), lines=dict(lines)) for email in emails]


def _plan_reminders(actor: Actor, item_ids: Sequence[int]) -> list[_Reminder]:
    """The e-mails that `remind_about_items` would send."""
    items = {item.pk: item for item in current_items().filter(pk__in=item_ids)}
    parts = _to_suppliers(items) if actor.has(CONTRACTORS) else []
    parts += _to_owners_side(actor, items)
    parts += _to_contractors(items) if actor.has(REPRESENTATIVES) else []
    by_person: dict[tuple[str, Company | None], _Reminder] = {}
    for part in parts:
        if not (actor.user and actor.user.email == part.email):
            whole = by_person.setdefault((part.email, part.company), part)
            for pk, line in list(part.lines.items()):
                whole.lines.setdefault(pk, line)
    return list(by_person.values())


def remind_about_items(*, actor: Actor, item_ids: Sequence[int], note: str = "") -> tuple[int, UploadLinkPaths]:
    """E-mail each person who holds up any of the items. Returns how many items that covers, and any new upload links.

    The contractor reminds suppliers and the owner's side. The representative reminds reviewers and the contractor.
    """
    with actor.writing(_REMINDERS):
        if not (reminders := _plan_reminders(actor, item_ids)):
            raise Refused(gettext("None of these items is waiting on someone whom you can remind."))
        news = gettext("A reminder from {actor} about submittals").format(actor=actor.company or actor)
        links: UploadLinkPaths = {}
        for each in reminders:
            path = f"{project_url('registeritem_list')}?sort=due"
            if each.company:
                path, is_link = _requests_path(actor, each.email, each.company)
                links |= {each.email: path} if is_link else {}
            lines = sorted(each.lines.values(), key=lambda line: line.day or date.max)
            send_notice(actor, [each.email], news, lines, path, note)
        items = {pk: line.item for each in reminders for pk, line in each.lines.items()}
        side = Side.CONTRACTOR if actor.has(CONTRACTORS) else Side.OWNER
        changes = [("note", "", note)] if note else []
        entries = [audit.build_entry(actor, "reminded", item, changes, side=side) for item in items.values()]
        LogEntry.objects.bulk_create(entries, 500)
    return len(items), links
