import pytest

from handover.models import Action, Bundle, Comment, Recommendation, ReviewRoute
from handover.services.reviewing.comments import add_comment, change_comment
from handover.services.reviewing.distribution import configure_distribution
from portal.models import Mail
from tests.handover.bundles.steps import add_own, field, mail_to, sent_in, transmit
from tests.support.api import Api
from tests.support.forms import fields_on
from tests.support.portal import client_of
from tests.support.submittals import DENIED, file_of, fresh


@pytest.fixture
def items(team):
    transmit(team, items := sent_in(team, 3))
    Mail.objects.all().delete()
    return items


def shown_to(actor):
    return fields_on(client_of(actor).get(Bundle.objects.last().get_absolute_url()))


def post(actor, step, values):
    return client_of(actor).post(Bundle.objects.last().url(step), values)


def statuses(items):
    return [fresh(item).status for item in items]


def comment(team, item, text):
    return add_comment(actor=team.representative, file_id=file_of(item, f"{item.name}.pdf").pk, page=1, text=text)


@pytest.mark.database
def test_only_the_rejected_item_comes_back_and_each_person_gets_one_mail(team, items):
    configure_distribution(actor=team.contractor, is_automatic=True, resubmittal_days=5)
    typed = {"name": "Approved", field(items[1], "name"): DENIED, field(items[1], "note"): "Wrong voltage"}
    assert post(team.representative, "act", shown_to(team.representative) | typed).status_code == 302
    assert statuses(items) == ["closed", "resubmit", "closed"]
    (to_contractor,), (to_supplier,) = mail_to(team.contractor), mail_to(team.supplier)
    assert all(
        text in to_contractor.body for text in (DENIED, "Wrong voltage", Bundle.objects.get().get_absolute_url())
    )
    assert all(item.name in to_supplier.body for item in items)


def test_one_refused_item_stops_all(team, items):
    configure_distribution(actor=team.contractor, is_automatic=True, resubmittal_days=5)
    typed = {"name": "Approved with comment", field(items[0], "note"): "Paint it"}
    response = post(team.representative, "act", shown_to(team.representative) | typed)
    assert response.text.count("needs a comment") == 2 and not (Action.objects.exists() or Mail.objects.exists())
    again = fields_on(response)
    del again[field(items[1], "include")], again[field(items[2], "include")]
    post(team.representative, "act", again)
    assert statuses(items) == ["closed", "review", "review"]
    assert Action.objects.get(file=None).note == "Paint it"


def test_no_comment_goes_that_was_not_shown(team, items):
    reworded, private = comment(team, items[0], "First words"), comment(team, items[1], "Between us")
    shown = shown_to(team.representative) | {"name": DENIED}
    del shown[field(items[1], "comment_ids")]
    change_comment(actor=team.representative, comment_id=reworded.pk, text="Other words")
    late = comment(team, items[2], "An afterthought")
    response = post(team.representative, "act", shown)
    assert response.text.count("is new or has changed") == 2 and not Action.objects.exists()
    assert "Other words" in response.text and "An afterthought" in response.text
    post(team.representative, "act", fields_on(response))
    assert set(Comment.objects.exclude(action=None)) == {reworded, late}
    assert private.text not in client_of(team.contractor).get(Bundle.objects.get().get_absolute_url()).text


def test_an_item_that_has_moved_on_is_refused(team, items):
    shown = shown_to(team.representative) | {"name": "Approved", "note": "Typed"}
    team.act(items[0], DENIED)
    response = post(team.representative, "act", shown)
    assert "no longer waits for you" in response.text and fields_on(response)["note"] == "Typed"
    team.act(items[1], "Approved", "Pump 1.pdf")
    response = post(team.representative, "act", fields_on(response))
    assert "Someone else has acted" in response.text and statuses(items) == ["resubmit", "review", "review"]
    post(team.representative, "act", fields_on(response))
    assert statuses(items) == ["resubmit", "closed", "closed"]


