"""The database's own full-text index over a model's columns: FTS5 on SQLite, GIN on PostgreSQL.

The database updates the index itself, so no write can miss it. It is installed after each `migrate`, because SQLite
drops a table's triggers whenever a migration rebuilds that table.
"""

from dataclasses import dataclass
from functools import partial, reduce
from operator import or_
from typing import Any
from unicodedata import normalize

from django.db import connection, models
from django.db.models import Q
from django.db.models.expressions import RawSQL

from portal.db.search_terms import UNSPACED_SCRIPTS, parse_terms

# PostgreSQL would otherwise keep `a.b` or `-12` as one word.
_PG_SEPARATORS = r"[\x01-\x2f\x3a-\x40\x5b-\x60\x7b-\xbf\xd7\xf7\u2000-\u2bff]+"
# PostgreSQL refuses a row whose index entry exceeds 1 MB, and a character adds at most about four bytes to it.
_PG_MAX_CHARACTERS = 200_000


@dataclass(frozen=True)
class FullTextIndex:
    model: type[models.Model]
    columns: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.model._meta.db_table}_words"

    @property
    def vector(self) -> str:
        # Each column has its share, so that a long one does not hide the others.
        share = _PG_MAX_CHARACTERS // len(self.columns)
        text = " || ' ' || ".join(f'left("{column}", {share})' for column in self.columns)
        text = rf"normalize(regexp_replace(normalize({text}, NFD), '[\u0300-\u036f]', '', 'g'), NFC)"
        # Normalising can lengthen the text.
        text = f"left({text}, {_PG_MAX_CHARACTERS})"
        return f"to_tsvector('simple', regexp_replace({text}, '{_PG_SEPARATORS}', ' ', 'g'))"

    def matching(self, query: str) -> Q:
        """A filter for the rows that contain every term. The last word of a term matches as a prefix."""
        # SQLite strips accents itself, and only from Latin letters.
        terms = parse_terms(query, partial(normalize, "NFC")) if connection.vendor == "sqlite" else parse_terms(query)
        rows = Q() if terms else Q(pk__in=[])
        for words in [words for words in terms if UNSPACED_SCRIPTS.search("".join(words))]:
            terms.remove(words)
            for word in words:
                rows &= reduce(or_, (Q(**{f"{column}__icontains": word}) for column in self.columns))
        if not terms:
            return rows
        if connection.vendor == "sqlite":
            sql = f"SELECT rowid FROM {self.name} WHERE {self.name} MATCH %s"  # noqa: S608
            expression = " ".join(f'"{" ".join(words)}"*' for words in terms)
        else:
            sql = f"SELECT id FROM {self.model._meta.db_table} WHERE {self.vector} @@ to_tsquery('simple', %s)"  # noqa: S608
            expression = " & ".join(f"({' <-> '.join(words)}:*)" for words in terms)
        return rows & Q(pk__in=RawSQL(sql, [expression]))  # noqa: S611

    def install(self, cursor: Any) -> None:
        table, name, columns = self.model._meta.db_table, self.name, ", ".join(f'"{c}"' for c in self.columns)
        if connection.vendor != "sqlite":
            # The index's comment holds the expression that it was built from. PostgreSQL rewrites its own copy.
            cursor.execute("SELECT obj_description(to_regclass(%s), 'pg_class')", [name])
            if cursor.fetchone()[0] != self.vector:
                cursor.execute(f"DROP INDEX IF EXISTS {name}")
                cursor.execute(f"CREATE INDEX {name} ON {table} USING gin ({self.vector})")
                cursor.execute(f"COMMENT ON INDEX {name} IS %s", [self.vector])
            return
        new, old = (", ".join(f'{row}."{column}"' for column in self.columns) for row in ("new", "old"))
        add = f"INSERT INTO {name} (rowid, {columns}) VALUES (new.id, {new});"  # noqa: S608
        drop = f"INSERT INTO {name} ({name}, rowid, {columns}) VALUES ('delete', old.id, {old});"  # noqa: S608
        triggers = {
            f"{name}_added": f"AFTER INSERT ON {table} BEGIN {add} END",
            f"{name}_dropped": f"AFTER DELETE ON {table} BEGIN {drop} END",
            f"{name}_changed": f"AFTER UPDATE OF {columns} ON {table} BEGIN {drop} {add} END",
        }
        wanted = {f"CREATE TRIGGER {trigger} {body}" for trigger, body in triggers.items()}
        cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s", [table])
        if wanted <= {row[0] for row in cursor.fetchall()}:
            return
        for statement in (
            *(f"DROP TRIGGER IF EXISTS {trigger}" for trigger in triggers),
            f"DROP TABLE IF EXISTS {name}",
            f"CREATE VIRTUAL TABLE {name} USING fts5({columns}, content='{table}', content_rowid='id', "
            "tokenize='unicode61 remove_diacritics 2')",
            f"INSERT INTO {name} ({name}) VALUES ('rebuild')",  # noqa: S608
            *wanted,
        ):
            cursor.execute(statement)


def fulltext_index(model: type[models.Model]) -> FullTextIndex:
    """The index over the columns that the model lists in `SEARCHED`."""
    return FullTextIndex(model, model.SEARCHED)  # type: ignore[attr-defined]


def install_indexes(app_config: Any, **_: Any) -> None:
    searched = [model for model in app_config.get_models() if hasattr(model, "SEARCHED")]
    tables = connection.introspection.table_names() if searched else []
    with connection.cursor() as cursor:
        for model in searched:
            if model._meta.db_table in tables:
                fulltext_index(model).install(cursor)
