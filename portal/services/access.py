"""Ending the access that a person set up, once they lose the right to it."""

from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from django.utils.module_loading import import_string

from portal.models import Invitation, Project, Token, User
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, EVERYONE, Role, Roles, Side


def end_access(actor: Actor, user: User, *, kept: Roles = frozenset()) -> None:
    """End a user's API tokens, and whatever they gave out that the roles in `kept` could not have.

    Nothing here comes back if the user is invited again. The caller must hold the project's lock.
    """
    now = timezone.now()
    for token in Token.objects.filter(user=user, revoked_at=None, expires_at__gt=now):
        token.revoked_at = now
        token.save()
        audit.log(actor, "revoked", token, side=Side.ADMIN)
    if Role.ADMIN not in kept:
        open_ones = Invitation.objects.filter(closed_at=None, expires_at__gt=now)
        for invitation in open_ones.filter(Q(sent_by=user) | Q(email=user.email)):
            invitation.closed_at = now
            invitation.save()
            audit.log(actor, "revoked", invitation, side=Side.ADMIN)
    for path in settings.END_ACCESS_HOOKS:
        import_string(path)(actor, user, kept)


def _operator_in(project: Project, operator: User | None) -> Actor:
    """The actor for an operator's act, which archiving does not stop. `None` is the operator at the shell."""
    return Actor(project, EVERYONE, operator, is_operator=True).despite_archive()


def end_access_everywhere(*, operator: User | None, user: User) -> None:
    """For an account that has been deactivated or is no longer an operator. Call it after saving the account."""
    for project in Project.objects.filter(deleting_since=None):
        remaining = Actor.for_user(user, project)
        with (actor := _operator_in(project, operator)).writing(ADMINS):
            end_access(actor, user, kept=remaining.roles if remaining else frozenset())
