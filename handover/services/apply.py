"""The one way that a merge's changes reach the database. The caller holds the project's lock."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.utils import timezone

from documents import services as vault
from documents.access import released_versions, visible_versions
from documents.models import Document
from documents.storage import Blob
from handover.exchange.dataset import Content, Record
from handover.exchange.kinds import KINDS
from handover.exchange.merge import Changes, Update
from handover.exchange.tables.values import fold
from handover.exchange.wording import describe_update
from handover.models import DocumentLink, Import
from handover.models.base import DATASET_NAMES
from handover.schema import MODEL_OF, data_fields, kind_of
from portal import audit
from portal.actors import Actor
from portal.errors import Refused
from portal.models import LogEntry
from portal.progress import Progress

_FORMS: dict[str, Any] = {
    **dict.fromkeys(["TextField", "CharField"], str),
    **dict.fromkeys(["FloatField", "BooleanField"], float | int),
    **dict.fromkeys(["DateField", "DateTimeField"], date),
}


def apply_changes(actor: Actor, batch: Import, changes: Changes, progress: Progress) -> None:
    created: defaultdict[str, list[Record]] = defaultdict(list)
    for record in changes.created:
        created[record.kind].append(record)
    unfinished: list[Record] = []
    done, now = 0, timezone.now()
    for kind, records in created.items():
        progress(done / (len(changes.created) + len(changes.updates)), f"Saving the {KINDS[kind].sheet} sheet")
        model = MODEL_OF[kind]
        # A row may name one that has no key yet: its own sheet's, or a later sheet's.
        unfinished += [record for record in records if any(target.pk is None for target in _targets(record))]
        common = {"project_id": actor.project.pk, "imported_in_id": batch.pk, "modified_at": now}
        rows = [model(**_columns(record), **common, source_row=record.row) for record in records]
        for record, row in zip(records, model.objects.bulk_create(rows, batch_size=1000), strict=True):
            record.pk = row.pk
        done += len(records)
    for record in unfinished:
        MODEL_OF[record.kind].objects.filter(pk=record.pk).update(**_columns(record))
    _add_lists(changes.created)
    entries = [_update(actor, batch, update) for update in changes.updates]
    LogEntry.objects.bulk_create(filter(None, entries), batch_size=1000)
    _file_documents(actor, changes)


def _targets(record: Record) -> Iterable[Record]:
    return (value for value in record.values.values() if isinstance(value, Record))


def _columns(record: Record, names: Iterable[str] | None = None) -> dict[str, Any]:
    fields = data_fields(MODEL_OF[record.kind])
    columns: dict[str, Any] = {"raw": record.raw, "extra": list(record.extra.items()), "sources": record.sources}
    if KINDS[record.kind].members:
        columns["member_rows"] = [[m if isinstance(m, str) else m.pk, rows] for m, rows in record.member_rows.items()]
    for name in record.values if names is None else names:
        field, target = fields.get(name), record.one(name)
        if field is None or field.many_to_many:
            continue
        _check_form(record, name, field)
        if isinstance(field, GenericForeignKey):
            columns[f"{field.ct_field}_id"] = target and ContentType.objects.get_for_model(MODEL_OF[target.kind]).pk
            columns[field.fk_field] = target and target.pk
        elif field.is_relation:
            # A negative id is that of one of the portal's own transmittals, which is in another table.
            columns[field.attname] = target.pk if target and (target.pk or 0) > 0 else None
        else:
            columns[name] = record.values.get(name, field.get_default())
    return columns


def _check_form(record: Record, name: str, field: Any) -> None:
    """A package's records are only JSON. An id in the wrong table could be another project's row."""
    if (value := record.values.get(name)) is None:
        return
    if field.is_relation:
        fits = isinstance(value, Record) and (not field.related_model or value.kind == kind_of(field.related_model))
    else:
        fits = isinstance(value, _FORMS[field.get_internal_type()])
    if not fits:
        raise Refused(f"The {record.kind} “{record.name}” has a {name} of the wrong kind. Nothing was changed.")


def _list_fields(kind: str) -> dict[Any, str]:
    return {field: DATASET_NAMES.get(field.name, field.name) for field in MODEL_OF[kind]._meta.many_to_many}


def _add_lists(records: list[Record], names: Iterable[str] | None = None) -> None:
    rows: defaultdict[Any, list[Any]] = defaultdict(list)
    for record in records:
        for field, name in _list_fields(record.kind).items():
            through = field.remote_field.through
            owner, member = field.m2m_column_name(), field.m2m_reverse_name()
            if names is not None:
                if name not in names:
                    continue
                through.objects.filter(**{owner: record.pk}).delete()
            members = [each for each in record.many(name) if each.kind == kind_of(field.related_model)]
            rows[through] += [through(**{owner: record.pk, member: each.pk}) for each in members]
    for through, pairs in rows.items():
        through.objects.bulk_create(pairs, batch_size=5000)


def _update(actor: Actor, batch: Import, update: Update) -> LogEntry | None:
    rows = MODEL_OF[update.before.kind].objects.filter(pk=update.before.pk)
    if not update.fields:
        rows.update(sources=update.after.sources)
        return None
    rows.update(**_columns(update.after, update.fields), modified_at=timezone.now())
    _add_lists([update.after], update.fields)
    return audit.entry(actor, "changed", rows.get(), [*describe_update(update), ("imported from", "", batch.filename)])


def _file_documents(actor: Actor, changes: Changes) -> None:
    """Publish the rows' files. Rows that name the same file share one document."""
    rows = [record for record in changes.created if record.content]
    rows += [update.after for update in changes.updates if "content" in update.fields]
    filed_versions = released_versions().filter(document__is_controlled=False).select_related("document")
    filed = {(fold(v.filename), v.sha256): v.document for v in filed_versions}
    earlier = _revised_documents(changes)
    for record in rows:
        content = record.content
        assert content  # noqa: S101
        key = fold(content.filename), content.sha256
        if key not in filed:
            document = earlier.get(content)
            filed[key] = vault.add_version(
                actor=actor,
                blob=Blob(content.sha256, content.size),
                filename=content.filename,
                document=document if document and visible_versions(actor).filter(document=document).exists() else None,
                title=record.name,
                publish=True,
                logged=document is not None,
            ).document
        DocumentLink.objects.filter(pk__in=[record.pk]).update(document=filed[key])


def _revised_documents(changes: Changes) -> dict[Content, Document]:
    """A new file is a document's next version only if every row of that document moves to it."""
    moved = {u.before.pk: u.after.content for u in changes.updates if u.before.content and "content" in u.fields}
    revised: dict[Content, Document] = {}
    for document in Document.objects.filter(links__in=list(moved), is_controlled=False).distinct():
        new = [moved.get(pk) for pk in document.links.filter(withdrawn_at=None).values_list("pk", flat=True)]
        if len({content and content.sha256 for content in new}) == 1:
            revised |= dict.fromkeys(filter(None, new), document)
    return revised


def unfiled(actor: Actor, files: list[Content]) -> list[Content]:
    """The files that the actor's side does not hold yet. What lies behind a wall does not count."""
    held = {(fold(name), sha256) for name, sha256 in visible_versions(actor).values_list("filename", "sha256")}
    new = {(fold(file.filename), file.sha256): file for file in files}
    return [file for key, file in new.items() if key not in held]
