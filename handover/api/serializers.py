"""The API serializers for each kind of record, built from its model's fields."""

import math
from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import prefetch_related_objects
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from handover.api.feeds import may_read_members
from handover.forms.records.choices import choices_for
from handover.forms.records.editing import ordered_fields
from handover.models import RecordModel, RegisterItem, Schedule
from handover.models.schema import data_fields, kind_of
from handover.services.submittals.transitions import available_steps_by_item
from portal.api.fields import (
    StrictSerializer,
    computed_field,
    make_serializer,
    read_only_datetime,
    read_only_int,
    read_only_json,
    read_only_text,
    row_id,
)
from portal.files.spreadsheets import MAX_CELL_LENGTH

Target = make_serializer("Target", kind=serializers.CharField(max_length=30), id=row_id())


class _AvailableSteps(serializers.ListField):
    """The names of the steps that the caller may take on a submittal. A list's whole page is looked up at once."""

    child = serializers.CharField()

    def get_attribute(self, instance: RegisterItem) -> list[str]:
        context: Any = self.context
        known = context.setdefault("available_steps", {})
        if instance.pk not in known:
            rows: Any = self.root.instance
            items = list(rows) if isinstance(self.root, serializers.ListSerializer) else [instance]
            prefetch_related_objects(items, "schedules")
            known |= available_steps_by_item(context["actor"], items)
        return list(known[instance.pk])


# Read-only fields that the submittal workflow adds to a kind's data fields.
_WORKFLOW_FIELDS: dict[type[RecordModel], dict[str, Any]] = {
    RegisterItem: {
        "status": read_only_text(),
        "step": read_only_int(),
        "available_steps": _AvailableSteps(read_only=True, help_text="The steps that you may take now."),
        "transmittal": read_only_text(),
        "revision": read_only_int(),
        "review_due": read_only_text(kind=serializers.DateField),
    },
    Schedule: {"concurrence": read_only_text(), "decision_note": read_only_text()},
}


class _Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not math.isfinite(number := super().to_internal_value(data)):
            self.fail("invalid")
        return number


@extend_schema_field(row_id())
class _Reference(serializers.Field[Any, Any, Any, Any]):
    """A reference, by id, to a row that the actor may see."""

    def __init__(self, model: type[RecordModel], name: str, **options: Any) -> None:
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


def _input_field(
    model: type[RecordModel], name: str, field: Any, is_new: bool
) -> serializers.Field[Any, Any, Any, Any]:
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


def _target(row: RecordModel, field: GenericForeignKey) -> dict[str, Any] | None:
    kind = getattr(row, f"{field.ct_field}_id")
    return kind and {"kind": ContentType.objects.get_for_id(kind).model, "id": getattr(row, field.fk_field)}


def _output_field(name: str, field: Any) -> serializers.Field[Any, Any, Any, Any]:
    if isinstance(field, GenericForeignKey):
        return computed_field(lambda _, row: _target(row, field), Target(allow_null=True))
    if field.many_to_many:
        # By id, because in the members' own order a renamed member would change this record too.
        return computed_field(
            lambda actor, row: sorted(
                each.pk for each in getattr(row, name).all() if not each.withdrawn_at and may_read_members(actor, field)
            ),
            serializers.ListField(child=serializers.IntegerField()),
        )
    if field.is_relation:
        return read_only_int(field.attname)
    if isinstance(field, models.DateTimeField):
        return read_only_datetime()
    kinds = {models.BooleanField: serializers.BooleanField, models.DateField: serializers.DateField}
    kinds |= {models.FloatField: serializers.FloatField, models.JSONField: serializers.JSONField}
    return read_only_text(kind=kinds.get(type(field), serializers.CharField))


def record_serializer(model: type[RecordModel]) -> type[StrictSerializer]:
    fields = {
        name: _output_field(name, field)
        for name, field in data_fields(model).items()
        if name not in ("geo_shape", "geo_body")
    }
    return make_serializer(
        model.__name__,
        id=read_only_int(),
        etag=computed_field(lambda _, row: row.modified_at.isoformat(), str),
        modified_at=read_only_datetime("changed_at"),
        withdrawn_at=read_only_datetime(),
        **fields,
        **_WORKFLOW_FIELDS.get(model, {}),
        as_imported=read_only_json("raw"),
        other_columns=read_only_json("extra"),
    )


def record_input_serializer(model: type[RecordModel], *, is_new: bool) -> type[StrictSerializer]:
    fields = {name: _input_field(model, name, data_fields(model)[name], is_new) for name in ordered_fields(model)}
    if is_new:
        return make_serializer(f"New{model.__name__}", **fields)
    return make_serializer(
        f"{model.__name__}Change",
        etag=serializers.CharField(max_length=100, help_text=f"The {kind_of(model)}'s `etag` as you read it."),
        **fields,
    )
