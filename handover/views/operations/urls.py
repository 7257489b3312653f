"""Routes for installations, labels, warranties, spares, job plans, training and the maintenance calendar."""

from handover.services.installations import INSTALLERS
from handover.views.imports import import_single
from handover.views.operations import install, many, spares, upkeep, warranties
from portal.roles import READERS
from portal.routes import route

urlpatterns = [
    route("install/", install.rooms, "install_rooms", get=INSTALLERS),
    route("install/rooms/<int:pk>/", install.room, "space_install", get=INSTALLERS),
    route("install/rooms/<int:pk>/item/", install.add_item, "space_install_item", form=INSTALLERS),
    route("install/assets/<int:pk>/", install.install, "component_install", form=INSTALLERS),
    route("install/grid/", many.grid, "install_grid", form=INSTALLERS),
    route("install/sheet/", many.sheet, "install_sheet", get=INSTALLERS),
    route("install/import/", import_single, "install_import", form=INSTALLERS, what="installations"),
    route("assets/labels/", many.labels, "asset_labels", get=READERS),
    # This URL is printed on labels, so it is short and must never change.
    route("a/<int:pk>/", install.scan, "component_scan", get=READERS),
    route("warranties/ending/", warranties.expiring, "warranties_ending", get=READERS),
    route("warranties/none/", warranties.unwarranted, "warranties_none", get=READERS),
    route("spares/quotes/", spares.quotes, "quote_list", get=READERS),
    route("spares/quotes/<int:pk>/", spares.quote, "contact_quote", get=READERS),
    route("plans/", upkeep.plan_list, "plan_list", get=READERS),
    route("plans/<int:pk>/", upkeep.plan, "job_plan", get=READERS),
    route("training/", upkeep.training, "training", get=READERS),
    route("calendar/", upkeep.maintenance_calendar, "maintenance_calendar", get=READERS),
]
