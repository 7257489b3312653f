"""The register's divisions and sections as scopes, and how many items each covers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Count
from django.utils.translation import gettext

from handover.models import ReviewRoute
from handover.services.routing.scopes import count_by_closest, normalize_scope, scopes_of
from handover.services.submittals.register import current_items
from handover.services.tracking.divisions import _division_labels


@dataclass(frozen=True)
class ScopeSummary:
    label: str
    count: int


def scope_summaries() -> dict[str, ScopeSummary]:
    """The whole project, and then each division followed by its sections."""
    counts, titles = Counter({"": 0}), dict[str, str]()
    for section, title, count in (
        current_items().order_by().values_list("section", "section_title").annotate(Count("pk"))
    ):
        scope = normalize_scope(section)
        titles[scope] = titles.get(scope) or title
        counts.update(dict.fromkeys(scopes_of(section), count))
    labels = {scope: f"{scope} {title}".strip() for scope, title in titles.items()}
    for number, label in _division_labels(labels).items():
        labels[number] = gettext("Division {division}").format(division=label)
    labels[""] = gettext("The whole project")
    return {scope: ScopeSummary(labels.get(scope, scope), counts[scope]) for scope in sorted(counts)}


def items_by_route(routes: Iterable[ReviewRoute]) -> Counter[ReviewRoute | None]:
    """How many items that need approval would follow each route. `None` counts those that have no route."""
    items = current_items().only("section", "approval_by", "was_reopened")
    return count_by_closest(routes, (item.section for item in items if item.needs_approval))
