"""Write a merge's changes to the database. Every import comes through here, holding the project's lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.utils import timezone
from django.utils.translation import gettext

from documents.access import released_versions, visible_documents, visible_versions
from documents.bulk_versions import NewFile, add_versions
from documents.models import Document
from documents.storage import Blob
from handover.exchange.core.dataset import FileContent, Record
from handover.exchange.core.kinds import KINDS
from handover.exchange.merging.change_descriptions import describe_update
from handover.exchange.merging.merge import Changes, Update
from handover.exchange.tables.values import fold_name
from handover.models import DocumentLink, Import
from handover.models.base import DATASET_NAMES
from handover.models.schema import MODEL_OF, data_fields, kind_of
from portal.db.bulk import in_groups, insert_columns, insert_objects, reserve_ids, update_columns
from portal.errors import Refused
from portal.progress import Progress
from portal.tenancy import audit
from portal.tenancy.actors import Actor

_GROUP_SIZE = 1000
_PYTHON_TYPES: dict[str, Any] = {
    **dict.fromkeys(["TextField", "CharField"], str),
    **dict.fromkeys(["FloatField", "BooleanField"], float | int),
    **dict.fromkeys(["DateField", "DateTimeField"], date),
}


def apply_changes(actor: Actor, batch: Import, changes: Changes, progress: Progress) -> None:
    created: defaultdict[str, list[Record]] = defaultdict(list)
    for record in changes.created:
        created[record.kind].append(record)
    # Reserve all ids first, since a row may refer to a row of its own sheet or of a later sheet.
    for kind, records in created.items():
        for record, pk in zip(records, reserve_ids(MODEL_OF[kind], len(records)), strict=True):
            record.pk = pk
    done = 0
    common = {"project_id": actor.project.pk, "imported_in_id": batch.pk, "modified_at": timezone.now()}
    for kind, records in created.items():
        progress(
            done / (len(changes.created) + len(changes.updates)),
            gettext("Saving the {sheet} sheet").format(sheet=KINDS[kind].sheet),
        )
        columns = _column_values(records, set().union(*(record.values for record in records)))
        columns |= {name: [value] * len(records) for name, value in common.items()}
        columns |= {"id": [record.pk for record in records], "source_row": [record.row for record in records]}
        insert_columns(MODEL_OF[kind], len(records), columns)
        _save_many_to_many(records)
        done += len(records)
    for group in in_groups([update for update in changes.updates if not update.before.made_from], _GROUP_SIZE):
        progress(done / (len(changes.created) + len(changes.updates)), gettext("Saving the changed rows"))
        _apply_updates(actor, batch, group)
        done += len(group)
    _file_documents(actor, changes)


def _column_values(records: list[Record], names: Iterable[str]) -> dict[str, list[Any]]:
    """The values to store, by database column. All the records must be of one kind."""
    kind = records[0].kind
    fields, columns = data_fields(MODEL_OF[kind]), dict[str, list[Any]]()
    columns |= {"raw": [each.raw for each in records], "sources": [each.sources for each in records]}
    columns["extra"] = [list(each.extra.items()) for each in records]
    if KINDS[kind].members:
        columns["member_rows"] = [
            [[m if isinstance(m, str) else m.pk, rows] for m, rows in each.member_rows.items()] for each in records
        ]
    for name, field in [(name, fields[name]) for name in names if name in fields and not fields[name].many_to_many]:
        values: list[Any] = [each.values.get(name) for each in records]
        _check_value_types(records, values, field)
        if isinstance(field, GenericForeignKey):
            kinds = {each.kind for each in values if each}
            types = {kind: ContentType.objects.get_for_model(MODEL_OF[kind]).pk for kind in kinds}
            columns[f"{field.ct_field}_id"] = [each and types[each.kind] for each in values]
            columns[field.fk_field] = [each and each.pk for each in values]
        elif field.is_relation:
            # A transmittal made in this portal has no `pk` here, since it is kept in another table.
            columns[field.attname] = [each and each.pk for each in values]
        else:
            default = field.get_default
            columns[name] = [default() if each is None else each for each in values]
    return columns


def _check_value_types(records: list[Record], values: list[Any], field: Any) -> None:
    """Refuse a value of the wrong type, since the records of an imported package are only JSON.

    A reference to the wrong kind of record could point at another project's row.
    """
    expected_type = Record if field.is_relation else _PYTHON_TYPES[field.get_internal_type()]
    kind = field.is_relation and field.related_model and kind_of(field.related_model)
    for record, value in zip(records, values, strict=True):
        if value is not None and not (isinstance(value, expected_type) and (not kind or value.kind == kind)):
            raise Refused(
                gettext("The {kind} “{name}” has the wrong kind of value for {field}. Nothing was changed.").format(
                    kind=record.kind, name=record.name, field=field.name
                )
            )


def _save_many_to_many(records: list[Record], replacing: Collection[str] | None = None) -> None:
    for field in MODEL_OF[records[0].kind]._meta.many_to_many:
        through: Any = field.remote_field.through
        name, kind = DATASET_NAMES.get(field.name, field.name), field.related_model._meta.model_name
        owner, member = field.m2m_column_name(), field.m2m_reverse_name()
        if replacing is not None:
            if name not in replacing:
                continue
            through.objects.filter(**{f"{owner}__in": [record.pk for record in records]}).delete()
        if pairs := [(record.pk, each.pk) for record in records for each in record.many(name) if each.kind == kind]:
            insert_columns(through, len(pairs), dict(zip((owner, member), zip(*pairs, strict=True), strict=True)))


def _apply_updates(actor: Actor, batch: Import, updates: Sequence[Update]) -> None:
    """Save and log the updates, with one statement for the rows of a kind that change in the same fields."""
    alike: defaultdict[tuple[str, frozenset[str]], list[Record]] = defaultdict(list)
    for update in updates:
        alike[update.after.kind, frozenset(update.fields)].append(update.after)
    changed: defaultdict[str, list[int | None]] = defaultdict(list)
    for (kind, fields), records in alike.items():
        ids = [record.pk for record in records]
        columns: dict[str, Any] = {"sources": [record.sources for record in records]}
        if fields:
            columns = _column_values(records, fields) | {"modified_at": [timezone.now()] * len(records)}
            _save_many_to_many(records, fields)
            changed[kind] += ids
        update_columns(MODEL_OF[kind], ids, columns)
    rows = {(kind, row.pk): row for kind, ids in changed.items() for row in MODEL_OF[kind].objects.filter(pk__in=ids)}
    origin = ("imported from", "", batch.filename)
    insert_objects(
        [
            audit.build_entry(actor, "changed", rows[each.after.kind, each.after.pk], [*describe_update(each), origin])
            for each in updates
            if each.fields
        ]
    )


def _file_documents(actor: Actor, changes: Changes) -> None:
    """Publish the rows' files. Rows that name the same file share one document."""
    records = [*changes.created, *(update.after for update in changes.updates if "content" in update.fields)]
    rows = [(record, record.content) for record in records if record.content]
    if not rows:
        return
    released = released_versions().filter(document__is_controlled=False).values_list("filename", "sha256", "document")
    filed = {(fold_name(filename), sha256): document_id for filename, sha256, document_id in released}
    earlier, new = _revised_documents(actor, changes), {}
    keys = [(fold_name(content.filename), content.sha256) for _, content in rows]
    for key, (record, content) in zip(keys, rows, strict=True):
        if key not in filed and key not in new:
            new[key] = NewFile(Blob(content.sha256, content.size), content.filename, record.name, earlier.get(content))
    versions = add_versions(actor=actor, files=list(new.values()), publish=True)
    filed |= {key: version.document_id for key, version in zip(new, versions, strict=True)}
    update_columns(DocumentLink, [record.pk for record, _ in rows], {"document_id": [filed[key] for key in keys]})


def _revised_documents(actor: Actor, changes: Changes) -> dict[FileContent, Document]:
    """A new file is a document's next version only if every row of that document moves to it."""
    moved = {u.before.pk: u.after.content for u in changes.updates if u.before.content and "content" in u.fields}
    if not moved:
        return {}
    contents: defaultdict[int, list[FileContent | None]] = defaultdict(list)
    links = DocumentLink.objects.filter(withdrawn_at=None, document__in=visible_documents(actor))
    for pk, document_id in links.filter(document__is_controlled=False).values_list("pk", "document"):
        contents[document_id].append(moved.get(pk))
    ids = [pk for pk, new in contents.items() if new[0] and len({content and content.sha256 for content in new}) == 1]
    return {
        content: document
        for pk, document in Document.objects.in_bulk(ids).items()
        for content in filter(None, contents[pk])
    }


def files_not_in_vault(actor: Actor, files: list[FileContent]) -> list[FileContent]:
    """The files that the actor's side does not have yet. The other side's private files are ignored."""
    existing = {(fold_name(name), sha256) for name, sha256 in visible_versions(actor).values_list("filename", "sha256")}
    new = {(fold_name(file.filename), file.sha256): file for file in files}
    return [file for key, file in new.items() if key not in existing]
