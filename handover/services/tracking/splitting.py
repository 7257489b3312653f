"""Split one register item into several, such as one for each product that its paragraph covers."""

from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from handover.exchange.register.terms import OWNER_APPROVAL
from handover.exchange.tables.values import fold_name
from handover.models import RegisterItem
from handover.services.records.editing import save_record
from handover.services.submittals.register import add_items, current_items
from handover.services.submittals.rights import REGISTER_CONTRIBUTORS, SCHEDULERS
from handover.services.submittals.schedule import set_dates
from handover.services.tracking.changes import is_limited, mark_changes
from portal.tenancy import audit
from portal.tenancy.actors import Actor

_MAX_PARTS = 100
_MAX_TITLE = 300
# The product type is left out: each part would overwrite that type's product data when it closed.
_COPIED = ("section", "section_title", "paragraph", "category", "reviewer_code", "source_reference")
_DATES = ("activity", "submit_by", "approve_by", "needed_on", "lead_days", "review_days")


def split_item(*, actor: Actor, item_id: int, titles: Sequence[str], title: str = "") -> list[RegisterItem]:
    """Add an item like this one for each of `titles`. The original keeps its transmittals, and may be retitled."""
    with actor.writing(REGISTER_CONTRIBUTORS):
        item = current_items().get(pk=item_id)
        title, titles = " ".join(title.split()) or item.name, [" ".join(t.split()) for t in titles if t.strip()]
        _check_titles(title, titles)
        shared = {name: getattr(item, name) for name in _COPIED} | {
            # A short requirement is stored only as the title.
            "description": item.description or item.name,
            "approval_by": OWNER_APPROVAL if item.was_reopened else item.approval_by,
            "product_type": None,
        }
        parts = add_items(actor, [{"name": each} | shared for each in titles], by_contractor=is_limited(actor))
        if title != item.name:
            values = {"name": title} | ({} if item.description else {"description": item.name})
            save_record(actor=actor, model=RegisterItem, pk=item.pk, values=values)
        if dates := item.schedule:
            # Whoever may split an item may copy its dates.
            scheduler = replace(actor, roles=actor.roles | SCHEDULERS)
            copied = {name: getattr(dates, name) for name in _DATES}
            set_dates(actor=scheduler, item_ids=[part.pk for part in parts], values=copied)
        audit.log(actor, "split", item, [("new items", "", "; ".join(map(str, parts)))])
        mark_changes(actor, [(part.pk, gettext("Split from {item}").format(item=item)) for part in parts])
    return parts


def _check_titles(title: str, titles: list[str]) -> None:
    if not 0 < len(titles) <= _MAX_PARTS:
        raise ValidationError({"titles": gettext("Give from 1 to {most} titles.").format(most=_MAX_PARTS)})
    if max(map(len, titles)) > _MAX_TITLE:
        raise ValidationError({"titles": gettext("Keep each title to {most} characters.").format(most=_MAX_TITLE)})
    if len({fold_name(each) for each in (title, *titles)}) <= len(titles):
        raise ValidationError({"titles": gettext("Give each item a different title.")})
