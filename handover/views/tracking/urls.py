"""Routes for this subject's pages."""

from django.urls import URLPattern

from handover.services.submittals.rights import CONTRACTORS, REGISTER_CONTRIBUTORS, REPRESENTATIVES
from handover.services.tracking.reminders import _REMINDERS
from handover.views.tracking import changes, reminders, reports, saved_views, splitting, suppliers
from portal.tenancy.roles import TEAM
from portal.web.routes import route

urlpatterns: list[URLPattern] = [
    route("submittals/remind/", reminders._remind, "items_remind", form=_REMINDERS),
    route("submittals/views/", saved_views._change_views, "log_views", post=TEAM),
    route("submittals/columns/", saved_views._choose_columns, "log_columns", post=TEAM),
    route("submittals/<int:pk>/split/", splitting.split, "registeritem_split", form=REGISTER_CONTRIBUTORS),
    route("submittals/changes/", changes.change_list, "items_changes", get=TEAM),
    route("submittals/changes/accept/", changes.accept, "items_accept_changes", post=REPRESENTATIVES),
    route("submittal-reports/", reports.reports_page, "submittal_reports", get=TEAM),
    route("submittal-reports/pdf/", reports.reports_pdf, "submittal_reports_pdf", get=TEAM),
    route("default-suppliers/", suppliers.default_suppliers_page, "default_suppliers", form=CONTRACTORS),
    route("submittals/ask-default-suppliers/", suppliers.ask_defaults_page, "items_ask_defaults", form=CONTRACTORS),
]
