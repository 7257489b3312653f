"""All three reports, as one person may see them."""

from dataclasses import dataclass
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Register, SubmittalStatus
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import CONTRACTORS, OWNERS_SIDE
from handover.services.submittals.work_queues import _scheduled
from handover.services.tracking.columns import _responsible_names, with_log_columns
from handover.services.tracking.reports.late import _late_groups, _LateGroup
from handover.services.tracking.reports.needed_on import _Threat, _threats
from handover.services.tracking.reports.turnaround import _Turnaround, _turnaround
from portal.models import Membership
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM

_COLUMNS = "responsible", "ball_in_court", "sent", "due", "returned", "days_late"
_FIELDS = "project", "name", "number", "section", "section_title", "status", "approval_by", "was_reopened", "review_due"


@dataclass(frozen=True)
class SubmittalReports:
    view: str
    """Whose private names and dates it holds: `contractor`, `owner`, `both`, or `joint` for nobody's."""
    day: date
    late: list[_LateGroup]
    turnaround: list[_Turnaround]
    threats: list[_Threat]
    unfinished: int
    """The number of items that are not closed."""
    without_due: int
    without_needed_on: int

    @property
    def late_count(self) -> int:
        return len({item.pk for group in self.late for item in group.items})

    @property
    def view_text(self) -> str:
        return {
            "contractor": gettext("The contractor's view. It names suppliers, whom the owner's side does not see."),
            "owner": gettext("The view of the owner's side. It names reviewers, whom the contractor does not see."),
            "both": gettext("A private view. It names both suppliers and reviewers."),
            "joint": gettext("The joint view. It holds only what both sides may see."),
        }[self.view]


def submittal_reports(*, actor: Actor, joint: bool = False) -> SubmittalReports:
    """With `joint`, the reports hold only what both sides may see."""
    actor.require(TEAM)
    sees_suppliers, sees_reviewers = (not joint and actor.has(roles) for roles in (CONTRACTORS, OWNERS_SIDE))
    rows = with_log_columns(current_items().only(*_FIELDS), None if joint else actor, _COLUMNS)
    items = list(rows.annotate(**{name: _scheduled(name) for name in ("submit_by", "approve_by", "needed_on")}))
    members = list(Membership.objects.select_related("user", "company").order_by("pk")) if sees_reviewers else []
    companies = {member.user_id: str(member.company) for member in members} if sees_reviewers else None
    calendar, unfinished = (
        Register.current().calendar,
        [each for each in items if each.status != SubmittalStatus.CLOSED],
    )
    return SubmittalReports(
        view=[["joint", "owner"], ["contractor", "both"]][sees_suppliers][sees_reviewers],
        day=timezone.localdate(),
        late=_late_groups(
            items,
            set(_responsible_names(actor)) if sees_suppliers else (),
            {str(member.user): str(member.company) for member in members},
        ),
        turnaround=_turnaround({item.pk: item for item in items}, calendar, companies),
        threats=_threats(items, calendar),
        unfinished=len(unfinished),
        without_due=sum(not each.due for each in unfinished),  # type: ignore[attr-defined]
        without_needed_on=sum(not each.needed_on for each in unfinished),  # type: ignore[attr-defined]
    )
