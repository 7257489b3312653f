"""The demo's members, one for each role, and the work that waits on them."""

import io
import secrets
from datetime import timedelta

from django.contrib.auth.hashers import make_password
from django.utils import timezone

from documents.access import released_versions
from handover.models import Component, Contact, Issue, ProductType, RegisterItem, SubmittalStatus
from handover.reports.pdf import lay_out_pdf
from handover.services.bids.issuing import issue_bid
from handover.services.closeout.packages import issue_package
from handover.services.records.editing import save_record
from handover.services.records.issues import assign_follow_up
from handover.services.routing.reviewers import assign_reviewers
from handover.services.submittals import assignments, drafts, register
from portal.errors import Refused
from portal.models import Membership, Project, User
from portal.services.projects import get_or_create_company, save_membership
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role
from portal.tenancy.scoping import in_project

_COMPANIES = {
    Role.ADMIN: "Demo Project Office",
    Role.REPRESENTATIVE: "Demo Project Office",
    Role.DESIGNER: "Demo Design Studio",
    Role.REVIEWER: "Demo Engineers",
    Role.CONTRACTOR: "Demo Builders",
    Role.SUPPLIER: "Demo Heating Works",
    Role.OWNER: "Demo Town Council",
    Role.BIDDER: "Demo Tenders",
}


def _address(role: Role) -> str:
    return f"{role.value}@demo.example.com"


def check_emails_are_unused() -> None:
    if taken := User.objects.filter(email__in=map(_address, Role)).first():
        raise Refused(f"The demo's account {taken.email} exists already.")


def add_members(project: Project) -> dict[Role, Actor]:
    """Create a member for each role. The accounts have no password yet, so nobody can sign in."""
    people = {}
    for role, company in _COMPANIES.items():
        user = User.objects.create(email=_address(role), name=str(role.label), password=make_password(None))
        people[role] = Actor.as_member(save_membership(project, user, get_or_create_company(company), [role]))
    return people


def complete_contacts() -> None:
    """Give each member's contact a role and a phone number. COBie requires both, and an account has neither."""
    for number, role in enumerate(Role):
        Contact.objects.filter(email=_address(role)).update(category=str(role.label), phone=f"555-011{number}")


def prepare_for_visitors(project: Project) -> list[str]:
    """Set the accounts' password and add work for them. Return the sign-in details as lines to print.

    The bid issue and the package are queued for a worker to build.
    """
    password = secrets.token_urlsafe(12)
    User.objects.filter(email__in=map(_address, Role)).update(password=make_password(password))
    with in_project(project):
        people = {role: Actor.as_member(Membership.objects.get(user__email=_address(role))) for role in Role}
        _add_requests(people)
        _add_issue(people)
        issue_package(actor=people[Role.REPRESENTATIVE], reason="The library opens before the last manuals are in.")
        sheets = [version.document for version in released_versions().filter(document__is_controlled=False)[:2]]
        issue_bid(actor=people[Role.DESIGNER], title="Heating maintenance contract", documents=sheets)
    return [
        f"The demo's sign-ins, all with the password {password}",
        *(f"  {role.label:24}{_address(role)}" for role in Role),
    ]


def _add_requests(people: dict[Role, Actor]) -> None:
    contractor, supplier, reviewer = (people[role] for role in (Role.CONTRACTOR, Role.SUPPLIER, Role.REVIEWER))
    pumps = ProductType.objects.filter(name="Pump")
    register.generate_items(actor=people[Role.DESIGNER], product_types=pumps, wanted=["warranty"])
    asked = RegisterItem.objects.filter(product_type__in=pumps).order_by("pk")
    assignments.assign(actor=contractor, item_ids=[item.pk for item in asked], emails=[_address(Role.SUPPLIER)])
    request = assignments.open_requests_for(supplier).get(item=asked[0])
    pdf = lay_out_pdf(
        "handover/reports/demo_sheet.html", {"project": asked[0].name, "facts": {"Care": "Vent it twice a year."}}
    )
    drafts.save_draft(
        actor=supplier, assignment_id=request.pk, uploads=[("Pump care.pdf", io.BytesIO(pdf.write_pdf()))]
    )
    assignments.complete_request(actor=supplier, assignment_id=request.pk)
    for item in RegisterItem.objects.filter(status=SubmittalStatus.IN_REVIEW):
        ids = [reviewer.user.pk] if reviewer.user else []
        assign_reviewers(actor=people[Role.REPRESENTATIVE], item_id=item.pk, step=item.step, user_ids=ids)
        # No service can make a review overdue, so set the due date directly.
        RegisterItem.objects.filter(pk=item.pk).update(review_due=timezone.localdate() - timedelta(days=3))


def _add_issue(people: dict[Role, Actor]) -> None:
    designer, contractor = people[Role.DESIGNER], people[Role.CONTRACTOR].membership
    values = {"name": "Pump is noisy", "category": "Function", "subject": Component.objects.get(name="Pump 2")}
    issue = save_record(actor=designer, model=Issue, values=values | {"description": "It hums at full speed."})
    assign_follow_up(
        actor=designer, issue_id=issue.pk, description="Vent the pump.", assignee_id=contractor.pk if contractor else 0
    )
