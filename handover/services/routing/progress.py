"""Moves a transmittal along its route. The caller of each function holds the project's lock."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Register, Review, ReviewRoute, SubmittalStatus, Transmittal
from handover.services.notices import combining_notices, current_members, member_emails, send_notice
from handover.services.routing.scopes import closest
from portal.generic.display import format_value
from portal.models import User
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Roles, Side
from portal.tenancy.scoping import project_url

# Someone who is asked when the item is nearly due, or already late, still gets this many working days.
_LEAST_DAYS = 3


def unfinished_reviews() -> QuerySet[Review]:
    """The reviews and delegations that are open or wait for their turn."""
    in_review = {"transmittal__item__status": SubmittalStatus.IN_REVIEW, "transmittal__item__withdrawn_at": None}
    return Review.objects.filter(Q(is_open=True) | Q(is_pending=True), **in_review)


def pass_over_reviewer(actor: Actor, user: User, kept: Roles) -> None:
    """Move on the transmittals that waited for someone who can no longer review. Their reviews can be reassigned."""
    if actor.project.archived_at or user.pk in _reviewer_ids():
        return
    reviews = list(unfinished_reviews().filter(reviewer=user).select_related("transmittal__item"))
    with combining_notices(actor, _queue_path()):
        for review in reviews:
            _advance(actor, review.transmittal)
    if reviews:
        news = gettext("{person} can no longer review, and had unfinished reviews").format(person=user)
        note = gettext("These transmittals go on without them. You can give their reviews to someone else.")
        items = [review.transmittal.item for review in reviews]
        send_notice(actor, member_emails(Role.REPRESENTATIVE), news, items, project_url("review_reassign"), note)


def _queue_path() -> str:
    return f"{project_url('registeritem_list')}?show=mine"


def _reviewer_ids() -> set[int]:
    return set(current_members(Role.REVIEWER).values_list("user", flat=True))


def _new_review(actor: Actor, transmittal: Transmittal, user_id: int) -> Review:
    return Review(project=actor.project, side=Side.OWNER, transmittal=transmittal, reviewer_id=user_id, is_open=False)


def _start_route(actor: Actor, transmittal: Transmittal, previous: Transmittal | None) -> None:
    """Give a new transmittal its reviewers, and tell those who have it now. The actor is the contractor."""
    route = closest(ReviewRoute.objects.all(), transmittal.item.section)
    if previous:
        _keep_chosen_reviewers(actor, transmittal, previous, len(route.steps) if route else 0)
        previous.reviews.update(is_open=False, is_pending=False)
    if route:
        _add_route(actor, transmittal, route)
    holders = _advance(actor, transmittal, transmittal.note)
    names = _names(holders)
    note = _paragraphs(names and gettext("It has gone to {names}.").format(names=names), transmittal.note)
    emails = set(member_emails(Role.REPRESENTATIVE)) - {review.reviewer.email for review in holders}
    news = gettext("Transmittal {transmittal} awaits review").format(transmittal=transmittal)
    send_notice(actor, sorted(emails), news, [transmittal.item], transmittal.get_absolute_url(), note)


def _keep_chosen_reviewers(actor: Actor, transmittal: Transmittal, previous: Transmittal, step_count: int) -> None:
    by_hand = previous.reviews.filter(is_routed=False, is_dropped=False, reviewer__in=_reviewer_ids())
    for earlier in by_hand.exclude(position=Review.ACTION_POSITION):
        review = _new_review(actor, transmittal, earlier.reviewer_id)
        review.position, review.is_pending = min(earlier.position, max(step_count - 1, 0)), True
        review.save()


def _add_route(actor: Actor, transmittal: Transmittal, route: ReviewRoute) -> None:
    """Add the route's people. Someone who already has the transmittal, or has reviewed it, keeps their dates."""
    able, reviews = _reviewer_ids(), {each.reviewer_id: each for each in transmittal.reviews.all()}
    for position, step in enumerate(route.steps):
        for user_id in filter(able.__contains__, step["reviewers"]):
            review = reviews.setdefault(user_id, _new_review(actor, transmittal, user_id))
            if review.step_number is None:
                review.is_open = False
            review.is_routed = review.is_routed or review.is_dropped or not review.pk
            review.position, review.days, review.is_dropped = position, step["days"], False
            review.is_pending = not (review.is_open or review.is_done)
            review.save()
    if route.delegate_id and route.delegate_id in able and not any(each.may_act for each in reviews.values()):
        _make_delegate(actor, transmittal, route.delegate_id, route.delegate_days, is_routed=True)


def _make_delegate(
    actor: Actor, transmittal: Transmittal, user_id: int, days: int | None, *, is_routed: bool = False
) -> Review:
    review = transmittal.reviews.filter(reviewer=user_id).first() or _new_review(actor, transmittal, user_id)
    if not review.pk or review.is_dropped:
        review.position, review.is_routed = Review.ACTION_POSITION, is_routed
        review.is_dropped = review.is_done = False
    review.may_act, review.action_days = True, days
    review.save()
    return review


def _drop(review: Review) -> None:
    """Take a person off a transmittal. What they recommended stays."""
    if review.recommendations.exists():
        review.is_open, review.is_pending, review.may_act, review.is_dropped = False, False, False, True
        review.save()
    else:
        review.delete()


