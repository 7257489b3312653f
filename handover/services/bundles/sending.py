"""The contractor transmits several items together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from documents.models import Version
from handover.models import Bundle, Draft, RegisterItem
from handover.services.bundles.preparing import _numbers
from handover.services.bundles.refusals import _Refusals
from handover.services.bundles.shared_files import _copy_for_contractor
from handover.services.notices import _one_notice_each
from handover.services.submittals.drafts import accept_draft
from handover.services.submittals.product_data import transmitted_product
from handover.services.submittals.register import current_items
from handover.services.submittals.release import get_item_at_step
from handover.services.submittals.transitions import STEPS
from handover.services.submittals.transmit import Enclosure, next_number, transmit
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url

MAX_ITEMS = 100
"""The project is locked while a bundle is sent or acted on, so a bundle's size is limited."""

_Sources = dict[int, tuple[Version, Draft]]


@dataclass(frozen=True)
class BundleEntry:
    """One item to transmit, with the arguments of `transmit`."""

    item_id: int
    step: int
    enclosures: Sequence[Enclosure]
    """A file may come from an accepted or sent-in draft of any item. Its draft is accepted, if it is this item's."""
    draft_ids: Sequence[int] = ()
    """Other sent-in drafts of the item to accept, such as one that has only product data."""
    drop_ids: Sequence[int] = ()
    has_deviation: bool = False
    note: str = ""
    sample: str = ""
    product: dict[str, Any] | None = None
    """By default, what was transmitted before, updated from the accepted drafts."""


def transmit_bundle(
    *, actor: Actor, entries: Sequence[BundleEntry], is_certified: bool, title: str = "", note: str = ""
) -> list[Bundle]:
    """Accept the entries' drafts and transmit them: all, or none.

    Items that have no number yet share a new one. An item that has a number keeps it, so there is one bundle for each
    number.
    """
    if not is_certified:
        raise ValidationError({"is_certified": gettext("A transmittal must be certified.")})
    by_item = {entry.item_id: entry for entry in entries}
    if not 0 < len(entries) <= MAX_ITEMS or len(by_item) < len(entries):
        raise Refused(gettext("Select from 1 to {most} different items.").format(most=MAX_ITEMS))
    with actor.writing(STEPS["transmit"].roles):
        found = current_items().in_bulk(by_item)
        if len(found) < len(by_item):
            raise Refused(gettext("One of these items is no longer in the register. Open the page again."))
        items, refusals, sources = [found[pk] for pk in by_item], _Refusals(), _sources(entries)
        # Every shared file is copied first, because a transmittal takes its files out of their drafts.
        for item in items:
            with refusals.about(item):
                by_item[item.pk] = _gather(actor, item, by_item[item.pk], sources)
        bundles = _create_bundles(actor, items, title, note)
        made = list(dict.fromkeys(bundles.values()))
        path = made[0].get_absolute_url() if len(made) == 1 else project_url("bundle_list")
        summary = gettext("Transmitted: {numbers}").format(numbers=", ".join(map(str, made)))
        with _one_notice_each(actor, path, summary, "\n\n".join(filter(None, [title, note]))):
            for item in [item for item in items if item not in refusals.reasons]:
                with refusals.about(item):
                    _transmit(actor, by_item[item.pk], bundles[item.pk])
            refusals.raise_any()
    return made


def _accept_drafts(actor: Actor, item_ids: Sequence[int]) -> None:
    """Accept what has been sent in for these items. Only an accepted draft's files can be marked up."""
    with actor.writing(STEPS["transmit"].roles):
        for draft in Draft.objects.filter(item__in=item_ids, state=Draft.State.SENT):
            accept_draft(actor=actor, draft_id=draft.pk)


def _sources(entries: Sequence[BundleEntry]) -> _Sources:
    """Each chosen file with its draft, by the version's id."""
    ids = {enclosure.version_id for entry in entries for enclosure in entry.enclosures}
    drafts = Draft.objects.filter(versions__in=ids, state__in=[Draft.State.TAKEN, Draft.State.SENT]).distinct()
    return {each.pk: (each, draft) for draft in drafts.prefetch_related("versions") for each in draft.versions.all()}


def _gather(actor: Actor, item: RegisterItem, entry: BundleEntry, sources: _Sources) -> BundleEntry:
    """Get the entry's files into the item's accepted drafts, and return the entry as `transmit` needs it."""
    get_item_at_step(item.pk, entry.step)
    if any(each.version_id not in sources for each in entry.enclosures):
        raise Refused(gettext("A selected file is no longer in a draft that is accepted or sent in."))
    wanted = [*entry.draft_ids, *(sources[each.version_id][1].pk for each in entry.enclosures)]
    for draft in item.drafts.filter(pk__in=wanted, state=Draft.State.SENT):
        accept_draft(actor=actor, draft_id=draft.pk)
    enclosures = []
    for enclosure in entry.enclosures:
        version, draft = sources[enclosure.version_id]
        own = version if draft.item_id == item.pk else _copy_for_contractor(actor, version, draft, item)
        enclosures.append(replace(enclosure, version_id=own.pk))
    product = transmitted_product(item)
    for draft in item.drafts.filter(state=Draft.State.TAKEN):
        product = product | draft.product
    product = product if entry.product is None else entry.product
    return replace(entry, enclosures=list(dict.fromkeys(enclosures)), product=product)


def _create_bundles(actor: Actor, items: Sequence[RegisterItem], title: str, note: str) -> dict[int, Bundle]:
    """Each item's bundle, by the item's id. A new number is in the first item's section."""
    groups, numbers = defaultdict(list), _numbers(items)
    bundles: dict[int, Bundle] = {}
    for item in items:
        groups[numbers.get(item.pk)].append(item)
    for group in groups.values():
        series, sequence, revision = next_number(group[0])
        earlier = Bundle.objects.filter(series=series, sequence=sequence).last()
        bundle = Bundle.objects.create(
            project=actor.project,
            series=series,
            sequence=sequence,
            revision=revision,
            title=title or (earlier and earlier.title) or _default_title(group),
            note=note,
        )
        bundles |= dict.fromkeys((item.pk for item in group), bundle)
    return bundles


def _default_title(items: Sequence[RegisterItem]) -> str:
    titles = dict.fromkeys(item.section_title for item in items if item.section_title)
    return items[0].name if len(items) == 1 else "; ".join(list(titles)[:3])


def _transmit(actor: Actor, entry: BundleEntry, bundle: Bundle) -> None:
    values = {name: value for name, value in vars(entry).items() if name != "draft_ids"}
    transmit(actor=actor, is_certified=True, bundle=bundle, **values)
