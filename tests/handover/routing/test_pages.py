"""Routes and delegation in the pages and the API."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from handover.models import ReviewRoute
from portal.tenancy.audit import visible_entries
from tests.support.api import Api
from tests.support.portal import client_of, url
from tests.support.submittals import fresh


def test_a_new_route_is_offered_for_what_is_already_in_review(team):
    item, client = team.sent(section_title="Hydronic Pumps"), client_of(team.representative)
    text = client.get(page := url(team.project, "reviewroute_add")).text
    assert "23 21 23 Hydronic Pumps (1 item)" in text and "These designers do not have it: designer." in text
    values = {"scope": "232123", "reviewers_2": [team.engineer.user.pk], "delegate": team.architect.user.pk}
    assert "Enter the working days" in client.post(page, values).text
    offer = client.post(page, values | {"days_2": 4}).url
    assert "Pump data" in client.get(offer).text and team.holders(item) == []
    assert "1 transmittal now follows it" in client.post(offer, {"item_ids": [item.pk]}, follow=True).text
    route = ReviewRoute.objects.get()
    assert (route.scope, team.holders(item)) == ("23 21 23", ["engineer"])
    assert f'value="{team.engineer.user.pk}" selected' in client.get(route.get_absolute_url()).text
    client.post(route.url("remove"))
    assert (ReviewRoute.objects.count(), team.holders(item)) == (0, ["engineer"])


def test_only_the_owners_side_sees_the_route(team):
    team.route([team.engineer], [team.reviewer])
    item = team.sent()
    transmittal, client = item.transmittals.get(), client_of(team.representative)
    client.post(transmittal.url("delegate"), {"step": fresh(item).step, "delegate": team.architect.user.pk})
    text = client_of(team.reviewer).get(transmittal.get_absolute_url()).text
    assert all(words in text for words in ("Step 2", "Has it, due", "engineer", "architect"))
    for actor in (team.contractor, team.admin):
        seen = [client_of(actor).get(each.get_absolute_url()).text for each in (item, transmittal)]
        seen += [Api(actor).get(f"transmittals/{transmittal.pk}/")["reviews"]]
        seen += visible_entries(actor).values_list("label", "changes")
        assert "architect" not in str(seen) and "engineer" not in str(seen) and "Review route" not in str(seen)


def test_the_pages_make_no_query_for_each_row(team):
    client, counts = client_of(team.representative), []
    for scope, reviewer in (("21", team.engineer), ("22", team.deputy), ("23", team.reviewer)):
        team.sent(scope, section=f"{scope} 05 00")
        team.route([reviewer], scope=scope, delegate=team.architect)
        team.sent(f"{scope} routed", section=f"{scope} 07 00")
        with CaptureQueriesContext(connection) as queries:
            for name in ("reviewroute_list", "reviewroute_add", "review_reassign"):
                assert client.get(url(team.project, name)).status_code == 200
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_the_api_offers_each_step_and_a_client_that_syncs_sees_it(team):
    api, item = Api(team.representative), team.sent()
    people = {name: Api(getattr(team, name)) for name in ("engineer", "architect", "deputy")}
    since = {name: each.get("submittals/")["modified_until"] for name, each in people.items()}

    def new_steps(name):
        page = people[name].get("submittals/", modified_since=since[name])
        since[name] = page["modified_until"]
        return page["results"][0]["available_steps"]

    steps = [{"reviewers": [team.engineer.user.pk], "days": 3}]
    route = api.post("review-routes/", 201, scope="Division 23", steps=steps)
    assert api.get("review-routes/")["results"] == [route] and (route["scope"], route["steps"]) == ("23", steps)
    assert api.post(f"review-routes/{route['id']}/apply/") == {"changed": 1}
    assert "recommend" in new_steps("engineer")
    api.post(f"submittals/{item.pk}/delegate/", step=fresh(item).step, delegate=team.architect.user.pk)
    assert "act" in new_steps("architect")
    api.post("reviews/reassign/", reviewer=team.architect.user.pk, to=team.deputy.user.pk)
    assert new_steps("architect") == [] and "act" in new_steps("deputy")
    reviews = api.get(f"transmittals/{item.transmittals.get().pk}/")["reviews"]
    assert [(each["step"], bool(each["due_on"]), each["may_act"]) for each in reviews] == [
        (1, True, False),
        (None, False, True),
    ]
    api.post(f"review-routes/{route['id']}/", 400, scope="23")
    api.post(f"review-routes/{route['id']}/remove/")
    api.get(f"review-routes/{route['id']}/", 404)
