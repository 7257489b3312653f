"""Asking people for a submittal, and their answers."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Assignment, Draft, RegisterItem, Status, UploadLink
from handover.services.notices import addresses, members_with, tell
from handover.services.submittals.links import make_link
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from portal import audit
from portal.actors import Actor
from portal.errors import Refused
from portal.models import Company, Membership
from portal.roles import Role, Side
from portal.scoping import project_url
from portal.services.projects import company_named

State = Assignment.State
Links = dict[str, str]
"""The path of a new upload link, by the address that it was sent to."""


def live_assignments() -> QuerySet[Assignment]:
    return Assignment.objects.filter(state__in=Assignment.LIVE, item__withdrawn_at=None).exclude(
        item__status=Status.CLOSED
    )


def asked_of(actor: Actor) -> QuerySet[Assignment]:
    """Every request to the actor's company, open or not. Colleagues may stand in for each other."""
    if not (actor.company and actor.has(ASSIGNEES)):
        return Assignment.objects.none()
    return Assignment.objects.filter(company=actor.company)


def requests_of(actor: Actor) -> QuerySet[Assignment]:
    """The open requests to the actor's company."""
    return (asked_of(actor) & live_assignments()).select_related("item", "user", "company")


def open_request(actor: Actor, assignment_id: int) -> Assignment:
    if assignment := requests_of(actor).filter(pk=assignment_id).first():
        return assignment
    raise Refused(gettext("This request is no longer open."))


def _member(email: str) -> Membership | None:
    return next((member for member in members_with(*ASSIGNEES) if member.user.email == email), None)


def log(actor: Actor, verb: str, item: RegisterItem, *details: tuple[str, str]) -> None:
    audit.log(actor, verb, item, [(name, "", text) for name, text in details if text], side=Side.CONTRACTOR)


def assign(*, actor: Actor, item_ids: Sequence[int], emails: Sequence[str], company: str = "", note: str = "") -> Links:
    """Ask each person for each item. `company` is that of those who are not members."""
    with actor.writing(CONTRACTORS):
        items = list(current_items().filter(pk__in=item_ids).exclude(status=Status.CLOSED))
        if not items:
            raise Refused(gettext("These items are closed, so there is nothing to ask for."))
        links: Links = {}
        for email in dict.fromkeys(email.lower() for email in emails):
            member = _member(email)
            if not (member or company):
                raise ValidationError(
                    {"company": gettext("{email} is not a member. Name their company.").format(email=email)}
                )
            firm = member.company if member else company_named(company)
            asked = [_ask(actor, item, email, firm, note) for item in items]
            links |= send_request(
                actor, asked, gettext("{actor} asks you for submittals").format(actor=actor.company or actor), note
            )
    return links


def _ask(actor: Actor, item: RegisterItem, email: str, company: Company | None, note: str) -> Assignment:
    member = _member(email)
    earlier = Assignment.objects.filter(item=item, email=email, company=company, state__in=Assignment.LIVE).first()
    assignment = earlier or Assignment(project=actor.project, side=Side.CONTRACTOR, item=item, email=email)
    assignment.company, assignment.user = company, member.user if member and member.company == company else None
    assignment.request, assignment.assigned_by = note or assignment.request, actor.user
    assignment.assigned_at = timezone.now()
    assignment.save()
    log(actor, "assigned", item, ("to", str(assignment)), ("note", note))
    return assignment


def send_request(actor: Actor, assignments: Sequence[Assignment], news: str, note: str = "") -> Links:
    """Tell one person of their assignments, with a new link unless they are a member."""
    first = assignments[0]
    member = _member(first.email)
    is_member = member and member.company == first.company
    path = project_url("request_list") if is_member else make_link(actor, first.email, first.company)
    tell(actor, [first.email], news, [each.item for each in assignments], path, note)
    return {} if is_member else {first.email: path}


def is_shut_out(assignment: Assignment) -> bool:
    """Whether the person's membership has ended or their link was revoked. Only asking them by name undoes that."""
    if assignment.user_id:
        return _member(assignment.email) is None
    newest = UploadLink.objects.filter(email=assignment.email, company=assignment.company).last()
    return bool(newest and newest.revoked_at)


