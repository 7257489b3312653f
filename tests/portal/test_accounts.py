import re
import time
from datetime import timedelta

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from portal.errors import Refused
from portal.mail import retry_pending_mail
from portal.models import Invitation, LogEntry, Mail, Project, User
from portal.services import invitations, projects
from portal.tenancy.actors import Actor
from tests.support.portal import PASSWORD, client_of, member, new_project, url
from tests.support.servers import free_ports


def sign_in(email, password=PASSWORD):
    client = Client()
    return client, client.post(reverse("account_login"), {"login": email, "password": password})


def is_signed_in(client):
    return client.get("/").status_code == 200


def link_in(message):
    return re.search(r"http://testserver(\S+)", message.body)[1]


@pytest.fixture
def admin(project):
    return member(project, "admin")


def test_sign_in_is_by_address_in_any_case(admin):
    assert is_signed_in(sign_in(admin.user.email.upper())[0])
    assert not is_signed_in(sign_in(admin.user.email, "wrong")[0])


@pytest.mark.database
def test_repeated_failures_lock_even_the_right_password_out(admin):
    for _ in range(5):
        sign_in(admin.user.email, "wrong")
    client, response = sign_in(admin.user.email)
    assert "Too many failed login attempts" in response.text
    assert not is_signed_in(client)


def test_a_password_is_reset_by_mail_once(admin, client, mailoutbox):
    for address in ("unknown@example.com", admin.user.email):
        assert client.post(reverse("account_reset_password"), {"email": address}).status_code == 302
    retry_pending_mail()
    (message,) = mailoutbox
    assert message.subject.count("[Handover Portal]") == 1
    new = "another long password"
    client.post(client.get(link_in(message)).url, {"password1": new, "password2": new})
    assert is_signed_in(sign_in(admin.user.email, new)[0])
    assert "Bad Token" in Client().get(link_in(message), follow=True).text


def test_a_reset_with_mail_down_looks_the_same_for_any_address_and_waits(admin, client, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, (settings.EMAIL_PORT,) = "127.0.0.1", free_ports()
    known, unknown = (
        client.post(reverse("account_reset_password"), {"email": address})
        for address in (admin.user.email, "unknown@example.com")
    )
    assert (known.status_code, known.url) == (unknown.status_code, unknown.url)
    retry_pending_mail()
    assert Mail.objects.values_list("to", "attempts").get() == (admin.user.email, 1)


def test_a_second_factor_guards_the_portal_and_the_admin(admin):
    def code(secret):
        return format_hotp_value(hotp_value(secret, int(time.time()) // 30))

    client, _ = sign_in(admin.user.email)
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    secret = client.get(reverse("mfa_activate_totp")).context["form"].secret
    client.post(reverse("mfa_activate_totp"), {"code": code(secret)})

    client, response = sign_in(admin.user.email)
    assert response.url == reverse("mfa_authenticate")
    client.post(response.url, {"code": "000000"})
    assert not is_signed_in(client)
    (other := Client()).post(reverse("admin:login"), {"username": admin.user.email, "password": PASSWORD})
    assert not is_signed_in(other)

    client, response = sign_in(admin.user.email)
    client.post(response.url, {"code": code(secret)})
    assert is_signed_in(client)


def test_an_invitation_makes_the_account_and_works_once(admin, mailoutbox):
    values = {"email": "New@Example.com", "company": "Builders", "roles": ["contractor", "designer"]}
    page = client_of(admin).post(url(admin.project, "invitation_add"), values).text
    link = link_in(mailoutbox[0])
    assert link in page
    assert link.split("/")[2] not in str(Invitation.objects.values())
    client = Client()
    assert "too short" in client.post(link, {"name": "New", "password": "short"}).text
    assert client.post(link, {"name": "New", "password": PASSWORD}).url == admin.project.get_absolute_url()
    joined = Actor.for_user(User.objects.get(email="new@example.com"), admin.project)
    assert (joined.roles, joined.company.name) == ({"contractor", "designer"}, "Builders")
    assert is_signed_in(client)
    assert Client().get(link).status_code == 404


def test_with_a_mail_server_the_link_goes_only_to_the_invited(admin, settings, mailoutbox):
    settings.SENDS_EMAIL = True
    projects.update_project(actor=admin, name="Two\nlines", time_zone="UTC")
    values = {"email": "new@example.com", "company": "Builders", "roles": ["owner"]}
    page = client_of(admin).post(url(admin.project, "invitation_add"), values, follow=True).text
    assert link_in(mailoutbox[0]) not in page
    assert mailoutbox[0].subject.endswith("Join Two lines")


def test_an_invitation_never_opens_an_account_that_exists(admin):
    existing = member(new_project("other"), "designer").user
    _, token = invitations.invite(actor=admin, email=existing.email, company="Studio", roles=["designer"])
    link = reverse("invitation_accept", args=[token])
    assert "/login/" in Client().post(link, {"name": "Thief", "password": "another long password"}).url
    assert client_of(admin).post(link).status_code == 403
    assert Actor.for_user(existing, admin.project) is None
    client_of(existing).post(link)
    assert Actor.for_user(existing, admin.project).roles == {"designer"}


@pytest.mark.parametrize("end", ["expired", "revoked", "replaced"])
def test_an_ended_invitation_gives_nothing(admin, client, end):
    values = {"actor": admin, "email": "new@example.com", "company": "Builders", "roles": ["owner"]}
    invitation, token = invitations.invite(**values)
    if end == "expired":
        Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    elif end == "revoked":
        invitations.revoke_invitation(actor=admin, invitation=invitation)
    else:
        invitations.invite(**values)
    response = client.post(reverse("invitation_accept", args=[token]), {"name": "New", "password": PASSWORD})
    assert response.status_code == 404
    assert not User.objects.filter(email="new@example.com").exists()


def test_whoever_creates_a_project_is_its_admin(project):
    user = User.objects.create_user("founder@example.com", creates_projects=True)
    client = client_of(user)
    assert "is taken" in client.post(reverse("project_add"), {"name": "X", "slug": "depot", "company": "Studio"}).text
    client.post(reverse("project_add"), {"name": "Depot", "company": "Studio"})
    assert Actor.for_user(user, Project.objects.get(slug="depot-2")).roles == {"admin"}


def test_a_removed_member_is_an_outsider_and_the_last_admin_stays(admin):
    client = client_of(designer := member(admin.project, "designer"))
    projects.remove_member(actor=admin, membership_id=designer.membership.pk)
    assert client.get(admin.project.get_absolute_url()).status_code == 404
    assert LogEntry.objects.first().action == "membership.removed"
    with pytest.raises(Refused, match="only admin"):
        projects.remove_member(actor=admin, membership_id=admin.membership.pk)
    with pytest.raises(Refused, match="only admin"):
        projects.change_member(actor=admin, membership_id=admin.membership.pk, company="Any", roles=["owner"])


def test_a_person_changes_their_own_name(project):
    client = client_of(actor := member(project, "owner"))
    assert "Head of Estates" in client.post(reverse("account_name"), {"name": "Head of Estates"}, follow=True).text
    assert User.objects.get(name="Head of Estates") == actor.user
