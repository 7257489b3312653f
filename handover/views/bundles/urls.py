"""Routes for bundles."""

from django.urls import URLPattern

from handover.services.submittals.transitions import STEPS
from handover.views.bundles import pages, sending
from portal.tenancy.roles import TEAM
from portal.web.routes import route

urlpatterns: list[URLPattern] = [
    route("submittals/transmit/", sending.transmit_selected, "items_transmit", form=STEPS["transmit"].roles),
    route("bundles/", pages.bundle_list, "bundle_list", get=TEAM),
    route("bundles/<int:pk>/", pages.bundle_page, "bundle_detail", get=TEAM),
    *(
        route(
            f"bundles/<int:pk>/{name}/", pages.bundle_page, f"bundle_{name}", post=STEPS[name].route_roles, posted=name
        )
        for name in ("act", "recommend")
    ),
    route("bundles/<int:pk>/recall/", sending.recall_page, "bundle_recall", form=STEPS["recall"].roles),
    route("bundles/<int:pk>/cover/", pages.download_cover_sheet, "bundle_cover", get=TEAM),
]
