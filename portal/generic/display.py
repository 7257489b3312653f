"""Formats field values for display in pages, lists and the audit log."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext

MAX_CELL_ITEMS = 4
"""The most items of a list that one table cell shows."""


@dataclass(frozen=True)
class DisplayValue:
    """One value ready for display: its text, with an optional link, tag style or thumbnail."""

    text: str
    url: str = ""
    as_imported: bool = False
    """True for imported text that could not be parsed into a value."""
    tone: str = ""
    """If set, the value is shown as a tag in this style: plain, done, warning or error."""
    picture: str = ""
    """The URL of a thumbnail to show instead of the text."""


def format_value(value: Any) -> str:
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
        return ", ".join(map(format_value, value))
    return str(value)


def field_label(model: type[models.Model], name: str) -> str:
    """A field's label. A model's `LABELS` covers names that have no `verbose_name`, such as computed columns."""
    label = getattr(model, "LABELS", {}).get(name) or getattr(model._meta.get_field(name), "verbose_name", name)
    return capfirst(str(label))


def display_values(row: models.Model, name: str) -> list[DisplayValue]:
    """The display values of one field. A model can override them with a `show_<field>` method."""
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
        DisplayValue(format_value(each), each.get_absolute_url() if hasattr(each, "get_absolute_url") else "")
        for each in values
        if each not in (None, "")
    ]
    leftovers = row.leftovers(name) if hasattr(row, "leftovers") else []
    return pieces + [DisplayValue(text, as_imported=True) for text in leftovers]


def join_display_values(shown: list[DisplayValue]) -> str:
    return ", ".join(piece.text for piece in shown)


def display_text(row: models.Model, name: str) -> str:
    return join_display_values(display_values(row, name))
