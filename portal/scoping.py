"""Entering a project. Outside one, a query on project data raises."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from django.urls import reverse
from django.utils import timezone
from django_scopes import ScopeError, get_scope, scope, scopes_disabled

from portal.models import Project


@contextmanager
def in_project(project: Project) -> Iterator[None]:
    """Also takes on its time zone, for what is shown and for what day it is."""
    # django-scopes takes None for "every project".
    if not isinstance(project, Project):
        raise ScopeError(f"Not a project: {project!r}")
    with scope(project=project), timezone.override(project.time_zone):
        yield


def in_projects(projects: list[Project]) -> AbstractContextManager[None]:
    return scope(project=list(projects))


def across_projects() -> AbstractContextManager[None]:
    """For the few lookups that find the project in the first place."""
    return scopes_disabled()


def project_url(name: str, *args: object) -> str:
    """A page of the project in scope."""
    return reverse(name, args=[get_scope()["project"].slug, *args])
