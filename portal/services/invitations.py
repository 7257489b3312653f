"""Invitations, which are the only way to get an account or to join a project."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from portal.errors import Refused
from portal.files.hashing import hash_token
from portal.models import Invitation, Membership, User
from portal.services.projects import get_or_create_company, save_membership
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, Role, Side
from portal.tenancy.scoping import across_projects


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(closed_at=None, expires_at__gt=timezone.now())


def invite(*, actor: Actor, email: str, company: str, roles: list[str]) -> tuple[Invitation, str]:
    """Return a new invitation and its token, which is stored only as a hash.

    Any earlier invitation to the same e-mail address stops working.
    """
    email, token = email.strip().lower(), secrets.token_urlsafe(32)
    with actor.writing(ADMINS):
        if Membership.objects.filter(user__email=email, ended_at=None).exists():
            raise Refused(gettext("{email} is already a member. Change their roles instead.").format(email=email))
        open_invitations().filter(email=email).update(closed_at=timezone.now())
        invitation = Invitation.objects.create(
            project=actor.project,
            email=email,
            sent_by=actor.user,
            company=get_or_create_company(company),
            roles=[Role(role).value for role in roles],
            token_hash=hash_token(token),
            expires_at=timezone.now() + timedelta(days=settings.INVITATION_DAYS),
        )
        audit.log(actor, "sent", invitation, [("roles", "", invitation.role_names)], side=Side.ADMIN)
    return invitation, token


def revoke_invitation(*, actor: Actor, invitation: Invitation) -> None:
    with actor.despite_archive().writing(ADMINS):
        if open_invitations().filter(pk=invitation.pk).update(closed_at=timezone.now()):
            audit.log(actor, "revoked", invitation, side=Side.ADMIN)


def find_invitation(token: str) -> Invitation | None:
    with across_projects():
        return open_invitations().select_related("project", "company").filter(token_hash=hash_token(token)).first()


def accept_invitation(*, invitation: Invitation, user: User | None, name: str = "", password: str = "") -> User:
    """Join the project as the signed-in user, or create the account.

    An invitation never signs anyone in to an existing account.
    """
    with Actor.as_operator(invitation.project).writing(ADMINS):
        if not open_invitations().filter(pk=invitation.pk).update(closed_at=timezone.now()):
            raise Refused(gettext("This invitation is no longer open. Ask for a new one."))
        if user != User.objects.filter(email__iexact=invitation.email).first():
            raise PermissionDenied(
                gettext("This invitation is for {email}. Sign in with that e-mail address.").format(
                    email=invitation.email
                )
            )
        user = user or User.objects.create_user(invitation.email, password, name=name)
        membership = save_membership(invitation.project, user, invitation.company, invitation.roles)
        actor = Actor(invitation.project, frozenset(), user, membership)
        audit.log(actor, "joined", membership, [("roles", "", membership.role_names)], side=Side.ADMIN)
    return user
