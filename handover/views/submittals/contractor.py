"""The contractor's steps: chasing requests, accepting drafts, and transmitting."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from handover.forms.submittals.contractor import OwnFilesForm, ReturnDraftForm, TransmitForm
from handover.models import Assignment, Draft
from handover.services.submittals import assignments, drafts
from handover.services.submittals.register import current_items
from handover.services.submittals.transitions import require_step
from handover.services.submittals.transmit import may_transmit, transmit
from handover.views.submittals.links import show_upload_links
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest


def transmit_page(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(current_items(), pk=pk)
    require_step(request.actor, item, "transmit")

    def save(form: TransmitForm) -> HttpResponse:
        values = {
            name: form.cleaned_data[name]
            for name in ("step", "is_certified", "has_deviation", "note", "sample", "drop_ids")
        }
        sent = transmit(actor=request.actor, item_id=pk, enclosures=form.enclosures(), product=form.product(), **values)
        messages.success(request, gettext("Transmittal {sent} was sent.").format(sent=sent))
        return redirect(item)

    context: dict[str, Any] = {
        "title": gettext("Transmit"),
        "kicker": str(item),
        "item": item,
        "sent_in": item.drafts.filter(state=Draft.State.SENT),
        "upload": OwnFilesForm(auto_id="own_%s"),
    }
    return form_page(
        request, partial(TransmitForm, item=item), save, template="handover/submittals/transmit.html", **context
    )


def add_files(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(current_items(), pk=pk)

    def save(form: OwnFilesForm) -> HttpResponse:
        uploads = [(file.name, file) for file in form.cleaned_data["uploads"]]
        drafts.add_own_files(actor=request.actor, item_id=pk, uploads=uploads)
        return redirect(item.url("transmit"))

    back = item.url("transmit")
    return form_page(
        request, OwnFilesForm, save, title=gettext("Add files"), kicker=str(item), submit=gettext("Add"), back=back
    )


def accept_draft(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Draft, pk=pk).item
    drafts.accept_draft(actor=request.actor, draft_id=pk)
    messages.success(request, gettext("The draft is accepted, and ready to transmit."))
    return redirect(item.url("transmit" if may_transmit(item) else "detail"))


def remove_file(request: ProjectRequest, pk: int, version_id: int) -> HttpResponse:
    item = get_object_or_404(Draft, pk=pk).item
    drafts.remove_file(actor=request.actor, draft_id=pk, version_id=version_id)
    return redirect(item)


def return_draft(request: ProjectRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk)
    back = draft.item.get_absolute_url()

    def save(form: ReturnDraftForm) -> HttpResponse:
        links = drafts.return_draft(actor=request.actor, draft_id=pk, note=form.cleaned_data["note"])
        return show_upload_links(request, links, back, gettext("The draft was returned."))

    title = gettext("Return the draft to {company}").format(company=draft.company)
    return form_page(
        request, ReturnDraftForm, save, title=title, kicker=str(draft.item), submit=gettext("Return it"), back=back
    )


def remind(request: ProjectRequest, pk: int) -> HttpResponse:
    back = get_object_or_404(Assignment, pk=pk).item.get_absolute_url()
    return show_upload_links(
        request, assignments.remind(actor=request.actor, assignment_id=pk), back, gettext("The reminder was sent.")
    )


def cancel(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Assignment, pk=pk).item
    assignments.cancel_assignment(actor=request.actor, assignment_id=pk)
    return redirect(item)
