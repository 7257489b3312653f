"""Completes an upload. A worker checks the whole file, unpacks it if it is a zip, and stores it in the vault."""

from pathlib import Path

from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.access import UPLOADERS, versions_with_content
from documents.backends import backend
from documents.inspecting.formats import suffix_of
from documents.models import State, Upload
from documents.services import add_version
from documents.uploading import file_checks
from documents.uploading.uploads import Step, drop_parts, end_upload, missing_parts, normalize_path, uploads_of
from portal.errors import Refused, Unavailable
from portal.files.archives import iter_files, unpacked_size
from portal.progress import Progress
from portal.tasks import start_short_task, start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor

_SMALL_FILE = 100 << 20


def _is_unpacked(upload: Upload) -> bool:
    return upload.unpack and suffix_of(upload.path) == ".zip"


def store_completed_upload(actor: Actor, progress: Progress, upload_id: int) -> None:
    """Check and store a completed upload.

    The worker hashes and stores its own copy, which no upload URL can overwrite.
    """
    if (upload := uploads_of(actor).get(pk=upload_id)).state != Step.SENT:
        return
    progress(0, gettext("Checking {filename}").format(filename=upload.filename))
    try:
        with storage.translate_store_errors(upload.path), backend().draft() as draft:
            backend().join_parts(upload.key, upload.store_id, len(upload.part_sizes), draft)
            if draft.tell() != upload.size:
                raise Refused(gettext("“{upload}” did not arrive completely. Upload it again.").format(upload=upload))
            file_checks.check_content(upload.filename, draft)
            if _is_unpacked(upload):
                draft.flush()
                found = _unpack(actor, upload, Path(draft.name), progress)
            else:
                found = [(upload, storage.store_draft(actor.project, draft, storage.hash_stream(draft)))]
    except Unavailable:
        raise
    except Refused as error:
        found, upload.fault = [(upload, None)], str(error)
    with actor.writing(UPLOADERS):
        if Upload.objects.filter(pk=upload.pk, state=Step.SENT).exists():
            end_upload(upload, Step.UNPACKED, upload.fault)
            for each, blob in found:
                _add_to_vault(actor, each, blob)
    drop_parts(upload)


def _unpack(actor: Actor, upload: Upload, path: Path, progress: Progress) -> list[tuple[Upload, storage.Blob | None]]:
    file_checks.check_quota(upload.path, unpacked_size(path, upload.path) - upload.size)
    found: list[tuple[Upload, storage.Blob | None]] = []
    for name, file in iter_files(path, upload.path):
        inner = Upload(project=actor.project, batch=upload.batch, path=normalize_path(f"{upload.path}/{name}"))
        progress(0.5, gettext("Unpacking {filename}").format(filename=inner.filename))
        with backend().draft() as draft:
            inner.size = (blob := storage.hash_stream(file, draft)).size
            try:
                file_checks.check_size(inner.filename, blob.size)
                file_checks.check_content(inner.filename, draft)
            except Refused as error:
                inner.fault = str(error)
            found.append((inner, None if inner.fault else storage.store_draft(actor.project, draft, blob)))
    if not found:
        raise Refused(gettext("“{upload}” contains no files.").format(upload=upload))
    return found


def _add_to_vault(actor: Actor, upload: Upload, blob: storage.Blob | None) -> None:
    if blob is None:
        end_upload(upload, Step.REFUSED, upload.fault)
        return
    duplicates = versions_with_content(actor, blob.sha256)
    # Never reuse a supplier's draft as the duplicate, because filing it would publish the supplier's name for it.
    own = duplicates.filter(actor.own_side_filter(), company=actor.company, document__is_controlled=False)
    upload.version = duplicates.filter(state=State.PUBLISHED).first() or own.first()
    upload.is_repeat = upload.version is not None
    if upload.version is None:
        upload.version = add_version(actor=actor, blob=blob, filename=upload.filename, logged=False)
        audit.log(actor, "draft_added", upload.version.document, [("file", "", upload.path)], side=actor.side)
    end_upload(upload, Step.STORED)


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
