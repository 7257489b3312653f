"""A transmittal's route, as the review page shows it to the owner's side."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Review, SubmittalStatus, Transmittal
from handover.services.routing.progress import _reviewer_ids
from portal.generic.display import format_value


def _route_context(transmittal: Transmittal, reviews: Iterable[Review], is_latest: bool) -> dict[str, Any]:
    able, every = _reviewer_ids(), sorted(reviews, key=lambda each: each.position)
    steps = [
        [_person(each, *_review_state(each, able)) for each in step]
        for _, step in groupby((each for each in every if each.step_number), key=lambda each: each.position)
    ]
    delegates = [_person(each, *_action_state(each, able)) for each in every if each.may_act]
    is_in_review = is_latest and transmittal.item.status == SubmittalStatus.IN_REVIEW
    return {
        "steps": steps,
        "delegates": delegates,
        "others": [each for each in every if not each.step_number],
        "is_in_review": is_in_review,
        "representative_has_it": is_in_review and not any(each.is_open and each.reviewer_id in able for each in every),
        "representative_decides": not any(each.may_act and each.reviewer_id in able for each in every),
        "due": transmittal.item.review_due,
    }


def _person(review: Review, tone: str, state: str) -> dict[str, Any]:
    return {"review": review, "tone": tone, "state": state}


def _review_state(review: Review, able: set[int]) -> tuple[str, str]:
    if review.is_dropped:
        return "", gettext("Taken off")
    if review.is_done or (review.done_at and not review.is_open):
        day = review.done_at and format_value(timezone.localdate(review.done_at))
        return "done", gettext("Done {day}").format(day=day) if day else gettext("Done")
    return _unfinished_state(review, able) or ("", gettext("Not finished"))


def _action_state(review: Review, able: set[int]) -> tuple[str, str]:
    if not review.is_for_action and review.is_open and review.reviewer_id in able:
        return "", gettext("Waiting")
    return _unfinished_state(review, able) or ("", gettext("Delegate"))


def _unfinished_state(review: Review, able: set[int]) -> tuple[str, str] | None:
    if not (review.is_open or review.is_pending):
        return None
    if review.reviewer_id not in able:
        return "error", gettext("No longer a reviewer")
    if review.is_pending:
        return "", gettext("Waiting")
    if not review.due_on:
        return "warning", gettext("Has it now")
    if review.due_on < timezone.localdate():
        return "error", gettext("Overdue since {day}").format(day=format_value(review.due_on))
    return "warning", gettext("Has it, due {day}").format(day=format_value(review.due_on))
