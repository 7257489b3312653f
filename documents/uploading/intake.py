"""Completes an upload. A worker checks the whole file, unpacks it if it is a zip, and stores it in the vault."""

import uuid
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import IO

from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.access import UPLOADERS, versions_with_content
from documents.backends import backend
from documents.bulk_versions import NewFile, add_versions
from documents.inspecting.formats import suffix_of
from documents.models import State, Upload, Version
from documents.uploading import file_checks
from documents.uploading.uploads import Step, drop_parts, end_upload, missing_parts, normalize_path, uploads_of
from portal.db.bulk import in_groups, insert_objects, let_others_write
from portal.errors import Refused, Unavailable
from portal.files.archives import iter_files, unpacked_size
from portal.progress import Progress
from portal.tasks import start_short_task, start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor

_SMALL_FILE = 100 << 20
_FILES_PER_TRANSACTION = 250
# Each file with its stored content, or with None if it was refused.
_Checked = tuple[Upload, storage.Blob | None]


def _is_unpacked(upload: Upload) -> bool:
    return upload.unpack and suffix_of(upload.path) == ".zip"


def store_completed_upload(actor: Actor, progress: Progress, upload_id: int) -> None:
    """Check and store a completed upload.

    The worker hashes and stores its own copy, which no upload URL can overwrite.
    """
    if (upload := uploads_of(actor).get(pk=upload_id)).state != Step.SENT:
        return
    progress(0, gettext("Checking {filename}").format(filename=upload.filename))
    blob, unpacked = None, []
    try:
        with storage.translate_store_errors(upload.path), backend().draft() as draft:
            backend().join_parts(upload.key, upload.store_id, len(upload.part_sizes), draft)
            if draft.tell() != upload.size:
                raise Refused(gettext("“{upload}” did not arrive completely. Upload it again.").format(upload=upload))
            file_checks.check_content(upload.filename, draft)
            if _is_unpacked(upload):
                draft.flush()
                unpacked = _unpack(actor, upload, Path(draft.name), progress)
            else:
                blob = storage.store_draft(actor.project, draft, storage.hash_stream(draft))
    except Unavailable:
        raise
    except Refused as error:
        upload.fault = str(error)
    _add_unpacked(actor, upload, unpacked, progress)
    with actor.writing(UPLOADERS):
        if _is_waiting(upload):
            if blob:
                _add_to_vault(actor, [(upload, blob)])
            end_upload(upload, Step.STORED if blob else Step.REFUSED if upload.fault else Step.UNPACKED, upload.fault)
    drop_parts(upload)


def _is_waiting(upload: Upload) -> bool:
    return Upload.objects.filter(pk=upload.pk, state=Step.SENT).exists()


def _unpack(actor: Actor, upload: Upload, path: Path, progress: Progress) -> list[_Checked]:
    """Check and store the zip's files, except those that an interrupted attempt has already added.

    No file is added until the whole zip has been read, so a damaged zip adds nothing.
    """
    added = set(upload.batch.uploads.filter(path__startswith=f"{upload.path}/").values_list("token", flat=True))
    # An attempt that added the first file had passed this check, and its files now count as used space.
    if _token_of_entry(upload, 1) not in added:
        file_checks.check_quota(upload.path, unpacked_size(path, upload.path) - upload.size)
    found: list[_Checked] = []
    number = 0
    with storage.StoreQueue(actor.project) as queue:
        for number, (name, file) in enumerate(iter_files(path, upload.path), start=1):
            inner = Upload(project=actor.project, batch=upload.batch, path=normalize_path(f"{upload.path}/{name}"))
            inner.token = _token_of_entry(upload, number)
            progress(0.5, gettext("Unpacking {filename}").format(filename=inner.filename))
            if inner.token not in added:
                inner.size = (blob := queue.add(file, upload.path, partial(_passes_checks, inner))).size
                found.append((inner, None if inner.fault else blob))
    if not number:
        raise Refused(gettext("“{upload}” contains no files.").format(upload=upload))
    return found


