"""The submittal reports: their figures, who sees which names, and that they agree with the log."""

import io
from datetime import UTC, date, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from pypdf import PdfReader

from handover.exchange.register.dates import WorkingCalendar
from handover.models import Action, RegisterItem, Review, Schedule, Transmittal
from handover.services.tracking.reports.gathering import submittal_reports
from handover.services.tracking.reports.turnaround import _working_days
from tests.support.api import Api
from tests.support.portal import client_of, member, url
from tests.support.submittals import DENIED

SUPPLIER, REVIEWER = "Locks, Inc.", "Lead Architect"


def ago(days):
    return timezone.localdate() - timedelta(days=days)


def noon(day):
    return datetime(2026, 3, day, 12, tzinfo=UTC)


@pytest.fixture
def architect(team):
    return member(team.project, "reviewer", name=REVIEWER, company="Studio")


@pytest.fixture
def late(team, architect):
    """Two items are late with a supplier, one with the contractor, and one with the architect."""
    items = [team.item(name) for name in ("Hinges", "Closers", "Pumps", "Fans")]
    for item, days in zip(items, (9, 4, 2, 30), strict=True):
        team.date(item, submit_by=ago(days))
    team.ask_guest(items[0], company=SUPPLIER)
    team.ask_guest(items[1], company=SUPPLIER)
    team.ask_guest(items[1], "sales@doors.example.com", "Doors")
    RegisterItem.objects.filter(pk=items[2].pk).update(extra=[["Subcontractor", "Plumbers"]])
    team.send(items[3], {"a.pdf": b"a"})
    team.ask_reviewer(items[3], architect)
    RegisterItem.objects.filter(pk=items[3].pk).update(review_due=ago(1))
    return items


def groups(actor, **options):
    return {each.name: (each.count, each.longest) for each in submittal_reports(actor=actor, **options).late}


def test_each_side_sees_its_own_names_and_the_joint_view_has_neither(team, late):
    shared = {"Contractor, for Plumbers": (1, 2)}
    assert groups(team.contractor) == shared | {
        SUPPLIER: (2, 9),
        "Doors": (1, 4),
        "Contractor": (1, 2),
        "Owner's representative": (1, 1),
    }
    assert groups(team.representative) == shared | {"Contractor": (3, 9), f"Studio ({REVIEWER})": (1, 1)}
    joint = shared | {"Contractor": (3, 9), "Owner's representative": (1, 1)}
    assert groups(team.contractor, joint=True) == groups(team.reviewer, joint=True) == groups(team.designer) == joint
    assert submittal_reports(actor=team.contractor).late_count == 4


def test_no_name_crosses_on_the_page_in_the_pdf_or_in_the_api(team, late):
    def names(text):
        return [name for name in (SUPPLIER, REVIEWER) if name in text]

    def pdf_text(response):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages)

    for actor, own in ((team.contractor, SUPPLIER), (team.representative, REVIEWER)):
        client, api, pdf = client_of(actor), Api(actor), url(team.project, "submittal_reports_pdf")
        assert names(client.get(url(team.project, "submittal_reports")).text) == [own]
        assert names(str(api.get("register/reports/"))) == names(pdf_text(client.get(pdf))) == [own]
        joint = pdf_text(client.get(pdf, {"joint": 1}))
        assert names(str(api.get("register/reports/", joint=True))) == names(joint) == []
        assert "for both sides" in joint


def test_each_late_row_leads_to_its_items_in_the_log(team, late):
    for actor in (team.contractor, team.representative):
        client = client_of(actor)
        for group, link in client.get(url(team.project, "submittal_reports")).context["late"]:
            text = client.get(link).text
            assert {item for item in late if item.name in text} == set(group.items), group.name


def test_working_days_agree_with_the_calendar():
    calendar = WorkingCalendar(holidays=frozenset({date(2026, 3, 6), date(2026, 3, 7)}))
    for start in (date(2026, 3, day) for day in range(1, 9)):
        for days in range(25):
            assert _working_days(calendar, start, calendar.add_working_days(start, days)) == days


