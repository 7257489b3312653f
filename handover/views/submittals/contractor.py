"""The contractor's steps: chasing requests, accepting drafts, and transmitting."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from documents.models import Version
from handover.forms.submittals.contractor import OwnFilesForm, ReturnDraftForm, TransmitForm
from handover.models import Assignment, Draft, Register, RegisterItem
from handover.services.reviewing.results import file_results
from handover.services.submittals import assignments, drafts
from handover.services.submittals.register import current_items
from handover.services.submittals.release import current_files
from handover.services.submittals.transitions import require_step
from handover.services.submittals.transmit import files_ready_to_transmit, may_transmit, transmit, why_not_transmittable
from handover.views.submittals.draft_files import _draft_file_facts, _warn_of_unreadable
from handover.views.submittals.links import show_upload_links
from portal.errors import Refused
from portal.generic.forms import FilesField, form_page
from portal.web.routes import ProjectRequest


def transmit_page(request: ProjectRequest, pk: int) -> HttpResponse:
    """One form holds the files to add and the transmittal, so that no button loses what was chosen or typed."""
    item = get_object_or_404(current_items(), pk=pk)
    require_step(request.actor, item, "transmit")
    if why := why_not_transmittable(item, Register.current()):
        raise Refused(why)
    typed = None
    if request.method != "POST":
        kept = request.session.pop(_session_key(item), None)
        typed = kept["values"] if kept and kept["step"] == item.step else None
    elif response := _before_transmitting(request, item):
        return response

    def save(form: TransmitForm) -> HttpResponse:
        values = {
            name: form.cleaned_data[name]
            for name in ("step", "is_certified", "has_deviation", "note", "sample", "drop_ids")
        }
        sent = transmit(actor=request.actor, item_id=pk, enclosures=form.enclosures(), product=form.product(), **values)
        messages.success(request, gettext("Transmittal {sent} was sent.").format(sent=sent))
        return redirect(item)

    def make_form(*args: Any, **kwargs: Any) -> TransmitForm:
        form = TransmitForm(*args, item=item, **kwargs)
        facts = _draft_file_facts([row["version"] for row in form.enclosed])
        for row in form.enclosed:
            row |= facts[row["version"].pk]
        return form

    context: dict[str, Any] = {
        "title": gettext("Transmit"),
        "kicker": str(item),
        "item": item,
        "sent_in": item.drafts.filter(state=Draft.State.SENT),
        "results": file_results([file for file in current_files(item) if file.needs_resubmittal]),
    }
    return form_page(request, make_form, save, initial=typed, template="handover/submittals/transmit.html", **context)


def _session_key(item: RegisterItem) -> str:
    return f"transmit-{item.pk}"


def _before_transmitting(request: ProjectRequest, item: RegisterItem) -> HttpResponse | None:
    """Add any chosen files, whichever button was pressed. Returns a redirect unless they can be transmitted now."""
    is_transmitting = request.POST.keys().isdisjoint(["add", "markup", "item"])
    if is_transmitting and not request.FILES:
        return None
    typed = TransmitForm(request.POST, item=item).typed_values()
    before, added, target = set(files_ready_to_transmit(item)), [], request.path
    try:
        files = FilesField(required=False).clean(request.FILES.getlist("uploads"))
        if files:
            added = drafts.add_own_files(actor=request.actor, item_id=item.pk, uploads=[(f.name, f) for f in files])
    except (Refused, ValidationError) as error:
        why = " ".join(error.messages) if isinstance(error, ValidationError) else str(error)
        messages.error(request, gettext("{why} No file was added, and nothing was transmitted.").format(why=why))
    else:
        # What the page showed as replaced stays so, even if an added file is a better match.
        typed |= {name: value for name, value in request.POST.items() if name.startswith("replaces_") and added}
        rows, has_doubt = _rows_for_added_files(TransmitForm(item=item, initial=typed), added, before)
        typed |= rows
        if warnings := _warn_of_unreadable(request, added):
            has_doubt = True
        if is_transmitting and not has_doubt:
            request.POST = request.POST.copy()  # type: ignore[assignment]
            request.POST.update({name: "on" if value is True else str(value) for name, value in rows.items()})
            return None
        if is_transmitting:
            news = gettext(
                "Nothing was transmitted yet. Check the files that you added and what each replaces, "
                "then press Transmit again."
            )
            messages.info(request, news)
        elif not warnings:
            target = _target_of_button(request, item)
    request.session[_session_key(item)] = {"step": item.step, "values": typed}
    return redirect(target)


def _rows_for_added_files(
    form: TransmitForm, added: Sequence[Version], before: set[Version]
) -> tuple[dict[str, Any], bool]:
    """The values of the added files' rows, and whether what they replace is only a guess."""
    values: dict[str, Any] = {}
    old = [row for row in form.enclosed if row["version"] in before]
    taken = {str(row["replaces"].value()) for row in old if row["send"].value()}
    taken |= set(map(str, form["drop_ids"].value() or []))
    owed = [file for file in form.owed if str(file.pk) not in taken]
    waiting = [file for file in form.replaceable if file not in form.owed and str(file.pk) not in taken]
    for row in form.enclosed:
        if row["version"] not in added:
            continue
        values[row["send"].name] = True
        if row["version"] not in before:
            guess = row["replaces"].initial
            if len(owed) == len(added) == 1:
                guess = owed[0].pk
            values[row["order"].name] = row["order"].initial
            values[row["replaces"].name] = guess if any(file.pk == guess for file in owed + waiting) else ""
    return values, bool(owed or waiting) and not len(owed) == len(added) == 1


def _target_of_button(request: ProjectRequest, item: RegisterItem) -> str:
    if "item" in request.POST:
        return item.get_absolute_url()
    chosen = [each for each in files_ready_to_transmit(item) if str(each.pk) == request.POST.get("markup")]
    return chosen[0].url("markup") if chosen else request.path


def add_files(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(current_items(), pk=pk)

    def save(form: OwnFilesForm) -> HttpResponse:
        uploads = [(file.name, file) for file in form.cleaned_data["uploads"]]
        _warn_of_unreadable(request, drafts.add_own_files(actor=request.actor, item_id=pk, uploads=uploads))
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
