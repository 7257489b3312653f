"""Adding and changing single records, for pages and the admin alike."""

from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext

from documents import services as vault
from documents.access import private_side_of, visible_documents
from documents.models import Document
from handover.exchange.core.kinds import KINDS
from handover.exchange.tables.values import fold_name
from handover.models import (
    Component,
    Contact,
    DocumentLink,
    Facility,
    Floor,
    LinkMove,
    RecordModel,
    RegisterItem,
    Space,
)
from handover.models.base import DATASET_NAMES, FacilityRecord, GroupRecord
from handover.models.schema import (
    EDITORS_OF,
    current_records,
    data_fields,
    kind_of,
    references_to,
    target_models,
    visible_records,
)
from handover.services.records.validation import check_rules, is_public, referenced_records
from handover.services.tracking.changes import check_contractors_edit, describe_edit, is_limited, mark_changes
from portal.db.relations import refers_to_filter
from portal.errors import Refused, Stale
from portal.generic.display import display_text, field_label
from portal.tenancy import audit
from portal.tenancy.actors import Actor


def save_record(
    *,
    actor: Actor,
    model: type[RecordModel],
    values: dict[str, Any],
    pk: int | None = None,
    drop_imported: tuple[str, ...] = (),
    seen: str = "",
) -> RecordModel:
    """Add a record, or change the given fields of one.

    `drop_imported` names the fields whose unparsed imported text is to be removed. `seen` is the record's
    `modified_at` when the user opened the form. It stops them from overwriting a change that they never saw.
    """
    with actor.writing(EDITORS_OF[kind_of(model)]):
        record = _record_for_editing(actor, model, pk, seen)
        if pk and not (values or drop_imported):
            return record
        fields = data_fields(model)
        names = list(dict.fromkeys([*values, *drop_imported]))
        before = {name: display_text(record, name) if pk else "" for name in names}
        old_side, dropped = private_side_of_record(record), _member_cells(record)
        old_document_id = getattr(record, "document_id", None)
        contractors_item = record if isinstance(record, RegisterItem) and is_limited(actor) else None
        edited = [*_differing_fields(record, values), *drop_imported] if contractors_item and pk else names
        lists = {name: rows for name, rows in values.items() if fields[name].many_to_many}
        for name, value in values.items():
            _check_references(actor, record, name, value if name in lists else [value])
            if name not in lists and (not pk or getattr(record, name) != value):
                setattr(record, name, value)
                _drop_imported_text(record, name)
        for name in drop_imported:
            _drop_imported_text(record, name)
        _check_facility(actor, record, values)
        check_rules(record, values)
        if contractors_item:
            check_contractors_edit(contractors_item, edited)
            contractors_item.added_by_contractor |= not pk
        if not pk or not values.keys().isdisjoint((*KINDS[kind_of(model)].key, "facility")):
            check_key_is_free(actor, record, lists)
        if not pk:
            record.created_by, record.created_on = (
                get_or_create_contact(actor, record),
                timezone.now().replace(microsecond=0),
            )
        record.modified_at = timezone.now()
        record.save()
        if isinstance(record, DocumentLink) and old_document_id:
            _note_link_move(record, old_document_id)
        for name, rows in lists.items():
            members = getattr(record, name)
            # Keep withdrawn members. Forms do not show them, and they must still be members if they are restored.
            members.set([*rows, *members.exclude(withdrawn_at=None)])
        changes = [(field_label(model, name), old, display_text(record, name)) for name, old in before.items()]
        changes += [("A member's own text", text, "") for text in sorted(dropped - _member_cells(record))]
        audit.log(
            actor, "changed" if pk else "created", record, changes, side=old_side or private_side_of_record(record)
        )
        if contractors_item:
            mark_changes(actor, [(record.pk, describe_edit(changes) if pk else gettext("Added"))])
    return record


def _differing_fields(record: RecordModel, values: dict[str, Any]) -> list[str]:
    fields = data_fields(type(record))
    return [
        name
        for name, value in values.items()
        if (
            set(getattr(record, name).filter(withdrawn_at=None)) != set(value)
            if fields[name].many_to_many
            else getattr(record, name) != value
        )
    ]


def private_side_of_record(record: RecordModel) -> str:
    """The only side that may see this record and its log entries, or "" if both sides may."""
    return private_side_of(record.document) if isinstance(record, DocumentLink) else ""


def _note_link_move(link: DocumentLink, old_document_id: int) -> None:
    if link.document_id != old_document_id and not is_public(link):
        LinkMove.objects.create(project=link.project, link=link, former_document_id=old_document_id)


def _member_cells(record: RecordModel) -> set[str]:
    rows = record.member_rows if isinstance(record, GroupRecord) else []
    return {text for _, cells in rows for row in cells for text in row.values()}


def _record_for_editing(actor: Actor, model: type[RecordModel], pk: int | None, seen: str) -> RecordModel:
    if pk is None:
        return model(project=actor.project)
    record: RecordModel = visible_records(actor, model).get(pk=pk)
    if record.withdrawn_at:
        raise Refused(gettext("“{record}” is withdrawn. Restore it first.").format(record=record))
    if seen and seen != record.modified_at.isoformat():
        raise Stale(gettext("Someone changed this record while you were editing. Open it again to see their change."))
    return record


def _drop_imported_text(record: RecordModel, name: str) -> None:
    record.raw.pop(DATASET_NAMES.get(name, name), None)
    if isinstance(record, GroupRecord):
        record.member_rows = [
            [member, [{key: text for key, text in row.items() if key != name} for row in rows]]
            for member, rows in record.member_rows
        ]


