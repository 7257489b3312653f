"""E-mail notifications. The caller chooses the recipients, and must keep each side's private work from the other."""

from collections.abc import Iterable, Sequence

from portal import mail
from portal.models import Membership, User
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role

_MAX_LISTED = 30


def members_with_roles(*roles: Role) -> list[Membership]:
    members = Membership.objects.filter(ended_at=None, user__is_active=True).select_related("user", "company")
    return [member for member in members if not set(roles).isdisjoint(member.roles)]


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
    chosen = None if only is None else set(only)
    return [member.user.email for member in members_with_roles(*roles) if chosen is None or member.user in chosen]
