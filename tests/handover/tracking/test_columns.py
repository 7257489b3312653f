from datetime import timedelta

import pytest
from django.utils import timezone

from handover.models import RegisterItem, Review
from handover.services.reviewing.recalling import recall_transmittal
from handover.services.submittals import work_queues
from handover.services.tracking.columns import with_log_columns
from tests.support.submittals import DENIED, fresh, pdf

pytestmark = pytest.mark.database


def day(offset):
    return timezone.localdate() + timedelta(days=offset)


def seen(actor, item, *names):
    rows = with_log_columns(RegisterItem.objects.filter(pk=item.pk), actor)
    if actor:
        assert work_queues.ball_in_court(actor, rows.get()) == rows.get().ball_in_court
    return rows.values_list(*names).get()


def test_the_columns_follow_an_item_through_two_revisions(team):
    item, names = team.item(), ("transmittal", "revision", "sent", "returned", "ball_in_court", "days_late")
    team.date(item, submit_by=day(-3), approve_by=day(30))
    assert seen(None, item, *names) == (None, None, None, None, "Contractor", 3)
    team.send(item, {"a.pdf": pdf("a")})
    assert seen(None, item, *names) == ("23 21 23-1", 0, day(0), None, "Owner's representative", None)
    team.act(item, DENIED)
    assert seen(None, item, *names) == ("23 21 23-1", 0, day(0), day(0), "Contractor", None)
    team.send(item, {"b.pdf": pdf("b")}, {"b.pdf": "a.pdf"})
    assert seen(None, item, *names)[:4] == ("23 21 23-1.1", 1, day(0), None)
    team.act(item, "Approved")
    assert seen(team.contractor, item, *names) == ("23 21 23-1.1", 1, day(0), day(0), "", None)


def test_a_recalled_transmittal_is_not_shown(team):
    team.send(item := team.item(), {"a.pdf": pdf("a")})
    recall_transmittal(actor=team.contractor, item_id=item.pk, step=fresh(item).step, reason="Wrong file")
    assert seen(team.representative, item, "transmittal", "sent", "ball_in_court") == (None, None, "Contractor")


def test_an_item_that_is_due_today_is_not_late(team):
    team.date(item := team.item(), submit_by=day(0))
    assert seen(None, item, "due", "days_late") == (day(0), None)


def test_only_the_contractor_sees_who_was_asked(team):
    item = team.item()
    RegisterItem.objects.update(extra=[["Floor", "2"], ["Subcontractor", "Listed Ltd"]])
    assert seen(team.contractor, item, "responsible", "ball_in_court") == ("Listed Ltd", "Contractor")
    team.ask_guest(item, "a@acme.example.com", "Acme")
    team.ask_guest(item, "b@acme.example.com", "Acme")
    team.ask_guest(item)
    assert seen(team.contractor, item, "responsible", "ball_in_court") == ("Acme, Maker", "Acme, Maker")
    for actor in (team.representative, team.designer, team.admin, None):
        assert seen(actor, item, "responsible", "ball_in_court") == ("Listed Ltd", "Contractor")


def test_only_the_owners_side_sees_reviewers_and_their_dates(team):
    team.send(item := team.item(), {"a.pdf": pdf("a")})
    team.ask_reviewer(item)
    Review.objects.update(due_on=day(-2))
    names, promised = ("ball_in_court", "due", "days_late"), fresh(item).review_due
    assert seen(team.representative, item, *names) == ("reviewer", day(-2), 2)
    for actor in (team.contractor, team.designer, None):
        assert seen(actor, item, *names) == ("Owner's representative", promised, None)
    known = {}
    counts = [work_queues.queue_counts(actor, known) for actor in (team.representative, team.designer)]
    assert [any(key == "overdue" for key, *_ in each) for each in counts] == [True, False]
    Review.objects.update(due_on=promised + timedelta(days=5))
    assert seen(team.representative, item, "due") == (promised,)
