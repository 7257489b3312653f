"""The contractor takes a whole bundle back."""

from django.utils.translation import gettext

from handover.models import Bundle
from handover.services.bundles.refusals import _Refusals
from handover.services.bundles.reviewing import _require_latest
from handover.services.notices import _one_notice_each
from handover.services.reviewing.recalling import recall_transmittal
from handover.services.submittals.transitions import STEPS
from portal.errors import Refused
from portal.tenancy.actors import Actor


def recall_bundle(*, actor: Actor, bundle_id: int, reason: str = "") -> None:
    """Recall every item. It is refused if any of them has an action, or has been transmitted again."""
    with actor.writing(STEPS["recall"].roles):
        bundle, refusals = Bundle.objects.get(pk=bundle_id), _Refusals()
        if not (sent := list(bundle.transmittals.select_related("item"))):
            raise Refused(gettext("This bundle has already been recalled."))
        summary = gettext("Transmittal {transmittal} was recalled").format(transmittal=bundle)
        with _one_notice_each(actor, bundle.get_absolute_url(), summary):
            for each in sent:
                with refusals.about(each.item):
                    _require_latest(each)
                    recall_transmittal(actor=actor, item_id=each.item_id, step=each.item.step, reason=reason)
            refusals.raise_any()
