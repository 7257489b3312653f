"""Inspects each stored file once, in a worker: scans it for viruses, makes a thumbnail and extracts its text."""

from collections.abc import Iterable
from contextlib import suppress

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.inspecting import formats, scanning
from documents.models import Inspection, Page, StoredFile
from portal.errors import Refused
from portal.models import Project, Task
from portal.progress import Progress, _Stopped
from portal.tasks import start_task, tasks_of
from portal.tenancy.actors import Actor


def inspections_of(files: Iterable[StoredFile]) -> dict[str, Inspection]:
    rows = Inspection.objects.filter(content_hash__in={file.sha256 for file in files}).defer("thumbnail")
    return {each.content_hash: each for each in rows}


def request_inspection(file: StoredFile) -> Inspection:
    inspection, is_new = Inspection.objects.defer("thumbnail").get_or_create(
        project=file.project, content_hash=file.sha256, defaults={"size": file.size}
    )
    if is_new:
        start_inspecting(file.project)
    return inspection


def start_inspecting(project: Project) -> None:
    if not tasks_of(inspect_files).filter(state=Task.State.QUEUED).exists():
        start_task(Actor.as_operator(project), inspect_files)


def require_clean_scan(file: StoredFile) -> None:
    """Refuse an uploaded file that the virus scanner has flagged or has not yet scanned."""
    if file.is_supplied:
        inspection = inspections_of([file]).get(file.sha256)
        if why := scanning.blocked_reason(inspection):
            request_inspection(file)
            raise Refused(
                gettext("“{filename}” {why}, so it cannot be downloaded.").format(filename=file.filename, why=why)
            )


def file_warning(filename: str, inspection: Inspection | None) -> str:
    """A warning that the file cannot be downloaded or previewed, or an empty string."""
    if why := scanning.blocked_reason(inspection):
        return gettext("Cannot be downloaded: it {why}").format(why=why)
    if not (inspection and inspection.read_at):
        return ""
    why = formats.extension_mismatch(filename, inspection.format) or inspection.fault
    why = why or ("is damaged" if formats.is_pdf_or_picture_name(filename) and not inspection.page_count else "")
    return why and gettext("Not viewable: it {why}").format(why=why)


def pending_inspections() -> QuerySet[Inspection]:
    unscanned = Q(scan="") if settings.CLAMAV_URL else Q(pk=None)
    return Inspection.objects.filter(Q(read_at=None) | unscanned).exclude(scan=Inspection.Scan.FLAGGED)


def inspect_files(actor: Actor, progress: Progress) -> None:
    ids = list(pending_inspections().order_by("pk").values_list("pk", flat=True))
    for number, pk in enumerate(ids):
        progress(number / len(ids), gettext("Reading documents"))
        # `verify_vault` reports missing files. One must not stop the other inspections.
        with suppress(storage.StoredFileMissing):
            if inspection := pending_inspections().filter(pk=pk).first():
                inspect(inspection)


def inspect(inspection: Inspection) -> None:
    from documents.inspecting import previews

    location = inspection.project, inspection.content_hash, inspection.content_hash[:12]
    if scanning.is_pending(inspection):
        scanning.scan(inspection, location[2])
    if inspection.read_at or scanning.blocked_reason(inspection):
        return
    with storage.open_stored(*location) as source:
        format = formats.detect_format(source.read(formats.HEADER_BYTES))
    row, found = Inspection.objects.filter(pk=inspection.pk, read_at=None), previews.ExtractedContents()
    if inspection.fault or inspection.attempts >= settings.TASK_ATTEMPTS:
        # Someone may have opened the file, and hit a limit, before its turn came here.
        found.fault = inspection.fault or "is damaged"
    elif format in ("pdf", *formats.PICTURES):
        with storage.readable_path(*location) as path:
            # Count the attempt first, so that a file that crashes the worker is not retried for ever.
            row.update(attempts=F("attempts") + 1)
            try:
                found = previews.extract_contents(path)
            except _Stopped:
                # A task that is cancelled says nothing about the file.
                row.update(attempts=F("attempts") - 1)
                raise
    facts = {
        "format": format,
        "page_count": len(found.texts),
        "fault": found.fault or F("fault"),
        "thumbnail": found.thumbnail,
    }
    with transaction.atomic():
        if row.update(read_at=timezone.now(), **facts):
            pages = [(number, text) for number, text in enumerate(found.texts, start=1) if text]
            Page.objects.bulk_create(
                (Page(project=location[0], inspection=inspection, number=number, text=text) for number, text in pages),
                200,
            )
