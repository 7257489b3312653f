"""The routes that every kind of record has."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q, QuerySet
from django.urls import URLPattern

from handover.api.feeds import record_feed
from handover.api.serializers import record_input_serializer, record_serializer
from handover.forms.tracking.filters import _log_listing
from handover.models import BidRequest, Issue, RecordModel, RegisterItem
from handover.models.schema import data_fields
from handover.registry import RecordPages
from handover.services.records import withdrawal
from handover.services.records.editing import save_record
from portal.api.fields import (
    flag,
    make_serializer,
    read_only_datetime,
    read_only_int,
    read_only_json,
    read_only_text,
    text,
)
from portal.api.routes import Operation, api_route
from portal.api.sync import SyncedRows, modified_since_field
from portal.generic.filters import Filter, filter_by_query, query_fields
from portal.models import LogEntry
from portal.tenancy import audit
from portal.tenancy.actors import Actor

LogEntrySerializer = make_serializer(
    "LogEntry",
    id=read_only_int(),
    at=read_only_datetime(),
    who=read_only_text(),
    action=read_only_text(),
    changes=read_only_json(),
)
Withdrawal = make_serializer("Withdrawal", reason=text(1000))
_EXACT_FILTERS = ("name", "email", "number", "serial_number", "tag_number", "ext_identifier")


def _further_filters(model: type[RecordModel]) -> list[str]:
    """The fields that the API filters by, besides the list's own filters."""
    return [
        name
        for name, field in data_fields(model).items()
        # The owner may read a record that refers to register items, but may not know which.
        if name != "register_items"
        and (field.is_relation or isinstance(field, models.BooleanField) or name in _EXACT_FILTERS)
    ]


class _RecordOperations:
    def __init__(self, pages: RecordPages) -> None:
        self.pages, self.model = pages, pages.model
        self.filters = self._filters_for(None)

    def _filters_for(self, actor: Actor | None) -> Sequence[Filter]:
        listing = _log_listing(actor) if self.model is RegisterItem else self.pages.listing
        return listing.filters_for(self.model, also=_further_filters(self.model))

    def list(
        self, actor: Actor, *, withdrawn: bool, modified_since: datetime | None = None, **query: Any
    ) -> SyncedRows:
        matching = Q() if withdrawn or modified_since else Q(withdrawn_at=None)
        if any(value is not None for value in query.values()):
            # Filters may read the list's computed columns. The subquery keeps those out of the records that we send.
            found = filter_by_query(self._filters_for(actor), self.pages.refine(self.model.objects.all()), query)
            matching &= Q(pk__in=found.values("pk"))
        return record_feed(actor, self.model).sync(modified_since, matching)

    def read(self, actor: Actor, pk: int) -> RecordModel:
        return record_feed(actor, self.model).rows().get(pk=pk)

    def save(self, actor: Actor, pk: int | None = None, etag: str = "", **values: Any) -> RecordModel:
        if self.model is Issue and "response" in values and BidRequest.objects.filter(issue=pk or 0).exists():
            raise ValidationError({"response": "A bidder's request is answered on its Respond page."})
        if not pk:
            values = {name: value for name, value in values.items() if value not in (None, "", [])}
        return self.read(actor, save_record(actor=actor, model=self.model, values=values, pk=pk, seen=etag).pk)

    def withdraw(self, actor: Actor, pk: int, reason: str = "") -> RecordModel:
        withdrawal.withdraw_record(actor=actor, model=self.model, pk=pk, reason=reason)
        return self.read(actor, pk)

    def restore(self, actor: Actor, pk: int) -> RecordModel:
        withdrawal.restore_record(actor=actor, model=self.model, pk=pk)
        return self.read(actor, pk)

    def history(self, actor: Actor, pk: int) -> QuerySet[LogEntry]:
        return audit.history_of(actor, self.read(actor, pk))


def record_api_routes(pages: RecordPages) -> list[URLPattern]:
    kind, output, record_path, readers, editors = (
        _RecordOperations(pages),
        record_serializer(pages.model),
        f"{pages.path}/<int:pk>",
        pages.readers,
        pages.editors,
    )
    query = make_serializer(
        "Query",
        modified_since=modified_since_field(),
        withdrawn=flag(help_text="Include withdrawn records."),
        **query_fields(kind.filters),
    )
    new, change = (record_input_serializer(pages.model, is_new=is_new) for is_new in (True, False))
    return [
        api_route(
            f"{pages.path}/",
            f"{pages.kind}_list",
            get=Operation(kind.list, readers, f"List {pages.title.lower()}", output, query, paged=True),
            post=Operation(kind.save, editors, "Add a record", output, new, 201),
        ),
        api_route(
            f"{record_path}/",
            f"{pages.kind}_detail",
            get=Operation(kind.read, readers, "Read a record", output),
            patch=Operation(kind.save, editors, "Change the given fields", output, change),
        ),
        api_route(
            f"{record_path}/withdraw/",
            f"{pages.kind}_withdraw",
            post=Operation(kind.withdraw, editors, "Withdraw a record", output, Withdrawal),
        ),
        api_route(
            f"{record_path}/restore/",
            f"{pages.kind}_restore",
            post=Operation(kind.restore, editors, "Restore a withdrawn record", output),
        ),
        api_route(
            f"{record_path}/history/",
            f"{pages.kind}_history",
            get=Operation(kind.history, readers, "List a record's history", LogEntrySerializer, paged=True),
        ),
    ]
