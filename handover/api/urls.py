"""All API routes of a project."""

from documents import api as documents
from handover.api import (
    bundles,
    closeout,
    distribution,
    imports,
    project,
    records,
    reviewing,
    routing,
    submittals,
    tracking,
)
from handover.api.coordination import reports, suppliers
from handover.registry import PAGES
from portal.api import docs, tasks

urlpatterns = [
    *project.urlpatterns,
    *(pattern for pages in PAGES.values() for pattern in records.record_api_routes(pages)),
    *submittals.urlpatterns,
    *reviewing.urlpatterns,
    *distribution.urlpatterns,
    *bundles.urlpatterns,
    *routing.urlpatterns,
    *tracking.urlpatterns,
    *reports.urlpatterns,
    *suppliers.urlpatterns,
    *documents.urlpatterns,
    *imports.urlpatterns,
    *closeout.urlpatterns,
    *tasks.urlpatterns,
    *docs.urlpatterns,
]
