"""Filing uploaded files according to the proposals that a user accepted."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import PurePosixPath

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext

from documents import services as vault
from documents.access import UPLOADERS
from documents.inspecting.inspection import inspect_files, inspections_of
from documents.inspecting.scanning import blocked_reason
from documents.models import Batch, Document, Inspection, State, Upload, Version
from documents.storage import Blob
from documents.uploading.uploads import batches_of
from handover.exchange.tables.values import fold_name
from handover.models import DocumentLink, RecordModel, RegisterItem
from handover.services.filing.proposals import Proposal, propose_filing
from handover.services.records.editing import save_record
from handover.services.submittals.drafts import add_file_to_draft
from portal.db.bulk import let_others_write
from portal.db.relations import refers_to_filter
from portal.errors import Refused, Stale
from portal.models import Task
from portal.tasks import TaskStatus, tasks_of
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project

_PROPOSALS_PER_TRANSACTION = 20
_Accepted = dict[Upload, list[Proposal]]


def unfiled_uploads(batch: Batch) -> QuerySet[Upload]:
    return batch.uploads.filter(state=Upload.State.STORED).select_related("version__document")


def reading_progress(batch: Batch) -> TaskStatus | None:
    """The progress of checking the batch's files and extracting their text, or None once proposals can be made."""
    live = Task.objects.filter(state__in=Task.ACTIVE)
    arriving = batch.uploads.filter(state=Upload.State.SENT, task__in=live).count()
    inspections = Inspection.objects.filter(content_hash__in=unfiled_uploads(batch).values("version__sha256"))
    total, unread = inspections.aggregate(total=Count("pk"), unread=Count("pk", Q(read_at=None, scan_note=""))).values()
    if not (arriving or (unread and tasks_of(inspect_files).filter(state__in=Task.ACTIVE).exists())):
        return None
    return TaskStatus(100 * (total - unread) // (total + arriving), gettext("Checking and reading the files"))


def file_uploads(*, actor: Actor, batch_id: int, chosen: Mapping[int, Collection[str]], category: str = "") -> int:
    """Carry out the accepted proposals, and return their number. `chosen` maps each upload's id to their keys.

    A file that gets linked is published as a record. A file with no accepted proposal stays work in progress.
    All the choices are checked first. The files are then filed a few at a time, so that other writers need not wait.
    """
    actor.require(UPLOADERS)
    with in_project(actor.project):
        batch = batches_of(actor).get(pk=batch_id)
        accepted = _accepted_proposals(actor, batch, chosen)
    for number, group in enumerate(_short_groups(accepted)):
        if number:
            let_others_write()
        with actor.writing(UPLOADERS):
            uploads = unfiled_uploads(batch).filter(pk__in=[upload.pk for upload in group])
            if uploads.update(state=Upload.State.FILED) < len(group):
                raise _already_filed()
            for upload, proposals in group.items():
                if proposals:
                    _file_upload(actor, upload, proposals, category)
    return sum(map(len, accepted.values()))


def _already_filed() -> Stale:
    return Stale(gettext("Some of these files are already filed. Open the upload again."))


def _accepted_proposals(actor: Actor, batch: Batch, chosen: Mapping[int, Collection[str]]) -> _Accepted:
    if len(uploads := list(unfiled_uploads(batch).filter(pk__in=chosen))) < len(chosen):
        raise _already_filed()
    inspections, accepted = inspections_of(upload.version for upload in uploads if upload.version), {}
    for upload, offered in propose_filing(actor, uploads, batch.uploads.all()).items():
        accepted[upload] = proposals = [each for each in offered if each.key in chosen[upload.pk]]
        if len(proposals) < len(set(chosen[upload.pk])):
            raise Stale(
                gettext("The proposals for “{upload}” have changed. Open the upload again.").format(upload=upload)
            )
        if proposals and upload.version and (reason := blocked_reason(inspections.get(upload.version.sha256))):
            raise Refused(gettext("“{upload}” {why}, so it cannot be filed.").format(upload=upload, why=reason))
        if sum(isinstance(each.target, Document) for each in proposals) > 1:
            raise Refused(gettext("“{upload}” can be the new version of one document only.").format(upload=upload))
    return accepted


def _short_groups(accepted: _Accepted) -> Iterator[_Accepted]:
    """Split the work into transactions. One file's proposals always stay together."""
    group: _Accepted = {}
    size = 0
    for upload, proposals in accepted.items():
        if size >= _PROPOSALS_PER_TRANSACTION:
            yield group
            group, size = {}, 0
        group[upload] = proposals
        size += len(proposals)
    yield group


def _file_upload(actor: Actor, upload: Upload, accepted: list[Proposal], category: str) -> None:
    version = Version.objects.get(pk=upload.version_id or 0)
    if version.state == State.ARCHIVED:
        version = vault.add_version(actor=actor, blob=Blob(version.sha256, version.size), filename=upload.filename)
    targets = [each.target for each in accepted]
    for item in (each for each in targets if isinstance(each, RegisterItem)):
        add_file_to_draft(actor=actor, item_id=item.pk, version=version)
    records = [each for each in targets if isinstance(each, RecordModel) and not isinstance(each, RegisterItem)]
    if (earlier := _revised_document(upload, targets)) and vault.is_standalone_draft(version):
        vault.move_to_document(actor, version, earlier)
    elif not (records or upload.is_repeat) and vault.is_standalone_draft(version):
        # The submittal has its own copy.
        vault.set_state(actor, version, State.ARCHIVED, logged=False)
    if records and version.state != State.PUBLISHED:
        vault.set_state(actor, version, State.PUBLISHED)
    for record in records:
        if isinstance(record, DocumentLink):
            save_record(actor=actor, model=DocumentLink, pk=record.pk, values={"document": version.document})
        else:
            _link_document(actor, version, record, category)


def _revised_document(upload: Upload, targets: list[RecordModel | Document]) -> Document | None:
    """The document of which the upload is a new version, if any.

    That is the chosen document, or the chosen Document rows' document if all its rows move to the new file.
    """
    named = [each for each in targets if isinstance(each, Document)]
    rows = {each for each in targets if isinstance(each, DocumentLink)}
    linked_documents = {row.document for row in rows if row.document}
    if not named and len(linked_documents) == 1:
        named = [document for document in linked_documents if rows.issuperset(document.links.filter(withdrawn_at=None))]
    return named[0] if named else None


def _link_document(actor: Actor, version: Version, subject: RecordModel, category: str) -> None:
    links = DocumentLink.objects.filter(refers_to_filter(DocumentLink, "subject", subject), withdrawn_at=None)
    if links.filter(document=version.document).exists():
        return
    taken, stem = set(map(fold_name, links.values_list("name", flat=True))), PurePosixPath(version.filename).stem
    name = next(
        name for n in range(1, len(taken) + 2) if fold_name(name := f"{stem} ({n})" if n > 1 else stem) not in taken
    )
    values = {"name": name, "subject": subject, "document": version.document, "category": category, "stage": "As Built"}
    save_record(actor=actor, model=DocumentLink, values=values)
