"""Dumps and loads tables as JSON lines, in a form that works for both SQLite and PostgreSQL."""

import base64
import json
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import islice
from typing import Any

from django.db import connection, models

from portal.db.bulk import insert_columns

# A restore signs everyone out. Single sign-on stores nothing, and its tables exist only while it is configured.
EXCLUDED_APPS = ("sessions", "socialaccount")
_BATCH_SIZE = 500


def models_by_table(apps: Any) -> dict[str, type[models.Model]]:
    found = (
        model for model in apps.get_models(include_auto_created=True) if model._meta.managed and not model._meta.proxy
    )
    return {model._meta.db_table: model for model in found if model._meta.app_label not in EXCLUDED_APPS}


def all_rows(model: type[models.Model]) -> models.QuerySet[Any]:
    """The rows of every project, bypassing the scoped manager."""
    return models.QuerySet(model)


def has_rows(model: type[models.Model]) -> bool:
    """Whether the model has any rows. Safe to call before the database is migrated."""
    return model._meta.db_table in connection.introspection.table_names() and all_rows(model).exists()


@contextmanager
def read_snapshot() -> Iterator[None]:
    """Let all queries read one consistent snapshot without blocking writers.

    `atomic` would take SQLite's write lock.
    """
    with connection.cursor() as cursor:
        cursor.execute(
            "BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _json_default(value: object) -> str:
    if isinstance(value, date | uuid.UUID):
        return str(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    raise TypeError(f"A backup cannot hold a {type(value).__name__}")


def dump_table(model: type[models.Model]) -> Iterator[bytes]:
    """Yield a line of column names, then one line for each row."""
    names, encode = [field.attname for field in model._meta.fields], json.JSONEncoder(default=_json_default).encode
    yield f"{encode(names)}\n".encode()
    # One query for each batch keeps memory bounded without a server-side cursor.
    rest = rows = all_rows(model).order_by("pk").values_list(*names)
    while batch := list(rest[:_BATCH_SIZE]):
        yield from (f"{encode(row)}\n".encode() for row in batch)
        rest = rows.filter(pk__gt=batch[-1][names.index(model._meta.pk.attname)])


def load_table(model: type[models.Model], lines: Iterable[bytes]) -> None:
    rows, by_name = map(json.loads, lines), {field.attname: field for field in model._meta.fields}
    fields = [by_name[name] for name in next(rows)]
    while batch := list(islice(rows, _BATCH_SIZE)):
        columns = {
            field.attname: [None if value is None else field.to_python(value) for value in values]
            for field, values in zip(fields, zip(*batch, strict=True), strict=True)
        }
        insert_columns(model, len(batch), columns)
