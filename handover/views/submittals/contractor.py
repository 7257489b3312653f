"""The contractor's steps: chasing requests, accepting drafts, and transmitting."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext, gettext_lazy

from handover.models import Assignment, Draft, RegisterItem
from handover.services.submittals import assignments, drafts
from handover.services.submittals.product import transmitted_product
from handover.services.submittals.register import current_items
from handover.services.submittals.release import current_files
from handover.services.submittals.transmit import Enclosure, may_transmit, ready_files, transmit
from handover.views.submittals.links import show_links
from handover.views.submittals.product import ProductForm
from portal.errors import Refused
from portal.generic.forms import FilesField, form_page, note_field
from portal.routes import ProjectRequest


class ReturnForm(forms.Form):
    note = note_field(gettext_lazy("What is to be changed"), required=True)


class OwnFilesForm(forms.Form):
    uploads = FilesField(label=gettext_lazy("Add your own files or photos"))


class TransmitForm(ProductForm):
    step = forms.IntegerField(widget=forms.HiddenInput)
    sample = forms.CharField(
        label=gettext_lazy("Physical sample"),
        required=False,
        max_length=2000,
        help_text=gettext_lazy(
            "If you are sending a sample, say what it is and where it was delivered. Add photos of it as files."
        ),
    )
    has_deviation = forms.BooleanField(label=gettext_lazy("It deviates from the contract"), required=False)
    note = note_field(help_text=gettext_lazy("Required for a deviation."))
    is_certified = forms.BooleanField(label=gettext_lazy("I certify that I have checked this against the contract"))

    def __init__(self, *args: Any, item: RegisterItem, **kwargs: Any) -> None:
        product = transmitted_product(item)
        for draft in item.drafts.filter(state=Draft.State.TAKEN):
            product = product | draft.product
        super().__init__(*args, product=product, **kwargs)
        self.initial["step"] = item.step
        self.owed = [file for file in current_files(item) if file.is_owed]
        self.fields["drop_ids"] = forms.TypedMultipleChoiceField(
            label=gettext("Withdraw this file"),
            choices=[(file.pk, str(file)) for file in self.owed],
            coerce=int,
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        ready, previous = list(ready_files(item)), item.transmittals.last()
        # Files that were left out of the previous transmittal are not selected by default.
        new = [version for version in ready if not previous or version.uploaded_at > previous.sent_at]
        self.enclosed: list[dict[str, Any]] = []
        for position, version in enumerate(ready, start=1):
            same_name = [file for file in self.owed if file.version.filename == version.filename]
            likely = same_name or (self.owed if len(self.owed) == 1 and new == [version] else [])
            row = {
                "send": forms.BooleanField(label=gettext("Send"), initial=version in new),
                "order": forms.IntegerField(label=gettext("Order"), initial=position),
                "replaces": forms.TypedChoiceField(
                    label=gettext("Replaces"),
                    choices=[("", gettext("Nothing: a new file")), *((file.pk, str(file)) for file in self.owed)],
                    coerce=int,
                    empty_value=None,
                    initial=likely[0].pk if likely else "",
                ),
            }
            for name, field in row.items():
                field.required, field.widget.attrs["aria-label"] = False, f"{field.label}: {version.filename}"
                self.fields[f"{name}_{version.pk}"] = field
            self.enclosed.append({"version": version} | {name: self[f"{name}_{version.pk}"] for name in row})

    def enclosures(self) -> list[Enclosure]:
        data = self.cleaned_data
        ids = [row["version"].pk for row in self.enclosed if data[row["send"].name]]
        return [Enclosure(pk, data[f"replaces_{pk}"]) for pk in sorted(ids, key=lambda pk: data[f"order_{pk}"] or 0)]


def transmit_page(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(current_items(), pk=pk)
    if not may_transmit(item):
        raise Refused(gettext("This item is closed. The owner's representative can reopen it."))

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
    return form_page(request, partial(TransmitForm, item=item), save, template="submittals/transmit.html", **context)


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


def take_draft(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Draft, pk=pk).item
    drafts.take_draft(actor=request.actor, draft_id=pk)
    return redirect(item.url("transmit" if may_transmit(item) else "detail"))


def remove_file(request: ProjectRequest, pk: int, version_id: int) -> HttpResponse:
    item = get_object_or_404(Draft, pk=pk).item
    drafts.remove_file(actor=request.actor, draft_id=pk, version_id=version_id)
    return redirect(item)


def return_draft(request: ProjectRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk)
    back = draft.item.get_absolute_url()

    def save(form: ReturnForm) -> HttpResponse:
        links = drafts.return_draft(actor=request.actor, draft_id=pk, note=form.cleaned_data["note"])
        return show_links(request, links, back, gettext("The draft was returned."))

    title = gettext("Return the draft to {company}").format(company=draft.company)
    return form_page(
        request, ReturnForm, save, title=title, kicker=str(draft.item), submit=gettext("Return it"), back=back
    )


def remind(request: ProjectRequest, pk: int) -> HttpResponse:
    back = get_object_or_404(Assignment, pk=pk).item.get_absolute_url()
    return show_links(
        request, assignments.remind(actor=request.actor, assignment_id=pk), back, gettext("The reminder was sent.")
    )


def cancel(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Assignment, pk=pk).item
    assignments.cancel(actor=request.actor, assignment_id=pk)
    return redirect(item)
