"""Assigning submittals to people, and their responses. The assignee sees an assignment as a "request"."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Assignment, Distribution, Draft, RegisterItem, Schedule, SubmittalStatus, UploadLink
from handover.services.notices import member_emails, send_notice
from handover.services.submittals.links import create_upload_link
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from handover.services.submittals.transitions import STEPS
from handover.services.tracking.due_lines import _request_lines
from portal.errors import Refused
from portal.models import Company, LogEntry, Membership
from portal.services.projects import get_or_create_company
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Side
from portal.tenancy.scoping import project_url

State = Assignment.State
UploadLinkPaths = dict[str, str]
"""The paths of new upload links, keyed by the e-mail address that each was sent to."""


def open_assignments() -> QuerySet[Assignment]:
    """A request stays open only while its item could still be assigned."""
    return Assignment.objects.filter(
        state__in=Assignment.LIVE, item__withdrawn_at=None, item__status__in=STEPS["assign"].from_states
    )


def company_requests(actor: Actor) -> QuerySet[Assignment]:
    """Every request to the actor's company, open or not. Colleagues may stand in for each other."""
    if not (actor.company and actor.has(ASSIGNEES)):
        return Assignment.objects.none()
    return Assignment.objects.filter(company=actor.company)


def open_requests_for(actor: Actor) -> QuerySet[Assignment]:
    """The open requests to the actor's company."""
    return (company_requests(actor) & open_assignments()).select_related("item", "user", "company")


def overdue_requests_for(actor: Actor) -> QuerySet[Assignment]:
    """The open requests to the actor's company whose `due` has passed."""
    today = timezone.localdate()
    late = Schedule.objects.filter(withdrawn_at=None, submit_by__lt=today, item__status=SubmittalStatus.OPEN)
    return open_requests_for(actor).filter(Q(due_on__lt=today) | Q(due_on=None, item__in=late.values("item")))


def get_open_request(actor: Actor, assignment_id: int) -> Assignment:
    if assignment := open_requests_for(actor).filter(pk=assignment_id).first():
        return assignment
    raise Refused(gettext("This request is no longer open."))


def _assignable_member(email: str) -> Membership | None:
    members = Membership.objects.filter(user__email=email, ended_at=None, user__is_active=True)
    member = members.select_related("user", "company").first()
    return member if member and not ASSIGNEES.isdisjoint(member.roles) else None


def log_for_contractor(actor: Actor, verb: str, item: RegisterItem, *details: tuple[str, str]) -> None:
    """Write an audit log entry that only the contractor's side can see."""
    audit.log(actor, verb, item, [(name, "", text) for name, text in details if text], side=Side.CONTRACTOR)


def assign(
    *, actor: Actor, item_ids: Sequence[int], emails: Sequence[str], company: str = "", note: str = ""
) -> UploadLinkPaths:
    """Assign each item to each person. `company` is the company of anyone who is not a project member."""
    with actor.writing(STEPS["assign"].roles):
        items = [item for item in current_items().filter(pk__in=item_ids) if STEPS["assign"].is_possible(item)]
        if not items:
            raise Refused(str(STEPS["assign"].refusal))
        links: UploadLinkPaths = {}
        for email in dict.fromkeys(email.lower() for email in emails):
            member = _assignable_member(email)
            if not (member or company):
                raise ValidationError(
                    {
                        "company": gettext("{email} is not a member of this project. Enter their company.").format(
                            email=email
                        )
                    }
                )
            assignee_company = member.company if member else get_or_create_company(company)
            assignments = _save_assignments(actor, items, email, assignee_company, note)
            links |= send_request_email(
                actor,
                assignments,
                gettext("{actor} asks you for submittals").format(actor=actor.company or actor),
                note,
            )
    return links


def _save_assignments(
    actor: Actor, items: Sequence[RegisterItem], email: str, company: Company | None, note: str
) -> list[Assignment]:
    """Ask one person for each item, renewing any open request. It takes a few queries however many items there are."""
    member = _assignable_member(email)
    values = {
        "user": member.user if member and member.company == company else None,
        "assigned_by": actor.user,
        "assigned_at": timezone.now(),
    } | ({"request": note} if note else {})
    earlier = Assignment.objects.filter(item__in=items, email=email, company=company, state__in=Assignment.LIVE)
    # A due date from before the item's last step was for an earlier resubmittal.
    earlier.filter(assigned_at__lt=F("item__stepped_at")).update(due_on=None)
    earlier.update(**values)
    by_item = {assignment.item_id: assignment for assignment in earlier.select_related("item", "user", "company")}
    new = [
        Assignment(project=actor.project, side=Side.CONTRACTOR, item=item, email=email, company=company, **values)
        for item in items
        if item.pk not in by_item
    ]
    by_item |= {assignment.item_id: assignment for assignment in Assignment.objects.bulk_create(new, 500)}
    assignments = [by_item[item.pk] for item in items]
    changes = [("to", "", str(assignments[0])), *([("note", "", note)] if note else [])]
    entries = [audit.build_entry(actor, "assigned", item, changes, side=Side.CONTRACTOR) for item in items]
    LogEntry.objects.bulk_create(entries, 500)
    return assignments


def send_request_email(actor: Actor, assignments: Sequence[Assignment], news: str, note: str = "") -> UploadLinkPaths:
    """E-mail one person their assignments, soonest due first. Anyone who is not a member gets a new upload link."""
    first = assignments[0]
    path, is_link = _requests_path(actor, first.email, first.company)
    send_notice(actor, [first.email], news, _request_lines(assignments), path, note)
    return {first.email: path} if is_link else {}


