"""A database's tables as lines of JSON that either database can load."""

import base64
import json
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import islice
from typing import Any

from django.db import connection, models

from portal.bulk import insert_columns

# Sign-ins end with a restore. Single sign-on stores nothing, and its tables come and go with its setting.
APPS_LEFT_OUT = ("sessions", "socialaccount")
_ROWS_AT_ONCE = 500


def tables(apps: Any) -> dict[str, type[models.Model]]:
    found = (
        model for model in apps.get_models(include_auto_created=True) if model._meta.managed and not model._meta.proxy
    )
    return {model._meta.db_table: model for model in found if model._meta.app_label not in APPS_LEFT_OUT}


def all_rows(model: type[models.Model]) -> models.QuerySet[Any]:
    """Past the manager, and so of every project."""
    return models.QuerySet(model)


def has_rows(model: type[models.Model]) -> bool:
    """It may be asked of a database that is not migrated."""
    return model._meta.db_table in connection.introspection.table_names() and all_rows(model).exists()


@contextmanager
def frozen() -> Iterator[None]:
    """Every query sees one moment, and no writer is held up. `atomic` would take SQLite's write lock."""
    with connection.cursor() as cursor:
        cursor.execute(
            "BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _plain(value: object) -> str:
    if isinstance(value, date | uuid.UUID):
        return str(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    raise TypeError(f"A backup cannot hold a {type(value).__name__}")


def dump(model: type[models.Model]) -> Iterator[bytes]:
    """The columns' names, then a line for each row."""
    names, encode = [field.attname for field in model._meta.fields], json.JSONEncoder(default=_plain).encode
    yield f"{encode(names)}\n".encode()
    for row in all_rows(model).order_by("pk").values_list(*names).iterator(_ROWS_AT_ONCE):
        yield f"{encode(row)}\n".encode()


def load(model: type[models.Model], lines: Iterable[bytes]) -> None:
    rows, by_name = map(json.loads, lines), {field.attname: field for field in model._meta.fields}
    fields = [by_name[name] for name in next(rows)]
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        columns = {
            field.attname: [None if value is None else field.to_python(value) for value in values]
            for field, values in zip(fields, zip(*some, strict=True), strict=True)
        }
        insert_columns(model, len(some), columns)
