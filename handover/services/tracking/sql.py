"""The SQL functions that the log's columns need and Django lacks. Each works on SQLite and on PostgreSQL."""

from datetime import date
from typing import Any

from django.db.models import DateField, Func, IntegerField, TextField, Value

# An imported log's headers for the company that owes the submittal, in lower case.
_COMPANY_HEADERS = (
    "('subcontractor', 'sub-contractor', 'sub', 'responsible contractor', 'responsible subcontractor', "
    "'responsible company', 'responsible', 'trade contractor', 'supplier', 'vendor', 'subcontractor/supplier')"
)


class _Joined(Func):
    """The values of a subquery's rows as one text. It is not an `Aggregate`, so Django adds no GROUP BY."""

    template = "GROUP_CONCAT(%(expressions)s, ', ')"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        sql, params = compiler.compile(self.get_source_expressions()[0])
        return f"STRING_AGG({sql}, ', ' ORDER BY {sql})", [*params, *params]


class _DaysBefore(Func):
    """How many days a date lies before `day`."""

    template = "CAST(JULIANDAY(%(expressions)s) AS INTEGER)"
    arg_joiner = ") - JULIANDAY("
    output_field = IntegerField()

    def __init__(self, expression: Any, day: date) -> None:
        super().__init__(Value(day, DateField()), expression)

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="(%(expressions)s)", arg_joiner="::date - ", **extra)


class _ImportedCompany(Func):
    """The subcontractor among a record's `extra` columns, which are [header, text] pairs."""

    template = (
        "(SELECT JSON_EXTRACT(pair.value, '$[1]') FROM JSON_EACH(%(expressions)s) AS pair "  # noqa: S608
        f"WHERE LOWER(JSON_EXTRACT(pair.value, '$[0]')) IN {_COMPANY_HEADERS} LIMIT 1)"
    )
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        template = (
            "(SELECT pair ->> 1 FROM JSONB_ARRAY_ELEMENTS(%(expressions)s) AS pair "  # noqa: S608
            f"WHERE LOWER(pair ->> 0) IN {_COMPANY_HEADERS} LIMIT 1)"
        )
        return self.as_sql(compiler, connection, template=template, **extra)
