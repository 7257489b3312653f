"""The routes of a project's pages. Each subject lists its own."""

from django.urls import URLPattern

from handover.views import home
from handover.views.bids import urls as bids
from handover.views.bundles import urls as bundles
from handover.views.closeout import urls as closeout
from handover.views.filing import urls as filing
from handover.views.importing import urls as importing
from handover.views.operations import urls as operations
from handover.views.records import urls as records
from handover.views.reviewing import urls as reviewing
from handover.views.routing import urls as routing
from handover.views.site import urls as site
from handover.views.submittals import urls as submittals
from handover.views.tracking import urls as tracking
from portal.tenancy.roles import EVERYONE
from portal.web.routes import route

_SUBJECTS = (
    records,
    importing,
    submittals,
    reviewing,
    bundles,
    routing,
    tracking,
    filing,
    operations,
    closeout,
    site,
    bids,
)

urlpatterns: list[URLPattern] = [
    route("", home.home, "project_home", get=EVERYONE),
    *(pattern for subject in _SUBJECTS for pattern in subject.urlpatterns),
]
