"""The OpenAPI schema and its documentation page. Neither contains project data."""

import json
from functools import cache

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator


@cache
def _schema() -> str:
    return json.dumps(SchemaGenerator().get_schema(request=None, public=True), default=str)


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_schema(), "application/json")


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "portal/api.html", {"title": "API"})


@login_not_required
@csrf_exempt
def unknown_route(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"detail": "There is no such route. Check that the URL ends with a slash."}, status=404)


urlpatterns = [
    path("", docs, name="api_docs"),
    path("schema/", schema, name="api_schema"),
    re_path(r"^projects/", unknown_route, name="api_unknown"),
]
