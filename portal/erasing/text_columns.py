"""Searches and rewrites the text and JSON columns of any model."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.functions import Cast
from django.db.models.lookups import IContains


def _text_fields(model: type[models.Model]) -> list[Any]:
    kinds = models.CharField | models.TextField | models.JSONField
    return [field for field in model._meta.fields if isinstance(field, kinds) and not field.choices]


def _containing(model: type[models.Model], terms: Iterable[str]) -> Q:
    """A filter for the rows that have one of the terms in any text or JSON column."""
    found = Q(pk__in=[])
    for term in terms:
        for field in _text_fields(model):
            if isinstance(field, models.JSONField):
                # SQLite keeps JSON as it was written, with escapes for letters outside ASCII.
                for written in {json.dumps(term, ensure_ascii=escapes)[1:-1] for escapes in (True, False)}:
                    found |= Q(IContains(Cast(field.name, models.TextField()), written))
            else:
                found |= Q(**{f"{field.name}__icontains": term})
    return found


def _map_text(value: Any, change: Callable[[str], str]) -> Any:
    """Apply `change` to a text, or to each text inside a JSON value."""
    if isinstance(value, dict):
        return {change(key): _map_text(each, change) for key, each in value.items()}
    if isinstance(value, list):
        return [_map_text(each, change) for each in value]
    return change(value) if isinstance(value, str) else value
