"""Multipart uploads: begin, send the parts, or cancel. `complete_upload` takes over once all parts have arrived."""

import re
from contextlib import suppress
from typing import IO

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.access import UPLOADERS
from documents.backends import CHUNK, backend
from documents.models import Batch, Upload
from documents.uploading import file_checks
from portal.conf.limits import LIMITS
from portal.errors import Refused, Unavailable
from portal.files.archives import is_system_file
from portal.tenancy.actors import Actor

Step = Upload.State
# S3's limit on the parts of one upload.
_MAX_PARTS = 10_000
MAX_PARTS_LISTED = 100


def batches_of(actor: Actor) -> QuerySet[Batch]:
    return Batch.objects.filter(actor.own_side_filter(), user=actor.user)


def uploads_of(actor: Actor) -> QuerySet[Upload]:
    return Upload.objects.filter(batch__in=batches_of(actor))


def start_batch(*, actor: Actor) -> Batch:
    with actor.writing(UPLOADERS):
        return Batch.objects.create(project=actor.project, user=actor.user, **actor.side_fields)


def normalize_path(path: str) -> str:
    segments = "".join(filter(str.isprintable, re.sub(r"\s", " ", path))).replace("\\", "/").split("/")
    return "/".join(segment.strip() for segment in segments if segment.strip(". "))


def begin_upload(*, actor: Actor, batch_id: int, path: str, size: int, mark: str = "", unpack: bool = True) -> Upload:
    """Begin an upload, or resume an interrupted one that has the same path, size and mark."""
    actor.require(UPLOADERS)
    batch, path = batches_of(actor).get(pk=batch_id), normalize_path(path)
    if not path or is_system_file(path):
        raise ValidationError({"path": gettext("Give a file name. System files such as Thumbs.db are not accepted.")})
    file_checks.check_size(path, size)
    with actor.writing(UPLOADERS):
        if mark and (begun := uploads_of(actor).filter(state=Step.OPEN, path=path, size=size, mark=mark).first()):
            begun.batch, begun.unpack, begun.changed_at = batch, unpack, timezone.now()
            begun.save()
            return begun
    part_size = max(settings.UPLOAD_PART_SIZE, -(-size // _MAX_PARTS))
    upload = Upload(
        project=actor.project, batch=batch, path=path, size=size, mark=mark, part_size=part_size, unpack=unpack
    )
    file_checks.check_quota(path, size)
    with storage.translate_store_errors(path):
        upload.store_id = backend().begin_parts(upload.key)
    with actor.writing(UPLOADERS):
        file_checks.check_quota(path, size)
        if batch.uploads.count() >= LIMITS.entries:
            raise Refused(
                gettext("One upload may hold {entries:,} files. Start another.").format(entries=LIMITS.entries)
            )
        upload.save()
    return upload


def _get_open_upload(actor: Actor, upload_id: int) -> Upload:
    actor.require(UPLOADERS)
    if (upload := uploads_of(actor).get(pk=upload_id)).state != Step.OPEN:
        raise Refused(
            gettext("“{upload}” accepts no more parts: it is {state}.").format(
                upload=upload, state=upload.get_state_display().lower()
            )
        )
    return upload


def missing_parts(upload: Upload) -> dict[int, int]:
    """The sizes of the missing parts, by part number. Parts may go directly to the store, so the store is asked."""
    if upload.state != Step.OPEN:
        return {}
    with storage.translate_store_errors(upload.path):
        received = backend().parts(upload.key, upload.store_id)
        if not received and backend().is_purged(upload.key, upload.store_id):
            _begin_again(upload)
    return {number: size for number, size in upload.part_sizes.items() if received.get(number) != size}


def _begin_again(upload: Upload) -> None:
    """Replace an upload that the store has purged. If two requests do this at once, the sweep removes the spare."""
    still_purged = Upload.objects.filter(pk=upload.pk, state=Step.OPEN, store_id=upload.store_id)
    still_purged.update(store_id=backend().begin_parts(upload.key), changed_at=timezone.now())
    upload.refresh_from_db(fields=["store_id"])


def direct_urls(upload: Upload, parts: dict[int, int]) -> dict[int, str]:
    """Signed URLs for sending the next parts directly to the store, if it allows that.

    Each URL is valid for one part of one length.
    """
    place = {"Key": upload.key, "UploadId": upload.store_id}
    wanted = list(parts.items())[:MAX_PARTS_LISTED] if settings.DIRECT_UPLOADS else []
    seconds = settings.UPLOAD_URL_SECONDS
    with storage.translate_store_errors(upload.path):
        return {
            n: backend().signed_url("upload_part", seconds, PartNumber=n, ContentLength=size, **place)
            for n, size in wanted
        }


def receive_part(*, actor: Actor, upload_id: int, number: int, source: IO[bytes]) -> None:
    upload = _get_open_upload(actor, upload_id)
    if not (size := upload.part_sizes.get(number)):
        raise ValidationError(
            gettext("The parts of “{upload}” are numbered from 1 to {count:,}.").format(
                upload=upload, count=len(upload.part_sizes)
            )
        )
    with storage.translate_store_errors(upload.path), backend().draft() as draft:
        while draft.tell() <= size and (chunk := source.read(CHUNK)):
            draft.write(chunk)
        if draft.tell() != size:
            raise ValidationError(
                gettext("Part {number} of “{upload}” must have {size:,} bytes.").format(
                    number=number, upload=upload, size=size
                )
            )
        backend().put_part(upload.key, upload.store_id, number, draft)


def cancel_upload(*, actor: Actor, upload_id: int) -> Upload:
    with actor.writing(UPLOADERS):
        upload = uploads_of(actor).get(pk=upload_id)
        if upload.state not in (Step.OPEN, Step.CANCELLED):
            raise Refused(
                gettext("“{upload}” has already been received, so it cannot be cancelled.").format(upload=upload)
            )
        end_upload(upload, Step.CANCELLED)
    drop_parts(upload)
    return upload


def drop_parts(upload: Upload) -> None:
    # If the store is down, the periodic sweep deletes the parts later.
    with suppress(Unavailable), storage.translate_store_errors(upload.path):
        backend().drop_parts(upload.key, upload.store_id)


def end_upload(upload: Upload, state: Step, fault: str = "") -> None:
    upload.state, upload.fault, upload.changed_at = state, fault, timezone.now()
    upload.save()
