"""Declares API routes. Each HTTP method names its roles, its serializers and the function that does the work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied, SuspiciousOperation, ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.http.response import HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, parsers, serializers
from rest_framework.authentication import SessionAuthentication
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from portal.api.access import TokenAuthentication, enforce_rate_limit
from portal.api.fields import (
    MAX_ID,
    StrictSerializer,
    make_serializer,
    read_only_datetime,
    read_only_int,
    read_only_text,
    row_id,
)
from portal.api.sync import SyncedRows
from portal.errors import Refused, Unavailable
from portal.models import Project
from portal.tenancy.actors import Actor
from portal.tenancy.archiving import _check_request
from portal.tenancy.roles import Roles
from portal.tenancy.scoping import in_project

Paging = make_serializer(
    "Paging",
    after=row_id(
        default=0, help_text="Return rows with an id above this one. Rows are ordered by id, and `next` sets this."
    ),
    limit=serializers.IntegerField(min_value=1, max_value=1000, default=100),
)
Problem = make_serializer("Problem", detail=read_only_text(), fields_at_fault=serializers.JSONField(required=False))
_SYNC_FIELDS = {
    "modified_until": read_only_datetime(),
    "removed": serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        help_text="The ids of rows that you can no longer read. Only on the first page, and only if there are any.",
    ),
    "replaces_copy": serializers.BooleanField(
        required=False, help_text="Present if your roles or company changed. The pages then hold every row."
    ),
}
# Generated clients take the first type that they know, and they all know this one.
_FILE_TYPES = ("application/octet-stream", "application/pdf", "image/png", "image/jpeg")


@dataclass(frozen=True)
class Operation:
    """One HTTP method of a route. `work` is called with `actor` and the path, query and body values as keywords."""

    work: Callable[..., Any]
    roles: Roles
    summary: str
    returns: type[StrictSerializer] | None = None
    takes: type[StrictSerializer] | None = None
    """The serializer for a GET's query string, or for another method's body."""
    status: int = 200
    paged: bool = False
    is_raw: bool = False
    """If true, `work` receives `request` instead of `actor`, so that it can send or receive a file."""

    @property
    def has_files(self) -> bool:
        fields = self.takes._declared_fields.values() if self.takes else ()
        return any(isinstance(getattr(field, "child", field), serializers.FileField) for field in fields)

    @property
    def input_serializer(self) -> type[StrictSerializer] | None:
        return make_serializer("Query", *filter(None, [self.takes]), Paging) if self.paged else self.takes


class _AlwaysJson(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class _Schema(AutoSchema):
    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        # drf-spectacular assumes that a PATCH requires no field. Ours require `etag`.
        schema = super()._map_basic_serializer(serializer, direction)
        if serializer.partial and (required := [name for name, field in serializer.fields.items() if field.required]):
            schema["required"] = required
        return schema


class _View(APIView):
    schema = _Schema()
    operations: dict[str, Operation]
    input_serializers: dict[str, type[StrictSerializer] | None]
    authentication_classes = [TokenAuthentication, SessionAuthentication]
    permission_classes = []
    content_negotiation_class = _AlwaysJson
    metadata_class = None

    def perform_authentication(self, request: Request) -> None:
        user = None
        try:
            user = request.user if request.user.is_authenticated else None
        finally:
            enforce_rate_limit(request, user)
        if user is None:
            raise exceptions.NotAuthenticated("Send a token as “Authorization: Bearer TOKEN”.")

    def answer(self, request: Any, slug: str, **ids: int) -> HttpResponseBase:
        project, token = Project.objects.get(slug=slug), request.auth
        if (token and token.project != project) or not (actor := Actor.for_user(request.user, project)):
            raise Http404
        operation = self.operations[method := request.method.lower().replace("head", "get")]
        actor.require(operation.roles)
        if token and method != "get" and not token.may_write:
            raise PermissionDenied("This token is read-only.")
        _check_request(project, method, request.resolver_match.url_name)
        if max(ids.values(), default=0) > MAX_ID:
            raise Http404
        request._request.actor, values = actor, {}
        with in_project(project):
            if given := self.input_serializers[method]:
                form = given(data=request.query_params if method == "get" else request.data, context={"actor": actor})
                form.is_valid(raise_exception=True)
                values = dict(form.validated_data)
            paging = [values.pop(name) for name in ("after", "limit") if operation.paged]
            found = operation.work(
                **{"request": request._request} if operation.is_raw else {"actor": actor}, **ids, **values
            )
            if isinstance(found, HttpResponseBase) or operation.returns is None:
                return found if isinstance(found, HttpResponseBase) else Response(status=204)
            if operation.paged:
                return Response(_page(request, found, operation.returns, *paging))
            return Response(operation.returns(found, context={"actor": actor}).data, operation.status)

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, ValidationError):
            by_field = error.update_error_dict({})
            error = exceptions.ValidationError(
                {name: ValidationError(each).messages for name, each in by_field.items()}
            )
        if isinstance(error, exceptions.ValidationError):
            errors: Any = error.detail if isinstance(error.detail, dict) else {"__all__": error.detail}
            return Response({"detail": " ".join(_error_messages(errors)), "fields_at_fault": errors}, 400)
        if isinstance(error, Refused):
            return Response({"detail": str(error)}, 503 if isinstance(error, Unavailable) else 409)
        if isinstance(error, SuspiciousOperation | RecursionError):
            return Response({"detail": "The request is too large, or nested too deeply."}, 400)
        is_absent = isinstance(error, ObjectDoesNotExist | Http404)
        return super().handle_exception(exceptions.NotFound() if is_absent else error)


def _error_messages(errors: Any, name: str = "") -> list[str]:
    if isinstance(errors, dict):
        return [line for key, each in errors.items() for line in _error_messages(each, name or str(key))]
    if isinstance(errors, list):
        return [line for each in errors for line in _error_messages(each, name)]
    return [str(errors) if name in ("__all__", "non_field_errors") else f"{name}: {errors}"]


def _sync_values(request: Any, synced: SyncedRows, after: int) -> dict[str, Any]:
    until = read_only_datetime().to_representation(synced.until) or request.query_params.get("modified_since")
    notices = {"removed": [] if after else synced.removed, "replaces_copy": synced.replaces_copy}
    return {"modified_until": until} | {name: value for name, value in notices.items() if value}


def _page(
    request: Any, rows: QuerySet[Any] | SyncedRows, returns: type[StrictSerializer], after: int, limit: int
) -> dict[str, Any]:
    page: dict[str, Any] = {}
    if isinstance(rows, SyncedRows):
        page, rows = _sync_values(request, rows, after), rows.rows
    page = {"count": rows.count()} | page
    found = list(rows.filter(pk__gt=after).order_by("pk")[: limit + 1])
    page["next"] = (
        replace_query_param(request.build_absolute_uri(), "after", found[-2].pk) if len(found) > limit else None
    )
    return page | {"results": returns(found[:limit], many=True, context={"actor": request.actor}).data}


_PAGE_SHAPES: dict[type[StrictSerializer], type[StrictSerializer]] = {}


def _schema_decorator(name: str, tag: str, method: str, operation: Operation) -> Any:
    returns: Any = operation.returns
    if operation.paged:
        fields = {"count": read_only_int(), "next": read_only_text(), "results": returns(many=True)}
        fields |= _SYNC_FIELDS if "modified_at" in returns._declared_fields else {}
        returns = _PAGE_SHAPES.setdefault(returns, make_serializer(f"{returns.__name__}Page", **fields))
    responses: dict[Any, Any] = {operation.status if returns else 204: returns}
    body: Any = operation.takes
    if operation.has_files:
        body = {"multipart/form-data": body}
    if operation.is_raw and method == "get":
        responses = {(200, *_FILE_TYPES): OpenApiTypes.BINARY, 302: None}
    elif operation.is_raw:
        body = {"application/octet-stream": OpenApiTypes.BINARY}
    query = [operation.input_serializer] if method == "get" and operation.input_serializer else []
    return extend_schema(
        operation_id=f"{name}_{method}",
        summary=operation.summary,
        description=f"For these roles: {', '.join(sorted(operation.roles))}.",
        tags=[tag],
        parameters=[OpenApiParameter("slug", str, OpenApiParameter.PATH), *query],
        request=None if method == "get" else body,
        responses=responses | {"default": Problem},
        auth=[{"token": []}],  # type: ignore[list-item]
    )


def api_route(pattern: str, name: str, **operations: Operation) -> URLPattern:
    """Declare a route under a project's API URL. The keywords are HTTP methods."""
    members: dict[str, Any] = {
        "operations": operations,
        "input_serializers": {m: each.input_serializer for m, each in operations.items()},
    }
    members["parser_classes"] = [parsers.JSONParser]
    if any(operation.has_files for operation in operations.values()):
        members["parser_classes"].append(parsers.MultiPartParser)
    for method, operation in operations.items():

        def handle(self: _View, request: Request, **arguments: Any) -> HttpResponseBase:
            return self.answer(request, **arguments)

        members[method] = _schema_decorator(name, pattern.partition("/")[0] or "project", method, operation)(handle)
    return path(f"projects/<slug:slug>/{pattern}", type(name, (_View,), members).as_view(), name=f"api_{name}")  # type: ignore[attr-defined]
