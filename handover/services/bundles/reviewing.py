"""Recommending, and taking the official action, on several items of a bundle at once."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext

from handover.models import Action, Bundle, Transmittal
from handover.services.bundles.refusals import _Refusals
from handover.services.notices import _one_notice_each
from handover.services.reviewing.distribution import _distributing_together
from handover.services.submittals.release import _latest_transmittal
from handover.services.submittals.review import recommend, record_action
from handover.services.submittals.transitions import STEPS, with_delegated_rights
from portal.errors import Refused
from portal.tenancy.actors import Actor


@dataclass(frozen=True)
class ItemVerdict:
    """What is said of the whole of one item, with the arguments of `record_action`."""

    item_id: int
    name: str
    step: int = 0
    has_deviation: bool = False
    note: str = ""
    comment_ids: Sequence[int] = ()
    attachment_ids: Sequence[int] = ()
    overrides_files: bool = False


def _with_transmittals(bundle: Bundle, verdicts: Sequence[ItemVerdict]) -> list[tuple[ItemVerdict, Transmittal]]:
    sent = {each.item_id: each for each in bundle.transmittals.select_related("item")}
    ids = {verdict.item_id for verdict in verdicts}
    if not ids or len(ids) < len(verdicts):
        raise Refused(gettext("Select at least one item, and each only once."))
    if not ids <= sent.keys():
        raise Refused(gettext("One of these items is not in the bundle, or has been recalled."))
    return [(verdict, sent[verdict.item_id]) for verdict in verdicts]


def _require_latest(transmittal: Transmittal) -> None:
    if (latest := _latest_transmittal(transmittal.item)) != transmittal:
        raise Refused(gettext("It has been transmitted again, as {transmittal}.").format(transmittal=latest))


def act_on_bundle(*, actor: Actor, bundle_id: int, verdicts: Sequence[ItemVerdict]) -> list[Action]:
    """Record the official action on each of these items: on all, or on none. The bundle's other items wait."""
    with actor.writing(STEPS["act"].route_roles):
        for verdict in verdicts:
            with_delegated_rights(actor, verdict.item_id)
        bundle, refusals, actions = Bundle.objects.get(pk=bundle_id), _Refusals(), []
        summary = gettext("Transmittal {transmittal} has been reviewed").format(transmittal=bundle)
        with _distributing_together(), _one_notice_each(actor, bundle.get_absolute_url(), summary):
            for verdict, transmittal in _with_transmittals(bundle, verdicts):
                with refusals.about(transmittal.item):
                    _require_latest(transmittal)
                    actions.append(record_action(actor=actor, file_id=None, **vars(verdict)))
            refusals.raise_any()
    return actions


def recommend_on_bundle(*, actor: Actor, bundle_id: int, verdicts: Sequence[ItemVerdict]) -> None:
    """Recommend an action on each of these items: on all, or on none. A recommendation sends no comments."""
    with actor.writing(STEPS["recommend"].roles):
        bundle, refusals = Bundle.objects.get(pk=bundle_id), _Refusals()
        summary = gettext("{actor} has reviewed transmittal {transmittal}").format(actor=actor, transmittal=bundle)
        with _one_notice_each(actor, bundle.get_absolute_url(), summary):
            for verdict, transmittal in _with_transmittals(bundle, verdicts):
                values = {name: getattr(verdict, name) for name in ("item_id", "name", "has_deviation", "note")}
                with refusals.about(transmittal.item):
                    recommend(actor=actor, transmittal_id=transmittal.pk, file_id=None, **values)
            refusals.raise_any()
