"""The steps that the pages and the API offer, and the services accept, for each state and role."""

import re
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from handover.models import RegisterItem, SubmittalStatus, TransmittedFile
from handover.services.records.withdrawal import withdraw_record
from handover.services.reviewing.comments import add_comment
from handover.services.reviewing.recalling import recall_transmittal
from handover.services.reviewing.voiding import reopen, void_action
from handover.services.routing.reviewers import assign_reviewers, delegate_action
from handover.services.submittals import assignments, review, schedule
from handover.services.submittals.transitions import STEPS, advance_item, available_steps
from portal.errors import Refused
from tests.support.api import Api
from tests.support.portal import client_of, member, url
from tests.support.servers import ROOT
from tests.support.submittals import DENIED, fresh, pdf

# What docs/submittals.md promises. A role that is left out may take no step. "reviewer" is the one who was chosen.
NOT_TRANSMITTED = {"admin": "withdraw dates", "designer": "withdraw", "contractor": "dates assign transmit"}
IN_REVIEW = {"contractor": "assign transmit recall", "representative": "reviewers delegate comment act"}
EXPECTED = {
    "withdrawn": {},
    "without dates": NOT_TRANSMITTED,
    "with dates": NOT_TRANSMITTED | {"representative": "concur"},
    "in review": IN_REVIEW | {"reviewer": "comment recommend"},
    "recommended": IN_REVIEW | {"reviewer": "comment recommend"},
    "reviewer dropped from the next revision": IN_REVIEW,
    "denied": {"contractor": "assign transmit", "representative": "comment act void"},
    "approved": {"representative": "comment void reopen"},
    "certified": {"contractor": "transmit recall", "representative": "comment act reopen"},
    "certified and reopened": IN_REVIEW,
}
# These roles cannot read the register at all.
OUTSIDERS = ("supplier", "owner", "bidder")
ROLES = ("admin", "designer", "contractor", "representative", "reviewer", "other_reviewer", *OUTSIDERS)


def item_that_is(team, state):
    item = team.item(approval_by="Contractor Certified" if "certified" in state else "Owner Approval")
    if state != "without dates":
        team.date(item)
    if state == "withdrawn":
        withdraw_record(actor=team.admin, model=RegisterItem, pk=item.pk)
    if state in ("withdrawn", "without dates", "with dates"):
        return fresh(item)
    team.send(item, {"a.pdf": pdf("a")})
    if "certified" not in state:
        team.ask_reviewer(item)
    match state:
        case "recommended":
            team.recommend(item, "Approved")
        case "reviewer dropped from the next revision":
            team.send(item, {"b.pdf": pdf("b")})
            assign_reviewers(actor=team.representative, item_id=item.pk, step=fresh(item).step, user_ids=[])
        case "denied":
            team.act(item, DENIED)
        case "approved":
            team.act(item, "Approved")
        case "certified and reopened":
            reopen(actor=team.representative, item_id=item.pk, step=fresh(item).step, note="Wrong pump")
    return fresh(item)


def offered_by_pages(actor, item):
    """The steps that the item's page and its latest transmittal's page have a link or a form for."""
    targets = {name: item.url(name) for name in ("withdraw", "transmit", "recall", "void")}
    targets |= {name: url(actor.project, f"items_{name}") for name in ("dates", "concur", "assign")}
    pages = [item.get_absolute_url()]
    if latest := item.transmittals.last():
        targets |= {name: latest.url(name) for name in ("reviewers", "delegate", "comment", "recommend", "act")}
        targets["reopen"] = latest.url("reopen")
        pages.append(latest.get_absolute_url())
    client = client_of(actor)
    found = re.findall(r'(?:href|action)="([^"?]*)', "".join(client.get(page).text for page in pages))
    return {name for name, target in targets.items() if target in found}


