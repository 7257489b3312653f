"""What a member set up ends with their membership or role, and does not come back."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from handover.models import Assignment, UploadLink
from handover.services.submittals import assignments
from handover.services.submittals.links import guest_for_token
from portal.models import Invitation, Mail, User
from portal.services import projects
from portal.services.invitations import find_invitation, invite
from portal.services.tokens import create_token, find_token
from tests.support.portal import client_of, member


def pass_on(actor, email):
    request = assignments.open_requests_for(actor).last()
    return assignments.pass_to_colleague(actor=actor, assignment_id=request.pk, email=email)[email].split("/")[2]


@pytest.fixture
def leaver(team):
    """An admin and contractor with a token, an invitation and a link that was passed on."""
    team.contractor = actor = member(team.project, "admin", "contractor")
    token = create_token(actor=actor, name="Sync", days=30)
    invitation = invite(actor=actor, email="friend@example.com", company="Friends", roles=["admin"])[1]
    link = team.ask_guest(team.item())
    passed = pass_on(guest_for_token(link), "colleague@maker.example.com")

    def working():
        found = find_token(token), find_invitation(invitation), guest_for_token(link), guest_for_token(passed)
        return [name for name, each in zip(("token", "invitation", "link", "passed"), found, strict=True) if each]

    return actor, working


def change(team, actor, *roles, company=""):
    company = company or actor.company.name
    projects.change_member(actor=team.admin, membership_id=actor.membership.pk, company=company, roles=list(roles))


def test_removal_ends_it_all_for_good_and_the_contractor_is_told(team, leaver):
    actor, working = leaver
    others = create_token(actor=team.admin, name="Other", days=1)
    projects.remove_member(actor=team.admin, membership_id=actor.membership.pk)
    member(team.project, "admin", "contractor")
    assert working() == [] and find_token(others)
    notice = Mail.objects.get(subject__contains="no longer work")
    assert (notice.to, "sales@maker.example.com" in notice.body) == ("contractor@depot.example.com", True)


@pytest.mark.parametrize(
    ("roles", "left"),
    [
        ("admin contractor owner", ["token", "invitation", "link", "passed"]),
        ("contractor", ["link", "passed"]),
        ("admin", ["invitation"]),
        ("supplier", []),
    ],
)
def test_losing_a_role_ends_what_needed_it(team, leaver, roles, left):
    actor, working = leaver
    change(team, actor, *roles.split())
    assert working() == left


@pytest.mark.parametrize("how", ["removed", "moved"])
def test_a_link_that_a_supplier_passed_on_ends_when_they_leave_the_company(team, how):
    team.offer(team.item(), {"a.pdf": b"a"})
    link = pass_on(team.supplier, "private@example.com")
    if how == "removed":
        projects.remove_member(actor=team.admin, membership_id=team.supplier.membership.pk)
    else:
        change(team, team.supplier, "supplier", company="A rival")
    assert guest_for_token(link) is None


def test_a_colleague_cannot_let_a_removed_member_back_in(team):
    guest = guest_for_token(team.ask_guest(team.item(), company=team.supplier.company.name))
    projects.remove_member(actor=team.admin, membership_id=team.supplier.membership.pk)
    with pytest.raises(ValidationError, match="was removed"):
        pass_on(guest, team.supplier.user.email)


def test_deactivating_an_account_ends_it_all(team, leaver):
    actor, working = leaver
    operator = client_of(User.objects.create_superuser("operator@example.com"))
    page = reverse("admin:portal_user_change", args=[actor.user.pk])
    assert [operator.post(page, values).status_code for values in ({}, {"is_active": "on"})] == [302, 302]
    assert working() == []


@pytest.mark.database
@pytest.mark.parametrize(("removed", "left"), [(True, []), (False, ["token", "invitation", "link", "passed"])])
def test_the_upgrade_ends_what_an_earlier_removal_left(team, leaver, monkeypatch, removed, left):
    actor, working = leaver
    Invitation.objects.update(sent_by=None)
    UploadLink.objects.update(made_by=None)
    if removed:
        monkeypatch.setattr(projects, "end_access", lambda *arguments: None)
        projects.remove_member(actor=team.admin, membership_id=actor.membership.pk)
        member(team.project, "admin", "contractor")
    import_module("portal.migrations.0005_end_old_access").end_old_access(apps, None)
    import_module("handover.migrations.0006_end_old_links").end_old_links(apps, None)
    assert working() == left
    assert Invitation.objects.get().sent_by == UploadLink.objects.get(parent=None).made_by == actor.user


def test_assigning_takes_no_more_queries_for_more_items(team):
    def queries(items):
        with CaptureQueriesContext(connection) as captured:
            assignments.assign(actor=team.contractor, item_ids=[i.pk for i in items], emails=[team.supplier.user.email])
        return len(captured)

    items = [team.item(f"Item {number}") for number in range(30)]
    queries(items[:1])
    assert queries(items[:3]) == queries(items)
    assert Assignment.objects.filter(user=team.supplier.user).count() == 30