def test_recommendations_stay_on_the_owners_side(team, items):
    for item in items:
        team.ask_reviewer(item)
    Mail.objects.all().delete()
    assert post(team.reviewer, "act", shown_to(team.reviewer) | {"name": "Approved"}).status_code == 403
    post(team.reviewer, "recommend", shown_to(team.reviewer) | {"name": DENIED, "note": "Too noisy"})
    assert Recommendation.objects.count() == 3 and len(mail_to(team.representative)) == 1
    path = Bundle.objects.get().get_absolute_url()
    assert client_of(team.representative).get(path).text.count("Too noisy") == 3
    theirs = client_of(team.contractor).get(path).text
    assert "Too noisy" not in theirs and DENIED not in theirs and not mail_to(team.contractor)


def test_a_delegate_goes_from_home_to_the_bundle_and_acts_on_it(team):
    ReviewRoute.objects.create(project=team.project, side="owner", delegate=team.reviewer.user)
    transmit(team, items := sent_in(team, 2))
    first, client = Bundle.objects.get().get_absolute_url(), client_of(team.reviewer)
    assert [link for _, _, link in client.get(team.project.get_absolute_url()).context["waiting"]][-1] == first
    assert first in mail_to(team.reviewer).pop().body
    second = transmit(team, others := sent_in(team, 2, 2)).url
    assert {first, second} < {link for _, _, link in client.get(team.project.get_absolute_url()).context["waiting"]}
    post(team.reviewer, "act", shown_to(team.reviewer) | {"name": "Approved"})
    assert statuses([*items, *others]) == ["review", "review", "closed", "closed"]
    assert client.get(second).context["next_bundle"].get_absolute_url() == first


def test_next_steps_through_the_bundle_before_anything_else(team):
    add_own(team, earlier := team.item("Earlier"), "earlier.pdf")
    team.send(earlier)
    transmit(team, items := sent_in(team, 3))
    sent, client = list(Bundle.objects.get().transmittals.all()), client_of(team.representative)
    page = client.get(sent[1].get_absolute_url()).text
    assert "Item 2 of 3" in page and sent[2].get_absolute_url() in page
    team.act(items[1], "Approved")
    assert client.get(sent[1].get_absolute_url()).context["next_transmittal"] == sent[2]
    team.act(items[2], "Approved")
    assert client.get(sent[2].get_absolute_url()).context["next_transmittal"] == sent[0]


def test_the_api_offers_each_step(team):
    items, contractor, representative = sent_in(team, 2), Api(team.contractor), Api(team.representative)

    def send():
        files = {
            each["submittal"]: each["versions"] for each in contractor.get("drafts/")["results"] if each["versions"]
        }
        entries = [
            {"submittal": item.pk, "step": fresh(item).step, "files": [{"version": files[item.pk][0]["id"]}]}
            for item in items
        ]
        contractor.post("register/transmit/", 400, items=entries)
        contractor.post("register/transmit/", 409, items=[entries[0], entries[1] | {"step": 9}], is_certified=True)
        return contractor.post("register/transmit/", items=entries, is_certified=True)["bundles"][0]

    assert contractor.post(f"bundles/{send()['id']}/recall/", reason="Too soon")["recalled"] == 2
    bundle = send()
    path = f"bundles/{bundle['id']}/"
    assert (bundle["number"], bundle["in_review"]) == ("23 21 23-1.1", 2)
    for item in items:
        team.ask_reviewer(item)
    Api(team.reviewer).post(f"{path}recommend/", items=[{"submittal": item.pk, "name": DENIED} for item in items])
    read = representative.get(path)["items"]
    verdicts = [{"submittal": each["submittal"], "step": each["step"], "name": "Approved"} for each in read]
    representative.post(f"{path}act/", 409, items=[verdicts[0], verdicts[1] | {"step": 0}])
    assert representative.post(f"{path}act/", items=verdicts)["closed"] == 2
    assert [each["recalled"] for each in representative.get("bundles/")["results"]] == [2, 0]
    assert representative.client.get(representative.address(f"{path}cover/")).content.startswith(b"%PDF")
