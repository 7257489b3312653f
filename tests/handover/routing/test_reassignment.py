"""Moving one person's reviews or requests to someone else."""

from datetime import date

from handover.models import Assignment, ReviewRoute
from handover.services.routing.review_reassignment import reassign_reviews
from handover.services.submittals.assignments import assign, open_assignments
from portal.services.erasure import erase_person
from portal.services.projects import remove_member
from tests.support.api import Api
from tests.support.portal import client_of, url


def reassign(team, old, new, **options):
    return reassign_reviews(actor=team.representative, from_user_id=old.user.pk, to_user_id=new.user.pk, **options)


def test_a_stand_in_gets_open_and_pending_work_for_now(team):
    team.route([team.architect], scope="23")
    team.route([team.engineer], delegate=team.architect)
    first, second = team.sent(), team.sent("Door data", section="08 71 00")
    due_on = team.review(first, team.architect).due_on
    assert reassign(team, team.architect, team.deputy) == (2, 0)
    assert (team.holders(first), team.review(first, team.deputy).due_on) == (["deputy"], due_on)
    team.recommend(second, "Approved", actor=team.engineer)
    assert team.holders(second) == ["deputy"]
    team.act(second, "Approved", actor=team.deputy)
    team.send(first, {"b.txt": b"b"})
    assert team.holders(first) == ["architect"]


def test_a_successor_who_is_already_in_the_route_reviews_once(team):
    team.route([team.architect], [team.engineer], delegate=team.architect)
    item = team.sent()
    assert reassign(team, team.architect, team.engineer, in_routes=True) == (1, 1)
    route, review = ReviewRoute.objects.get(), item.transmittals.get().reviews.get()
    assert (route.steps, route.delegate) == ([{"reviewers": [team.engineer.user.pk], "days": 2}], team.engineer.user)
    assert (review.reviewer, review.is_open, review.may_act) == (team.engineer.user, True, True)


def test_a_successor_who_has_finished_an_earlier_step_is_asked_again(team):
    team.route([team.engineer], [team.architect])
    team.recommend(item := team.sent(), "Approved", actor=team.engineer)
    reassign(team, team.architect, team.engineer)
    assert team.holders(item) == ["engineer"]


def test_the_work_of_an_erased_person_is_shown_and_can_be_moved(team):
    team.route([team.engineer], [team.architect])
    item = team.sent()
    erase_person(operator=None, email=team.engineer.user.email)
    assert team.holders(item) == ["architect"]
    client, page = client_of(team.representative), url(team.project, "review_reassign")
    for address in (page, url(team.project, "reviewroute_list"), item.transmittals.get().get_absolute_url()):
        text = client.get(address).text
        assert "Former user" in text and "No longer a reviewer" in text
    values = {"to": team.deputy.user.pk, "in_routes": "on", "item_ids": [item.pk]}
    text = client.post(f"{page}?from={team.engineer.user.pk}", values, follow=True).text
    assert "1 review was reassigned. 1 route changed." in text and "Former user" not in text
    assert team.holders(item) == ["architect", "deputy"]


def test_requests_keep_their_note_and_due_date(team):
    items, email = [team.item(), team.item("Valve data")], team.supplier.user.email
    assign(actor=team.contractor, item_ids=[each.pk for each in items], emails=[email], note="Metric sizes")
    Assignment.objects.update(due_on=date(2031, 3, 3))
    remove_member(actor=team.admin, membership_id=team.supplier.membership.pk)
    client, page = client_of(team.contractor), url(team.project, "assignment_reassign")
    assert "No longer has access" in client.get(page).text
    values = {"email": "new@maker.example.com", "item_ids": [items[0].pk]}
    assert "Enter their company" in client.post(f"{page}?email={email}", values).text
    client.post(f"{page}?email={email}", values | {"company": "Maker"})
    assert sorted(open_assignments().values_list("email", flat=True)) == ["new@maker.example.com", email]
    api, successor = Api(team.contractor), {"email": "new@maker.example.com", "company": "Maker"}
    api.post("assignments/reassign/", 409, **successor)
    assert api.post("assignments/reassign/", from_company="supplier company", **successor)["requests"] == 1
    found = open_assignments().values_list("email", "request", "due_on")
    assert list(found) == [("new@maker.example.com", "Metric sizes", date(2031, 3, 3))] * 2
