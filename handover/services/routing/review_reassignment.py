"""Giving one reviewer's work to another, when they leave or are away."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from handover.models import Review, ReviewRoute
from handover.services.notices import combining_notices, member_emails, send_notice
from handover.services.routing.progress import (
    _advance,
    _drop,
    _make_delegate,
    _new_review,
    _queue_path,
    _reviewer_ids,
    unfinished_reviews,
)
from handover.services.routing.reviewers import _remove_delegation
from handover.services.routing.routes import _describe, _log_change, _step_user_ids
from handover.services.submittals.rights import REPRESENTATIVES
from portal.errors import Refused
from portal.models import User
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Side


@dataclass(frozen=True)
class ReviewLoad:
    """The work that one person has."""

    user: User
    open: int
    pending: int
    routes: int
    has_left: bool
    """Whether they have left the project or lost the Reviewer role."""


def review_loads() -> list[ReviewLoad]:
    """Everyone who has unfinished reviews or is in a route. Those who have left come first."""
    reviews, able = Counter(unfinished_reviews().values_list("reviewer", "is_open")), _reviewer_ids()
    routes = Counter(pk for route in ReviewRoute.objects.all() for pk in {*_step_user_ids(route), route.delegate_id})
    loads = [
        ReviewLoad(user, reviews[user.pk, True], reviews[user.pk, False], routes[user.pk], user.pk not in able)
        for user in User.objects.filter(pk__in={pk for pk, _ in reviews} | set(filter(None, routes)))
    ]
    return sorted(loads, key=lambda load: (not load.has_left, str(load.user).casefold()))


def reassign_reviews(
    *,
    actor: Actor,
    from_user_id: int,
    to_user_id: int,
    in_routes: bool = False,
    item_ids: Sequence[int] | None = None,
    note: str = "",
) -> tuple[int, int]:
    """Move a person's unfinished reviews and delegations. Returns how many transmittals and routes changed.

    Without `in_routes`, later transmittals go to the first person again.
    """
    with actor.writing(REPRESENTATIVES), combining_notices(actor, _queue_path()):
        if to_user_id == from_user_id:
            raise ValidationError({"to": gettext("Choose someone else.")})
        if to_user_id not in _reviewer_ids():
            raise ValidationError({"to": gettext("Only a member with the Reviewer role can review.")})
        theirs = unfinished_reviews().filter(reviewer=from_user_id).select_related("transmittal__item", "reviewer")
        reviews = [each for each in theirs if item_ids is None or each.transmittal.item_id in item_ids]
        route_count = _replace_in_routes(actor, from_user_id, to_user_id) if in_routes else 0
        if not (reviews or route_count):
            raise Refused(gettext("There is nothing to reassign."))
        successor = User.objects.get(pk=to_user_id)
        for review in reviews:
            _hand_over(actor, review, to_user_id)
            _advance(actor, review.transmittal, note)
            changes = [("reviewer", str(review.reviewer), str(successor))]
            audit.log(actor, "review_reassigned", review.transmittal.item, changes, side=Side.OWNER)
        if reviews:
            news = gettext("{person} has taken over reviews from you").format(person=successor)
            emails = member_emails(Role.REVIEWER, only=[reviews[0].reviewer])
            send_notice(actor, emails, news, [each.transmittal.item for each in reviews], _queue_path(), note)
    return len(reviews), route_count


def _hand_over(actor: Actor, review: Review, user_id: int) -> None:
    if not review.is_for_action:
        _take_step(actor, review, user_id)
    if review.may_act:
        _make_delegate(actor, review.transmittal, user_id, review.action_days, is_routed=review.is_routed)
    if review.is_for_action:
        _remove_delegation(review)
    else:
        _drop(review)


def _take_step(actor: Actor, review: Review, user_id: int) -> None:
    """Someone who has finished another step is asked again. Someone who still has to review does so once."""
    own = review.transmittal.reviews.filter(reviewer=user_id).first() or _new_review(actor, review.transmittal, user_id)
    is_in_step = bool(own.step_number) and (own.is_open or own.is_pending or own.is_done)
    if is_in_step and (
        own.position == review.position or (not own.is_done and (own.is_open or own.position < review.position))
    ):
        return
    own.is_routed = review.is_routed and (own.is_routed or not (is_in_step or own.may_act))
    own.position, own.days, own.due_on = review.position, review.days, review.due_on
    own.is_open, own.is_pending, own.is_done, own.is_dropped = False, True, False, False
    own.opened_at = own.done_at = None
    own.save()


def _replace_in_routes(actor: Actor, old_id: int, new_id: int) -> int:
    routes = [each for each in ReviewRoute.objects.all() if old_id in (*_step_user_ids(each), each.delegate_id)]
    for route in routes:
        before, seen, steps = _describe(route), set[int](), []
        for step in route.steps:
            user_ids = dict.fromkeys(new_id if pk == old_id else pk for pk in step["reviewers"])
            if reviewers := [pk for pk in user_ids if pk not in seen]:
                steps.append(step | {"reviewers": reviewers})
            seen.update(reviewers)
        route.steps, route.delegate_id = steps, new_id if route.delegate_id == old_id else route.delegate_id
        route.save()
        _log_change(actor, "changed", route, before)
    return len(routes)
