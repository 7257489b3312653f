"""The links that lead to a bundle from other pages, and from one of its items to the next."""

from django.utils.text import Truncator
from django.utils.translation import gettext

from handover.models import Bundle, Transmittal
from handover.services.bundles.contents import _waiting_bundles
from handover.services.submittals.work_queues import queues_for
from portal.tenancy.actors import Actor

_MOST_LINKED = 5
_Link = tuple[str, int, str]


def _queue_links(actor: Actor, key: str, link: _Link) -> list[_Link]:
    """A queue's label, count and URL. It leads to a bundle if that is all that waits, or else its bundles follow it."""
    label, count, _ = link
    bundles = _waiting_bundles(actor, key)
    if bundles and bundles[0][1] == count:
        return [(label, count, bundles[0][0].get_absolute_url())]
    if key not in ("review", "action"):
        return [link]
    return [link, *((_name(bundle), waiting, bundle.get_absolute_url()) for bundle, waiting in bundles[:_MOST_LINKED])]


def _name(bundle: Bundle) -> str:
    return f"{gettext('Bundle {bundle}').format(bundle=bundle)} {Truncator(bundle.title).chars(40)}".strip()


def _next_bundle(actor: Actor, bundle: Bundle) -> Bundle | None:
    keys = [key for key in queues_for(actor) if key in ("review", "action")]
    return next((each for key in keys for each, _ in _waiting_bundles(actor, key) if each != bundle), None)


def _place_in_bundle(transmittal: Transmittal) -> dict[str, object]:
    """What handover/bundles/place.html takes."""
    if not (bundle := transmittal.bundle):
        return {}
    sent = list(bundle.transmittals.all())
    index = sent.index(transmittal)
    return {
        "bundle": bundle,
        "position": index + 1,
        "count": len(sent),
        "previous": sent[index - 1] if index else None,
        "next": next(iter(sent[index + 1 :]), None),
    }
