"""Inserting many rows by their columns. `bulk_create` spends ten times as long on building models and SQL."""

import json
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import chain, islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

_MOST_VALUES = 8000


def reserve_ids(model: type[models.Model], count: int) -> Sequence[int]:
    """Within a transaction, which on SQLite keeps every other writer out."""
    connection, table = connections[DEFAULT_DB_ALIAS], model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
            return range(first := (cursor.fetchone()[0] or 0) + 1, first + count)
        cursor.execute("SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)", [table, count])
        return sorted(row[0] for row in cursor.fetchall())


def _json(value: Any) -> str:
    return json.dumps(value) if value else "{}" if value == {} else "[]" if value == [] else json.dumps(value)


def _prepared(field: Any, values: Sequence[Any] | None, count: int) -> Sequence[Any]:
    is_json = isinstance(field, models.JSONField)
    if is_json and field.null and values is not None:
        return [None if value is None else _json(value) for value in values]
    prepare = _json if is_json else cache(partial(field.get_db_prep_save, connection=connections[DEFAULT_DB_ALIAS]))
    if values is None:
        # A text that is made anew for each row is an id.
        is_own = callable(field.default) and isinstance(field, models.TextField)
        return [field.get_default() for _ in range(count)] if is_own else [prepare(field.get_default())] * count
    is_plain = field.is_relation or isinstance(field, models.TextField | models.CharField | models.IntegerField)
    return values if is_plain else list(map(prepare, values))


def insert_columns(model: type[models.Model], count: int, columns: Mapping[str, Sequence[Any]]) -> None:
    """`columns` has `count` values for each attribute name. A field that it lacks gets its default."""
    connection = connections[DEFAULT_DB_ALIAS]
    fields = [field for field in model._meta.fields if field.attname in columns or not field.primary_key]
    rows = zip(*(_prepared(field, columns.get(field.attname), count) for field in fields), strict=True)
    names = ", ".join(connection.ops.quote_name(field.column or "") for field in fields)
    target = f"{connection.ops.quote_name(model._meta.db_table)} ({names})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            # Many rows to a statement, since the full-text index is flushed after each.
            places = f"({', '.join('?' * len(fields))})"
            while some := list(islice(rows, _MOST_VALUES // len(fields))):
                sql = f"INSERT INTO {target} VALUES {', '.join([places] * len(some))}"  # noqa: S608
                connection.connection.execute(sql, list(chain.from_iterable(some)))
            return
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        if count > _MOST_VALUES:
            # Or queries would be planned for an empty table until autovacuum comes by.
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {connection.ops.quote_name(model._meta.db_table)}")
