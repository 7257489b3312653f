"""Routes for gaps, handover requirements, quality checks and packages."""

from handover.export_formats import FORMATS
from handover.services.closeout.packages import OWNERS
from handover.services.submittals.rights import CONTRACTORS, REPRESENTATIVES
from handover.views.closeout import exports, packages, quality, readiness, settings
from portal.tenancy.roles import ADMINS, READERS
from portal.web.routes import route

urlpatterns = [
    route("exports/", exports.export_list, "export_list", get=READERS),
    *(
        route(f"exports/{name}/", exports.export_add, f"export_{name}", post=format.builders, format=name)
        for name, format in FORMATS.items()
    ),
    route("exports/<int:pk>/", exports.export_detail, "export_detail", get=READERS),
    route("exports/<int:pk>/file/", exports.export_download, "export_download", get=READERS),
    route("exports/<int:pk>/delete/", exports.export_delete, "export_delete", form=ADMINS),
    route("exports/delete-old/", exports.export_delete_old, "exports_delete_old", form=ADMINS),
    route("gaps/", readiness.gap_list, "gap_list", get=READERS),
    route("gaps/ask/", readiness.gap_request, "gap_request", form=CONTRACTORS),
    route("requirements/", settings.handover_settings, "handover_settings", form=ADMINS),
    route("requirements/project/", settings.requirement_edit, "requirement_general", form=ADMINS, is_general=True),
    route("requirements/new/", settings.requirement_edit, "requirement_add", form=ADMINS),
    route("requirements/<int:pk>/", settings.requirement_edit, "requirement_edit", form=ADMINS),
    route("requirements/<int:pk>/remove/", settings.requirement_remove, "requirement_remove", post=ADMINS),
    route("quality/", quality.check_list, "qualitycheck_list", get=READERS),
    route("quality/new/", quality.check_add, "qualitycheck_add", form=READERS),
    route("quality/<int:pk>/", quality.check_detail, "qualitycheck_detail", get=READERS),
    route("quality/<int:pk>/file/", quality.check_download, "qualitycheck_download", get=READERS),
    route("packages/", packages.package_list, "package_list", get=READERS),
    route("packages/new/", packages.package_add, "package_add", form=REPRESENTATIVES),
    route("packages/<int:pk>/", packages.package_detail, "package_detail", get=READERS),
    route("packages/<int:pk>/file/", packages.package_download, "package_download", get=READERS),
    route("packages/<int:pk>/acknowledge/", packages.package_acknowledge, "package_acknowledge", form=OWNERS),
]
