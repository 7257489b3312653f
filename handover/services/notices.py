"""E-mail notifications. The caller chooses the recipients, and must keep each side's private work from the other."""

from collections.abc import Iterable, Sequence

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from portal import mail
from portal.models import Membership, User
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role

_MAX_LISTED = 30


def current_members(*roles: Role) -> QuerySet[Membership]:
    """The active members who have any of these roles."""
    # SQLite cannot look inside a JSON list, so we look for the quoted name in its text.
    has_role = Q(pk__in=[])
    for role in roles:
        has_role |= Q(roles_text__contains=f'"{role}"')
    members = Membership.objects.filter(ended_at=None, user__is_active=True)
    return members.alias(roles_text=Cast("roles", TextField())).filter(has_role)


def members_with_roles(*roles: Role) -> list[Membership]:
    return list(current_members(*roles).select_related("user", "company"))


def send_notice(
    actor: Actor, emails: Iterable[str], news: str, items: Sequence[object], path: str, note: str = ""
) -> None:
    """Send each recipient one e-mail that covers all the items. The actor is not notified of their own action."""
    subject = f"{actor.project}: {news}" + (f": {items[0]}" if len(items) == 1 else "")
    context = {
        "news": news,
        "note": note,
        "items": items[:_MAX_LISTED],
        "more": max(0, len(items) - _MAX_LISTED),
        "link": mail.site_url(path),
    }
    for email in dict.fromkeys(emails):
        if not (actor.user and actor.user.email == email):
            mail.send_after_commit(email, subject, "handover/submittals/mail/news.txt", context)


def member_emails(*roles: Role, only: Iterable[User | None] | None = None) -> list[str]:
    """The e-mail addresses of current members with these roles. Anyone who left or changed sides is omitted."""
    members = current_members(*roles)
    if only is not None:
        members = members.filter(user__in=[user for user in only if user])
    return list(members.values_list("user__email", flat=True))
