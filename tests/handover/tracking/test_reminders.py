import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from handover.models import Review, UploadLink
from handover.services.submittals.links import revoke_links
from handover.services.tracking.reminders import remind_about_items
from portal.errors import Refused
from portal.generic.display import format_value
from portal.models import Membership
from portal.tenancy import audit
from tests.handover.tracking.test_columns import day
from tests.support.api import Api
from tests.support.portal import client_of, url
from tests.support.submittals import pdf

pytestmark = pytest.mark.database


@pytest.fixture
def items(team, mail, mailoutbox):
    hinges, closers, fans, locks = map(team.item, ("Hinges", "Closers", "Fans", "Locks"))
    team.date(hinges, submit_by=day(4))
    team.date(closers, submit_by=day(-3))
    team.ask_guest(hinges)
    team.ask_guest(closers)
    team.offer(fans, {})
    team.send(locks, {"a.pdf": pdf("a")})
    team.ask_reviewer(locks)
    Review.objects.update(due_on=day(2))
    mailoutbox.clear()
    return [hinges, closers, fans, locks]


def remind(actor, items, **options):
    return remind_about_items(actor=actor, item_ids=[item.pk for item in items], **options)


def test_the_contractor_reminds_suppliers_and_the_owners_side(team, items, mail):
    count, links = remind(team.contractor, items, note="Before Friday, please")
    sent = mail()
    assert (count, set(sent)) == (4, {"sales", "supplier", "reviewer", "representative"})
    assert sent["sales"].index(format_value(day(-3))) < sent["sales"].index(format_value(day(4)))
    assert links["sales@maker.example.com"] in sent["sales"] and "Fans" not in sent["sales"]
    assert format_value(day(2)) in sent["reviewer"] and "Before Friday" in sent["reviewer"]
    assert "Hinges" not in sent["representative"]
    for actor, is_shown in [(team.contractor, True), (team.representative, False)]:
        assert audit.history_of(actor, items[0]).filter(action__endswith="reminded").exists() == is_shown


def test_the_representative_reminds_reviewers_and_the_contractor(team, items, mail):
    answer = Api(team.representative).post("register/remind/", submittals=[item.pk for item in items])
    sent = mail()
    assert (answer, set(sent)) == ({"reminded": 4, "upload_links": {}}, {"reviewer", "contractor"})
    assert format_value(day(-3)) in sent["contractor"] and "Locks" not in sent["contractor"]
    with pytest.raises(PermissionDenied):
        remind(team.reviewer, items)


def test_people_who_were_removed_are_not_mailed(team, items, mail):
    Membership.objects.filter(user__in=[team.supplier.user, team.reviewer.user]).update(ended_at=timezone.now())
    revoke_links(actor=team.contractor, link_id=UploadLink.objects.last().pk)
    assert remind(team.contractor, items) == (1, {})
    assert set(mail()) == {"representative"}
    with pytest.raises(Refused, match="None of these"):
        remind(team.contractor, items[:3])


def test_the_page_names_only_people_on_ones_own_side(team, items, mail):
    path, back = url(team.project, "items_remind"), url(team.project, "registeritem_list") + "?sort=due"
    theirs = client_of(team.contractor).get(path, {"all": "on"})
    assert dict(theirs.context["recipients"])["The owner's side"] == 1 and "reviewer" not in theirs.text
    client = client_of(team.representative)
    assert client.get(path, {"all": "on"}).context["recipients"] == [("The contractor", 3), ("reviewer", 1)]
    assert client.post(path, query_params={"all": "on", "back": back}).url == back
    assert set(mail()) == {"reviewer", "contractor"}
