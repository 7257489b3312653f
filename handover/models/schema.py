"""The record models as a whole: their data fields, how they refer to each other, and who may edit them."""

from functools import cache
from typing import Any

from django.apps import apps
from django.contrib.contenttypes.fields import GenericForeignKey
from django.db.models import QuerySet

from documents.access import visible_links
from handover.exchange.core.kinds import COBIE_KINDS, KINDS, PROCESS_KINDS
from handover.models import DocumentLink, RecordModel
from portal.db.relations import fields_of
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, EDITORS, READERS, TEAM, Role, Roles

MODEL_OF: dict[str, type[RecordModel]] = {kind: apps.get_model("handover", kind) for kind in KINDS}

_DESIGN = ADMINS | {Role.DESIGNER}
_FIELD = ADMINS | {Role.CONTRACTOR}
_AS_BUILT = _DESIGN | _FIELD

EDITORS_OF: dict[str, Roles] = {
    **dict.fromkeys(["facility", "site", "sitefeature", "floor", "zone"], _DESIGN),
    **dict.fromkeys(["space", "producttype", "component", "system", "assembly", "connection"], _AS_BUILT),
    **dict.fromkeys(["attribute", "coordinate", "impact"], _AS_BUILT),
    **dict.fromkeys(["installation", "warranty", "spare", "resource", "job"], _FIELD),
    **dict.fromkeys(["manual", "instruction", "test", "certification", "pasttransmittal"], _FIELD),
    "pastaction": ADMINS | {Role.REPRESENTATIVE},
    **dict.fromkeys(["contact", "documentlink", "issue"], EDITORS),
    "registeritem": _AS_BUILT,
    "schedule": _FIELD,
}
# The register is the project team's work in progress, and is not released to the owner.
READERS_OF: dict[str, Roles] = {kind: TEAM if kind in PROCESS_KINDS else READERS for kind in KINDS}


def kind_of(record: RecordModel | type[RecordModel]) -> str:
    return str(record._meta.model_name)


@cache
def data_fields(model: type[RecordModel]) -> dict[str, Any]:
    """The fields that describe the building, as opposed to the portal's bookkeeping."""
    return {
        name: field
        for name, field in fields_of(model).items()
        if name != "id"
        and (field.editable or isinstance(field, GenericForeignKey) or name.startswith(("created_", "ext_", "geo_")))
    }


def target_models(field: Any) -> list[type[RecordModel]]:
    """The record models that a field may refer to."""
    if isinstance(field, GenericForeignKey):
        return [MODEL_OF[kind] for kind in COBIE_KINDS]
    return [field.related_model] if field.is_relation and issubclass(field.related_model, RecordModel) else []


@cache
def references_to(target: type[RecordModel]) -> list[tuple[type[RecordModel], str]]:
    """Every (model, field name) that can refer to the target model."""
    return [
        (model, name)
        for model in MODEL_OF.values()
        for name, field in data_fields(model).items()
        if target in target_models(field)
    ]


def visible_records(actor: Actor, model: type[RecordModel]) -> QuerySet[Any]:
    """The records that the actor may read, withdrawn ones included."""
    if not actor.has(READERS_OF[kind_of(model)]):
        return model.objects.none()
    return model.objects.filter(visible_links(actor)) if model is DocumentLink else model.objects.all()


def current_records(actor: Actor, model: type[RecordModel]) -> QuerySet[Any]:
    """The records that the actor may read, without the withdrawn ones."""
    return visible_records(actor, model).filter(withdrawn_at=None)
