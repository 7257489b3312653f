"""What SQLite needs to be told to choose the right index. It is told again after each `migrate`.

With no statistics it takes every index for a good one, and so may search a whole project once for each row.
PostgreSQL gathers its own, and cannot index text of any length.
"""

from typing import Any

from django.db import connection

_ROWS = 100_000
# Columns that most rows of a table share.
_COMMON = {
    "project_id",
    "facility_id",
    "created_by_id",
    "imported_in_id",
    "company_id",
    "user_id",
    "withdrawn_at",
    "state",
}
_COMMON |= {f"{name}_type_id" for name in ("subject", "other_subject", "parent", "first", "second")}


def _statistics(cursor: Any, index: str, is_unique: bool) -> str:
    """The number of rows, then how many are left after each of the index's columns."""
    left = [_ROWS]
    for _, _, column in cursor.execute(f'PRAGMA index_info("{index}")').fetchall():
        left.append(left[-1] // 2 if column in _COMMON else min(left[-1], 5))
    return " ".join(map(str, [*(max(1, rows) for rows in left[:-1]), 1 if is_unique else max(1, left[-1])]))


def guide_planner(app_config: Any, **options: Any) -> None:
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
        # This loads them.
        cursor.execute("ANALYZE sqlite_master")
