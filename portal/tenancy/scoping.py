"""Sets the current project. With no project in scope, a query on project data raises."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from django.urls import reverse
from django.utils import timezone
from django_scopes import ScopeError, get_scope, scope, scopes_disabled

from portal.models import Project


@contextmanager
def in_project(project: Project) -> Iterator[None]:
    """Put the project in scope and activate its time zone, which decides displayed times and today's date."""
    # django-scopes would treat None as "every project".
    if not isinstance(project, Project):
        raise ScopeError(f"Not a project: {project!r}")
    with scope(project=project), timezone.override(project.time_zone):
        yield


def in_projects(projects: list[Project]) -> AbstractContextManager[None]:
    return scope(project=list(projects))


def across_projects() -> AbstractContextManager[None]:
    """Turn scoping off, for the few queries that have to find the project in the first place."""
    return scopes_disabled()


def project_url(name: str, *args: object) -> str:
    """The URL of a page in the current project."""
    return reverse(name, args=[get_scope()["project"].slug, *args])
