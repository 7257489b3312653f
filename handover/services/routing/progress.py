"""Moves a transmittal along its route. The caller of each function holds the project's lock."""

from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Review, Transmittal
from handover.services.notices import member_emails, members_with_roles, send_notice
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Side


def _start_route(actor: Actor, transmittal: Transmittal, previous: Transmittal | None) -> None:
    """Give a new transmittal its reviewers, and tell those who have it now. The actor is the contractor."""
    # Those who reviewed the last revision get this one too.
    earlier = Review.objects.filter(transmittal=previous) if previous else Review.objects.none()
    still_reviewers = {member.user for member in members_with_roles(Role.REVIEWER)}
    reviewers = [review.reviewer for review in earlier if review.reviewer in still_reviewers]
    earlier.update(is_open=False, is_pending=False)
    for reviewer in reviewers:
        Review.objects.create(project=actor.project, side=Side.OWNER, transmittal=transmittal, reviewer=reviewer)
    emails = member_emails(Role.REPRESENTATIVE) + [reviewer.email for reviewer in reviewers]
    news = gettext("Transmittal {transmittal} awaits review").format(transmittal=transmittal)
    send_notice(actor, emails, news, [transmittal.item], transmittal.get_absolute_url(), transmittal.note)


def _finish_review(actor: Actor, review: Review, note: str) -> None:
    """The reviewer has recommended an action on every file."""
    review.is_open, review.is_pending, review.is_done, review.done_at = False, False, True, timezone.now()
    review.save()
    transmittal = review.transmittal
    news = gettext("{actor} has reviewed transmittal {transmittal}").format(actor=actor, transmittal=transmittal)
    path = transmittal.get_absolute_url()
    send_notice(actor, member_emails(Role.REPRESENTATIVE), news, [transmittal.item], path, note)


def _end_route(actor: Actor, transmittal: Transmittal) -> None:
    """An official action is about to take the item out of review."""
    own = transmittal.reviews.filter(reviewer=actor.user, is_open=True)
    own.update(is_done=True, done_at=timezone.now())


def _resume_route(actor: Actor, transmittal: Transmittal) -> None:
    """The transmittal is in review again: its action was voided, or the revision after it was recalled."""
    transmittal.reviews.filter(may_act=True).update(is_open=True)
