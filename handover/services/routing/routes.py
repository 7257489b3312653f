"""Review routes. They name reviewers, so only the owner's representative reads or changes them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils.translation import gettext

from handover.models import Review, ReviewRoute, SubmittalStatus, Transmittal
from handover.services.notices import combining_notices
from handover.services.routing.progress import _add_route, _advance, _names, _queue_path, _reviewer_ids
from handover.services.routing.reviewers import _end_delegation, _leave_step, chosen_reviews
from handover.services.routing.scopes import closest, normalize_scope, scope_key
from handover.services.submittals.rights import REPRESENTATIVES
from portal.errors import Refused
from portal.models import User
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side

MAX_STEPS = 8
MAX_DAYS = 365


def save_route(
    *,
    actor: Actor,
    scope: str,
    steps: Sequence[dict[str, Any]],
    delegate_id: int | None = None,
    delegate_days: int | None = None,
    route_id: int | None = None,
) -> ReviewRoute:
    """Add a route, or replace the one with `route_id`. Transmittals that are already in review do not change."""
    with actor.writing(REPRESENTATIVES):
        route = _get_route(route_id) if route_id is not None else ReviewRoute(project=actor.project, side=Side.OWNER)
        before = _describe(route)
        route.scope, route.delegate_id = normalize_scope(scope), delegate_id
        route.delegate_days = None if delegate_id is None else delegate_days
        route.steps = [{"reviewers": list(dict.fromkeys(each["reviewers"])), "days": each["days"]} for each in steps]
        _validate(route)
        route.save()
        _log_change(actor, "added" if route_id is None else "changed", route, before)
    return route


def remove_route(*, actor: Actor, route_id: int) -> None:
    """Transmittals that follow the route keep their reviewers."""
    with actor.writing(REPRESENTATIVES):
        route = _get_route(route_id)
        changes = [(name, text, "") for name, text in _describe(route).items() if text]
        audit.log(actor, "removed", route, changes, side=Side.OWNER)
        route.delete()


def _get_route(route_id: int) -> ReviewRoute:
    if route := ReviewRoute.objects.filter(pk=route_id).first():
        return route
    raise Refused(gettext("This route has been removed."))


def _step_user_ids(route: ReviewRoute) -> list[int]:
    return [user_id for step in route.steps for user_id in step["reviewers"]]


def _validate(route: ReviewRoute) -> None:
    user_ids, able = _step_user_ids(route), _reviewer_ids()
    days = [step["days"] for step in route.steps] + [route.delegate_days] * (route.delegate_days is not None)
    if any(scope_key(each.scope) == scope_key(route.scope) for each in ReviewRoute.objects.exclude(pk=route.pk)):
        raise ValidationError({"scope": gettext("There is already a route for this. Edit that one instead.")})
    if route.delegate_id is not None and route.delegate_id not in able:
        raise ValidationError({"delegate": gettext("Only a member with the Reviewer role can be a delegate.")})
    if not route.steps and route.delegate_id is None:
        problem = gettext("Choose at least one reviewer, or someone to take the official action.")
    elif len(route.steps) > MAX_STEPS or not all(step["reviewers"] for step in route.steps):
        problem = gettext("A route has at most {most} steps, and each needs a reviewer.").format(most=MAX_STEPS)
    elif not all(1 <= each <= MAX_DAYS for each in days):
        problem = gettext("Allow between 1 and {most} working days.").format(most=MAX_DAYS)
    elif not able.issuperset(user_ids):
        problem = gettext("Only a member with the Reviewer role can review.")
    elif len(user_ids) > len(set(user_ids)):
        problem = gettext("A person can be in only one step. They can also take the official action at the end.")
    else:
        return
    raise ValidationError({"steps": problem})


def _describe(route: ReviewRoute) -> dict[str, str]:
    users = User.objects.in_bulk([*_step_user_ids(route), route.delegate_id or 0])
    steps = [f"{', '.join(str(users[pk]) for pk in step['reviewers'])} ({step['days']} days)" for step in route.steps]
    return {
        "scope": route.scope,
        "steps": "; then ".join(steps),
        "delegate": str(users.get(route.delegate_id, "")),
        "days for the action": str(route.delegate_days or ""),
    }


def _log_change(actor: Actor, verb: str, route: ReviewRoute, before: dict[str, str]) -> None:
    changes = [(name, before[name], text) for name, text in _describe(route).items()]
    audit.log_changes(actor, verb, route, changes, side=Side.OWNER)


def transmittals_off_route() -> dict[ReviewRoute, list[Transmittal]]:
    """For each route, the transmittals in review that it covers, but that have other people than it names."""
    routes, able, found = list(ReviewRoute.objects.all()), _reviewer_ids(), defaultdict(list)
    in_review = Transmittal.objects.filter(item__status=SubmittalStatus.IN_REVIEW, item__withdrawn_at=None)
    latest = in_review.values("item").annotate(latest=Max("pk")).values("latest")
    transmittals = list(Transmittal.objects.filter(pk__in=latest).select_related("item"))
    reviews = defaultdict(list)
    for review in Review.objects.filter(transmittal__in=latest, is_dropped=False, reviewer__in=able):
        reviews[review.transmittal_id].append(review)
    by_section = {section: closest(routes, section) for section in {each.item.section for each in transmittals}}
    for transmittal in transmittals:
        route = by_section[transmittal.item.section]
        if route and not _follows(route, reviews[transmittal.pk], able):
            found[route].append(transmittal)
    return dict(found)


def _follows(route: ReviewRoute, reviews: Sequence[Review], able: set[int]) -> bool:
    wanted = {(pk, position) for position, step in enumerate(route.steps) for pk in step["reviewers"] if pk in able}
    lacks_delegate = route.delegate_id in able and not any(each.may_act for each in reviews)
    is_left_over = any(_has_old_step(route, each) or _has_old_delegation(route, each) for each in reviews)
    return wanted <= {(each.reviewer_id, each.position) for each in reviews} and not (lacks_delegate or is_left_over)


def _has_old_step(route: ReviewRoute, review: Review) -> bool:
    is_unfinished = bool(review.step_number) and not review.is_done and (review.is_open or review.is_pending)
    return review.is_routed and is_unfinished and review.reviewer_id not in _step_user_ids(route)


def _has_old_delegation(route: ReviewRoute, review: Review) -> bool:
    return review.may_act and review.is_routed and review.reviewer_id != route.delegate_id


def apply_route(*, actor: Actor, route_id: int, item_ids: Sequence[int] | None = None) -> int:
    """Put transmittals that are already in review on the route, and return how many changed.

    Finished reviews stay, and so do people who were added by hand.
    """
    with actor.writing(REPRESENTATIVES), combining_notices(actor, _queue_path()):
        route = _get_route(route_id)
        covered = transmittals_off_route().get(route, [])
        transmittals = [each for each in covered if item_ids is None or each.item_id in item_ids]
        for transmittal in transmittals:
            before = _names(chosen_reviews(transmittal))
            for review in transmittal.reviews.filter(may_act=True):
                if _has_old_delegation(route, review):
                    _end_delegation(actor, transmittal, review)
            for review in transmittal.reviews.all():
                if _has_old_step(route, review):
                    _leave_step(review)
            _add_route(actor, transmittal, route)
            _advance(actor, transmittal)
            changes = [("route", "", str(route)), ("reviewers", before, _names(chosen_reviews(transmittal)))]
            audit.log(actor, "route_applied", transmittal.item, changes, side=Side.OWNER)
    return len(transmittals)
