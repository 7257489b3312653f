"""E-mail notifications. The caller chooses the recipients, and must keep each side's private work from the other."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from handover.services.tracking.due_lines import _line_text, _with_due_dates
from portal import mail
from portal.models import Membership, User
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role

_MAX_LISTED = 30
_Held = defaultdict[tuple[str, str], list[tuple[Sequence[object], str]]]
_held: ContextVar[_Held | None] = ContextVar("held_notices", default=None)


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
    if (held := _held.get()) is not None:
        for email in dict.fromkeys(emails):
            held[email, news].append((items, note))
        return
    subject = f"{actor.project}: {news}" + (f": {items[0]}" if len(items) == 1 else "")
    context = {
        "news": news,
        "note": note,
        "items": _with_due_dates(items[:_MAX_LISTED]),
        "more": max(0, len(items) - _MAX_LISTED),
        "link": mail.site_url(path),
    }
    for email in dict.fromkeys(emails):
        if not (actor.user and actor.user.email == email):
            mail.send_after_commit(email, subject, "handover/submittals/mail/news.txt", context)


@contextmanager
def combining_notices(actor: Actor, path: str) -> Iterator[None]:
    """Hold back the block's notices, and then send each person one for each piece of news, linking to `path`."""
    held: _Held = defaultdict(list)
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
    for (email, news), parts in held.items():
        notes = list(dict.fromkeys(note for _, note in parts))
        if len(notes) > 1:
            notes = [f"{', '.join(map(str, items))}\n{note}" for items, note in parts if note]
        send_notice(actor, [email], news, [item for items, _ in parts for item in items], path, "\n\n".join(notes))


@contextmanager
def _one_notice_each(actor: Actor, path: str, summary: str, note: str = "") -> Iterator[None]:
    """Like `combining_notices`, but a person with several pieces of news gets them in one e-mail, under `summary`."""
    held: _Held = defaultdict(list)
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
    by_person: defaultdict[str, dict[str, list[tuple[Sequence[object], str]]]] = defaultdict(dict)
    for (email, news), parts in held.items():
        by_person[email][news] = parts
    for email, pieces in by_person.items():
        paragraphs = [note]
        for news, parts in pieces.items():
            if len(pieces) > 1:
                lines = _with_due_dates([item for items, _ in parts for item in items])
                paragraphs.append("\n".join([news, *(f"- {_line_text(line)}" for line in lines)]))
            notes = {text for _, text in parts}
            paragraphs += notes if len(notes) == 1 else [f"{items[0]}\n{text}" for items, text in parts if text]
        headline = summary if len(pieces) > 1 else next(iter(pieces))
        listed = [] if len(pieces) > 1 else list(dict.fromkeys(each for items, _ in pieces[headline] for each in items))
        send_notice(actor, [email], headline, listed, path, "\n\n".join(dict.fromkeys(filter(None, paragraphs))))


def member_emails(*roles: Role, only: Iterable[User | None] | None = None) -> list[str]:
    """The e-mail addresses of current members with these roles. Anyone who left or changed sides is omitted."""
    members = current_members(*roles)
    if only is not None:
        members = members.filter(user__in=[user for user in only if user])
    return list(members.values_list("user__email", flat=True))
