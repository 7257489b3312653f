"""Takes the tenant from the URL, checks the route's roles, and keeps the project in scope for the response."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, render

from portal.errors import Refused, Unavailable
from portal.models import Project
from portal.tenancy.actors import Actor, projects_of
from portal.tenancy.archiving import _check_request
from portal.tenancy.roles import Role
from portal.tenancy.scoping import in_project, in_projects
from portal.web.routes import ProjectRequest


class ProjectMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: ProjectRequest) -> HttpResponse:
        with ExitStack() as request.scopes:
            return self.get_response(request)

    def process_view(
        self, request: ProjectRequest, view: Any, args: list[Any], kwargs: dict[str, Any]
    ) -> HttpResponse | None:
        if request.resolver_match and request.resolver_match.namespace == "admin" and request.user.is_authenticated:
            request.scopes.enter_context(in_projects(list(projects_of(request.user, Role.ADMIN))))
        if "project" not in kwargs:
            return None
        project = get_object_or_404(Project, slug=kwargs.pop("project"))
        if not (actor := Actor.for_user(request.user, project)):
            raise Http404
        request.actor = actor
        request.scopes.enter_context(in_project(project))
        # A view that was not declared with `route` has no `roles_by_method`, so it raises here instead of being open.
        if request.method not in view.roles_by_method:
            return HttpResponseNotAllowed(view.roles_by_method)
        actor.require(view.roles_by_method[request.method])
        if project.archived_at and "POST" in view.roles_by_method:
            try:
                _check_request(project, "POST", f"{view.__module__}.{view.__name__}")
            except Refused as error:
                request.is_read_only = True
                # Django passes only a view's own errors to `process_exception`.
                return self.process_exception(request, error) if request.method == "POST" else None
            if request.method == "POST":
                request.actor = actor.despite_archive()
        return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Refused):
            return render(
                request,
                "portal/refused.html",
                {"reason": exception},
                status=503 if isinstance(exception, Unavailable) else 409,
            )
        return None
