"""A model's fields and references, generic ones included."""

from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q


def fields_of(model: type[models.Model]) -> dict[str, Any]:
    """A model's own fields, generic references included."""
    return {
        field.name: field for field in (*model._meta.fields, *model._meta.many_to_many, *model._meta.private_fields)
    }


def refers_to_filter(model: type[models.Model], name: str, target: models.Model) -> Q:
    """A filter for the rows whose relation `name` points to the target, or includes it."""
    field = model._meta.get_field(name)
    if isinstance(field, GenericForeignKey):
        return Q(**{field.ct_field: ContentType.objects.get_for_model(target), field.fk_field: target.pk})
    return Q(**{name: target})
