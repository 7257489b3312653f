"""The API serializers for each kind of record, built from its model's fields."""

import math
from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from handover.models import Record, RegisterItem, Schedule
from handover.schema import data_fields, kind_of, target_models
from handover.views.choices import choices_for
from handover.views.forms import ordered_fields
from portal.api.fields import Shape, row_id, shape, told, told_id, told_json, told_time, worked_out
from portal.roles import TEAM
from portal.spreadsheet import MAX_CELL_LENGTH

Target = shape("Target", kind=serializers.CharField(max_length=30), id=row_id())
# Read-only fields that the submittal workflow adds to a kind's data fields.
_WORKFLOW_FIELDS: dict[type[Record], dict[str, Any]] = {
    RegisterItem: {"status": told(), "step": told_id(), "review_due": told(kind=serializers.DateField)},
    Schedule: {"concurrence": told(), "decision_note": told()},
}


class _Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not math.isfinite(number := super().to_internal_value(data)):
            self.fail("invalid")
        return number


@extend_schema_field(row_id())
class _Reference(serializers.Field[Any, Any, Any, Any]):
    """A reference, by id, to a row that the actor may see."""

    def __init__(self, model: type[Record], name: str, **options: Any) -> None:
        super().__init__(**options)
        self.model, self.name = model, name

    def to_internal_value(self, data: Any) -> models.Model:
        return self.find(row_id().run_validation(data))

    def find(self, pk: int, kind: str | None = None) -> models.Model:
        for rows in choices_for(self.context["actor"], self.model, self.name):
            if kind in (None, rows.model._meta.model_name) and (row := rows.filter(pk=pk).first()):
                return row
        raise serializers.ValidationError("Give the id of a current record in this project.")


@extend_schema_field(Target)
class _AnyReference(_Reference):
    def to_internal_value(self, data: Any) -> models.Model:
        target = Target().run_validation(data)
        return self.find(target["id"], target["kind"])


def _input_field(model: type[Record], name: str, field: Any, is_new: bool) -> serializers.Field[Any, Any, Any, Any]:
    if isinstance(field, GenericForeignKey):
        return _AnyReference(model, name, required=False, allow_null=True)
    if field.many_to_many:
        return serializers.ListField(child=_Reference(model, name), required=False, max_length=50_000)
    if field.is_relation:
        return _Reference(model, name, required=is_new and not field.null, allow_null=field.null)
    if isinstance(field, models.BooleanField):
        return serializers.BooleanField(required=False)
    if isinstance(field, models.DateField | models.FloatField):
        return (_Number if isinstance(field, models.FloatField) else serializers.DateField)(
            required=False, allow_null=True
        )
    if field.choices:
        return serializers.ChoiceField([each for each in field.choices if each[0]], required=False, allow_blank=True)
    return serializers.CharField(
        max_length=MAX_CELL_LENGTH, required=is_new and not field.blank, allow_blank=field.blank
    )


def _target(row: Record, field: GenericForeignKey) -> dict[str, Any] | None:
    kind = getattr(row, f"{field.ct_field}_id")
    return kind and {"kind": ContentType.objects.get_for_id(kind).model, "id": getattr(row, field.fk_field)}


def _output_field(name: str, field: Any) -> serializers.Field[Any, Any, Any, Any]:
    if isinstance(field, GenericForeignKey):
        return worked_out(lambda _, row: _target(row, field), Target(allow_null=True))
    if field.many_to_many:
        is_public = target_models(field) != [RegisterItem]
        return worked_out(
            lambda actor, row: [
                each.pk for each in getattr(row, name).all() if not each.withdrawn_at and (is_public or actor.has(TEAM))
            ],
            serializers.ListField(child=serializers.IntegerField()),
        )
    if field.is_relation:
        return told_id(field.attname)
    if isinstance(field, models.DateTimeField):
        return told_time()
    kinds = {models.BooleanField: serializers.BooleanField, models.DateField: serializers.DateField}
    kinds |= {models.FloatField: serializers.FloatField, models.JSONField: serializers.JSONField}
    return told(kind=kinds.get(type(field), serializers.CharField))


def record_shape(model: type[Record]) -> type[Shape]:
    fields = {
        name: _output_field(name, field)
        for name, field in data_fields(model).items()
        if name not in ("geo_shape", "geo_body")
    }
    return shape(
        model.__name__,
        id=told_id(),
        etag=worked_out(lambda _, row: row.modified_at.isoformat(), str),
        modified_at=told_time("changed_at"),
        withdrawn_at=told_time(),
        **fields,
        **_WORKFLOW_FIELDS.get(model, {}),
        as_imported=told_json("raw"),
        other_columns=told_json("extra"),
    )


def values_shape(model: type[Record], *, is_new: bool) -> type[Shape]:
    fields = {name: _input_field(model, name, data_fields(model)[name], is_new) for name in ordered_fields(model)}
    if is_new:
        return shape(f"New{model.__name__}", **fields)
    return shape(
        f"{model.__name__}Change",
        etag=serializers.CharField(max_length=100, help_text=f"The {kind_of(model)}'s `etag` as you read it."),
        **fields,
    )
