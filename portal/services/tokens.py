"""Personal tokens for the API."""

import secrets
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from portal.files.hashing import hash_token
from portal.models import Token
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, EVERYONE, Side
from portal.tenancy.scoping import across_projects

MAX_DAYS = 730
# The prefix lets scanners for leaked secrets recognise a token.
_PREFIX = "hpt_"


def _active_tokens() -> QuerySet[Token]:
    return Token.objects.filter(revoked_at=None, expires_at__gt=timezone.now()).select_related("user", "project")


def visible_tokens(actor: Actor) -> QuerySet[Token]:
    return _active_tokens() if actor.has(ADMINS) else _active_tokens().filter(user=actor.user)


def create_token(*, actor: Actor, name: str, days: int, may_write: bool = False) -> str:
    """Create a token and return its secret, which is stored only as a hash."""
    if not (actor.user and 1 <= days <= MAX_DAYS):
        raise ValidationError(
            {
                "days": gettext("A token belongs to a person, and lasts from 1 to {most_days} days.").format(
                    most_days=MAX_DAYS
                )
            }
        )
    secret = _PREFIX + secrets.token_urlsafe(32)
    with actor.writing(EVERYONE):
        token = Token.objects.create(
            project=actor.project,
            user=actor.user,
            name=name,
            token_hash=hash_token(secret),
            may_write=may_write,
            expires_at=timezone.now() + timedelta(days=days),
        )
        audit.log(actor, "created", token, side=Side.ADMIN)
    return secret


def revoke_token(*, actor: Actor, token_id: int) -> None:
    with actor.despite_archive().writing(EVERYONE):
        for token in visible_tokens(actor).filter(pk=token_id):
            token.revoked_at = timezone.now()
            token.save()
            audit.log(actor, "revoked", token, side=Side.ADMIN)


def find_token(secret: str) -> Token | None:
    with across_projects():
        return _active_tokens().filter(token_hash=hash_token(secret), user__is_active=True).first()
