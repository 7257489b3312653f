from handover.views.importing import imports, model_checks, model_settings
from portal.tenancy.roles import ADMINS, EDITORS, TEAM
from portal.web.routes import route

urlpatterns = [
    route("imports/", imports.import_list, "import_list", get=EDITORS),
    route("imports/new/", imports.import_add, "import_add", form=EDITORS),
    route("imports/<int:pk>/", imports.import_detail, "import_detail", get=EDITORS),
    route("imports/<int:pk>/file/", imports.import_download, "import_download", get=EDITORS),
    route("imports/<int:pk>/findings/", imports.import_findings, "import_findings", get=EDITORS),
    route("imports/<int:pk>/preview/", imports.import_preview, "import_preview", post=EDITORS),
    route("imports/<int:pk>/discard/", imports.import_discard, "import_discard", post=EDITORS),
    route("imports/<int:pk>/apply/", imports.import_apply, "import_apply", post=EDITORS),
    route("models/", model_settings.model_settings, "model_settings", form=ADMINS),
    route("model-checks/", model_checks.check_list, "modelcheck_list", get=TEAM),
    route("model-checks/new/", model_checks.check_add, "modelcheck_add", form=TEAM),
    route("model-checks/<int:pk>/", model_checks.check_detail, "modelcheck_detail", get=TEAM),
]
