"""The three charts, for `handover/tracking/chart.html`. The page and the PDF draw the same ones."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.text import Truncator
from django.utils.translation import gettext, ngettext

from handover.models import RegisterItem
from handover.services.tracking.reports.gathering import SubmittalReports

_MOST_BARS = 8
_ROW_HEIGHT = 36
_LABEL_LENGTH = 38


@dataclass(frozen=True)
class _Bar:
    label: str
    figure: str
    top: int
    percent: int

    @property
    def short_label(self) -> str:
        return Truncator(self.label).chars(_LABEL_LENGTH)


@dataclass(frozen=True)
class _Chart:
    key: str
    title: str
    summary: str
    """The answer in words."""
    measure: str
    bars: list[_Bar]
    is_cut_short: bool

    @property
    def height(self) -> int:
        return _ROW_HEIGHT * len(self.bars)


def _chart(key: str, title: str, summary: str, measure: str, rows: Sequence[tuple[str, float]]) -> _Chart:
    shown = rows[:_MOST_BARS]
    largest = max((value for _, value in shown), default=0) or 1
    bars = [
        _Bar(label, f"{value:,g}", _ROW_HEIGHT * number, max(round(100 * value / largest), 1 if value else 0))
        for number, (label, value) in enumerate(shown)
    ]
    return _Chart(key, title, summary, measure, bars, len(rows) > len(shown))


def _late(reports: SubmittalReports) -> _Chart:
    summary = gettext("Nothing is late.")
    if count := reports.late_count:
        summary = ngettext("{count:,} item is late.", "{count:,} items are late.", count).format(count=count)
        first = reports.late[0]
        summary += " " + gettext("{name} has {count:,}.").format(name=first.name, count=first.count)
    largest = sorted(reports.late, key=lambda group: -group.count)[:_MOST_BARS]
    # A part stays under the contractor's own bar.
    rows = [
        (
            gettext("of which for {company}").format(company=each.responsible) if each.responsible else each.name,
            each.count,
        )
        for each in sorted(reports.late, key=lambda group: all(group is not other for other in largest))
    ]
    return _chart("late", gettext("Late items by company"), summary, gettext("Late items"), rows)


def _turnaround(reports: SubmittalReports) -> _Chart:
    summary = gettext("No review has been finished yet.")
    side = next((row for row in reports.turnaround if row.kind == "side"), None)
    if side and side.finished:
        summary = gettext("Transmittals come back in {days:g} working days on average, {percent}% on time.").format(
            days=side.average, percent=side.percent_on_time
        )
    if side and side.open:
        now = ngettext("{count:,} is in review now.", "{count:,} are in review now.", side.open)
        summary += " " + now.format(count=side.open)
    # The reviewers come before the companies, since the chart has room for only a few bars.
    ordered = sorted(reports.turnaround, key=lambda row: row.kind == "company")
    rows = [(row.label, row.average) for row in ordered if row.average is not None]
    return _chart("turnaround", gettext("Review turnaround"), summary, gettext("Average working days"), rows)


def _items_label(items: Sequence[RegisterItem]) -> str:
    if len(items) == 1:
        return str(items[0])
    section = f"{items[0].section} {items[0].section_title}".strip()
    return gettext("{count:,} items of {section}").format(count=len(items), section=section)


def _threats(reports: SubmittalReports) -> _Chart:
    summary = gettext("No item threatens its needed-on date.")
    if count := len(reports.threats):
        summary = ngettext(
            "{count:,} item would arrive after it is needed.",
            "{count:,} items would arrive after they are needed.",
            count,
        ).format(count=count)
    # A section's items usually share their dates, and would fill the chart with equal bars.
    alike = defaultdict(list)
    for threat in reports.threats:
        alike[threat.item.section or threat.item.pk, threat.days].append(threat.item)
    rows = [(_items_label(items), days) for (_, days), items in alike.items()]
    return _chart(
        "threats", gettext("Needed-on dates at risk"), summary, gettext("Days after the needed-on date"), rows
    )


def _charts(reports: SubmittalReports) -> list[_Chart]:
    return [_late(reports), _turnaround(reports), _threats(reports)]
