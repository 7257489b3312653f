"""Reading the project in scope from the database into a Dataset. Every export starts here."""

import json
from collections import defaultdict
from collections.abc import Collection
from datetime import UTC, datetime
from functools import cache
from operator import itemgetter
from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from documents.access import public_links
from documents.models import State, Version
from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.core.dataset import Dataset, FileContent, Record
from handover.exchange.core.kinds import KINDS
from handover.models import ClassificationChoice, DocumentLink
from handover.models.base import DATASET_NAMES
from handover.models.schema import MODEL_OF, data_fields, kind_of
from handover.services.records.lists import job_sheets, offered_choices


def snapshot(*, with_withdrawn: bool = False, kinds: Collection[str] = ()) -> Dataset:
    """Read the project in scope into a Dataset. With `kinds`, read only those records and no pick lists.

    It holds nothing that is private to one side, so any reader of the project may see what is built from it.
    """
    dataset = Dataset()
    if not kinds:
        dataset.lists, dataset.job_sheets = {name: offered_choices(name) for name in PICK_LISTS}, job_sheets()
        dataset.classifications = dict(ClassificationChoice.objects.values_list("purpose", "system__name"))
    models = {kind: model for kind, model in MODEL_OF.items() if not kinds or kind in kinds}
    rows: dict[str, list[Any]] = {}
    by_id: dict[tuple[str, int], Record] = {}
    for kind, model in models.items():
        found = model.objects.order_by("pk")
        if model is DocumentLink:
            found = found.filter(public_links())
        rows[kind] = _fetch_rows(found if with_withdrawn else found.filter(withdrawn_at=None))
        for row in rows[kind]:
            record = Record(kind, raw=dict(row["raw"]), extra=dict(row["extra"]), pk=row["id"])
            record.sources, record.withdrawn = list(map(tuple, row["sources"])), bool(row["withdrawn_at"])
            dataset[kind].append(record)
            by_id[kind, row["id"]] = record
    kind_by_type = {ContentType.objects.get_for_model(model).pk: kind for kind, model in MODEL_OF.items()}
    for kind, model in models.items():
        pairs = list(zip(dataset[kind], rows[kind], strict=True))
        for name, field in data_fields(model).items():
            if field.many_to_many:
                _fill_many_to_many(field, by_id)
                continue
            for record, value in zip(dataset[kind], _field_values(field, rows[kind], by_id, kind_by_type), strict=True):
                if value is not None and value != "":
                    record.values[name] = value
        if members := KINDS[kind].members:
            member_kind = kind_of(data_fields(model)[members].related_model)
            for record, row in pairs:
                for member, cells in row["member_rows"]:
                    if (key := member if isinstance(member, str) else by_id.get((member_kind, member))) is not None:
                        record.member_rows[key] = cells
    contents = released_contents() if dataset["documentlink"] else {}
    for record, row in zip(dataset["documentlink"], rows.get("documentlink", []), strict=True):
        record.content = contents.get(row["document_id"])
        if not with_withdrawn and record.content and not record.content.size:
            record.content = None
    return dataset


def _fetch_rows(found: QuerySet[Any]) -> list[dict[str, Any]]:
    """Fetch rows as dicts. JSON and timestamps are fetched as text, so that repeated values are parsed only once."""
    fields = [
        f for f in found.model._meta.fields if f.name not in ("project", "modified_at", "imported_in", "source_row")
    ]
    parsers: dict[str, Any] = {f.attname: cache(json.loads) for f in fields if f.name in ("raw", "extra", "sources")}
    parsers["created_on"] = cache(lambda text: text and _in_utc(datetime.fromisoformat(text)))
    names = [field.attname for field in fields]
    columns = [Cast(name, TextField()) if name in parsers else name for name in names]
    rows = [dict(zip(names, values, strict=True)) for values in found.values_list(*columns)]
    for name, parse in parsers.items():
        for row in rows:
            row[name] = parse(row[name])
    return rows


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _field_values(
    field: Any, rows: list[Any], by_id: dict[tuple[str, int], Record], kinds: dict[int, str]
) -> list[Any]:
    if isinstance(field, GenericForeignKey):
        return [by_id.get((kinds.get(row[f"{field.ct_field}_id"], ""), row[field.fk_field])) for row in rows]
    values = list(map(itemgetter(field.attname), rows))
    kind = kind_of(field.related_model) if field.is_relation else ""
    return [by_id.get((kind, pk)) for pk in values] if kind else values


def _fill_many_to_many(field: Any, by_id: dict[tuple[str, int], Record]) -> None:
    owner, member = field.m2m_field_name(), field.m2m_reverse_field_name()
    pairs = field.remote_field.through.objects.filter(**{f"{owner}__in": field.model.objects.all()})
    name = DATASET_NAMES.get(field.name, field.name)
    for owner_id, member_id in pairs.order_by("pk").values_list(owner, member):
        record, target = (
            by_id.get((kind_of(field.model), owner_id)),
            by_id.get((kind_of(field.related_model), member_id)),
        )
        if record and target:
            listed = record.values[name] = record.many(name)
            listed.append(target)


def released_contents() -> dict[int, FileContent]:
    """The latest released file of each document, by id. Its size is 0 if that version is no longer published."""
    versions = defaultdict(list)
    for version in Version.objects.exclude(published_at=None).order_by("published_at"):
        versions[version.document_id].append(version)
    return {
        document_id: FileContent(
            last.filename,
            last.sha256,
            last.size if last.state == State.PUBLISHED else 0,
            frozenset(version.sha256 for version in earlier),
        )
        for document_id, (*earlier, last) in versions.items()
    }
