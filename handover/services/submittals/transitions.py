"""The steps of a submittal, in one table. The services check against it, and the pages and the API offer from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext, gettext_lazy as _

from handover.models import Action, RegisterItem, Review, SubmittalStatus, Transmittal
from handover.services.submittals import rights
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Roles

NO_LONGER_POSSIBLE = _("You can no longer do this. Someone else may have acted on the item.")


@dataclass(frozen=True)
class Step:
    name: str
    """The step's name in the API and in templates."""
    label: str | Promise
    roles: Roles
    from_states: tuple[SubmittalStatus, ...]
    to_states: tuple[SubmittalStatus, ...] = ()
    """Empty if the step leaves the status as it is."""
    condition: Callable[[RegisterItem], bool] | None = None
    """The result is shown to everyone in `roles`, so it must not depend on anything private to another side."""
    refusal: str | Promise = NO_LONGER_POSSIBLE
    error: type[Exception] = Refused
    is_delegable: bool = False
    """Whether a reviewer to whom the official action is delegated may take it too."""

    @property
    def route_roles(self) -> Roles:
        """The roles that may take this step on some item."""
        return self.roles | rights.REVIEWERS if self.is_delegable else self.roles

    def is_possible(self, item: RegisterItem) -> bool:
        """Whether the item allows this step now, whoever takes it."""
        if item.withdrawn_at or item.status not in self.from_states:
            return False
        return self.condition is None or self.condition(item)


_OPEN, _IN_REVIEW = SubmittalStatus.OPEN, SubmittalStatus.IN_REVIEW
_RESUBMIT, _CLOSED = SubmittalStatus.RESUBMIT, SubmittalStatus.CLOSED


def _has_dates(item: RegisterItem) -> bool:
    return item.schedule is not None


def _is_not_closed_by_approval(item: RegisterItem) -> bool:
    """An item that needs no approval, such as a monthly report, can be added to and acknowledged after it closes."""
    return item.status != _CLOSED or not item.needs_approval


def _has_action(item: RegisterItem) -> bool:
    """Whether the latest transmittal has an action. `available_steps_by_item` finds this out for many items at once."""
    known = getattr(item, "_is_acted_on", None)
    return Action.objects.filter(transmittal__in=_latest_transmittals([item])).exists() if known is None else known


def _has_no_action(item: RegisterItem) -> bool:
    return not _has_action(item)


def _latest_transmittals(items: Sequence[RegisterItem]) -> QuerySet[Any]:
    return Transmittal.objects.filter(item__in=items).values("item").annotate(latest=Max("pk")).values("latest")


_TABLE = (
    Step("withdraw", _("Withdraw"), rights.REGISTER_CONTRIBUTORS, from_states=(_OPEN,)),
    Step("dates", _("Set dates"), rights.SCHEDULERS, from_states=(_OPEN,)),
    Step("concur", _("Concur or object"), rights.REPRESENTATIVES, from_states=(_OPEN,), condition=_has_dates),
    Step(
        "assign",
        _("Assign"),
        rights.CONTRACTORS,
        from_states=(_OPEN, _IN_REVIEW, _RESUBMIT),
        refusal=_("These items are closed, so they cannot be assigned."),
    ),
    Step(
        "transmit",
        _("Transmit"),
        rights.CONTRACTORS,
        from_states=(_OPEN, _IN_REVIEW, _RESUBMIT, _CLOSED),
        to_states=(_IN_REVIEW, _CLOSED),
        condition=_is_not_closed_by_approval,
        refusal=_("This item is closed. The owner's representative can reopen it."),
    ),
    Step(
        "recall",
        _("Recall the transmittal"),
        rights.CONTRACTORS,
        from_states=(_IN_REVIEW, _CLOSED),
        to_states=(_OPEN, _IN_REVIEW, _RESUBMIT, _CLOSED),
        condition=_has_no_action,
        refusal=_("A transmittal can be recalled only until an action is taken on it."),
    ),
    Step(
        "reviewers",
        _("Ask for review"),
        rights.REPRESENTATIVES,
        from_states=(_IN_REVIEW,),
        refusal=_("This item is not in review."),
    ),
    Step(
        "delegate",
        _("Delegate the official action"),
        rights.REPRESENTATIVES,
        from_states=(_IN_REVIEW,),
        refusal=_("This item is not in review."),
    ),
    Step(
        "comment",
        _("Add the comment"),
        rights.OWNERS_SIDE,
        from_states=(_IN_REVIEW, _RESUBMIT, _CLOSED),
        refusal=_("You are not a reviewer of this item."),
        error=PermissionDenied,
        is_delegable=True,
    ),
    Step(
        "recommend",
        _("Recommend"),
        rights.REVIEWERS,
        from_states=(_IN_REVIEW,),
        refusal=_("You are not a reviewer of this item, or it has already been acted on."),
        error=PermissionDenied,
    ),
    Step(
        "act",
        _("Record the official action"),
        rights.REPRESENTATIVES,
        from_states=(_IN_REVIEW, _RESUBMIT, _CLOSED),
        to_states=(_IN_REVIEW, _RESUBMIT, _CLOSED),
        condition=_is_not_closed_by_approval,
        refusal=_("This item is closed. Reopen it first."),
        is_delegable=True,
    ),
    Step(
        "void",
        _("Void the action"),
        rights.REPRESENTATIVES,
        from_states=(_IN_REVIEW, _RESUBMIT, _CLOSED),
        to_states=(_IN_REVIEW, _RESUBMIT, _CLOSED),
        condition=_has_action,
        refusal=_("The latest transmittal has no action to void."),
        is_delegable=True,
    ),
    Step(
        "reopen",
        _("Reopen"),
        rights.REPRESENTATIVES,
        from_states=(_CLOSED,),
        to_states=(_IN_REVIEW,),
        refusal=_("This item is not closed."),
    ),
)
STEPS = {step.name: step for step in _TABLE}


