from typing import Any

from documents.access import DOCUMENT_VIEWERS
from handover.registry import PAGES
from handover.views.records import choices, classification, issues, search
from handover.views.records.pages import record_routes
from handover.views.site import setup
from handover.views.submittals import items
from handover.views.tracking import log
from portal.tenancy.roles import ADMINS, READERS
from portal.web.routes import route

_CUSTOM_VIEWS: dict[str, dict[str, Any]] = {
    "registeritem": {"list": log.register_list, "detail": items.item_detail},
    "schedule": {"list": log.schedule_list},
    "sitefeature": {"add": setup.add_survey},
}


urlpatterns = [
    *(pattern for pages in PAGES.values() for pattern in record_routes(pages, **_CUSTOM_VIEWS.get(pages.kind, {}))),
    *issues.urlpatterns,
    route("choices/", choices.search_choices, "choices", get=READERS),
    route("search/", search.search, "search", get=DOCUMENT_VIEWERS),
    route("classification/", classification.classification_settings, "classification_settings", form=ADMINS),
    route("classification/import/", classification.classification_import, "classification_import", form=ADMINS),
    route("classification/pick-lists/<slug:name>/", classification.edit_pick_list, "pick_list_edit", form=ADMINS),
    route("codes/", classification.search_codes, "codes", get=READERS),
]
