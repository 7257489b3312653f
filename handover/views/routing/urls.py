"""The pages for review routes and reassignment."""

from django.urls import URLPattern

from handover.services.submittals.rights import CONTRACTORS, REPRESENTATIVES
from handover.views.routing import reassignment, routes
from portal.web.routes import route

urlpatterns: list[URLPattern] = [
    route("review-routes/", routes.route_list, "reviewroute_list", get=REPRESENTATIVES),
    route("review-routes/add/", routes.route_form, "reviewroute_add", form=REPRESENTATIVES),
    route("review-routes/<int:pk>/", routes.route_form, "reviewroute_detail", form=REPRESENTATIVES),
    route("review-routes/<int:pk>/remove/", routes.route_remove, "reviewroute_remove", form=REPRESENTATIVES),
    route("review-routes/<int:pk>/apply/", routes.route_apply, "reviewroute_apply", form=REPRESENTATIVES),
    route("reassign-reviews/", reassignment.reassign_reviews_page, "review_reassign", form=REPRESENTATIVES),
    route("reassign-requests/", reassignment.reassign_requests_page, "assignment_reassign", form=CONTRACTORS),
]