def _own_reviews(actor: Actor, items: Sequence[RegisterItem]) -> dict[int, bool]:
    """For each item whose latest transmittal the actor reviews: whether its official action is delegated to them."""
    if not (actor.user and actor.has(rights.REVIEWERS)):
        return {}
    reviews = Review.objects.filter(reviewer=actor.user, transmittal__in=_latest_transmittals(items))
    return dict(reviews.values_list("transmittal__item", "may_act"))


def available_steps_by_item(actor: Actor, items: Sequence[RegisterItem]) -> dict[int, dict[str, Step]]:
    """`available_steps` for each item's id. It makes no query per item if their `schedules` are prefetched."""
    reviews, found = _own_reviews(actor, items), {}
    actions = Action.objects.filter(transmittal__in=_latest_transmittals(items))
    acted_on = set(actions.values_list("transmittal__item", flat=True))
    for item in items:
        # A reviewer has that role only on an item in review that they were chosen for.
        is_reviewing = item.pk in reviews and item.status == _IN_REVIEW
        roles = actor.roles if is_reviewing else actor.roles - rights.REVIEWERS
        allowed = [step for step in _TABLE if step.roles & roles or (step.is_delegable and reviews.get(item.pk))]
        vars(item)["_is_acted_on"] = item.pk in acted_on
        found[item.pk] = {step.name: step for step in allowed if step.is_possible(item)}
        del vars(item)["_is_acted_on"]
        if "withdraw" in found[item.pk] and not (actor.has(rights.REGISTER_EDITORS) or item.added_by_contractor):
            del found[item.pk]["withdraw"]
    return found


def with_delegated_rights(actor: Actor, item_id: int) -> Actor:
    """The actor with the rights that an official action on the item needs. It refuses anyone who may not take one."""
    if not actor.has(rights.REPRESENTATIVES) and _own_reviews(actor, [RegisterItem(pk=item_id)]).get(item_id):
        return replace(actor, roles=actor.roles | rights.REPRESENTATIVES)
    actor.require(rights.REPRESENTATIVES)
    return actor


def available_steps(actor: Actor, item: RegisterItem) -> dict[str, Step]:
    """The steps that the actor may take on the item now, by name."""
    return available_steps_by_item(actor, [item])[item.pk]


def require_step(actor: Actor, item: RegisterItem, name: str) -> None:
    """Raise the step's refusal unless it is available. A service calls this on an item that it read under the lock."""
    if name not in available_steps(actor, item):
        raise STEPS[name].error(str(STEPS[name].refusal))


def advance_item(item: RegisterItem, status: SubmittalStatus, *, by: str = "") -> None:
    """Set the item's status and increment its `step`. Open reviews are closed unless the item is in review.

    Nothing else changes a status. The table must list the move for the step named `by`, or for any step if none is.
    """
    steps = [STEPS[by]] if by else _TABLE
    if not any(item.status in step.from_states and status in step.to_states for step in steps):
        raise Refused(
            gettext("This step cannot move an item from “{old}” to “{new}”.").format(
                old=item.get_status_display(), new=SubmittalStatus(status).label
            )
        )
    item.status, item.step, item.stepped_at = status, item.step + 1, timezone.now()
    item.save(update_fields=["status", "step", "stepped_at", "was_reopened", "review_due"])
    if status != _IN_REVIEW:
        Review.objects.filter(transmittal__item=item).update(is_open=False, is_pending=False)
