"""The company that the contractor asks for the submittals of a section or a division, unless they choose another."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from django.core.exceptions import ValidationError
from django.db.models import F, Q
from django.utils.translation import gettext

from handover.models import Assignment, DefaultSupplier, RegisterItem, SubmittalStatus, UploadLink
from handover.services.routing.scopes import closest, normalize_scope, scope_key
from handover.services.submittals.assignments import (
    UploadLinkPaths,
    _assignable_member,
    _save_assignments,
    send_request_email,
)
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import CONTRACTORS
from portal.models import Company, Membership
from portal.services.projects import get_or_create_company
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side


@dataclass(frozen=True)
class SupplierChoice:
    """With no company and no addresses, it removes the scope's default."""

    scope: str
    company: str = ""
    emails: Sequence[str] = ()


@dataclass
class DefaultRequests:
    """Who is asked for which items, and which items are left out."""

    by_person: dict[tuple[str, Company | None], list[RegisterItem]] = field(default_factory=dict)
    asked: list[RegisterItem] = field(default_factory=list)
    without_default: list[RegisterItem] = field(default_factory=list)
    """Their section has no default supplier, or one with nobody to write to."""
    not_needed: list[RegisterItem] = field(default_factory=list)
    """They are in review or closed, or their default supplier has the request or has answered it."""
    ended_emails: list[str] = field(default_factory=list)
    """People whose membership ended or whose link was revoked. Only a direct request restores their access."""
    upload_links: UploadLinkPaths = field(default_factory=dict)


def default_suppliers(actor: Actor) -> list[DefaultSupplier]:
    actor.require(CONTRACTORS)
    return list(DefaultSupplier.objects.select_related("company"))


def _described(row: DefaultSupplier) -> str:
    return " ".join(filter(None, [str(row.company), ", ".join(row.emails)])) if row.company else ""


def _company_of(choice: SupplierChoice, emails: Sequence[str]) -> Company | None:
    if choice.company.strip():
        return get_or_create_company(choice.company)
    members = list(map(_assignable_member, emails))
    if not all(members):
        raise ValidationError(gettext("Enter the company for {scope}.").format(scope=choice.scope))
    return members[0].company if members and members[0] else None


def set_default_suppliers(*, actor: Actor, choices: Iterable[SupplierChoice]) -> int:
    """Set or remove the defaults of these scopes, and leave the others alone. Returns how many changed."""
    with actor.writing(CONTRACTORS):
        rows, changed = {scope_key(row.scope): row for row in default_suppliers(actor)}, 0
        for choice in choices:
            if not (scope := normalize_scope(choice.scope)):
                raise ValidationError(gettext("Enter a section or a division."))
            row = rows.setdefault(
                scope_key(scope), DefaultSupplier(project=actor.project, side=Side.CONTRACTOR, scope=scope)
            )
            before, row.emails = _described(row), list(dict.fromkeys(email.lower() for email in choice.emails))
            row.company = _company_of(choice, row.emails)
            if before == _described(row):
                continue
            changed += 1
            row.save()
            change = ("supplier", before, _described(row))
            audit.log(actor, "changed" if row.company else "removed", row, [change], side=Side.CONTRACTOR)
            if not row.company:
                row.delete()
    return changed


def shared_default(actor: Actor, sections: Iterable[str]) -> DefaultSupplier | None:
    """The default supplier of these sections, if they all have the same company and addresses."""
    rows = default_suppliers(actor)
    found = [closest(rows, section) for section in set(sections)]
    return found[0] if len({row and _described(row) for row in found}) == 1 else None


def _recipient(email: str, company: Company | None) -> tuple[str, Company | None] | None:
    """A member is asked for their own company, as in `assign`. None if the person's access was ended."""
    if member := _assignable_member(email):
        return email, member.company
    newest = UploadLink.objects.filter(email=email, company=company).last()
    if newest:
        return None if newest.revoked_at else (email, company)
    return None if Membership.objects.filter(user__email=email).exclude(ended_at=None).exists() else (email, company)


def plan_default_requests(actor: Actor, item_ids: Sequence[int]) -> DefaultRequests:
    """What `ask_default_suppliers` would do."""
    rows, plan, by_person = default_suppliers(actor), DefaultRequests(), defaultdict(list)
    default_of, recipient = cache(lambda section: closest(rows, section)), cache(_recipient)
    is_current = Q(state__in=[*Assignment.LIVE, Assignment.State.COMPLETED], assigned_at__gte=F("item__stepped_at"))
    has_request = set(Assignment.objects.filter(is_current, item__in=item_ids).values_list("item", "company"))
    for item in current_items().filter(pk__in=item_ids):
        if item.status not in (SubmittalStatus.OPEN, SubmittalStatus.RESUBMIT):
            plan.not_needed.append(item)
            continue
        row = default_of(item.section)
        found = {email: recipient(email, row.company) for email in row.emails} if row else {}
        plan.ended_emails += [email for email in found if not found[email] and email not in plan.ended_emails]
        people = [person for person in found.values() if person]
        unasked = [
            (email, company) for email, company in people if (item.pk, company and company.pk) not in has_request
        ]
        (plan.asked if unasked else plan.not_needed if people else plan.without_default).append(item)
        for person in unasked:
            by_person[person].append(item)
    plan.by_person = dict(by_person)
    return plan


def ask_default_suppliers(*, actor: Actor, item_ids: Sequence[int], note: str = "") -> DefaultRequests:
    """Ask each item's default supplier for it. Each person gets one e-mail."""
    with actor.writing(CONTRACTORS):
        plan = plan_default_requests(actor, item_ids)
        news = gettext("{actor} asks you for submittals").format(actor=actor.company or actor)
        for (email, company), items in plan.by_person.items():
            requests = _save_assignments(actor, items, email, company, note)
            plan.upload_links |= send_request_email(actor, requests, news, note)
    return plan
