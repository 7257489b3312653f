"""The API routes of this subject."""

from typing import Any

from django.db.models import QuerySet
from django.urls import URLPattern
from rest_framework import serializers

from handover.api.submittal_serializers import Note, SubmittalIdsSerializer, UploadLinksSerializer
from handover.exchange.register.terms import APPROVALS, OWNER_APPROVAL
from handover.forms.tracking.filters import _log_listing
from handover.models import ProductType, RegisterChange, RegisterItem
from handover.models.schema import current_records
from handover.services.submittals.register import STANDARD_ITEMS, current_items, generate_items
from handover.services.submittals.rights import REGISTER_CONTRIBUTORS, REPRESENTATIVES
from handover.services.tracking.changes import accept_changes, pending_changes
from handover.services.tracking.columns import with_log_columns
from handover.services.tracking.reminders import _REMINDERS, remind_about_items
from handover.services.tracking.splitting import split_item
from portal.api.fields import (
    flag,
    make_serializer,
    read_only_datetime,
    read_only_int,
    read_only_text,
    row_ids,
    text,
)
from portal.api.routes import Operation, api_route
from portal.generic.filters import filter_by_query, query_fields
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM

_AddedItems = make_serializer("AddedItems", item_ids=row_ids(read_only=True))
_RegisterChange = make_serializer(
    "RegisterChange",
    id=read_only_int(),
    item=read_only_int("item_id"),
    summary=read_only_text(),
    by=read_only_text(),
    at=read_only_datetime(),
    accepted_by=read_only_text(),
    accepted_at=read_only_datetime(),
)


def _split(actor: Actor, pk: int, **values: Any) -> dict[str, list[int]]:
    return {"item_ids": [item.pk for item in split_item(actor=actor, item_id=pk, **values)]}


def _generate(actor: Actor, product_types: list[int], wanted: list[str], approval_by: str) -> dict[str, list[int]]:
    types = current_records(actor, ProductType).filter(pk__in=product_types)
    if len(types) < len(set(product_types)):
        raise serializers.ValidationError({"product_types": "Choose current records of this project."})
    items = generate_items(
        actor=actor, product_types=types, wanted=list(dict.fromkeys(wanted)), approval_by=approval_by
    )
    return {"item_ids": [item.pk for item in items]}


def _changes(actor: Actor, *, accepted: bool) -> QuerySet[RegisterChange]:
    return RegisterChange.objects.all() if accepted else pending_changes()


_LOG_TEXTS = ("number", "name", "section", "section_title", "category", "status", "transmittal")
_LOG_DATES = ("sent", "due", "returned", "submit_by", "approve_by", "needed_on")
_LogRow = make_serializer(
    "LogRow",
    id=read_only_int(),
    **{name: read_only_text() for name in (*_LOG_TEXTS, "responsible", "ball_in_court")},
    **{name: read_only_text(kind=serializers.DateField) for name in _LOG_DATES},
    revision=read_only_int(),
    days_late=read_only_int(),
)


def _log_rows(actor: Actor, **query: Any) -> QuerySet[RegisterItem]:
    found = filter_by_query(_log_listing(actor).filters_for(RegisterItem), current_items(), query)
    return with_log_columns(found, actor)


def _remind(actor: Actor, **values: Any) -> dict[str, Any]:
    count, links = remind_about_items(actor=actor, **values)
    return {"reminded": count, "upload_links": links}


urlpatterns: list[URLPattern] = [
    api_route(
        "register/log/",
        "items_log",
        get=Operation(
            _log_rows,
            TEAM,
            "List the submittals with their ball in court, due dates and days late",
            _LogRow,
            make_serializer("LogFilter", **query_fields(_log_listing(None).filters_for(RegisterItem))),
            paged=True,
        ),
    ),
    api_route(
        "register/remind/",
        "items_remind",
        post=Operation(
            _remind,
            _REMINDERS,
            "Remind whoever holds up these submittals",
            make_serializer("Reminded", UploadLinksSerializer, reminded=read_only_int()),
            make_serializer("Reminding", SubmittalIdsSerializer, Note),
        ),
    ),
    api_route(
        "submittals/<int:pk>/split/",
        "registeritem_split",
        post=Operation(
            _split,
            REGISTER_CONTRIBUTORS,
            "Split an item into several",
            _AddedItems,
            make_serializer(
                "Split",
                titles=serializers.ListField(child=text(required=True), help_text="A title for each new item."),
                title=text(help_text="A new title for the original."),
            ),
            201,
        ),
    ),
    api_route(
        "register/generate/",
        "items_generate",
        post=Operation(
            _generate,
            REGISTER_CONTRIBUTORS,
            "Generate items for product types",
            _AddedItems,
            make_serializer(
                "Generation",
                product_types=row_ids(),
                wanted=serializers.ListField(child=serializers.ChoiceField(list(STANDARD_ITEMS))),
                approval_by=serializers.ChoiceField(APPROVALS, default=OWNER_APPROVAL),
            ),
            201,
        ),
    ),
    api_route(
        "register/changes/",
        "items_changes",
        get=Operation(
            _changes,
            TEAM,
            "List the contractor's changes to the accepted register",
            _RegisterChange,
            make_serializer("RegisterChangeFilter", accepted=flag(help_text="Include accepted changes.")),
            paged=True,
        ),
    ),
    api_route(
        "register/changes/accept/",
        "items_accept_changes",
        post=Operation(
            lambda **values: {"accepted": accept_changes(**values)},
            REPRESENTATIVES,
            "Accept the contractor's changes",
            make_serializer("AcceptedChanges", accepted=read_only_int()),
            make_serializer("ChangeIds", change_ids=row_ids()),
        ),
    ),
]
