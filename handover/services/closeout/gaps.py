"""Asking a company for the handover items that are missing."""

from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext

from handover.exchange.derived.readiness import TITLES
from handover.exchange.register.terms import OWNER_APPROVAL
from handover.exchange.tables.values import fold_name
from handover.models import Assignment, Contact, Gap, ProductType, RegisterItem
from handover.services.closeout.readiness import assess_project
from handover.services.notices import members_with_roles
from handover.services.records.editing import save_record
from handover.services.submittals.assignments import UploadLinkPaths, assign
from handover.services.submittals.register import STANDARD_ITEMS, current_items
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from handover.services.submittals.transitions import STEPS
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EVERYONE

# For each kind of gap: the end of the submittal's title, and its submittal type.
# A released file takes that type as its category.
_SUBMITTAL_FOR_GAP = {
    "product_data": ("product data", STANDARD_ITEMS["product data"]),
    "manual": ("O&M manual", STANDARD_ITEMS["O&M manual"]),
    "certificate": ("certificates", "Certificates"),
}
_DEFAULT_SUBMITTAL = ("handover data", STANDARD_ITEMS["warranty"])
_MAX_LISTED = 40


def emails_by_company() -> dict[str, str]:
    """An e-mail address by case-folded company name: of someone asked before, else a member, else a contact."""
    contacts = Contact.objects.filter(withdrawn_at=None, email__contains="@").values_list("company", "email")
    members = [(member.company.name, member.user.email) for member in members_with_roles(*ASSIGNEES)]
    asked = Assignment.objects.values_list("company__name", "email")
    return {fold_name(name): email for name, email in [*contacts, *members, *asked]}


def request_missing_items(*, actor: Actor, company: str, email: str) -> tuple[UploadLinkPaths, int]:
    """Ask a company for its missing items. Returns the upload links and the number of submittals requested.

    A product type's gaps are listed on its open submittal of the matching submittal type, or on a new one.
    """
    actor.require(CONTRACTORS)
    assess_project(actor)
    with actor.writing(CONTRACTORS):
        item_ids, wanted = [], defaultdict(list)
        for gap in Gap.objects.filter(supplier=company):
            if gap.kind == "registeritem":
                item_ids.append(gap.record_id or 0)
            else:
                wanted[gap.product_type_id, _SUBMITTAL_FOR_GAP.get(gap.key, _DEFAULT_SUBMITTAL)].append(gap)
        if not (item_ids or wanted):
            raise Refused(gettext("Nothing is missing from {company} now.").format(company=company))
        notes = dict.fromkeys(item_ids, gettext("This submittal is needed for the handover."))
        for (type_id, (title_suffix, category)), gaps in wanted.items():
            lines = [f"{gap.name}: {TITLES[gap.key]}. {gap.message}" for gap in gaps[:_MAX_LISTED]]
            if len(gaps) > _MAX_LISTED:
                lines.append(gettext("And {count:,} more.").format(count=len(gaps) - _MAX_LISTED))
            notes[_find_or_add_item(actor, type_id, title_suffix, category)] = "\n".join(
                [gettext("Missing for the handover:"), *lines]
            )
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


def _find_or_add_item(actor: Actor, type_id: int | None, title_suffix: str, category: str) -> int:
    product_type = ProductType.objects.filter(pk=type_id or 0).first()
    name = f"{product_type or 'General'} {title_suffix}"
    unclosed = current_items().filter(
        status__in=STEPS["assign"].from_states, product_type=product_type, category=category
    )
    if item := (unclosed if product_type else unclosed.filter(name=name)).first():
        return item.pk
    # The contractor may not normally add to the register. Here the admin's handover requirements call for the item.
    values = {"name": name, "category": category, "approval_by": OWNER_APPROVAL, "product_type": product_type}
    return save_record(actor=replace(actor, roles=EVERYONE), model=RegisterItem, values=values).pk
