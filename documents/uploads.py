"""Uploads in parts: begin, send the parts, complete or cancel. A worker then checks the file and takes it in."""

import re
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import admission, storage
from documents.access import UPLOADERS, twins_of
from documents.backends import CHUNK, backend
from documents.formats import suffix_of
from documents.models import Batch, State, Upload
from documents.services import add_version
from portal import audit
from portal.actors import Actor
from portal.archives import each_file, is_litter, unpacked_size
from portal.errors import Refused, Unavailable
from portal.limits import LIMITS
from portal.progress import Progress
from portal.tasks import start_task

Step = Upload.State
# S3 takes no more.
_MOST_PARTS = 10_000
_MOST_URLS = 100


def batches_of(actor: Actor) -> QuerySet[Batch]:
    return Batch.objects.filter(actor.own_side(), user=actor.user)


def uploads_of(actor: Actor) -> QuerySet[Upload]:
    return Upload.objects.filter(batch__in=batches_of(actor))


def start_batch(*, actor: Actor) -> Batch:
    with actor.writing(UPLOADERS):
        return Batch.objects.create(project=actor.project, user=actor.user, **actor.wall)


def _tidy(path: str) -> str:
    steps = "".join(filter(str.isprintable, re.sub(r"\s", " ", path))).replace("\\", "/").split("/")
    return "/".join(step.strip() for step in steps if step.strip(". "))


