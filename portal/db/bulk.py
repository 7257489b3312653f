"""Fast bulk writes from column lists. `bulk_create` spends ten times as long on building models and SQL."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain, islice
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models

_MAX_VALUES = 8000
# A writer that waits for SQLite's lock tries again every 0.1 s.
_GAP_SECONDS = 0.15
_Item = TypeVar("_Item")


def in_groups(items: Sequence[_Item], size: int) -> Iterator[Sequence[_Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def let_others_write() -> None:
    """Pause between two transactions of a long job.

    SQLite keeps no queue of writers, so a job that takes the lock again at once would keep everyone else out.
    """
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        time.sleep(_GAP_SECONDS)


def reserve_ids(model: type[models.Model], count: int) -> Sequence[int]:
    """Reserve primary keys for new rows. Call it inside a transaction, which on SQLite keeps other writers out."""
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
        # A text field with a callable default holds an identifier, so each row needs its own value.
        is_per_row = callable(field.default) and isinstance(field, models.TextField)
        return [field.get_default() for _ in range(count)] if is_per_row else [prepare(field.get_default())] * count
    is_plain = field.is_relation or isinstance(field, models.TextField | models.CharField | models.IntegerField)
    return values if is_plain else list(map(prepare, values))


def insert_columns(model: type[models.Model], count: int, columns: Mapping[str, Sequence[Any]]) -> None:
    """Insert `count` rows. `columns` maps attribute names to lists of values, and other fields get their defaults."""
    connection = connections[DEFAULT_DB_ALIAS]
    fields = [field for field in model._meta.fields if field.attname in columns or not field.primary_key]
    rows = zip(*(_prepared(field, columns.get(field.attname), count) for field in fields), strict=True)
    names = ", ".join(connection.ops.quote_name(field.column or "") for field in fields)
    target = f"{connection.ops.quote_name(model._meta.db_table)} ({names})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            # Insert many rows per statement, because the full-text index is flushed after each statement.
            placeholders = f"({', '.join('?' * len(fields))})"
            while batch := list(islice(rows, _MAX_VALUES // len(fields))):
                sql = f"INSERT INTO {target} VALUES {', '.join([placeholders] * len(batch))}"  # noqa: S608
                connection.connection.execute(sql, list(chain.from_iterable(batch)))
            return
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        if count > _MAX_VALUES:
            # Without ANALYZE, PostgreSQL would plan queries for an empty table until autovacuum runs.
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {connection.ops.quote_name(model._meta.db_table)}")


def insert_objects(objects: Sequence[models.Model]) -> None:
    """Insert unsaved rows of one model, and set their ids. Call it inside a transaction."""
    if not objects:
        return
    model = type(objects[0])
    for each, pk in zip(objects, reserve_ids(model, len(objects)), strict=True):
        each.pk, each._state.adding, each._state.db = pk, False, DEFAULT_DB_ALIAS
    columns = {field.attname: [field.pre_save(each, True) for each in objects] for field in model._meta.fields}
    insert_columns(model, len(objects), columns)


def update_columns(model: type[models.Model], ids: Sequence[Any], columns: Mapping[str, Sequence[Any]]) -> None:
    """Give each row its own values. The ids must come from a query of the project, since no scope is applied."""
    connection = connections[DEFAULT_DB_ALIAS]
    quote, fields = connection.ops.quote_name, [field for field in model._meta.fields if field.attname in columns]
    rows = zip(*(_prepared(field, columns[field.attname], len(ids)) for field in fields), ids, strict=True)
    assignments = ", ".join(f"{quote(field.column or '')} = %s" for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quote(model._meta.db_table)} SET {assignments} WHERE id = %s", list(rows))  # noqa: S608
