"""Review routes, delegation and reassignment."""

from typing import Any

from django.urls import URLPattern
from rest_framework import serializers

from handover.api.submittal_serializers import Note, StepSerializer, UploadLinksSerializer
from handover.models import ReviewRoute
from handover.services.routing import routes
from handover.services.routing.request_reassignment import reassign_requests
from handover.services.routing.review_reassignment import reassign_reviews
from handover.services.routing.reviewers import delegate_action
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import CONTRACTORS, REPRESENTATIVES
from handover.services.submittals.transitions import STEPS
from portal.api.fields import flag, make_serializer, read_only_int, read_only_text, row_id, row_ids, text
from portal.api.routes import Operation, api_route
from portal.tenancy.actors import Actor


def _days(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=routes.MAX_DAYS, help_text="Working days.", **options)


def _some_submittals() -> serializers.ListField:
    return row_ids(source="item_ids", required=False, help_text="Only these submittals. By default, all.")


_Step = make_serializer("ReviewRouteStep", reviewers=row_ids(), days=_days())
_Route = make_serializer(
    "ReviewRoute",
    id=read_only_int(),
    scope=read_only_text(),
    steps=_Step(many=True),
    delegate=read_only_int("delegate_id"),
    delegate_days=read_only_int(),
)
_NewRoute = make_serializer(
    "NewReviewRoute",
    scope=serializers.CharField(
        max_length=100, allow_blank=True, help_text="A section, a division, or blank for the whole project."
    ),
    steps=_Step(many=True, default=list),
    delegate=row_id(source="delegate_id", default=None, allow_null=True),
    delegate_days=_days(default=None, allow_null=True),
)
_Delegation = make_serializer(
    "Delegation",
    StepSerializer,
    delegate=row_id(source="user_id", allow_null=True, help_text="A reviewer's id, or null to take the action back."),
    days=_days(required=False),
    whole_bundle=flag(help_text="Also for the other items that were sent with it."),
)
_ReviewReassignment = make_serializer(
    "ReviewReassignment",
    Note,
    reviewer=row_id(source="from_user_id"),
    to=row_id(source="to_user_id"),
    in_routes=flag(help_text="Also replace the reviewer in the routes."),
    submittals=_some_submittals(),
)
_RequestReassignment = make_serializer(
    "RequestReassignment",
    Note,
    from_email=serializers.EmailField(max_length=254, required=False),
    from_company=text(200),
    email=serializers.EmailField(max_length=254),
    company=text(200, help_text="The company of a new person who is not a member."),
    submittals=_some_submittals(),
)


def _route(actor: Actor, pk: int) -> ReviewRoute:
    return ReviewRoute.objects.get(pk=pk)


def _replace(actor: Actor, pk: int, **values: Any) -> ReviewRoute:
    return routes.save_route(actor=actor, route_id=_route(actor, pk).pk, **values)


def _remove(actor: Actor, pk: int) -> None:
    routes.remove_route(actor=actor, route_id=_route(actor, pk).pk)


def _apply(actor: Actor, pk: int, **values: Any) -> dict[str, int]:
    return {"changed": routes.apply_route(actor=actor, route_id=_route(actor, pk).pk, **values)}


def _delegate(actor: Actor, pk: int, **values: Any) -> None:
    delegate_action(actor=actor, item_id=current_items().get(pk=pk).pk, **values)


def _reassign_reviews(**values: Any) -> dict[str, int]:
    return dict(zip(("reviews", "routes"), reassign_reviews(**values), strict=True))


def _reassign_requests(**values: Any) -> dict[str, Any]:
    return dict(zip(("requests", "upload_links"), reassign_requests(**values), strict=True))


urlpatterns: list[URLPattern] = [
    api_route(
        "review-routes/",
        "reviewroute_list",
        get=Operation(lambda actor: ReviewRoute.objects.all(), REPRESENTATIVES, "List routes", _Route, paged=True),
        post=Operation(routes.save_route, REPRESENTATIVES, "Add a review route", _Route, _NewRoute, status=201),
    ),
    api_route(
        "review-routes/<int:pk>/",
        "reviewroute_detail",
        get=Operation(_route, REPRESENTATIVES, "Read a review route", _Route),
        post=Operation(_replace, REPRESENTATIVES, "Replace a review route", _Route, _NewRoute),
    ),
    api_route(
        "review-routes/<int:pk>/remove/",
        "reviewroute_remove",
        post=Operation(_remove, REPRESENTATIVES, "Remove a review route"),
    ),
    api_route(
        "review-routes/<int:pk>/apply/",
        "reviewroute_apply",
        post=Operation(
            _apply,
            REPRESENTATIVES,
            "Apply a route to transmittals that are already in review",
            make_serializer("ReviewRouteApplied", changed=read_only_int()),
            make_serializer("ReviewRouteApplication", submittals=_some_submittals()),
        ),
    ),
    api_route(
        "submittals/<int:pk>/delegate/",
        "registeritem_delegate",
        post=Operation(_delegate, STEPS["delegate"].roles, "Delegate the official action", None, _Delegation),
    ),
    api_route(
        "reviews/reassign/",
        "review_reassign",
        post=Operation(
            _reassign_reviews,
            REPRESENTATIVES,
            "Give one reviewer's unfinished reviews and delegations to another",
            make_serializer("ReviewsReassigned", reviews=read_only_int(), routes=read_only_int()),
            _ReviewReassignment,
        ),
    ),
    api_route(
        "assignments/reassign/",
        "assignment_reassign",
        post=Operation(
            _reassign_requests,
            CONTRACTORS,
            "Give the open requests of a person or company to someone else",
            make_serializer("RequestsReassigned", UploadLinksSerializer, requests=read_only_int()),
            _RequestReassignment,
        ),
    ),
]
