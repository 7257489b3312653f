"""Erasing a person, and resetting a second factor."""

import pytest
from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.urls import reverse

from documents.models import Version
from handover.models import Assignment, Contact, Floor, IssuedRow, Transmittal
from handover.services.closeout.exports import request_export
from handover.services.records.editing import save_record
from handover.services.submittals.links import guest_for_token
from portal.db.dumps import all_rows
from portal.errors import Refused
from portal.models import LogEntry, Mail, Membership, OperatorLogEntry, User
from portal.services.erasure import erase_person
from portal.services.invitations import invite
from portal.services.operating import archive_project
from portal.services.projects import get_or_create_company, save_membership
from portal.services.tasks import cancel_task
from portal.services.tokens import create_token, find_token
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.files import small_building
from tests.support.portal import PASSWORD, bring_in, client_of, exported, member, new_project, upload, url
from tests.support.submittals import Team

pytestmark = pytest.mark.database
NAME, EMAIL = "Zoë Whitlock", "zoe@builder.example.com"


def person(project, *roles, name=NAME, email=EMAIL, company="Builder"):
    user = User.objects.filter(email=email).first() or User.objects.create_user(email, PASSWORD, name=name)
    with in_project(project):
        save_membership(project, user, get_or_create_company(company), roles)
    return Actor.for_user(user, project)


def places_with(*details):
    """Each column of the whole database that holds one of the details."""
    return {
        f"{model.__name__}.{column}"
        for model in apps.get_models()
        if model._meta.managed
        for row in all_rows(model).values()
        for column, value in row.items()
        if any(detail.lower() in str(value).lower() for detail in details)
    }


def test_nothing_of_the_person_is_left_and_the_history_is_whole(project, root):
    team = Team(project)
    zoe = team.contractor = team.representative = person(project, "admin", "contractor", "representative")
    bring_in(zoe, small_building())
    item = team.item(description=f"Ask {NAME.upper()} at {EMAIL.title()}.")
    link = team.ask_guest(team.item("Valves"))
    team.send(item, {"one.txt": b"one"})
    team.act(item, "Approved")
    save_record(actor=zoe, model=Floor, values={"name": "Roof"})
    contact = Contact.objects.get(email=EMAIL)
    save_record(actor=zoe, model=Contact, pk=contact.pk, values={"phone": "555-0142"})
    cancel_task(actor=zoe, task_id=request_export(actor=zoe, format="cobie").task_id)
    token, session = create_token(actor=zoe, name=f"{NAME}'s laptop", days=1), client_of(zoe)
    session.get(url(project, "version_download", upload(zoe, publish=True).pk))
    exported(zoe, "cobie2007")
    EmailAddress.objects.create(user=zoe.user, email=EMAIL)
    Authenticator.objects.create(user=zoe.user, type="totp", data={"secret": "a-totp-secret"})
    Mail.objects.create(to=EMAIL, subject="Waiting", body="Mail")
    invite(actor=Actor.as_operator(other := new_project("other")), email=EMAIL, company="Builder", roles=["owner"])
    archive_project(operator=None, project=other)
    client = client_of(root)
    client.post(reverse("admin:portal_user_change", args=[zoe.user.pk]), {"name": "Zoë Marsh", "is_active": "on"})
    archive_project(operator=None, project=project)
    entries, ledger = set(LogEntry.objects.values_list("pk", "action", "at")), list(IssuedRow.objects.values())
    details = (EMAIL, "Zoë", "Whitlock", "Marsh", "555-0142", "a-totp-secret", zoe.user.password)
    assert len(places_with(*details)) > 20

    page = f"{reverse('operator_erase')}?account={zoe.user.pk}"
    assert f"Zoë Marsh, {NAME}" in client.get(page).text
    assert "to confirm" in client.post(page, {"confirm": "root@example.com"}).text
    assert client.post(page, {"confirm": EMAIL}).status_code == 302

    assert places_with(*details) == {"IssuedRow.cells"} and list(IssuedRow.objects.values()) == ledger
    placeholder = f"Former user {zoe.user.pk}"
    assert entries <= set(LogEntry.objects.values_list("pk", "action", "at"))
    assert set(LogEntry.objects.filter(user=zoe.user).values_list("who", flat=True)) == {placeholder}
    assert Transmittal.objects.get().sent_by == f"{placeholder}, Builder"
    assert Floor.objects.get(name="Roof").created_by.company == "Builder"
    assert not (find_token(token) or guest_for_token(link) or Membership.objects.filter(user=zoe.user, ended_at=None))
    assert not Session.objects.filter(pk=session.cookies["sessionid"].value).exists()
    assert placeholder in client.get(reverse("operator_log")).text
    with pytest.raises(Refused, match="already erased"):
        erase_person(operator=root, email=User.objects.get(pk=zoe.user.pk).email)