def _requests_path(actor: Actor, email: str, company: Company | None) -> tuple[str, bool]:
    """Where the person finds their company's requests and results, and whether that is a new upload link."""
    member = _assignable_member(email)
    if member and member.company == company:
        return project_url("request_list"), False
    return create_upload_link(actor, email, company), True


def has_lost_access(assignment: Assignment) -> bool:
    """Whether the assignee's membership ended or their link was revoked. Only a direct request restores access."""
    if assignment.user_id:
        return _assignable_member(assignment.email) is None
    newest = UploadLink.objects.filter(email=assignment.email, company=assignment.company).last()
    return bool(newest and newest.revoked_at)


def remind(*, actor: Actor, assignment_id: int) -> UploadLinkPaths:
    """E-mail the assignee all their open requests again. Anyone who is not a member gets a new upload link."""
    with actor.writing(CONTRACTORS):
        assignment = Assignment.objects.get(pk=assignment_id)
        theirs = open_assignments().filter(email=assignment.email, company=assignment.company)
        if not (outstanding := list(theirs.select_related("item"))):
            raise Refused(gettext("{email} has no open request.").format(email=assignment.email))
        return send_request_email(
            actor, outstanding, gettext("{actor} is waiting for your submittals").format(actor=actor.company or actor)
        )


def cancel_assignment(*, actor: Actor, assignment_id: int) -> None:
    with actor.writing(CONTRACTORS):
        assignment = Assignment.objects.get(pk=assignment_id)
        if assignment.state in (*Assignment.LIVE, State.DECLINED):
            assignment.state = State.CANCELLED
            assignment.save()
            log_for_contractor(actor, "assignment_cancelled", assignment.item, ("of", str(assignment)))


def _record_response(actor: Actor, assignment: Assignment, state: State, note: str, headline: str) -> None:
    assignment.state, assignment.answer = state, note
    assignment.save()
    log_for_contractor(actor, f"request_{state.value}", assignment.item, ("of", str(assignment)), ("note", note))
    recipients = member_emails(Role.CONTRACTOR, only=[assignment.assigned_by]) or member_emails(Role.CONTRACTOR)
    send_notice(actor, recipients, f"{actor} {headline}", [assignment.item], assignment.item.get_absolute_url(), note)


def pass_to_colleague(*, actor: Actor, assignment_id: int, email: str, note: str = "") -> UploadLinkPaths:
    """Hand a request to a colleague. It stays with the same company."""
    with actor.writing(ASSIGNEES):
        assignment = get_open_request(actor, assignment_id)
        if (email := email.lower()) == assignment.email:
            raise ValidationError({"email": gettext("The request is already assigned to this e-mail address.")})
        if Membership.objects.filter(user__email=email).exclude(ended_at=None).exists():
            message = gettext("This person was removed from the project. Only the contractor can ask them again.")
            raise ValidationError({"email": message})
        (new,) = _save_assignments(actor, [assignment.item], email, assignment.company, assignment.request)
        new.assigned_by, new.due_on = assignment.assigned_by, assignment.due_on
        new.save()
        _record_response(
            actor, assignment, State.PASSED, note, gettext("passed a request on to {email}").format(email=email)
        )
        return send_request_email(
            actor, [new], gettext("{actor} has passed a request on to you").format(actor=actor), note
        )


def decline_request(*, actor: Actor, assignment_id: int, note: str = "") -> None:
    with actor.writing(ASSIGNEES):
        _record_response(
            actor, get_open_request(actor, assignment_id), State.DECLINED, note, gettext("declined a request")
        )


def report_absence(*, actor: Actor, assignment_id: int, until: date, note: str = "") -> None:
    """Tell the contractor that the assignee is away, so that they can ask someone else. The request stays open."""
    if until < timezone.localdate():
        raise ValidationError({"until": gettext("That date is in the past. Enter today or a later date.")})
    with actor.writing(ASSIGNEES):
        assignment = get_open_request(actor, assignment_id)
        assignment.away_until = until
        _record_response(
            actor, assignment, State.ABSENT, note, gettext("is away until {until:%d-%b-%Y}").format(until=until)
        )


def complete_request(*, actor: Actor, assignment_id: int, note: str = "") -> None:
    """Send the draft to the contractor. Without a draft (a sample sent by post, say), a note is required."""
    with actor.writing(ASSIGNEES):
        assignment = get_open_request(actor, assignment_id)
        draft = pending_draft_for(assignment)
        if draft and (draft.product not in ({}, starting_product(assignment)) or draft.versions.exists()):
            draft.state = Draft.State.SENT
            draft.save()
        elif not note:
            raise ValidationError({"note": gettext("Add a file or product data, or say here what you have done.")})
        _record_response(actor, assignment, State.COMPLETED, note, gettext("completed a request"))


def completed_requests(actor: Actor) -> QuerySet[Assignment]:
    """The requests that the actor's company has completed, newest first."""
    sent = company_requests(actor).filter(state=State.COMPLETED, item__withdrawn_at=None)
    return sent.select_related("item", "user").order_by("-pk")


def starting_product(assignment: Assignment) -> dict[str, Any]:
    """The product data that a new draft starts with: for a resubmittal, what was sent before."""
    if not assignment.due_on:
        return {}
    sent = Distribution.objects.filter(item=assignment.item_id, company=assignment.company).exclude(due_on=None).last()
    return sent.product if sent else {}


def pending_draft_for(assignment: Assignment) -> Draft | None:
    """The assigned company's draft for the item, if it has one that the contractor has not yet accepted."""
    return assignment.item.drafts.filter(company=assignment.company, state__in=Draft.WITH_SUPPLIER).first()
