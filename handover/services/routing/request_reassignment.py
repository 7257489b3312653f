"""Giving the open requests of one person or company to someone else. All of it is private to the contractor."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Assignment, UploadLink
from handover.services.notices import current_members
from handover.services.submittals.assignments import (
    UploadLinkPaths,
    _assignable_member,
    _save_assignments,
    open_assignments,
    send_request_email,
)
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from portal.errors import Refused
from portal.models import Company, LogEntry
from portal.services.projects import get_or_create_company
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side


@dataclass
class RequestLoad:
    """The open requests to one person."""

    company: Company | None
    email: str
    name: str
    has_left: bool
    """Whether their membership has ended or their link was revoked."""
    count: int = 0
    away_until: date | None = None


def request_loads() -> list[RequestLoad]:
    """Everyone who has open requests. Those who have left, and then those who are away, come first."""
    members = set(current_members(*ASSIGNEES).values_list("user", "company"))
    links = UploadLink.objects.order_by("pk").values_list("email", "company", "revoked_at")
    is_revoked: dict[tuple[str, int | None], bool] = {(email, company): bool(at) for email, company, at in links}
    loads: dict[tuple[str, int | None], RequestLoad] = {}
    for each in open_assignments().select_related("user", "company"):
        key = each.email, each.company_id
        has_left = (each.user_id, each.company_id) not in members if each.user_id else is_revoked.get(key, False)
        load = loads.setdefault(key, RequestLoad(each.company, each.email, str(each.user or each.email), has_left))
        load.count += 1
        if each.state == Assignment.State.ABSENT and each.away_until and each.away_until >= timezone.localdate():
            load.away_until = max(each.away_until, load.away_until or each.away_until)
    return sorted(loads.values(), key=lambda load: (not load.has_left, not load.away_until, str(load.company)))


def requests_of(email: str = "", company: str = "") -> QuerySet[Assignment]:
    """The open requests to a person, to a company, or to a person at a company."""
    requests = open_assignments().select_related("item", "user", "company")
    requests = requests.filter(email=email.lower()) if email else requests
    requests = requests.filter(company__name__iexact=company) if company else requests
    return requests if email or company else requests.none()


def reassign_requests(
    *,
    actor: Actor,
    email: str,
    company: str = "",
    from_email: str = "",
    from_company: str = "",
    item_ids: Sequence[int] | None = None,
    note: str = "",
) -> tuple[int, UploadLinkPaths]:
    """Cancel the open requests of a person or company, and ask `email` instead, with the same notes and due dates.

    `company` is needed for someone who is not a member. Returns the number of items, and any new upload link.
    """
    with actor.writing(CONTRACTORS):
        member = _assignable_member(email := email.lower())
        if not (member or company):
            message = gettext("{email} is not a member of this project. Enter their company.")
            raise ValidationError({"company": message.format(email=email)})
        new_company = member.company if member else get_or_create_company(company)
        theirs = requests_of(from_email, from_company).exclude(email=email, company=new_company)
        if not (old := [each for each in theirs if item_ids is None or each.item_id in item_ids]):
            raise Refused(gettext("There is nothing to reassign."))
        by_item = {each.item_id: each for each in old}
        new = _save_assignments(actor, [each.item for each in by_item.values()], email, new_company, "")
        for assignment in new:
            earlier = by_item[assignment.item_id]
            assignment.request = "\n\n".join(dict.fromkeys(filter(None, [assignment.request, earlier.request, note])))
            # A due date from before the item's last step was for an earlier resubmittal.
            if earlier.due_on and earlier.assigned_at >= earlier.item.stepped_at:
                assignment.due_on = earlier.due_on
        Assignment.objects.bulk_update(new, ["request", "due_on"], 500)
        Assignment.objects.filter(pk__in=[each.pk for each in old]).update(state=Assignment.State.CANCELLED)
        entries = [
            audit.build_entry(actor, "assignment_cancelled", each.item, [("of", "", str(each))], side=Side.CONTRACTOR)
            for each in old
        ]
        LogEntry.objects.bulk_create(entries, 500)
        news = gettext("{actor} asks you for submittals").format(actor=actor.company or actor)
        return len(new), send_request_email(actor, new, news, note)
