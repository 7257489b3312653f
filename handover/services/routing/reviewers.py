"""Choosing the reviewers and the delegate of one transmittal by hand."""

from collections.abc import Sequence

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Review, Transmittal
from handover.services.notices import combining_notices, member_emails, send_notice
from handover.services.routing.progress import (
    _advance,
    _drop,
    _due_in_step,
    _make_delegate,
    _names,
    _new_review,
    _open,
    _reviewer_ids,
)
from handover.services.submittals.release import _latest_transmittal, get_item_at_step
from handover.services.submittals.transitions import STEPS, require_step
from portal.errors import Refused
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Side


def chosen_reviews(transmittal: Transmittal) -> QuerySet[Review]:
    """The reviews in the transmittal's steps, whether they are done, open or still to come."""
    reviews = transmittal.reviews.filter(Q(is_open=True) | Q(is_pending=True) | Q(is_done=True), is_dropped=False)
    return reviews.exclude(position=Review.ACTION_POSITION).select_related("reviewer")


def assign_reviewers(*, actor: Actor, item_id: int, step: int, user_ids: Sequence[int]) -> None:
    """Set the item's reviewers. A new one joins the step that is open, and the delegation stays as it is.

    A removed reviewer's review is kept if it already has a recommendation.
    """
    with actor.writing(STEPS["reviewers"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "reviewers")
        transmittal = _latest_transmittal(item)
        if not _reviewer_ids().issuperset(user_ids):
            raise Refused(gettext("Only a member with the Reviewer role can review."))
        chosen = {review.reviewer_id: review for review in chosen_reviews(transmittal)}
        before, position = _names(chosen.values()), _position_to_join(list(chosen.values()))
        for user_id in dict.fromkeys(user_ids):
            if user_id not in chosen:
                _join(actor, transmittal, user_id, position)
        for review in chosen.values():
            if review.reviewer_id not in user_ids:
                _leave_step(review)
        _advance(actor, transmittal)
        changes = [("reviewers", before, _names(chosen_reviews(transmittal)))]
        audit.log(actor, "reviewers_chosen", item, changes, side=Side.OWNER)


def _position_to_join(reviews: Sequence[Review]) -> int:
    """The step that is open, or else the last."""
    open_now = [each.position for each in reviews if each.is_open and not each.is_for_action]
    return max(open_now or [each.position for each in reviews], default=0)


def _join(actor: Actor, transmittal: Transmittal, user_id: int, position: int) -> None:
    review = transmittal.reviews.filter(reviewer=user_id).first() or _new_review(actor, transmittal, user_id)
    review.position, review.days, review.due_on = position, None, None
    review.is_done = review.is_dropped = review.is_routed = False
    step = list(transmittal.reviews.filter(position=position, is_open=True).exclude(reviewer=user_id))
    _open(actor, transmittal, review, _due_in_step(transmittal, review, step), "")


def _leave_step(review: Review) -> None:
    if not review.may_act:
        _drop(review)
        return
    review.is_open = review.is_open and review.is_for_action
    review.position, review.is_done, review.is_pending = Review.ACTION_POSITION, False, not review.is_open
    review.save()


def delegate_action(
    *, actor: Actor, item_id: int, step: int, user_id: int | None, days: int | None = None, whole_bundle: bool = False
) -> None:
    """Let one reviewer take the official action on the latest transmittal. With no `user_id`, take that back.

    The delegate has the ball once the reviews are done, and then `days` working days. `whole_bundle` does the same
    for the other items that were sent with it and are still in review.
    """
    with actor.writing(STEPS["delegate"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "delegate")
        transmittals = [latest := _latest_transmittal(item)]
        if user_id is not None and user_id not in _reviewer_ids():
            raise Refused(gettext("Only a member with the Reviewer role can be a delegate."))
        if whole_bundle and latest.bundle:
            transmittals = [
                each
                for each in latest.bundle.transmittals.select_related("item")
                if STEPS["delegate"].is_possible(each.item) and each == _latest_transmittal(each.item)
            ]
        with combining_notices(actor, latest.get_absolute_url()):
            for transmittal in transmittals:
                _delegate(actor, transmittal, user_id, days)


def _delegate(actor: Actor, transmittal: Transmittal, user_id: int | None, days: int | None) -> None:
    delegates = transmittal.reviews.filter(may_act=True).select_related("reviewer")
    before, earlier = _names(delegates.all()), {each.reviewer_id: each for each in delegates.all()}
    for review in earlier.values():
        if review.reviewer_id != user_id:
            _end_delegation(actor, transmittal, review)
    if user_id is not None and (user_id not in earlier or days is not None):
        review = _make_delegate(actor, transmittal, user_id, days)
        if review.is_for_action:
            # It opens again, with the new date.
            delegates.update(is_open=False)
    _advance(actor, transmittal)
    if days is not None or set(earlier) != {user_id} - {None}:
        changes = [("delegate", before, _names(delegates.all()))]
        changes += [("days for the action", "", str(days))] if days and user_id else []
        audit.log(actor, "action_delegated", transmittal.item, changes, side=Side.OWNER)


def _end_delegation(actor: Actor, transmittal: Transmittal, review: Review) -> None:
    if review.is_open and review.is_for_action:
        news = gettext("You no longer need to act on transmittal {transmittal}").format(transmittal=transmittal)
        emails = member_emails(Role.REVIEWER, only=[review.reviewer])
        send_notice(actor, emails, news, [transmittal.item], transmittal.get_absolute_url())
    _remove_delegation(review)


def _remove_delegation(review: Review) -> None:
    """Their part in a step, if they have one, stays."""
    if review.step_number is None:
        _drop(review)
        return
    if review.is_done:
        last = review.recommendations.last()
        review.is_open, review.is_pending = False, False
        review.done_at = review.done_at or (last.at if last else timezone.now())
        review.opened_at = review.opened_at and min(review.opened_at, review.done_at)
    review.may_act = False
    review.save()
