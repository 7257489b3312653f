"""Free-form tags. A row's tags are stored in one text field, separated by a comma and a space."""

from typing import Any

from django.db.models import Q, QuerySet
from django.utils.http import urlencode

from portal.generic.display import DisplayValue

_SEPARATOR = ", "


def normalize_tags(text: str) -> str:
    """Sort, deduplicate and lower-case the tags, so that `Fire` and `fire` are one tag on any database."""
    return _SEPARATOR.join(sorted({" ".join(tag.lower().split()) for tag in text.split(",")} - {""}))


def tags_in(rows: QuerySet[Any]) -> list[str]:
    texts = rows.exclude(tags="").order_by().values_list("tags", flat=True).distinct()
    return sorted({tag for text in texts for tag in text.split(_SEPARATOR)})


def has_tag_filter(tag: str) -> Q:
    inside = Q(tags__contains=f"{_SEPARATOR}{tag}{_SEPARATOR}")
    return Q(tags=tag) | Q(tags__startswith=tag + _SEPARATOR) | Q(tags__endswith=_SEPARATOR + tag) | inside


def show_tags(text: str, list_url: str) -> list[DisplayValue]:
    return [DisplayValue(tag, f"{list_url}?{urlencode({'tags': tag})}") for tag in filter(None, text.split(_SEPARATOR))]
