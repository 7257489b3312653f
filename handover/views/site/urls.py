from handover.models.schema import EDITORS_OF
from handover.views.site import floor_plans, setup
from portal.tenancy.roles import READERS
from portal.web.routes import route

urlpatterns = [
    route("floor-plans/", floor_plans.floor_plan, "plans_of_floors", get=READERS),
    route("floor-plans/<int:pk>/", floor_plans.floor_plan, "floor_plan", get=READERS),
    route("floor-plans/unplaced/", floor_plans.unplaced_asset_list, "assets_unplaced", get=READERS),
    route("site/", setup.site_setup, "site_setup", get=READERS, post=EDITORS_OF["site"]),
    route("site/<int:pk>/", setup.site_setup, "facility_site", get=READERS, post=EDITORS_OF["site"]),
    route("site/systems/", setup.search_reference_systems, "site_systems", get=READERS),
    route("site/countries/", setup.country_outlines, "site_countries", get=READERS),
]