def test_turnaround_by_side_company_and_reviewer(team, architect):
    # 2 March 2026 is a Monday.
    for reviewed, acted in ((4, 9), (10, 18), (None, None)):
        sent = team.send(item := team.item(), {f"{acted}.pdf": b"a"})
        team.ask_reviewer(item, architect)
        if reviewed:
            team.recommend(item, "Approved", actor=architect)
            team.act(item, "Approved")
            Action.objects.filter(transmittal=sent).update(at=noon(acted))
        Review.objects.filter(transmittal=sent).update(done_at=reviewed and noon(reviewed))
    Transmittal.objects.update(sent_at=noon(2))
    Review.objects.update(opened_at=noon(2), due_on=date(2026, 3, 9))
    RegisterItem.objects.update(review_due=date(2026, 3, 16))

    def figures(actor):
        rows = Api(actor).get("register/reports/")["turnaround"]
        names = "finished", "average", "longest", "percent_on_time", "open", "overdue"
        return {row["name"]: [row[name] for name in names] for row in rows}

    public = {"The owner's side in all": [2, 8.5, 12, 50, 1, 1], "representative company": [2, 8.5, 12, 50, 0, 0]}
    assert figures(team.contractor) == public
    private = {REVIEWER: [2, 4, 6, 50, 1, 1], "Owner's representative": [2, 4.5, 6, 50, 0, 0]}
    assert figures(team.representative) == public | private
    Transmittal.objects.filter(actions__at=noon(18)).update(recalled_at=noon(19))
    assert figures(team.representative)[REVIEWER] == [1, 2, 2, 100, 1, 1]


def test_a_threat_follows_from_the_state_the_review_time_and_the_lead_time(team):
    today = timezone.localdate()
    review = (WorkingCalendar().add_working_days(today, 10) - today).days
    items = {name: team.item(name) for name in ("open", "review", "denied", "proceeds", "approved", "safe", "undated")}
    items["certified"] = team.item("certified", approval_by="Contractor Certified")
    team.date(*(item for name, item in items.items() if name != "undated"), needed_on=ago(-20), lead_days=25.0)
    team.date(items["safe"], needed_on=ago(-200), lead_days=25.0)
    actions = {"review": "", "denied": DENIED, "proceeds": "Approved, resubmittal required", "approved": "Approved"}
    for name, action in actions.items():
        team.send(items[name], {f"{name}.pdf": b"a"})
        if action:
            team.act(items[name], action)
    RegisterItem.objects.filter(name="review").update(review_due=ago(-3))
    reports = submittal_reports(actor=team.contractor)
    expected = {"open": review + 5, "denied": review + 5, "review": 8, "proceeds": 5, "approved": 5, "certified": 5}
    assert {each.item.name: each.days for each in reports.threats} == expected
    assert reports.without_needed_on == 1
    bars = client_of(team.contractor).get(url(team.project, "submittal_reports")).context["charts"][2].bars
    assert [(bar.label, bar.figure) for bar in bars[1:]] == [(str(items["review"]), "8"), ("3 items of 23 21 23", "5")]
    Schedule.objects.update(lead_days=1e30)
    Schedule.objects.filter(item=items["safe"]).update(submit_by=date.max)
    assert len(submittal_reports(actor=team.contractor).threats) == 6


def test_the_number_of_queries_does_not_grow_with_the_register(team, late):
    def count(actor):
        client, page = client_of(actor), url(team.project, "submittal_reports")
        client.get(page)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(page).status_code == 200
        return len(queries)

    before = count(team.contractor), count(team.representative)
    team.act(late[3], DENIED)
    items = RegisterItem.objects.bulk_create(RegisterItem(project=team.project, name=f"Item {n}") for n in range(6000))
    dates = {"submit_by": ago(5), "needed_on": ago(1)}
    Schedule.objects.bulk_create(Schedule(project=team.project, item=item, **dates) for item in items)
    assert (count(team.contractor), count(team.representative)) == before
