"""The routes of the handover app's project pages."""

from typing import Any

from documents.access import UPLOADERS, VISITORS
from handover.schema import EDITORS_OF
from handover.services.exports import FORMATS
from handover.views import (
    bids,
    choices,
    classification,
    exports,
    filing,
    floor_plans,
    home,
    imports,
    issues,
    model_checks,
    model_settings,
    records,
    search,
    sites,
)
from handover.views.closeout import urls as closeout
from handover.views.kinds import PAGES
from handover.views.operations import urls as operations
from handover.views.submittals import items, urls as submittals
from portal.roles import ADMINS, EDITORS, EVERYONE, READERS, TEAM
from portal.routes import route

_CUSTOM_VIEWS: dict[str, dict[str, Any]] = {
    "registeritem": {"list": items.register_list, "detail": items.item_detail},
    "schedule": {"list": items.schedule_list},
    "sitefeature": {"add": sites.add_survey},
}

urlpatterns = [
    route("", home.home, "project_home", get=EVERYONE),
    route("choices/", choices.choices, "choices", get=READERS),
    route("search/", search.search, "search", get=VISITORS),
    route("uploads/<int:pk>/", filing.batch_detail, "batch_detail", form=UPLOADERS),
    route("imports/", imports.import_list, "import_list", get=EDITORS),
    route("imports/new/", imports.import_add, "import_add", form=EDITORS),
    route("imports/<int:pk>/", imports.import_detail, "import_detail", get=EDITORS),
    route("imports/<int:pk>/file/", imports.import_download, "import_download", get=EDITORS),
    route("imports/<int:pk>/findings/", imports.import_findings, "import_findings", get=EDITORS),
    route("imports/<int:pk>/preview/", imports.import_preview, "import_preview", post=EDITORS),
    route("imports/<int:pk>/discard/", imports.import_discard, "import_discard", post=EDITORS),
    route("imports/<int:pk>/apply/", imports.import_apply, "import_apply", post=EDITORS),
    route("exports/", exports.export_list, "export_list", get=READERS),
    *(
        route(f"exports/{name}/", exports.export_add, f"export_{name}", post=format.builders, format=str(name))
        for name, format in FORMATS.items()
    ),
    route("exports/<int:pk>/", exports.export_detail, "export_detail", get=READERS),
    route("exports/<int:pk>/file/", exports.export_download, "export_download", get=READERS),
    *(pattern for pages in PAGES.values() for pattern in records.routes(pages, **_CUSTOM_VIEWS.get(pages.kind, {}))),
    *submittals.urlpatterns,
    *operations.urlpatterns,
    route("classification/", classification.classification_settings, "classification_settings", form=ADMINS),
    route("classification/import/", classification.classification_import, "classification_import", form=ADMINS),
    route("classification/pick-lists/<slug:name>/", classification.edit_pick_list, "pick_list_edit", form=ADMINS),
    route("floor-plans/", floor_plans.floor_plan, "plans_of_floors", get=READERS),
    route("floor-plans/<int:pk>/", floor_plans.floor_plan, "floor_plan", get=READERS),
    route("floor-plans/unplaced/", floor_plans.unplaced, "assets_unplaced", get=READERS),
    route("models/", model_settings.model_settings, "model_settings", form=ADMINS),
    route("site/", sites.site_setup, "site_setup", get=READERS, post=EDITORS_OF["site"]),
    route("site/<int:pk>/", sites.site_setup, "facility_site", get=READERS, post=EDITORS_OF["site"]),
    route("site/systems/", sites.systems, "site_systems", get=READERS),
    route("site/countries/", sites.countries, "site_countries", get=READERS),
    route("model-checks/", model_checks.check_list, "modelcheck_list", get=TEAM),
    route("model-checks/new/", model_checks.check_add, "modelcheck_add", form=TEAM),
    route("model-checks/<int:pk>/", model_checks.check_detail, "modelcheck_detail", get=TEAM),
    *issues.urlpatterns,
    *closeout.urlpatterns,
    *bids.urlpatterns,
    route("codes/", classification.codes, "codes", get=READERS),
]
