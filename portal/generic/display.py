"""A field's value as people read it, for pages, lists and the log alike."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext

CELL_PIECES = 4
"""How many of a list's members a table's cell names."""


@dataclass(frozen=True)
class Shown:
    text: str
    url: str = ""
    as_imported: bool = False
    """Text from a file that gave no value."""
    tone: str = ""
    """Shows it as a tag: plain, done, warning or error."""
    picture: str = ""
    """The address of a thumbnail, which stands in for the text."""


def text_of(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%d-%b-%Y %H:%M}"
    if isinstance(value, date):
        return f"{value:%d-%b-%Y}"
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, list | tuple):
        return ", ".join(map(text_of, value))
    return str(value)


def label_of(model: type[models.Model], name: str) -> str:
    """A model's `LABELS` name what is shown of it and has no `verbose_name`, such as a column that is worked out."""
    label = getattr(model, "LABELS", {}).get(name) or getattr(model._meta.get_field(name), "verbose_name", name)
    return capfirst(str(label))


def show(row: models.Model, name: str) -> list[Shown]:
    """The pieces of one field. A model overrides a field's look with a method `show_<field>`."""
    if custom := getattr(row, f"show_{name}", None):
        return custom()
    value = None if name in getattr(row, "first_members", ()) else getattr(row, name)
    if choice := getattr(row, f"get_{name}_display", None):
        value = choice()
    values = [value]
    if name in getattr(row, "first_members", ()):
        values = row.first_members[name]  # type: ignore[attr-defined]
    elif isinstance(value, models.Manager):
        values = [member for member in value.all() if not getattr(member, "withdrawn_at", None)]
    pieces = [
        Shown(text_of(each), each.get_absolute_url() if hasattr(each, "get_absolute_url") else "")
        for each in values
        if each not in (None, "")
    ]
    leftovers = row.leftovers(name) if hasattr(row, "leftovers") else []
    return pieces + [Shown(text, as_imported=True) for text in leftovers]


def joined(shown: list[Shown]) -> str:
    return ", ".join(piece.text for piece in shown)


def shown_text(row: models.Model, name: str) -> str:
    return joined(show(row, name))
