"""The reports as one PDF, made for the person who asks."""

from typing import Any

from handover.models import HandoverSettings
from handover.reports.meeting import _write_meeting_pdf
from handover.reports.tables import ReportTable
from handover.services.tracking.reports.charts import _charts
from handover.services.tracking.reports.gathering import SubmittalReports, submittal_reports
from portal.generic.display import format_value
from portal.tenancy.actors import Actor

# These go into the style sheet's page footer, so they hold no quotation mark.
_VIEW_NAMES = {
    "contractor": "private to the contractor",
    "owner": "private to the owner’s side",
    "both": "private",
    "joint": "for both sides",
}


def submittal_reports_pdf(*, actor: Actor, joint: bool = False) -> tuple[str, bytes]:
    """The file's name and content. With `joint`, it holds only what both sides may see."""
    reports = submittal_reports(actor=actor, joint=joint)
    front = {"reports": reports, "charts": _charts(reports), "made_for": actor, "view_name": _VIEW_NAMES[reports.view]}
    tables = [_late(reports), _turnaround(reports), _threats(reports), _late_items(reports)]
    content = _write_meeting_pdf(actor.project.name, HandoverSettings.current().paper, reports.day, front, tables)
    return f"submittal-reports-{reports.day}-{reports.view}.pdf", content


def _cells(*values: Any) -> list[str]:
    return [format_value(value) for value in values]


def _late(reports: SubmittalReports) -> ReportTable:
    columns = {"Ball in court": 55, "Late items": 15, "Average days late": 15, "Most days late": 15}
    rows = [_cells(group.name, group.count, group.average, group.longest) for group in reports.late]
    lead = "Calendar days. An item that is with several counts for each. “Contractor, for …” is part of “Contractor”."
    return ReportTable("Late items by company", lead, columns, rows, tuple(columns)[1:])


def _turnaround(reports: SubmittalReports) -> ReportTable:
    figures = "Finished", "Average days", "Longest", "On time (%)", "Open now", "Overdue", "Oldest open"
    rows = [
        _cells(row.label, row.finished, row.average, row.longest, row.percent_on_time)
        + (_cells(row.open, row.overdue, row.oldest_open) if row.kind != "company" else ["", "", ""])
        for row in reports.turnaround
    ]
    lead = "Working days. A side or a company is timed from the transmittal, and a person from the start of their turn."
    return ReportTable("Review turnaround", lead, {"Reviewer": 37} | dict.fromkeys(figures, 9), rows, figures)


def _threats(reports: SubmittalReports) -> ReportTable:
    columns = {"Item": 27, "Section": 7, "Status": 11, "Ball in court": 14, "Approval": 9, "Lead days": 7}
    columns |= {"Arrival": 9, "Needed on": 9, "Days after": 7}
    rows = [
        _cells(str(each.item), each.item.section, each.item.get_status_display(), each.item.ball_in_court)
        + _cells(each.approval_on, each.lead_days, each.arrival_on, each.item.needed_on, each.days)
        for each in reports.threats
    ]
    lead = "Arrival is the expected approval plus the lead time. It assumes approval at the next review."
    return ReportTable("Needed-on dates at risk", lead, columns, rows, ("Lead days", "Days after"))


def _late_items(reports: SubmittalReports) -> ReportTable:
    rows, in_parts = [], {item.pk for group in reports.late if group.responsible for item in group.items}
    for group in reports.late:
        if items := [item for item in group.items if group.responsible or item.pk not in in_parts]:
            rows.append([f"{group.name}: {len(items):,}"])
            rows += [
                _cells(str(item), item.section, item.get_status_display(), item.responsible, item.due, item.days_late)
                for item in items
            ]
    columns = {"Item": 44, "Section": 8, "Status": 13, "Responsible": 18, "Due": 9, "Days late": 8}
    return ReportTable("The late items", "By ball in court.", columns, rows, ("Days late",))