def remind(*, actor: Actor, assignment_id: int) -> Links:
    """Send the person all their open requests again, with a new link."""
    with actor.writing(CONTRACTORS):
        asked = Assignment.objects.get(pk=assignment_id)
        if not (theirs := list(live_assignments().filter(email=asked.email, company=asked.company))):
            raise Refused(gettext("{email} has no open request.").format(email=asked.email))
        return send_request(
            actor, theirs, gettext("{actor} is waiting for your submittals").format(actor=actor.company or actor)
        )


def cancel(*, actor: Actor, assignment_id: int) -> None:
    with actor.writing(CONTRACTORS):
        assignment = Assignment.objects.get(pk=assignment_id)
        if assignment.state in (*Assignment.LIVE, State.DECLINED):
            assignment.state = State.CANCELLED
            assignment.save()
            log(actor, "assignment_cancelled", assignment.item, ("of", str(assignment)))


def _answer(actor: Actor, assignment: Assignment, state: State, note: str, news: str) -> None:
    assignment.state, assignment.answer = state, note
    assignment.save()
    log(actor, f"request_{state.value}", assignment.item, ("of", str(assignment)), ("note", note))
    asker = addresses(Role.CONTRACTOR, only=[assignment.assigned_by]) or addresses(Role.CONTRACTOR)
    tell(actor, asker, f"{actor} {news}", [assignment.item], assignment.item.get_absolute_url(), note)


def pass_on(*, actor: Actor, assignment_id: int, email: str, note: str = "") -> Links:
    """Hand a request to a colleague. It stays with the same company."""
    with actor.writing(ASSIGNEES):
        assignment = open_request(actor, assignment_id)
        if (email := email.lower()) == assignment.email:
            raise ValidationError({"email": gettext("The request is with this address already.")})
        new = _ask(actor, assignment.item, email, assignment.company, assignment.request)
        new.assigned_by = assignment.assigned_by
        new.save()
        _answer(actor, assignment, State.PASSED, note, gettext("passed a request on to {email}").format(email=email))
        return send_request(actor, [new], gettext("{actor} has passed a request on to you").format(actor=actor), note)


def decline(*, actor: Actor, assignment_id: int, note: str = "") -> None:
    with actor.writing(ASSIGNEES):
        _answer(actor, open_request(actor, assignment_id), State.DECLINED, note, gettext("declined a request"))


def report_absence(*, actor: Actor, assignment_id: int, until: date, note: str = "") -> None:
    """The request stays open, and the contractor is told so that they can ask someone else."""
    if until < timezone.localdate():
        raise ValidationError({"until": gettext("That day has passed.")})
    with actor.writing(ASSIGNEES):
        assignment = open_request(actor, assignment_id)
        assignment.away_until = until
        _answer(actor, assignment, State.ABSENT, note, gettext("is away until {until:%d-%b-%Y}").format(until=until))


def complete(*, actor: Actor, assignment_id: int, note: str = "") -> None:
    """Send the company's draft in. With no draft, as for a sample sent by post, the note must say what was done."""
    with actor.writing(ASSIGNEES):
        assignment = open_request(actor, assignment_id)
        draft = draft_for(assignment)
        if draft and (draft.product or draft.versions.exists()):
            draft.state = Draft.State.SENT
            draft.save()
        elif not note:
            raise ValidationError({"note": gettext("Add a file or product data, or say here what you have done.")})
        _answer(actor, assignment, State.COMPLETED, note, gettext("completed a request"))


def sent_by(actor: Actor) -> QuerySet[Assignment]:
    """What the actor's company has sent in, the latest request first."""
    sent = asked_of(actor).filter(state=State.COMPLETED, item__withdrawn_at=None)
    return sent.select_related("item", "user").order_by("-pk")


def draft_for(assignment: Assignment) -> Draft | None:
    return assignment.item.drafts.filter(company=assignment.company, state__in=Draft.WITH_SUPPLIER).first()
