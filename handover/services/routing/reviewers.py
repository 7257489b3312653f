"""Choosing the reviewers of one transmittal by hand."""

from collections.abc import Sequence

from django.utils.translation import gettext

from handover.services.notices import members_with_roles, send_notice
from handover.services.submittals.release import _latest_transmittal, get_item_at_step
from handover.services.submittals.transitions import STEPS, require_step
from portal.errors import Refused
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Side


def assign_reviewers(*, actor: Actor, item_id: int, step: int, user_ids: Sequence[int]) -> None:
    """Set the item's reviewers. A removed reviewer's review is kept if it already has a recommendation."""
    with actor.writing(STEPS["reviewers"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "reviewers")
        transmittal = _latest_transmittal(item)
        reviewers = [member.user for member in members_with_roles(Role.REVIEWER) if member.user_id in user_ids]
        if len(reviewers) < len(set(user_ids)):
            raise Refused(gettext("Only a member with the Reviewer role can review."))
        before = ", ".join(str(review.reviewer) for review in transmittal.reviews.all())
        dropped = transmittal.reviews.exclude(reviewer__in=reviewers)
        dropped.update(is_open=False)
        dropped.filter(recommendations=None).delete()
        to_notify = []
        for reviewer in reviewers:
            review, is_new = transmittal.reviews.get_or_create(
                project=actor.project, side=Side.OWNER, reviewer=reviewer
            )
            if is_new or not (review.is_open or review.is_done):
                transmittal.reviews.filter(pk=review.pk).update(is_open=True)
                to_notify.append(reviewer.email)
        audit.log(
            actor, "reviewers_chosen", item, [("reviewers", before, ", ".join(map(str, reviewers)))], side=Side.OWNER
        )
        send_notice(
            actor,
            to_notify,
            gettext("Please review transmittal {transmittal}").format(transmittal=transmittal),
            [item],
            transmittal.get_absolute_url(),
        )
