"""Assigning and finishing the follow-up work on an issue."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import FollowUp, Issue
from handover.models.schema import EDITORS_OF, current_records
from handover.services.notices import members_with_roles, send_notice
from portal.errors import Refused
from portal.generic.display import format_value
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import READERS


def current_follow_ups() -> QuerySet[FollowUp]:
    return FollowUp.objects.filter(issue__withdrawn_at=None)


def open_follow_ups_for(actor: Actor) -> QuerySet[FollowUp]:
    if not (actor.membership and actor.has(READERS)):
        return FollowUp.objects.none()
    return current_follow_ups().filter(assignee=actor.membership, done_at=None)


def may_finish_follow_up(actor: Actor, work: FollowUp) -> bool:
    is_theirs = actor.membership is not None and work.assignee_id == actor.membership.pk
    return is_theirs or actor.has(EDITORS_OF["issue"])


def assign_follow_up(
    *, actor: Actor, issue_id: int, description: str, assignee_id: int, due_on: date | None = None
) -> FollowUp:
    with actor.writing(EDITORS_OF["issue"]):
        issue = current_records(actor, Issue).filter(pk=issue_id).first()
        assignee = next((member for member in members_with_roles(*READERS) if member.pk == assignee_id), None)
        if not (issue and assignee):
            raise Refused(
                gettext("Choose a member who may read issues.") if issue else gettext("The issue is withdrawn.")
            )
        work = FollowUp.objects.create(
            project=actor.project, issue=issue, description=description, assignee=assignee, due_on=due_on
        )
        changes = [("work", "", description), ("for", "", str(assignee)), ("due", "", format_value(due_on))]
        audit.log(actor, "follow_up_assigned", issue, changes)
        headline = gettext("Follow-up work for you, due on {day}") if due_on else gettext("Follow-up work for you")
        send_notice(
            actor,
            [assignee.user.email],
            headline.format(day=format_value(due_on)),
            [issue],
            issue.get_absolute_url(),
            description,
        )
    return work


def finish_follow_up(*, actor: Actor, follow_up_id: int, outcome: str = "") -> None:
    with actor.writing(READERS):
        work = current_follow_ups().get(pk=follow_up_id)
        if not may_finish_follow_up(actor, work):
            raise PermissionDenied(gettext("This work is assigned to someone else."))
        if work.done_at:
            raise Refused(gettext("This work is already done."))
        work.done_at, work.outcome = timezone.now(), outcome
        work.save()
        audit.log(actor, "follow_up_done", work.issue, [("work", work.description, outcome or "Done")])