def _token_of_entry(upload: Upload, number: int) -> uuid.UUID:
    """Every attempt gives a zip's file the same token. Tokens are unique, so no file can be added twice."""
    return uuid.uuid5(upload.token, str(number))


def _passes_checks(upload: Upload, draft: IO[bytes], blob: storage.Blob) -> bool:
    try:
        file_checks.check_size(upload.filename, blob.size)
        file_checks.check_content(upload.filename, draft)
    except Unavailable:
        raise
    except Refused as error:
        upload.fault = str(error)
    return not upload.fault


def _add_unpacked(actor: Actor, upload: Upload, files: list[_Checked], progress: Progress) -> None:
    """Add a zip's files in short transactions, so that other writers need not wait for all of them."""
    for number, group in enumerate(in_groups(files, _FILES_PER_TRANSACTION)):
        if number:
            let_others_write()
        progress(0.5 + 0.5 * number * _FILES_PER_TRANSACTION / len(files), gettext("Adding the files"))
        with actor.writing(UPLOADERS):
            if not _is_waiting(upload):
                return
            # A worker that was taken for dead may still be adding the same files.
            tokens = [inner.token for inner, _ in group]
            added = set(Upload.objects.filter(token__in=tokens).values_list("token", flat=True))
            new = [(inner, blob) for inner, blob in group if inner.token not in added]
            _add_to_vault(actor, new)
            insert_objects([inner for inner, _ in new])


def _add_to_vault(actor: Actor, files: Sequence[_Checked]) -> None:
    """Give each upload its version and its state. The caller saves the uploads."""
    versions = _versions_to_reuse(actor, {blob.sha256 for _, blob in files if blob})
    first_of: dict[storage.Blob, Upload] = {}
    for upload, blob in files:
        if blob and blob.sha256 not in versions:
            first_of.setdefault(blob, upload)
    new = add_versions(actor=actor, files=[NewFile(blob, upload.filename) for blob, upload in first_of.items()])
    insert_objects(
        [
            audit.build_entry(actor, "draft_added", version.document, [("file", "", upload.path)], side=actor.side)
            for version, upload in zip(new, first_of.values(), strict=True)
        ]
    )
    versions |= {version.sha256: version for version in new}
    for upload, blob in files:
        upload.state, upload.changed_at = Step.STORED if blob else Step.REFUSED, timezone.now()
        if blob:
            upload.version, upload.is_repeat = versions[blob.sha256], first_of.get(blob) is not upload


def _versions_to_reuse(actor: Actor, hashes: set[str]) -> dict[str, Version]:
    """For each hash, the oldest published version with that content, or else the oldest of the actor's own."""
    duplicates = versions_with_content(actor, *hashes).reverse()
    # Never reuse a supplier's draft as the duplicate, because filing it would publish the supplier's name for it.
    own = duplicates.filter(actor.own_side_filter(), company=actor.company, document__is_controlled=False)
    return {version.sha256: version for version in (*own, *duplicates.filter(state=State.PUBLISHED))}


def complete_upload(*, actor: Actor, upload_id: int) -> Upload:
    """Start the task that processes an upload.

    Calling it again is safe, and retries after a store or worker failure.
    """
    actor.require(UPLOADERS)
    if missing := missing_parts(upload := uploads_of(actor).get(pk=upload_id)):
        raise Refused(
            gettext("“{upload}” is incomplete: {count:,} parts are missing, starting with part {missing}.").format(
                upload=upload, count=len(missing), missing=min(missing)
            )
        )
    with actor.writing(UPLOADERS):
        upload.refresh_from_db()
        if upload.state == Step.CANCELLED:
            raise Refused(gettext("“{upload}” was cancelled. Upload it again.").format(upload=upload))
        if upload.state == Step.OPEN or (upload.state == Step.SENT and upload.task and not upload.task.is_active):
            upload.state, upload.changed_at = Step.SENT, timezone.now()
            start = start_task if upload.size > _SMALL_FILE or _is_unpacked(upload) else start_short_task
            upload.task = start(actor, store_completed_upload, upload_id=upload.pk)
            upload.save()
    return upload
