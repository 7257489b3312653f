"""Mail at each hand-off. The caller chooses who is told, and so keeps the walls."""

from collections.abc import Iterable, Sequence

from portal import mail
from portal.actors import Actor
from portal.models import Membership, User
from portal.roles import Role

_MOST_LISTED = 30


def members_with(*roles: Role) -> list[Membership]:
    members = Membership.objects.filter(ended_at=None, user__is_active=True).select_related("user", "company")
    return [member for member in members if not set(roles).isdisjoint(member.roles)]


def tell(actor: Actor, emails: Iterable[str], news: str, items: Sequence[object], path: str, note: str = "") -> None:
    """One message to each, however many items it is about. Nobody is told of their own act."""
    subject = f"{actor.project}: {news}" + (f": {items[0]}" if len(items) == 1 else "")
    context = {
        "news": news,
        "note": note,
        "items": items[:_MOST_LISTED],
        "more": max(0, len(items) - _MOST_LISTED),
        "link": mail.site_url(path),
    }
    for email in dict.fromkeys(emails):
        if not (actor.user and actor.user.email == email):
            mail.send_after_commit(email, subject, "submittals/mail/news.txt", context)


def addresses(*roles: Role, only: Iterable[User | None] | None = None) -> list[str]:
    """Of the members with these roles. Someone who has left, or changed sides, is told nothing more."""
    chosen = None if only is None else set(only)
    return [member.user.email for member in members_with(*roles) if chosen is None or member.user in chosen]
