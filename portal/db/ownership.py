"""Finds a project's rows in every table by following foreign keys, so that a new model needs no entry anywhere."""

from functools import cache
from typing import Any

from django.apps import apps
from django.db import models

from portal.db import dumps
from portal.models import Project


@cache
def _project_lookups() -> dict[type[models.Model], str]:
    """Each model that holds project data, with the lookup that leads from its rows to their project."""
    tables = dumps.models_by_table(apps).values()
    lookups = {model: key.name for model in tables for key in _foreign_keys(model) if key.related_model is Project}
    # A many-to-many table or a list's entry has no project of its own. It belongs to the row that it depends on.
    while found := {
        model: f"{key.name}__{lookups[key.related_model]}"
        for model in tables
        if model not in lookups
        for key in reversed(_foreign_keys(model))
        if key.related_model in lookups and not key.null
    }:
        lookups |= found
    return lookups


def _foreign_keys(model: type[models.Model]) -> list[Any]:
    return [field for field in model._meta.fields if field.is_relation]


def _rows_of(project: Project) -> dict[type[models.Model], models.QuerySet[Any]]:
    """The project's rows in each table. A table comes after the one through which its rows are found."""
    return {model: dumps.all_rows(model).filter(**{path: project.pk}) for model, path in _project_lookups().items()}
