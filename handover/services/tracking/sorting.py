"""The order of the log's rows."""

from typing import Any

from django.db.models import F, OrderBy, TextField
from django.db.models.functions import Length, Lower, NullIf

from handover.services.tracking.columns import _EXPRESSIONS, _latest, _text
from portal.tenancy.actors import Actor

_TEXTS = ("name", "section", "paragraph", "category", "approval_by", "responsible", "ball_in_court", "activity")
_SORTABLE = {*_TEXTS, *_EXPRESSIONS, "number", "status"}


def _value(name: str, actor: Actor) -> Any:
    return _EXPRESSIONS[name](actor) if name in _EXPRESSIONS else F(name)


def _keys(name: str, actor: Actor) -> list[Any]:
    if name == "number":
        # Numbers are text, and 9 must come before 10.
        return [NullIf(Length("number"), 0), F("number")]
    if name == "transmittal":
        return [_latest(F(part)) for part in ("series", "sequence", "revision")]
    value = _value(name, actor)
    return [NullIf(Lower(value), _text(""), output_field=TextField()) if name in _TEXTS else value]


def _ordering(sort: str, actor: Actor) -> list[OrderBy]:
    """The order for a column's name, with `-` before it for descending. Blank cells come last either way."""
    name = sort.removeprefix("-")
    keys = _keys(name, actor) if name in _SORTABLE else []
    return [OrderBy(key, descending=name != sort, nulls_last=True) for key in keys]
