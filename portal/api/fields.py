"""Helpers that build serializers from lists of fields, and the commonly used fields."""

from datetime import UTC
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

MAX_ID = 2**63 - 1


class StrictSerializer(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        # A misspelt field name would otherwise be ignored silently.
        if hasattr(data, "keys") and (unknown := [name for name in data if name not in self.fields]):
            raise serializers.ValidationError({ascii(name)[1:-1]: ["There is no such field."] for name in unknown[:20]})
        return super().to_internal_value(data)


def make_serializer(name: str, /, *bases: type[StrictSerializer], **fields: Any) -> type[StrictSerializer]:
    """Build a serializer class with the given name and fields."""
    return type(name, bases or (StrictSerializer,), fields)


def text(length: int = 10_000, **options: Any) -> serializers.CharField:
    """A text field that is optional unless `required` is passed."""
    is_required = options.pop("required", False)
    return serializers.CharField(max_length=length, required=is_required, allow_blank=not is_required, **options)


def row_id(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=MAX_ID, **options)


def row_ids(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=row_id(), max_length=10_000, **options)


def flag(**options: Any) -> serializers.BooleanField:
    return serializers.BooleanField(default=options.pop("default", False), **options)


def utc_datetime(**options: Any) -> serializers.DateTimeField:
    return serializers.DateTimeField(default_timezone=UTC, **options)


def read_only_text(of: str = "", kind: Any = serializers.CharField, **options: Any) -> Any:
    """A nullable response field, read from the attribute of the same name or from the attribute `of`."""
    return kind(read_only=True, allow_null=True, **({"source": of} if of else {}), **options)


def read_only_int(of: str = "") -> Any:
    return read_only_text(of, serializers.IntegerField)


def read_only_bool(of: str = "") -> Any:
    return read_only_text(of, serializers.BooleanField)


def read_only_datetime(of: str = "") -> Any:
    return read_only_text(of, utc_datetime)


def read_only_json(of: str = "") -> Any:
    return read_only_text(of, serializers.JSONField)


def computed_field(function: Any, kind: Any) -> serializers.SerializerMethodField:
    """A response field computed by `function(actor, row)`. `kind` gives its type in the schema."""

    @extend_schema_field(kind)
    class WorkedOut(serializers.SerializerMethodField):
        def to_representation(self, row: Any) -> Any:
            value = function(self.context["actor"], row)
            if isinstance(kind, serializers.BaseSerializer) and value is not None:
                one, many = getattr(kind, "child", kind), isinstance(kind, serializers.ListSerializer)
                return type(one)(value, many=many, context=self.context).data
            return value

    return WorkedOut()


TaskSerializer = make_serializer("Task", id=read_only_int(), state=read_only_text(), error=read_only_text())
