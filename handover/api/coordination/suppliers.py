"""The contractor's default suppliers."""

from typing import Any

from rest_framework import serializers

from handover.api.submittal_serializers import Note, SubmittalIdsSerializer, UploadLinksSerializer
from handover.services.submittals.rights import CONTRACTORS
from handover.services.tracking import suppliers
from portal.api.fields import make_serializer, read_only_json, row_ids, text
from portal.api.routes import Operation, api_route
from portal.tenancy.actors import Actor

_Supplier = make_serializer(
    "DefaultSupplier",
    scope=text(200, required=True, help_text="A section or a division."),
    company=text(200, help_text="Omit it and `emails` to remove the default."),
    emails=serializers.ListField(child=serializers.EmailField(max_length=254), max_length=50, required=False),
)
_Suppliers = make_serializer("DefaultSuppliers", suppliers=serializers.ListField(child=_Supplier(), max_length=5000))
_LISTS = "asked", "without_default", "not_needed"
_Asked = make_serializer(
    "DefaultRequests",
    UploadLinksSerializer,
    **{name: row_ids(read_only=True) for name in _LISTS},
    ended_emails=read_only_json(),
)


def _read(actor: Actor) -> dict[str, Any]:
    return {"suppliers": suppliers.default_suppliers(actor)}


def _set(actor: Actor, **values: list[dict[str, Any]]) -> dict[str, Any]:
    choices = [suppliers.SupplierChoice(**each) for each in values["suppliers"]]
    suppliers.set_default_suppliers(actor=actor, choices=choices)
    return _read(actor)


def _ask(**values: Any) -> dict[str, Any]:
    done = suppliers.ask_default_suppliers(**values)
    ids = {name: [item.pk for item in getattr(done, name)] for name in _LISTS}
    return {"upload_links": done.upload_links, "ended_emails": done.ended_emails, **ids}


urlpatterns = [
    api_route(
        "register/default-suppliers/",
        "default_suppliers",
        get=Operation(_read, CONTRACTORS, "List the default suppliers", _Suppliers),
        post=Operation(_set, CONTRACTORS, "Set or remove some default suppliers", _Suppliers, _Suppliers),
    ),
    api_route(
        "register/ask-default-suppliers/",
        "items_ask_defaults",
        post=Operation(
            _ask,
            CONTRACTORS,
            "Ask each item's default supplier",
            _Asked,
            make_serializer("AskingDefaults", SubmittalIdsSerializer, Note),
        ),
    ),
]
