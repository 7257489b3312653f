"""A transmittal's way along its route."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from handover.models import Register
from handover.services.reviewing.recalling import recall_transmittal
from handover.services.reviewing.voiding import reopen, void_action
from handover.services.routing.reviewers import delegate_action
from handover.services.routing.routes import apply_route, transmittals_off_route
from portal.generic.display import format_value
from portal.services.projects import remove_member
from tests.support.submittals import DENIED, fresh


def in_days(days):
    return Register.current().calendar.add_working_days(timezone.localdate(), days)


def at_step(actor, item):
    return {"actor": actor, "item_id": item.pk, "step": fresh(item).step}


def test_steps_open_in_order_and_then_the_delegate_has_the_ball(team, mail):
    team.route([team.deputy])
    team.route([team.architect, team.engineer], [team.reviewer], scope="23", delegate=team.architect, delegate_days=4)
    item = team.sent()
    sent = mail()
    assert team.holders(item) == ["architect", "engineer"]
    assert sent.keys() == {"architect", "engineer", "representative"}
    assert f"due on {format_value(in_days(2))}" in sent["engineer"]
    assert team.ball_for_contractor(item) == "Owner's representative"
    team.recommend(item, "Approved", actor=team.architect)
    assert (team.holders(item), mail().keys()) == (["engineer"], {"representative"})
    team.recommend(item, "Approved", actor=team.engineer)
    assert (team.holders(item), team.review(item, team.reviewer).due_on) == (["reviewer"], in_days(3))
    assert "Please review" in mail()["reviewer"]
    team.recommend(item, "Approved")
    assert (team.holders(item), team.review(item, team.architect).due_on) == (["architect"], in_days(4))
    assert "awaits your official action" in mail()["architect"]
    team.act(item, "Approved", actor=team.architect)
    assert (fresh(item).status, team.holders(item)) == ("closed", [])
    assert team.review(item, team.architect).done_at
    assert "architect has taken the official action" in mail()["representative"]


def test_a_delegate_alone_keeps_the_ball_until_they_act(team):
    team.route(delegate=team.architect)
    item = team.sent()
    assert team.review(item, team.architect).due_on == fresh(item).review_due
    team.recommend(item, "Approved", actor=team.architect)
    assert team.holders(item) == ["architect"]
    team.ask_reviewer(item, team.engineer)
    assert team.holders(item) == ["engineer"]
    asked = team.review(item, team.engineer)
    assert asked.opened_at and asked.due_on == fresh(item).review_due
    team.recommend(item, "Approved", actor=team.engineer)
    assert team.holders(item) == ["architect"]
    delegate_action(**at_step(team.representative, item), user_id=None)
    assert team.holders(item) == []
    with pytest.raises(PermissionDenied):
        team.act(item, "Approved", actor=team.architect)


def test_someone_who_leaves_is_passed_over(team, mail):
    team.route([team.engineer], [team.reviewer], delegate=team.architect)
    item = team.sent()
    mail()
    remove_member(actor=team.admin, membership_id=team.engineer.membership.pk)
    sent = mail()
    assert team.holders(item) == ["reviewer"]
    assert "Please review" in sent["reviewer"] and "reassign-reviews" in sent["representative"]
    assert team.holders(team.sent("Valve data")) == ["reviewer"]


def test_a_resubmittal_restarts_the_route_with_those_added_by_hand(team):
    team.route([team.engineer], [team.reviewer])
    item = team.sent()
    team.ask_reviewer(item, team.engineer, team.reviewer, team.deputy)
    assert team.review(item, team.deputy).due_on == in_days(3)
    team.recommend(item, DENIED, actor=team.engineer)
    team.act(item, DENIED)
    team.send(item, {"b.txt": b"b"}, {"b.txt": "a.txt"})
    assert team.holders(item) == ["deputy", "engineer"]
    assert team.review(item, team.reviewer).is_pending


def test_undoing_brings_back_only_unfinished_reviews(team):
    team.route([team.engineer, team.deputy], [team.reviewer], delegate=team.architect)
    item = team.sent()
    team.recommend(item, "Approved", actor=team.deputy)
    team.send(item, {"b.txt": b"b"})
    recall_transmittal(**at_step(team.contractor, item))
    assert team.holders(item) == ["engineer"]
    team.act(item, "Approved")
    void_action(**at_step(team.representative, item), reason="Wrong item")
    assert team.holders(item) == ["engineer"]
    for actor in (team.engineer, team.reviewer):
        team.recommend(item, "Approved", actor=actor)
    team.act(item, "Approved", actor=team.architect)
    reopen(**at_step(team.representative, item), note="Wrong pump")
    assert team.holders(item) == ["architect"]
    assert team.review(item, team.architect).done_at is None


def test_a_changed_route_is_applied_to_what_is_in_review(team):
    route = team.route([team.engineer], delegate=team.reviewer)
    item = team.sent()
    team.ask_reviewer(item, team.engineer, team.deputy)
    assert transmittals_off_route() == {}
    team.route([team.reviewer], delegate=team.architect, route_id=route.pk)
    assert apply_route(actor=team.representative, route_id=route.pk) == 1
    assert team.holders(item) == ["deputy", "reviewer"]
    assert [str(each.reviewer) for each in item.transmittals.get().reviews.filter(may_act=True)] == ["architect"]
    assert transmittals_off_route() == {}


def test_a_route_that_cannot_work_is_refused(team):
    team.route([team.engineer], scope="08 71 00")
    for words, steps, options in [
        ("already a route", [[team.engineer]], {"scope": "087100"}),
        ("at least one", [], {}),
        ("Reviewer role", [[team.designer]], {}),
        ("Reviewer role", [], {"delegate": team.contractor}),
        ("only one step", [[team.engineer], [team.engineer]], {}),
    ]:
        with pytest.raises(ValidationError, match=words):
            team.route(*steps, **options)
