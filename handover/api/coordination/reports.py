"""The submittal reports."""

from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from rest_framework import serializers

from handover.services.tracking.reports.gathering import submittal_reports
from handover.services.tracking.reports.printing import submittal_reports_pdf
from portal.api.fields import computed_field, flag, make_serializer, read_only_int, read_only_text, row_ids
from portal.api.routes import Operation, api_route
from portal.tenancy.roles import TEAM


def _date(of: str = "") -> Any:
    return read_only_text(of, serializers.DateField)


_Joint = make_serializer("ReportView", joint=flag(help_text="Only what both sides may see."))
_Late = make_serializer(
    "LateGroup",
    **{name: read_only_text() for name in ("name", "ball_in_court", "responsible")},
    count=read_only_int(),
    average=read_only_text(kind=serializers.FloatField),
    longest=read_only_int(),
    submittals=computed_field(lambda _, group: [item.pk for item in group.items], row_ids()),
)
_Turnaround = make_serializer(
    "Turnaround",
    **{name: read_only_text() for name in ("kind", "name", "company")},
    average=read_only_text(kind=serializers.FloatField),
    **{name: read_only_int() for name in ("finished", "longest", "percent_on_time", "open", "overdue", "oldest_open")},
)
_Threat = make_serializer(
    "NeededOnThreat",
    submittal=read_only_int("item.pk"),
    title=read_only_text("item.name"),
    status=read_only_text("item.status"),
    ball_in_court=read_only_text("item.ball_in_court"),
    approval_on=_date(),
    lead_days=read_only_int(),
    arrival_on=_date(),
    needed_on=_date("item.needed_on"),
    days=read_only_int(),
)
_Reports = make_serializer(
    "SubmittalReports",
    view=read_only_text(),
    day=_date(),
    **{name: read_only_int() for name in ("late_count", "unfinished", "without_due", "without_needed_on")},
    late=_Late(many=True),
    turnaround=_Turnaround(many=True),
    threats=_Threat(many=True),
)


def _pdf(request: Any, *, joint: bool) -> HttpResponse:
    filename, content = submittal_reports_pdf(actor=request.actor, joint=joint)
    headers = {"Content-Disposition": content_disposition_header(True, filename) or "", "Cache-Control": "no-store"}
    return HttpResponse(content, "application/pdf", headers=headers)


urlpatterns = [
    api_route(
        "register/reports/",
        "submittal_reports",
        get=Operation(submittal_reports, TEAM, "Read the submittal reports", _Reports, _Joint),
    ),
    api_route(
        "register/reports/pdf/",
        "submittal_reports_pdf",
        get=Operation(_pdf, TEAM, "Download the submittal reports as a PDF", takes=_Joint, is_raw=True),
    ),
]