def test_namesakes_and_similar_details_are_spared(project):
    people = [
        person(project, "designer"),
        person(project, "designer", email="zoe@studio.example.com", company="Studio"),
        person(project, "designer", email="zoe2@builder.example.com"),
        person(project, "designer", name=f"{NAME}-Ng", email=f"a.{EMAIL}"),
        person(new_project("other"), "designer", email=f"{EMAIL}.au"),
    ]
    versions = []
    for number, actor in enumerate(people):
        with in_project(actor.project):
            versions.append(upload(actor, f"{number}.txt", b"text", publish=True))
    values = {"name": f"{NAME} Wing", "description": f"{NAME} asked a.{EMAIL} and {EMAIL}.au"}
    floor = save_record(actor=people[3], model=Floor, values=values)

    done = erase_person(operator=None, email=EMAIL.upper())

    names = [done.placeholder, NAME, NAME, f"{NAME}-Ng", NAME]
    assert [all_rows(Version).get(pk=each.pk).uploaded_by for each in versions] == names
    assert [all_rows(LogEntry).filter(user=each.user).first().who for each in people] == names
    assert Floor.objects.filter(pk=floor.pk, **values).exists() and done.unclear


def test_a_one_word_name_is_replaced_only_where_it_names_the_person(project):
    version = upload(mason := person(project, "designer", name="Mason"))
    values = {"name": "Mason", "description": "Mason, to repoint the wall"}
    save_record(actor=mason, model=Floor, values=values)
    done = erase_person(operator=None, email=EMAIL)
    assert (
        Version.objects.get(pk=version.pk).uploaded_by == done.placeholder and Floor.objects.filter(**values).exists()
    )


def test_a_name_in_a_title_goes_with_the_address_and_is_otherwise_counted(project):
    designer = person(project, "designer")
    for name in (f"Ask {NAME}, {EMAIL}", f"{NAME} Hall"):
        save_record(actor=designer, model=Floor, values={"name": name})
    done = erase_person(operator=None, email=EMAIL)
    assert [NAME in floor.name for floor in Floor.objects.order_by("pk")] == [False, True]
    assert done.unclear == 1


def test_a_program_that_syncs_gets_the_placeholder(project):
    team = Team(project)
    team.representative = person(project, "representative")
    team.send(item := team.item(), {"one.txt": b"one"})
    team.act(item, "Approved")
    client, route = client_of(team.admin), url(project, "api_transmittal_list")
    since = client.get(route).json()["modified_until"]
    done = erase_person(operator=None, email=EMAIL)
    assert done.placeholder in client.get(route, {"modified_since": since}).text


def test_a_guest_is_erased_by_address(project, root):
    team, client = Team(project), client_of(root)
    token = team.ask_guest(team.item(), EMAIL)
    team.offer_as_guest(token, {"guest.txt": b"guest"})
    assert "differ" in client.post(reverse("operator_erase"), {"email": EMAIL, "confirm": f"a{EMAIL}"}).text
    assert (
        "Nothing in the portal"
        in client.post(reverse("operator_erase"), dict.fromkeys(["email", "confirm"], EMAIL[1:])).text
    )
    with pytest.raises(CommandError, match="Add --yes"):
        call_command("erase_person", EMAIL)
    call_command("erase_person", EMAIL, "--yes")
    assert places_with(EMAIL) == set() and guest_for_token(token) is None and not Assignment.objects.get().is_live
    assert Version.objects.get().uploaded_by == OperatorLogEntry.objects.get().label
    assert not Mail.objects.filter(to__endswith=".invalid").exists()


def test_an_operator_always_remains(root):
    with pytest.raises(Refused, match="yourself"):
        erase_person(operator=root, email=root.email)
    with pytest.raises(Refused, match="only operator"):
        erase_person(operator=None, email=root.email)


def test_a_reset_lets_the_password_alone_sign_in(project, root, client):
    user, other = member(project, "owner").user, member(project, "designer").user
    for each in (user, other):
        Authenticator.objects.create(user=each, type="totp", data={"secret": "secret"})
    phone, operator = client_of(user), client_of(root)
    page = reverse("operator_second_factor", args=[user.pk])
    assert page in operator.get(reverse("operator_people")).text
    operator.post(page)
    assert phone.get("/").status_code == 302 and Mail.objects.get().to == user.email
    assert client.post(reverse("account_login"), {"login": user.email, "password": PASSWORD}).url == "/"
    assert OperatorLogEntry.objects.filter(operator=root, person=user).exists()
    assert "has no second factor" in operator.post(page).text and Authenticator.objects.get().user == other
    call_command("reset_second_factor", other.email, "--yes")
    assert not Authenticator.objects.exists()
