"""Late items, by whoever has them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext

from handover.models import SubmittalStatus
from portal.tenancy.roles import Role


@dataclass(frozen=True)
class _LateGroup:
    name: str
    ball_in_court: str
    items: list[Any]
    """The latest first."""
    responsible: str = ""
    """Set if the group is the part of the contractor's items that one company owes."""

    @property
    def count(self) -> int:
        return len(self.items)

    @property
    def longest(self) -> int:
        return int(self.items[0].days_late)

    @property
    def average(self) -> float:
        return round(float(sum(item.days_late for item in self.items)) / self.count, 1)


def _separate(text: str, known: Collection[str]) -> list[str]:
    """The names in a cell of the log. A name may itself have a comma, so the longest known one is taken first."""
    parts, names = text.split(", ") if text else [], []
    while parts:
        size = next((n for n in range(len(parts), 0, -1) if ", ".join(parts[:n]) in known), len(parts))
        names.append(", ".join(parts[:size]))
        del parts[:size]
    return list(dict.fromkeys(names))


def _most_first(groups: Iterable[_LateGroup]) -> list[_LateGroup]:
    return sorted(groups, key=lambda group: (-group.count, -group.longest, group.name))


def _late_groups(items: Iterable[Any], suppliers: Collection[str], reviewers: dict[str, str]) -> list[_LateGroup]:
    """Group by ball in court, so that no supplier is blamed for a late review. `reviewers` gives each one's company."""
    contractor, held, owed = str(Role.CONTRACTOR.label), defaultdict(list), defaultdict(list)
    for item in sorted((item for item in items if item.days_late), key=lambda item: -item.days_late):
        is_in_review = item.status == SubmittalStatus.IN_REVIEW
        for holder in _separate(item.ball_in_court, reviewers if is_in_review else suppliers):
            name = f"{reviewers[holder]} ({holder})" if is_in_review and holder in reviewers else holder
            held[name, holder].append(item)
        for company in _separate(item.responsible, suppliers) if item.ball_in_court == contractor else ():
            owed[company].append(item)
    label = gettext("{contractor}, for {company}")
    parts = [
        _LateGroup(label.format(contractor=contractor, company=company), contractor, late, company)
        for company, late in owed.items()
    ]
    groups = []
    for group in _most_first(_LateGroup(name, holder, late) for (name, holder), late in held.items()):
        groups += [group, *(_most_first(parts) if group.name == contractor else ())]
    return groups
