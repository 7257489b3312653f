"""Asking a company for the handover items that are missing."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Max
from django.utils.translation import gettext

from handover.exchange.derived.readiness import TITLES
from handover.exchange.register.terms import OWNER_APPROVAL
from handover.exchange.tables.values import fold_name
from handover.models import Assignment, Contact, Gap, ProductType
from handover.services.closeout.readiness import assess_project
from handover.services.notices import current_members
from handover.services.submittals.assignments import UploadLinkPaths, assign
from handover.services.submittals.register import STANDARD_ITEMS, add_items, current_items
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from handover.services.submittals.transitions import STEPS
from portal.errors import Refused
from portal.tenancy.actors import Actor

# For each kind of gap: the end of the submittal's title, and its submittal type.
# A released file takes that type as its category.
_SUBMITTAL_FOR_GAP = {
    "product_data": ("product data", STANDARD_ITEMS["product data"]),
    "manual": ("O&M manual", STANDARD_ITEMS["O&M manual"]),
    "certificate": ("certificates", "Certificates"),
}
_DEFAULT_SUBMITTAL = ("handover data", STANDARD_ITEMS["warranty"])
_MAX_LISTED = 40

_Wanted = tuple[int | None, tuple[str, str]]
"""A product type's id, with the end of a submittal's title and its submittal type."""


def emails_by_company() -> dict[str, str]:
    """An e-mail address by case-folded company name: of someone asked before, else a member, else a contact."""
    contacts = Contact.objects.filter(withdrawn_at=None, email__contains="@").values_list("company", "email")
    members = current_members(*ASSIGNEES).values_list("company__name", "user__email")
    asked = Assignment.objects.values_list("company__name", "email").annotate(last=Max("pk")).order_by("last")
    return {fold_name(row[0]): row[1] for row in [*contacts, *members, *asked]}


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
        for pk, gaps in zip(_find_or_add_items(actor, wanted), wanted.values(), strict=True):
            lines = [f"{gap.name}: {TITLES[gap.key]}. {gap.message}" for gap in gaps[:_MAX_LISTED]]
            if len(gaps) > _MAX_LISTED:
                lines.append(gettext("And {count:,} more.").format(count=len(gaps) - _MAX_LISTED))
            notes[pk] = "\n".join([gettext("Missing for the handover:"), *lines])
        links = assign(
            actor=actor,
            item_ids=list(notes),
            emails=[email],
            company=company,
            note=gettext("These are needed for the handover."),
        )
        requests = list(Assignment.objects.filter(item__in=notes, email=email.lower(), state__in=Assignment.LIVE))
        for request in requests:
            request.request = notes[request.item_id]
        Assignment.objects.bulk_update(requests, ["request"], 300)
    return links, len(notes)


def _find_or_add_items(actor: Actor, wanted: Iterable[_Wanted]) -> list[int]:
    """The id of an unclosed submittal for each. One that has no product type is found by its name."""
    types, ids, missing, keys = ProductType.objects.in_bulk(), {}, {}, []
    unclosed = current_items().filter(status__in=STEPS["assign"].from_states)
    for pk, own_type_id, name, category in unclosed.reverse().values_list("pk", "product_type", "name", "category"):
        ids[own_type_id or name, category] = pk
    for type_id, (title_suffix, category) in wanted:
        product_type = types.get(type_id)
        name = f"{product_type or 'General'} {title_suffix}"
        keys.append(key := (product_type.pk if product_type else name, category))
        if key not in ids:
            missing[key] = {
                "name": name,
                "category": category,
                "approval_by": OWNER_APPROVAL,
                "product_type": product_type,
            }
    # The admin's handover requirements call for these items, so they do not count as the contractor's additions.
    ids |= {key: item.pk for key, item in zip(missing, add_items(actor, list(missing.values())), strict=True)}
    return [ids[key] for key in keys]
