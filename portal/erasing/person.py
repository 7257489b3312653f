"""What the portal knows about the person who is to be erased."""

import re
from dataclasses import dataclass
from functools import cached_property

from portal.db.dumps import all_rows
from portal.models import Company, LogEntry, Membership, User


@dataclass
class Person:
    email: str
    user: User | None
    """None for someone who is known only by address, such as the holder of an upload link."""
    names: list[str]
    """Today's name, and the earlier ones that the log shows."""
    placeholder: str = ""

    @classmethod
    def find(cls, email: str) -> "Person":
        email = email.strip().lower()
        if not (user := User.objects.filter(email__iexact=email).first()):
            return cls(email, None, [])
        logged = all_rows(LogEntry).filter(user=user).order_by("who").values_list("who", flat=True).distinct()
        return cls(
            email, user, [name for name in dict.fromkeys([user.name, *logged]) if name and name.lower() != email]
        )

    @property
    def placeholder_email(self) -> str:
        # No mail can be delivered to the domain `invalid`.
        return f"{self.placeholder.lower().replace(' ', '-')}@erased.invalid"

    @cached_property
    def _address(self) -> re.Pattern[str]:
        """Matches the address, but not a longer one that contains it."""
        return re.compile(rf"(?<![\w.+%-])(?<!\w'){re.escape(self.email)}(?![\w-]|\.\w)", re.IGNORECASE)

    @cached_property
    def _name(self) -> re.Pattern[str]:
        """Matches the names. Another person's or a company's longer name matches as the group `other`."""
        others: set[str] = set()
        for name in self.names:
            for rows in (User.objects.exclude(email__iexact=self.email), Company.objects.all()):
                others |= set(
                    rows.filter(name__icontains=name).exclude(name__iexact=name).values_list("name", flat=True)
                )
        longer = "|".join(map(re.escape, sorted(others - set(self.names), key=len, reverse=True))) or "(?!)"
        # A single word, such as “Mark”, counts only where the portal itself would have written a name.
        own = [
            f"(?i:{re.escape(name)})" if " " in name else rf"(?:^|(?<=, )){re.escape(name)}(?=$|, | \(| cancelled )"
            for name in sorted(self.names, key=len, reverse=True)
        ]
        return re.compile(rf"(?<!\w)(?:(?P<other>{longer})|{'|'.join(own) or '(?!)'})(?!\w)")

    @cached_property
    def _companies(self) -> dict[int, int | None]:
        """The projects in which the person's name can appear, each with their company there."""
        if not self.user:
            return {}
        logged = all_rows(LogEntry).filter(user=self.user).order_by().values_list("project", flat=True).distinct()
        return dict.fromkeys(logged) | dict(
            all_rows(Membership).filter(user=self.user).values_list("project", "company")
        )

    @cached_property
    def _namesakes(self) -> dict[int, dict[int, int | None]]:
        """For each project, the others who have or had the same name there, as user id to company id."""
        found: dict[int, dict[int, int | None]] = {}
        for name in self.names:
            for rows in (all_rows(LogEntry).filter(who=name), all_rows(Membership).filter(user__name__iexact=name)):
                others = rows.filter(user__isnull=False).exclude(user=self.user).order_by().distinct()
                for project, user, company in others.values_list("project", "user", "company"):
                    found.setdefault(project, {})[user] = company
        return found