def begin_upload(*, actor: Actor, batch_id: int, path: str, size: int, mark: str = "", unpack: bool = True) -> Upload:
    """A file that broke off before, with the same path, size and mark, goes on where it stopped."""
    actor.require(UPLOADERS)
    batch, path = batches_of(actor).get(pk=batch_id), _tidy(path)
    if not path or is_litter(path):
        raise ValidationError({"path": gettext("Name a file that is not the operating system's own.")})
    admission.check_size(path, size)
    with actor.writing(UPLOADERS):
        if mark and (begun := uploads_of(actor).filter(state=Step.OPEN, path=path, size=size, mark=mark).first()):
            begun.batch, begun.unpack, begun.changed_at = batch, unpack, timezone.now()
            begun.save()
            return begun
    part_size = max(settings.UPLOAD_PART_SIZE, -(-size // _MOST_PARTS))
    upload = Upload(
        project=actor.project, batch=batch, path=path, size=size, mark=mark, part_size=part_size, unpack=unpack
    )
    admission.check_room(path, size)
    with storage.reaching_store(path):
        upload.store_id = backend().begin_parts(upload.key)
    with actor.writing(UPLOADERS):
        admission.check_room(path, size)
        if batch.uploads.count() >= LIMITS.entries:
            raise Refused(
                gettext("One upload may hold {entries:,} files. Start another.").format(entries=LIMITS.entries)
            )
        upload.save()
    return upload


def _open(actor: Actor, upload_id: int) -> Upload:
    actor.require(UPLOADERS)
    if (upload := uploads_of(actor).get(pk=upload_id)).state != Step.OPEN:
        raise Refused(
            gettext("“{upload}” takes no more parts: it is {state}.").format(
                upload=upload, state=upload.get_state_display().lower()
            )
        )
    return upload


def missing_parts(upload: Upload) -> dict[int, int]:
    """Their sizes, by number. The store is asked, since parts may have gone straight to it."""
    if upload.state != Step.OPEN:
        return {}
    with storage.reaching_store(upload.path):
        held = backend().parts(upload.key, upload.store_id)
    return {number: size for number, size in upload.part_sizes.items() if held.get(number) != size}


def direct_urls(upload: Upload, parts: dict[int, int]) -> dict[int, str]:
    """For the next parts, where the store takes them itself. Each is signed for one part and its length."""
    place = {"Key": upload.key, "UploadId": upload.store_id}
    wanted = list(parts.items())[:_MOST_URLS] if settings.DIRECT_UPLOADS else []
    seconds = settings.UPLOAD_URL_SECONDS
    with storage.reaching_store(upload.path):
        return {
            n: backend().signed_url("upload_part", seconds, PartNumber=n, ContentLength=size, **place)
            for n, size in wanted
        }


def receive_part(*, actor: Actor, upload_id: int, number: int, source: IO[bytes]) -> None:
    upload = _open(actor, upload_id)
    if not (size := upload.part_sizes.get(number)):
        raise ValidationError(
            gettext("The parts of “{upload}” are numbered from 1 to {count:,}.").format(
                upload=upload, count=len(upload.part_sizes)
            )
        )
    with storage.reaching_store(upload.path), backend().draft() as draft:
        while draft.tell() <= size and (chunk := source.read(CHUNK)):
            draft.write(chunk)
        if draft.tell() != size:
            raise ValidationError(
                gettext("Part {number} of “{upload}” must have {size:,} bytes.").format(
                    number=number, upload=upload, size=size
                )
            )
        backend().put_part(upload.key, upload.store_id, number, draft)


def complete_upload(*, actor: Actor, upload_id: int) -> Upload:
    """Safe to repeat. After a failure of the store or the worker, it tries again."""
    actor.require(UPLOADERS)
    if missing := missing_parts(upload := uploads_of(actor).get(pk=upload_id)):
        raise Refused(
            gettext("“{upload}” is not whole: {count:,} parts are missing, the first being {missing}.").format(
                upload=upload, count=len(missing), missing=min(missing)
            )
        )
    with actor.writing(UPLOADERS):
        upload.refresh_from_db()
        if upload.state == Step.CANCELLED:
            raise Refused(gettext("“{upload}” was cancelled. Upload it again.").format(upload=upload))
        if upload.state == Step.OPEN or (upload.state == Step.SENT and upload.task and not upload.task.is_active):
            upload.state, upload.changed_at = Step.SENT, timezone.now()
            upload.task = start_task(actor, take_in, upload_id=upload.pk)
            upload.save()
    return upload


def cancel_upload(*, actor: Actor, upload_id: int) -> Upload:
    with actor.writing(UPLOADERS):
        upload = uploads_of(actor).get(pk=upload_id)
        if upload.state not in (Step.OPEN, Step.CANCELLED):
            raise Refused(gettext("“{upload}” has arrived already.").format(upload=upload))
        _end(upload, Step.CANCELLED)
    drop_parts(upload)
    return upload


def drop_parts(upload: Upload) -> None:
    # What stays behind is swept up later.
    with suppress(Unavailable), storage.reaching_store(upload.path):
        backend().drop_parts(upload.key, upload.store_id)


def _end(upload: Upload, state: Step, fault: str = "") -> None:
    upload.state, upload.fault, upload.changed_at = state, fault, timezone.now()
    upload.save()


def take_in(actor: Actor, progress: Progress, upload_id: int) -> None:
    """What is hashed and stored is the worker's own copy, which no upload URL can reach."""
    if (upload := uploads_of(actor).get(pk=upload_id)).state != Step.SENT:
        return
    progress(0, f"Checking {upload.filename}")
    try:
        with storage.reaching_store(upload.path), backend().draft() as draft:
            backend().join_parts(upload.key, upload.store_id, len(upload.part_sizes), draft)
            if draft.tell() != upload.size:
                raise Refused(gettext("“{upload}” did not arrive whole. Upload it again.").format(upload=upload))
            admission.check_content(upload.filename, draft)
            if upload.unpack and suffix_of(upload.path) == ".zip":
                draft.flush()
                found = _unpacked(actor, upload, Path(draft.name), progress)
            else:
                found = [(upload, storage.keep(actor.project, draft, storage.measure(draft)))]
    except Unavailable:
        raise
    except Refused as error:
        found, upload.fault = [(upload, None)], str(error)
    with actor.writing(UPLOADERS):
        if Upload.objects.filter(pk=upload.pk, state=Step.SENT).exists():
            _end(upload, Step.UNPACKED, upload.fault)
            for each, blob in found:
                _add(actor, each, blob)
    drop_parts(upload)


def _unpacked(actor: Actor, upload: Upload, path: Path, progress: Progress) -> list[tuple[Upload, storage.Blob | None]]:
    admission.check_room(upload.path, unpacked_size(path, upload.path) - upload.size)
    found: list[tuple[Upload, storage.Blob | None]] = []
    for name, file in each_file(path, upload.path):
        inner = Upload(project=actor.project, batch=upload.batch, path=_tidy(f"{upload.path}/{name}"))
        progress(0.5, f"Unpacking {inner.filename}")
        with backend().draft() as draft:
            inner.size = (blob := storage.measure(file, draft)).size
            try:
                admission.check_size(inner.filename, blob.size)
                admission.check_content(inner.filename, draft)
            except Refused as error:
                inner.fault = str(error)
            found.append((inner, None if inner.fault else storage.keep(actor.project, draft, blob)))
    if not found:
        raise Refused(gettext("“{upload}” holds no files.").format(upload=upload))
    return found


def _add(actor: Actor, upload: Upload, blob: storage.Blob | None) -> None:
    if blob is None:
        _end(upload, Step.REFUSED, upload.fault)
        return
    twins = twins_of(actor, blob.sha256)
    # Not a supplier's draft: filing it would publish their name for it.
    own = twins.filter(actor.own_side(), company=actor.company, document__is_controlled=False)
    upload.version = twins.filter(state=State.PUBLISHED).first() or own.first()
    upload.is_repeat = upload.version is not None
    if upload.version is None:
        upload.version = add_version(actor=actor, blob=blob, filename=upload.filename, logged=False)
        audit.log(actor, "draft_added", upload.version.document, [("file", "", upload.path)], side=actor.side)
    _end(upload, Step.STORED)
