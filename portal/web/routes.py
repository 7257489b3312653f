"""Declares a project's routes. Each route lists the roles allowed for each HTTP method."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial, update_wrapper
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import URLPattern, path

from portal.models import User
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Roles


class UserRequest(HttpRequest):
    user: User


class ProjectRequest(UserRequest):
    actor: Actor
    scopes: ExitStack
    is_read_only: bool
    """Set on a form's page in an archived project, so that nobody fills in what cannot be saved."""


def route(
    pattern: str,
    view: Callable[..., HttpResponseBase],
    name: str,
    *,
    get: Roles | None = None,
    post: Roles | None = None,
    form: Roles | None = None,
    **arguments: Any,
) -> URLPattern:
    """Like Django's `path`, with the allowed roles.

    `form` sets both `get` and `post`. Other keywords are passed to the view.
    """
    guarded: Any = update_wrapper(partial(view, **arguments), view)
    methods = {"GET": get or form, "HEAD": get or form, "POST": post or form}
    guarded.roles_by_method = {method: roles for method, roles in methods.items() if roles}
    return path(pattern, guarded, name=name)
