"""Keeps an archived project read-only."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import connection
from django.utils.translation import gettext

from portal.errors import Refused
from portal.models import Project

_WRITE = re.compile(r'\s*(?:INSERT\s+(?:OR\s+\w+\s+)?INTO|UPDATE|DELETE\s+FROM)\s+"?(\w+)', re.IGNORECASE)


def _refusal(project: Project) -> Refused:
    return Refused(
        gettext(
            "The project “{project}” is archived, so nothing in it can be changed. The portal's operator can reopen it."
        ).format(project=project)
    )


def _refusing_writes(project: Project) -> AbstractContextManager[None]:
    """Refuse each statement that would change a row, except in the tables of derived data.

    The lock itself is not refused, because reports and checks take it only to read consistently.
    """
    allowed = {apps.get_model(label)._meta.db_table for label in settings.WRITTEN_WHILE_ARCHIVED}
    allowed.add(settings.CACHES["default"]["LOCATION"])

    def guard(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if (write := _WRITE.match(sql)) and write[1] not in allowed:
            raise _refusal(project)
        return execute(sql, *rest)

    return connection.execute_wrapper(guard)


def _check_request(project: Project, method: str, route: str) -> None:
    """Refuse a request to change an archived project at once, before its form is checked or its files are stored."""
    if project.archived_at and method.upper() not in ("GET", "HEAD") and route not in settings.ALLOWED_WHILE_ARCHIVED:
        raise _refusal(project)
