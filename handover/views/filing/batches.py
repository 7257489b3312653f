"""The page for a batch of uploads: the files that arrived, and where the portal proposes to file each."""

from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from documents.access import versions_with_content
from documents.inspecting.inspection import file_warning, inspections_of
from documents.inspecting.scanning import blocked_reason
from documents.models import Batch, Upload
from documents.uploading.intake import complete_upload
from documents.uploading.uploads import batches_of
from handover.forms.filing.batches import FilingForm
from handover.services.filing.batches import file_uploads, reading_progress, unfiled_uploads
from handover.services.filing.proposals import propose_filing
from portal.generic.choice_fields import is_row_id
from portal.generic.forms import form_page
from portal.models import Task
from portal.tenancy.roles import EDITORS
from portal.web.routes import ProjectRequest

UploadState = Upload.State
_MAX_FILES_SHOWN = 200


def _rows(request: ProjectRequest, batch: Batch) -> list[dict[str, Any]]:
    uploads = list(unfiled_uploads(batch)[:_MAX_FILES_SHOWN])
    versions = [upload.version for upload in uploads if upload.version]
    inspections, duplicates = inspections_of(versions), defaultdict(list)
    for duplicate in versions_with_content(request.actor, *inspections).select_related("document"):
        duplicates[duplicate.sha256].append(duplicate)
    return [
        {
            "upload": upload,
            "version": version,
            "proposals": proposals,
            "notice": file_warning(upload.filename, inspection := inspections.get(version.sha256)),
            "is_held": bool(blocked_reason(inspection)),
            "is_unread": not (inspection and inspection.read_at),
            "has_picture": inspection and inspection.page_count,
            "twins": [
                duplicate for duplicate in duplicates[version.sha256] if upload.is_repeat or duplicate != version
            ][:3],
        }
        for upload, proposals in propose_filing(request.actor, uploads, batch.uploads.all()).items()
        if (version := upload.version)
    ]


def batch_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    actor, batch = request.actor, get_object_or_404(batches_of(request.actor), pk=pk)
    stuck = batch.uploads.filter(state=UploadState.SENT, task__state=Task.State.FAILED).select_related("task")
    if "again" in request.POST:
        for upload in stuck:
            complete_upload(actor=actor, upload_id=upload.pk)
        return redirect(batch)

    def save(form: forms.Form) -> HttpResponse:
        ids = [int(n) for n in request.POST.getlist("uploads") if is_row_id(n)]
        chosen = {number: request.POST.getlist(f"for-{number}") for number in ids}
        done = file_uploads(actor=actor, batch_id=pk, chosen=chosen, **form.cleaned_data)
        messages.success(
            request, gettext("Files filed: {count:,}. Proposals accepted: {done:,}.").format(count=len(ids), done=done)
        )
        return redirect(batch)

    status = reading_progress(batch)
    return form_page(
        request,
        FilingForm,
        save,
        template="handover/filing/batch.html",
        title=str(batch),
        status=status,
        # A callable, so that the rows are computed only when the page is rendered, not when the form is saved.
        rows=lambda: [] if status else _rows(request, batch),
        waiting=unfiled_uploads(batch).count(),
        stuck=stuck,
        refused=batch.uploads.filter(state__in=[UploadState.REFUSED, UploadState.OPEN, UploadState.CANCELLED])[
            :_MAX_FILES_SHOWN
        ],
        filed=batch.uploads.filter(state=UploadState.FILED).count(),
        may_link=actor.has(EDITORS),
    )
