"""The page for a batch of uploads: the files that arrived, and where the portal proposes to file each."""

from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext, gettext_lazy

from documents.access import twins_of
from documents.inspection import inspections_of, notice
from documents.intake import complete_upload
from documents.models import Batch, Upload
from documents.scanning import hindrance
from documents.uploads import batches_of
from handover.exchange.cobie.columns import COLUMN_OF
from handover.services.filing import file_uploads, still_reading, unfiled
from handover.services.lists import offered
from handover.services.proposals import propose
from portal.generic.choosing import is_row_id
from portal.generic.forms import SuggestingInput, form_page
from portal.models import Task
from portal.roles import EDITORS
from portal.routes import ProjectRequest

Step = Upload.State
_MAX_FILES_SHOWN = 200


class FilingForm(forms.Form):
    category = forms.CharField(
        label=gettext_lazy("Category of new links"),
        max_length=200,
        required=False,
        help_text=gettext_lazy("Links that came from a workbook keep their own category."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["category"].widget = SuggestingInput(offered(COLUMN_OF["documentlink", "category"].pick_list))


def _rows(request: ProjectRequest, batch: Batch) -> list[dict[str, Any]]:
    uploads = list(unfiled(batch)[:_MAX_FILES_SHOWN])
    versions = [upload.version for upload in uploads if upload.version]
    inspections, duplicates = inspections_of(versions), defaultdict(list)
    for duplicate in twins_of(request.actor, *inspections).select_related("document"):
        duplicates[duplicate.sha256].append(duplicate)
    return [
        {
            "upload": upload,
            "version": version,
            "proposals": proposals,
            "notice": notice(upload.filename, inspection := inspections.get(version.sha256)),
            "is_held": bool(hindrance(inspection)),
            "has_picture": inspection and inspection.page_count,
            "twins": [
                duplicate for duplicate in duplicates[version.sha256] if upload.is_repeat or duplicate != version
            ][:3],
        }
        for upload, proposals in propose(request.actor, uploads, batch.uploads.all()).items()
        if (version := upload.version)
    ]


def batch_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    actor, batch = request.actor, get_object_or_404(batches_of(request.actor), pk=pk)
    stuck = batch.uploads.filter(state=Step.SENT, task__state=Task.State.FAILED).select_related("task")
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

    status = still_reading(batch)
    return form_page(
        request,
        FilingForm,
        save,
        template="handover/batch.html",
        title=str(batch),
        status=status,
        # A callable, so that the rows are computed only when the page is rendered, not when the form is saved.
        rows=lambda: [] if status else _rows(request, batch),
        waiting=unfiled(batch).count(),
        stuck=stuck,
        refused=batch.uploads.filter(state__in=[Step.REFUSED, Step.OPEN, Step.CANCELLED])[:_MAX_FILES_SHOWN],
        filed=batch.uploads.filter(state=Step.FILED).count(),
        may_link=actor.has(EDITORS),
    )
