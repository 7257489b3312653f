"""Fixed statistics and extra indexes for SQLite's query planner, installed after each `migrate`.

Without statistics SQLite assumes that every index is selective, and may scan a whole project once for each row.
PostgreSQL gets neither: it gathers its own statistics, and cannot index text of unlimited length.
"""

from typing import Any

from django.db import connection

_ASSUMED_ROWS = 100_000
# Columns in which most rows of a table have the same value.
_UNSELECTIVE = {
    "project_id",
    "facility_id",
    "created_by_id",
    "imported_in_id",
    "company_id",
    "user_id",
    "withdrawn_at",
    "state",
}
_UNSELECTIVE |= {f"{name}_type_id" for name in ("subject", "other_subject", "parent", "first", "second")}


def _statistics(cursor: Any, index: str, is_unique: bool) -> str:
    """The index's `sqlite_stat1` value: the row count, then the rows that still match after each column."""
    left = [_ASSUMED_ROWS]
    for _, _, column in cursor.execute(f'PRAGMA index_info("{index}")').fetchall():
        left.append(left[-1] // 2 if column in _UNSELECTIVE else min(left[-1], 5))
    return " ".join(map(str, [*(max(1, rows) for rows in left[:-1]), 1 if is_unique else max(1, left[-1])]))


def install_planner_statistics(app_config: Any, **options: Any) -> None:
    if connection.vendor != "sqlite" or app_config.label not in ("portal", "documents", "handover"):
        return
    tables = connection.introspection.table_names()
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE sqlite_master")
        for model in app_config.get_models(include_auto_created=True):
            if (table := model._meta.db_table) not in tables:
                continue
            for column in getattr(model, "LISTED_BY", ()):
                cursor.execute(
                    f"CREATE INDEX IF NOT EXISTS {table}_by_{column} ON {table} (project_id, withdrawn_at, {column})"
                )
            cursor.execute("DELETE FROM sqlite_stat1 WHERE tbl = %s", [table])
            for _, index, is_unique, *_ in cursor.execute(f'PRAGMA index_list("{table}")').fetchall():
                cursor.execute(
                    "INSERT INTO sqlite_stat1 VALUES (%s, %s, %s)",
                    [table, index, _statistics(cursor, index, is_unique)],
                )
        # This makes SQLite load the new statistics.
        cursor.execute("ANALYZE sqlite_master")