def _advance(actor: Actor, transmittal: Transmittal, note: str = "") -> list[Review]:
    """Open whatever has its turn now, and tell those people. Returns the open reviews.

    Anyone who can no longer review is passed over. Their rows stay as they are, so that they can be reassigned.
    """
    reviews = list(transmittal.reviews.filter(reviewer__in=_reviewer_ids()).select_related("reviewer"))
    unfinished = [each for each in reviews if (each.is_open or each.is_pending) and not each.is_for_action]
    delegates = [each for each in reviews if each.may_act and each not in unfinished]
    if unfinished:
        position = min(each.position for each in unfinished)
        step = [each for each in reviews if each.position == position]
        for review in step:
            if review.is_pending and review in unfinished:
                _open(actor, transmittal, review, _due_in_step(transmittal, review, step), note)
        for review in delegates:
            review.is_open, review.is_pending = False, True
            review.save(update_fields=["is_open", "is_pending"])
    else:
        for review in delegates:
            if not review.is_open:
                review.is_done = review.step_number is not None
                _open(actor, transmittal, review, _due(transmittal, review.action_days), note)
    return [each for each in reviews if each.is_open]


def _due(transmittal: Transmittal, days: int | None, target: date | None = None) -> date:
    calendar, today = Register.current().calendar, timezone.localdate()
    if days is not None:
        return calendar.add_working_days(today, days)
    earliest = calendar.add_working_days(today, min(_LEAST_DAYS, calendar.min_review_days))
    return max(earliest, target or transmittal.item.review_due or earliest)


def _due_in_step(transmittal: Transmittal, review: Review, step: Sequence[Review]) -> date:
    """A review that was interrupted keeps a date that is still ahead. One chosen by hand follows its step."""
    if review.due_on and not review.done_at and review.due_on >= timezone.localdate():
        return review.due_on
    model = next((each for each in [review, *step] if each.days is not None), review)
    if model is not review and model.is_open and model.due_on and not model.is_for_action:
        return _due(transmittal, None, model.due_on)
    return _due(transmittal, model.days)


def _open(actor: Actor, transmittal: Transmittal, review: Review, due_on: date, note: str) -> None:
    if review.is_for_action or review.due_on != due_on or review.done_at or not review.opened_at:
        review.opened_at = timezone.now()
    review.is_open, review.is_pending, review.due_on, review.done_at = True, False, due_on, None
    review.save()
    _ask(actor, transmittal, review, note)


def _ask(actor: Actor, transmittal: Transmittal, review: Review, note: str = "") -> None:
    # The date goes in the note, because a bundle's mail is merged only where the news is the same.
    if review.is_for_action:
        news, due = gettext("Transmittal {transmittal} awaits your official action"), gettext("It is due on {day}.")
    else:
        news, due = gettext("Please review transmittal {transmittal}"), gettext("Your review is due on {day}.")
    note = _paragraphs(due.format(day=format_value(review.due_on)) if review.due_on else "", note)
    news, path = news.format(transmittal=transmittal), transmittal.get_absolute_url()
    send_notice(actor, [review.reviewer.email], news, [transmittal.item], path, note)


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


def _names(reviews: Iterable[Review]) -> str:
    return ", ".join(str(review.reviewer) for review in reviews)


def _finish_review(actor: Actor, review: Review, note: str) -> None:
    """The reviewer has recommended an action on every file."""
    transmittal = review.transmittal
    # A delegate who only recommends still owes the official action.
    if not review.is_for_action:
        review.is_open, review.is_pending, review.is_done, review.done_at = False, False, True, timezone.now()
        review.opened_at = review.opened_at or review.done_at
        review.save()
    holders = _advance(actor, transmittal)
    if holders:
        ball = gettext("It is now with {names}.").format(names=_names(holders))
    else:
        ball = gettext("It now awaits your official action.")
    news = gettext("{actor} has reviewed transmittal {transmittal}").format(actor=actor, transmittal=transmittal)
    path = transmittal.get_absolute_url()
    send_notice(actor, member_emails(Role.REPRESENTATIVE), news, [transmittal.item], path, _paragraphs(ball, note))


def _end_route(actor: Actor, transmittal: Transmittal) -> None:
    """An official action is about to take the item out of review."""
    own = transmittal.reviews.filter(reviewer=actor.user)
    own.filter(is_open=True).update(is_done=True, done_at=timezone.now())
    overtaken = [review.reviewer for review in transmittal.reviews.filter(is_open=True, is_done=False)]
    news = gettext("Transmittal {transmittal} has its official action, so your review is no longer needed")
    emails, path = member_emails(Role.REVIEWER, only=overtaken), transmittal.get_absolute_url()
    send_notice(actor, emails, news.format(transmittal=transmittal), [transmittal.item], path)
    if own.filter(may_act=True).exists():
        news = gettext("{actor} has taken the official action on transmittal {transmittal}")
        news = news.format(actor=actor, transmittal=transmittal)
        outcome = str(transmittal.actions.last() or "")
        send_notice(actor, member_emails(Role.REPRESENTATIVE), news, [transmittal.item], path, outcome)


def _resume_route(actor: Actor, transmittal: Transmittal) -> None:
    """The transmittal is in review again: its action was voided, or the revision after it was recalled."""
    reviews = transmittal.reviews.filter(is_dropped=False)
    reviews.filter(position=Review.ACTION_POSITION).update(is_done=False, is_pending=True)
    # Reopening clears `is_done`, so that a reviewer can be asked again. A finished review is known by its `done_at`
    # or, if it is from before reviews had dates, by its recommendations.
    unfinished = reviews.filter(is_done=False, done_at=None, is_open=False)
    unfinished.exclude(opened_at=None, recommendations__isnull=False).update(is_pending=True)
    reviews.filter(may_act=True, is_pending=False).update(is_done=True, is_pending=True)
    _advance(actor, transmittal)