def services(team, actor, item):
    """A valid call of each step's service. It returns False if the service skipped the item."""
    one, many = {"actor": actor, "item_id": item.pk}, {"actor": actor, "item_ids": [item.pk]}
    latest, file = item.transmittals.last(), TransmittedFile.objects.first()
    replaces = {"new.pdf": "a.pdf"} if item.status == "resubmit" else None
    return {
        "withdraw": lambda: withdraw_record(actor=actor, model=RegisterItem, pk=item.pk) or not item.withdrawn_at,
        "dates": lambda: schedule.set_dates(**many, values={"needed_on": date(2028, 1, 31)})[0] == 1,
        "concur": lambda: schedule.record_concurrence(**many, concurs=True, note="", seen=timezone.now()) == 1,
        "assign": lambda: assignments.assign(**many, emails=[team.supplier.user.email]),
        "transmit": lambda: team.send(item, None if item.withdrawn_at else {"new.pdf": b"new"}, replaces, actor=actor),
        "reviewers": lambda: assign_reviewers(**one, step=item.step, user_ids=[]),
        "delegate": lambda: delegate_action(**one, step=item.step, user_id=team.reviewer.user.pk),
        # Until something is transmitted, there is no file to comment on.
        "comment": lambda: bool(file) and add_comment(actor=actor, file_id=file.pk, page=1, text="Here"),
        "recommend": lambda: review.recommend(**one, transmittal_id=latest and latest.pk, file_id=None, name=DENIED),
        "act": lambda: team.act(item, DENIED if replaces else "Approved", actor=actor),
        "void": lambda: void_action(**one, step=item.step, reason="Wrong item"),
        "recall": lambda: recall_transmittal(**one, step=item.step),
        "reopen": lambda: reopen(**one, step=item.step, note="Wrong pump"),
    }


def is_accepted(call):
    with transaction.atomic():
        try:
            return call() is not False
        except (Refused, PermissionDenied):
            return False
        finally:
            transaction.set_rollback(True)


@pytest.mark.parametrize("state", EXPECTED)
def test_the_table_the_pages_the_api_and_the_services_agree(team, state):
    team.other_reviewer, team.bidder = member(team.project, "reviewer", name="other"), member(team.project, "bidder")
    item = item_that_is(team, state)
    for role in ROLES:
        actor, expected = getattr(team, role), set(EXPECTED[state].get(role, "").split())
        assert set(available_steps(actor, item)) == expected, role
        assert offered_by_pages(actor, item) == expected, role
        calls = services(team, actor, item)
        assert calls.keys() == STEPS.keys()
        assert {name for name, call in calls.items() if is_accepted(call)} == expected, role
        if role in OUTSIDERS:
            assert client_of(actor).get(item.get_absolute_url()).status_code == 403
            continue
        api = Api(actor)
        for row in (api.get(f"submittals/{item.pk}/"), *api.get("submittals/", withdrawn=True)["results"]):
            assert set(row["available_steps"]) == expected, role


def test_an_earlier_revision_offers_no_step(team):
    item = item_that_is(team, "reviewer dropped from the next revision")
    assert client_of(team.representative).get(item.transmittals.first().get_absolute_url()).context["forms"] == {}


@pytest.mark.parametrize(
    ("state", "status", "by"),
    [
        ("with dates", SubmittalStatus.RESUBMIT, "transmit"),
        ("with dates", SubmittalStatus.CLOSED, "act"),
        ("in review", SubmittalStatus.CLOSED, "recommend"),
        ("with dates", SubmittalStatus.RESUBMIT, ""),
    ],
)
def test_a_move_that_the_table_does_not_list_is_refused(team, state, status, by):
    item = item_that_is(team, state)
    before = item.status, item.step
    with pytest.raises(Refused, match="cannot move an item"):
        advance_item(item, status, by=by)
    assert (fresh(item).status, fresh(item).step) == before


def test_the_api_lists_each_rows_own_steps_with_no_query_for_each(team):
    api, counts = Api(member(team.project, "representative", "reviewer", name="both")), []
    chosen = Api(team.reviewer)
    for _ in range(3):
        for state in ("with dates", "in review", "certified and reopened"):
            item_that_is(team, state)
        with CaptureQueriesContext(connection) as queries:
            api.get("submittals/")
        counts.append(len(queries))
    assert counts[1] == counts[2]
    rows = chosen.get("submittals/")["results"]
    assert [row["available_steps"] for row in rows] == [[], ["comment", "recommend"], []] * 3


def test_one_sides_private_work_does_not_change_what_the_other_reads(team):
    team.send(item := team.item(), {"a.pdf": pdf("a")})
    contractor, representative, path = Api(team.contractor), Api(team.representative), f"submittals/{item.pk}/"
    before = contractor.get(path)
    team.ask_reviewer(item)
    team.recommend(item, DENIED)
    assert contractor.get(path) == before
    before = representative.get(path)
    team.offer(item, {"b.pdf": pdf("b")})
    assert representative.get(path) == before


def test_the_docs_list_every_step():
    section = (ROOT / "docs/submittals.md").read_text().partition("## States and steps")[2].partition("\n## ")[0]
    assert re.findall(r"^\|[^|`]*`(\w+)`", section, re.MULTILINE) == list(STEPS)