def _check_references(actor: Actor, record: RecordModel, name: str, targets: list[Any]) -> None:
    """Check that each target is in this project, and is not private to one side."""
    for target in targets:
        if not isinstance(target, Model):
            continue
        if isinstance(target, Document):
            is_allowed = visible_documents(actor).filter(pk=target.pk).exists()
        else:
            is_allowed = (
                isinstance(target, RecordModel) and current_records(actor, type(target)).filter(pk=target.pk).exists()
            )
        if not is_allowed:
            raise ValidationError({name: gettext("Choose a current record of this project.")})
        if isinstance(target, DocumentLink) and not is_public(target):
            raise ValidationError({name: gettext("That document is not released yet.")})
        if target == record:
            raise ValidationError({name: gettext("A record cannot refer to itself.")})


def _check_facility(actor: Actor, record: RecordModel, values: dict[str, Any]) -> None:
    """Keep a record in the same facility as the records that it refers to.

    Otherwise a facility's workbook would refer to a row that it does not contain.
    """
    if not isinstance(record, FacilityRecord):
        return
    model, old_facility = type(record), record.facility
    for name in [name for name, field in data_fields(model).items() if target_models(field) and name != "facility"]:
        for target in referenced_records(record, name, values):
            home = target if isinstance(target, Facility) else getattr(target, "facility", None)
            if home and record.facility not in (None, home):
                raise ValidationError(
                    {
                        name: gettext("“{target}” is in “{home}”, but this record is in “{facility}”.").format(
                            target=target, home=home, facility=record.facility
                        )
                    }
                )
            record.facility = home or record.facility
    if record.pk and record.facility and ("facility" in values or record.facility != old_facility):
        for other, name in references_to(model):
            rows = current_records(actor, other).filter(refers_to_filter(other, name, record))
            if stranded := rows.exclude(facility=record.facility).exclude(facility=None).first():
                raise ValidationError(
                    {
                        "facility": gettext("“{stranded}” refers to this record, and is in “{facility}”.").format(
                            stranded=stranded, facility=stranded.facility
                        )
                    }
                )
    facilities = list(Facility.objects.filter(withdrawn_at=None)[:2]) if record.facility is None else []
    if len(facilities) > 1 and isinstance(record, Floor | Space | Component):
        raise ValidationError({"facility": gettext("Choose the facility that this record is in.")})
    if len(facilities) == 1 and not record.pk:
        record.facility = facilities[0]


def check_key_is_free(actor: Actor, record: RecordModel, lists: dict[str, Any]) -> None:
    """Refuse a duplicate key, since exports refer to rows by key. Only an import can create duplicates."""
    model, kind = type(record), KINDS[kind_of(record)]
    if kind.name in ("warranty", "registeritem", "pasttransmittal", "pastaction") or (
        kind.owner and getattr(record, kind.owner) is None
    ):
        return
    fields = data_fields(model)
    others = current_records(actor, model).exclude(pk=record.pk)
    if isinstance(record, FacilityRecord) and record.facility:
        others = others.filter(facility=record.facility) | others.filter(facility=None)
    texts = [name for name in kind.key if not fields[name].is_relation]
    for name in set(kind.key) - set(texts):
        targets = referenced_records(record, name, lists)
        for target in targets:
            others = others.filter(refers_to_filter(model, name, target))
        if not targets:
            others = others.filter(**{getattr(fields[name], "fk_field", name): None})
    # Compare in Python, since SQLite ignores case in ASCII only.
    mine = [fold_name(getattr(record, name)) for name in texts]
    for pk, *theirs in others.values_list("pk", *texts):
        if list(map(fold_name, theirs)) == mine:
            raise ValidationError({kind.key[0]: gettext("“{record}” already exists.").format(record=others.get(pk=pk))})


def get_or_create_contact(actor: Actor, being_added: RecordModel | None = None) -> Contact | None:
    """The contact that stands for the actor in exports. It is found by e-mail address, or created if missing."""
    if actor.user is None:
        return None
    contacts = Contact.objects.filter(withdrawn_at=None)
    contact = contacts.filter(membership=actor.membership).first() if actor.membership else None
    contact = contact or contacts.filter(email__iexact=actor.user.email).first()
    if (
        contact is None
        and isinstance(being_added, Contact)
        and fold_name(being_added.email) == fold_name(actor.user.email)
    ):
        being_added.save()
        contact = being_added
    if contact is None:
        given, _, family = actor.user.name.rpartition(" ")
        contact = Contact.objects.create(
            project=actor.project,
            email=actor.user.email,
            given_name=given,
            family_name=family,
            company=actor.company.name if actor.company else "",
            created_on=timezone.now().replace(microsecond=0),
        )
        contact.created_by = contact
        audit.log(actor, "created", contact)
    if actor.membership and not Contact.objects.filter(membership=actor.membership).exists():
        contact.membership = actor.membership
    contact.save()
    return contact


def file_document(
    *, actor: Actor, file: IO[bytes], filename: str, values: dict[str, Any], **options: Any
) -> RecordModel:
    """Publish a file as a record, and save the link to it. If the link has a document, add a new version."""
    actor.require(EDITORS_OF["documentlink"])
    blob = vault.store_upload(actor=actor, file=file, filename=filename)
    with actor.writing(EDITORS_OF["documentlink"]):
        link = _record_for_editing(actor, DocumentLink, options.get("pk"), options.get("seen", ""))
        document = values.get("document", getattr(link, "document", None))
        title = values.get("name") or getattr(link, "name", "")
        version = vault.add_version(
            actor=actor, blob=blob, filename=filename, document=document, title=title, publish=True
        )
        return save_record(actor=actor, model=DocumentLink, values=values | {"document": version.document}, **options)
