"""The submittal reports, as a page and as a PDF."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header, urlencode
from django.utils.translation import gettext

from handover.models import SubmittalStatus
from handover.services.tracking.reports.charts import _charts
from handover.services.tracking.reports.gathering import submittal_reports
from handover.services.tracking.reports.printing import submittal_reports_pdf
from handover.services.tracking.reports.turnaround import _Turnaround
from portal.generic.paging import page_of
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def _log_url(**filters: Any) -> str:
    return f"{project_url('registeritem_list')}?{urlencode({name: value for name, value in filters.items() if value})}"


def _turnaround_url(row: _Turnaround) -> str:
    """The log has no filter for who acted, so a company's row leads to all that came back."""
    if row.kind == "company":
        return _log_url(returned_from=row.first_day)
    return _log_url(status=SubmittalStatus.IN_REVIEW.value, ball_in_court=row.kind == "reviewer" and row.name)


def reports_page(request: ProjectRequest) -> HttpResponse:
    reports = submittal_reports(actor=request.actor)
    threats: Any = reports.threats
    context = {
        "title": gettext("Submittal reports"),
        "reports": reports,
        "charts": _charts(reports),
        "late": [
            (group, _log_url(days_late=1, ball_in_court=group.ball_in_court, responsible=group.responsible))
            for group in reports.late
        ],
        "turnaround": [(row, _turnaround_url(row)) for row in reports.turnaround],
        "page": page_of(request, threats),
    }
    return render(request, "handover/tracking/reports.html", context)


def reports_pdf(request: ProjectRequest) -> HttpResponse:
    filename, content = submittal_reports_pdf(actor=request.actor, joint="joint" in request.GET)
    headers = {"Content-Disposition": content_disposition_header(False, filename) or "", "Cache-Control": "no-store"}
    return HttpResponse(content, "application/pdf", headers=headers)
