"""Routes for installations, labels, warranties, spares, job plans, training and the maintenance calendar."""

from handover.services.operations.installations import INSTALLERS
from handover.views.importing.imports import import_single_file
from handover.views.operations import bulk_assets, install, maintenance, spares, warranties
from portal.tenancy.roles import READERS
from portal.web.routes import route

urlpatterns = [
    route("install/", install.room_list, "install_rooms", get=INSTALLERS),
    route("install/rooms/<int:pk>/", install.room_detail, "space_install", get=INSTALLERS),
    route("install/rooms/<int:pk>/item/", install.add_room_item, "space_install_item", form=INSTALLERS),
    route("install/assets/<int:pk>/", install.install_asset, "component_install", form=INSTALLERS),
    route("install/grid/", bulk_assets.installation_grid, "install_grid", form=INSTALLERS),
    route("install/sheet/", bulk_assets.download_installation_sheet, "install_sheet", get=INSTALLERS),
    route("install/import/", import_single_file, "install_import", form=INSTALLERS, what="installations"),
    route("assets/labels/", bulk_assets.download_labels, "asset_labels", get=READERS),
    # This URL is printed on labels, so it is short and must never change.
    route("a/<int:pk>/", install.scan_label, "component_scan", get=READERS),
    route("warranties/ending/", warranties.expiring_warranties, "warranties_ending", get=READERS),
    route("warranties/none/", warranties.assets_without_warranty, "warranties_none", get=READERS),
    route("spares/quotes/", spares.quote_list, "quote_list", get=READERS),
    route("spares/quotes/<int:pk>/", spares.quote_detail, "contact_quote", get=READERS),
    route("plans/", maintenance.plan_list, "plan_list", get=READERS),
    route("plans/<int:pk>/", maintenance.plan_detail, "job_plan", get=READERS),
    route("training/", maintenance.training_list, "training", get=READERS),
    route("calendar/", maintenance.maintenance_calendar, "maintenance_calendar", get=READERS),
]
