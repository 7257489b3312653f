"""Turning a company's gaps into requests."""

from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext

from handover.exchange.readiness import TITLES
from handover.exchange.register.terms import OWNER_APPROVAL
from handover.exchange.tables.values import fold
from handover.models import Assignment, Contact, Gap, ProductType, RegisterItem, Status
from handover.services.notices import members_with
from handover.services.readiness import assess_project
from handover.services.records import save_record
from handover.services.submittals.assignments import Links, assign
from handover.services.submittals.register import USUAL_ITEMS, current_items
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from portal.actors import Actor
from portal.errors import Refused
from portal.roles import EVERYONE

# The ending of an item's title, and its submittal type. A released file takes that type as its category.
_ITEMS = {
    "product_data": ("product data", USUAL_ITEMS["product data"]),
    "manual": ("O&M manual", USUAL_ITEMS["O&M manual"]),
    "certificate": ("certificates", "Certificates"),
}
_OTHER = ("handover data", USUAL_ITEMS["warranty"])
_MOST_LISTED = 40


def addresses_by_company() -> dict[str, str]:
    """Whom to ask, by the company's folded name: someone asked before, a member, or else a contact."""
    contacts = Contact.objects.filter(withdrawn_at=None, email__contains="@").values_list("company", "email")
    members = [(member.company.name, member.user.email) for member in members_with(*ASSIGNEES)]
    asked = Assignment.objects.values_list("company__name", "email")
    return {fold(name): email for name, email in [*contacts, *members, *asked]}


def request_gaps(*, actor: Actor, company: str, email: str) -> tuple[Links, int]:
    """Each type's gaps go on its open submittal of the right kind, or on a new one. Also returns how many."""
    actor.require(CONTRACTORS)
    assess_project(actor)
    with actor.writing(CONTRACTORS):
        item_ids, wanted = [], defaultdict(list)
        for gap in Gap.objects.filter(supplier=company):
            if gap.kind == "registeritem":
                item_ids.append(gap.record_id or 0)
            else:
                wanted[gap.product_type_id, _ITEMS.get(gap.key, _OTHER)].append(gap)
        if not (item_ids or wanted):
            raise Refused(gettext("{company} owes nothing now.").format(company=company))
        notes = dict.fromkeys(item_ids, gettext("This submittal is needed for the handover."))
        for (type_id, (ending, category)), gaps in wanted.items():
            lines = [f"{gap.name}: {TITLES[gap.key]}. {gap.message}" for gap in gaps[:_MOST_LISTED]]
            if len(gaps) > _MOST_LISTED:
                lines.append(gettext("And {count:,} more.").format(count=len(gaps) - _MOST_LISTED))
            notes[_item(actor, type_id, ending, category)] = "\n".join([gettext("Missing for the handover:"), *lines])
        links = assign(
            actor=actor,
            item_ids=list(notes),
            emails=[email],
            company=company,
            note=gettext("These are needed for the handover."),
        )
        for pk, note in notes.items():
            Assignment.objects.filter(item=pk, email=email.lower(), state__in=Assignment.LIVE).update(request=note)
    return links, len(notes)


def _item(actor: Actor, type_id: int | None, ending: str, category: str) -> int:
    kind = ProductType.objects.filter(pk=type_id or 0).first()
    name = f"{kind or 'General'} {ending}"
    unclosed = current_items().exclude(status=Status.CLOSED).filter(product_type=kind, category=category)
    if item := (unclosed if kind else unclosed.filter(name=name)).first():
        return item.pk
    # The admin's requirements are the right to add it, though the contractor does not keep the register.
    values = {"name": name, "category": category, "approval_by": OWNER_APPROVAL, "product_type": kind}
    return save_record(actor=replace(actor, roles=EVERYONE), model=RegisterItem, values=values).pk
