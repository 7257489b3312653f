"""Reads a large result in batches without a server-side cursor, which does not work behind PgBouncer."""

from collections.abc import Iterator
from typing import TypeVar

from django.db import connection, models

_Row = TypeVar("_Row", bound=models.Model)


def in_batches(rows: models.QuerySet[_Row], size: int = 2000) -> Iterator[_Row]:
    """Yield the rows in their order, holding only their ids and one batch in memory.

    Use it in place of `iterator`, for which PostgreSQL's driver would fetch every row at once. A row that stops
    matching meanwhile is left out.
    """
    if connection.vendor == "sqlite":
        yield from rows.iterator(size)
        return
    ids = list(rows.values_list("pk", flat=True))
    for start in range(0, len(ids), size):
        wanted = ids[start : start + size]
        found = {row.pk: row for row in rows.filter(pk__in=wanted)}
        yield from (found[pk] for pk in wanted if pk in found)
