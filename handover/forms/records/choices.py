"""The records that a reference field may be set to."""

from typing import Any

from django.db.models import Model, QuerySet

from documents.access import visible_documents
from documents.models import Document
from handover.models import Component, ProductType
from handover.models.schema import current_records, target_models
from portal.tenancy.actors import Actor


def choices_for(actor: Actor, model: type[Model], name: str) -> list[QuerySet[Any]]:
    field = model._meta.get_field(name)
    if field.related_model is Document:
        return [visible_documents(actor)]
    targets = [ProductType, Component] if name in ("parent", "first", "second") else target_models(field)
    return [current_records(actor, target) for target in targets]
