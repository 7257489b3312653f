"""The submittal requests sent to a company. Members and guests with an upload link use the same pages."""

from contextlib import suppress
from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from documents.downloads import download
from handover.models import Assignment, Draft
from handover.services.submittals import assignments, drafts
from handover.views.submittals.links import show_links
from handover.views.submittals.product import ProductForm
from portal.errors import Refused
from portal.generic.forms import FilesField, day_field, form_page, note_field
from portal.routes import ProjectRequest
from portal.scoping import project_url


class DraftForm(ProductForm):
    uploads = FilesField(
        label=gettext_lazy("Add files"),
        required=False,
        help_text=gettext_lazy("Drop them here: cut sheets, manuals, warranties."),
    )
    remove = forms.TypedMultipleChoiceField(coerce=int, required=False)
    note = note_field(gettext_lazy("Note to the contractor"))
    seen_product = forms.JSONField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, draft: Draft | None, **kwargs: Any) -> None:
        super().__init__(*args, product=draft.product if draft else {}, **kwargs)
        if draft:
            self.initial.update(note=draft.note, seen_product=draft.product)
        # Accept any id, so that the form stays valid if a colleague has just removed one of the files.
        self.fields["remove"].valid_value = lambda value: value.isdigit()  # type: ignore[attr-defined]


class DeclineForm(forms.Form):
    note = note_field()


class PassForm(DeclineForm):
    email = forms.EmailField(label=gettext_lazy("Your colleague's e-mail"), max_length=254)
    field_order = ["email"]


class AbsenceForm(DeclineForm):
    until = day_field(gettext_lazy("Away until"), required=True)
    field_order = ["until"]


ANSWERS: dict[str, tuple[StrOrPromise, type[forms.Form], Any]] = {
    "pass": (gettext_lazy("Pass to a colleague"), PassForm, assignments.pass_on),
    "absent": (gettext_lazy("Report absence"), AbsenceForm, assignments.report_absence),
    "decline": (gettext_lazy("Decline"), DeclineForm, assignments.decline),
}


def page(request: ProjectRequest, name: str, *args: object) -> str:
    """Return the URL of a request page, under the upload link if the actor is a guest."""
    if request.actor.guest and request.resolver_match:
        return reverse(f"guest_{name}", args=[request.resolver_match.kwargs["token"], *args])
    return project_url(f"request_{name}", *args)


def _get_assignment(request: ProjectRequest, pk: int) -> Assignment:
    return get_object_or_404(assignments.requests_of(request.actor), pk=pk)


def request_list(request: ProjectRequest) -> HttpResponse:
    found = assignments.requests_of(request.actor).prefetch_related("item__schedules").order_by("item__section", "item")
    rows = [(assignment, page(request, "detail", assignment.pk)) for assignment in found]
    context = {
        "title": gettext("Requests to {company}").format(company=request.actor.company or gettext("your company")),
        "rows": rows,
        "sent": assignments.sent_by(request.actor).exclude(item__in=found.values("item")),
    }
    return render(request, "submittals/request_list.html", context)


def _no_longer_open(request: ProjectRequest, pk: int) -> HttpResponse:
    """Redirect from a closed request, reached by the Back button or on a page left open while a colleague answered."""
    if not assignments.asked_of(request.actor).filter(pk=pk).exists():
        raise Http404
    if request.method == "POST":
        messages.warning(request, gettext("That request is no longer open, so nothing more was saved."))
    else:
        messages.info(request, gettext("That request is no longer open. To change your answer, ask the contractor."))
    return redirect(page(request, "list"))


def _save_files_of_invalid_form(request: ProjectRequest, assignment: Assignment) -> None:
    """Save the files of an invalid form, so that a mistake in another field does not force a second upload."""
    if not request.FILES:
        return
    draft = assignments.draft_for(assignment)
    form = DraftForm(request.POST, request.FILES, draft=draft)
    if not form.is_valid() and (files := form.cleaned_data.get("uploads")):
        # A refused file is not listed, so the user uploads it again and sees the reason then.
        with suppress(Refused, forms.ValidationError):
            drafts.save_draft(
                actor=request.actor,
                assignment_id=assignment.pk,
                uploads=[(file.name, file) for file in files],
                note=draft.note if draft else "",
            )


def request_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    actor = request.actor
    if not (assignment := assignments.requests_of(actor).filter(pk=pk).first()):
        return _no_longer_open(request, pk)
    _save_files_of_invalid_form(request, assignment)
    draft = assignments.draft_for(assignment)

    def save(form: DraftForm) -> HttpResponse:
        values = form.cleaned_data
        uploads = [(file.name, file) for file in values["uploads"]]
        drafts.save_draft(
            actor=actor,
            assignment_id=pk,
            uploads=uploads,
            product=form.product(),
            seen_product=seen if isinstance(seen := values["seen_product"], dict) else {},
            note=values["note"],
            remove=values["remove"],
        )
        if "send" not in request.POST:
            messages.success(request, gettext("Your draft is saved. It is not sent yet."))
            return redirect(request.path)
        assignments.complete(actor=actor, assignment_id=pk, note=values["note"])
        messages.success(
            request, gettext("“{name}” was sent to the contractor. Thank you.").format(name=assignment.item.name)
        )
        return redirect(page(request, "list"))

    return form_page(
        request,
        partial(DraftForm, draft=draft),
        save,
        template="submittals/request_detail.html",
        title=assignment.item.name,
        kicker=gettext("Request to {assignment}").format(assignment=assignment),
        assignment=assignment,
        item=assignment.item,
        draft=draft,
        has_answered=assignments.sent_by(actor).filter(item=assignment.item).exists(),
        files=[(v, page(request, "file", pk, v.pk)) for v in draft.versions.order_by("pk")] if draft else [],
        answers=[(label, page(request, name, pk)) for name, (label, _, _) in ANSWERS.items()],
        back=page(request, "list"),
    )


def answer(request: ProjectRequest, pk: int, how: str) -> HttpResponse:
    assignment, (title, form_class, service) = _get_assignment(request, pk), ANSWERS[how]

    def save(form: forms.Form) -> HttpResponse:
        links = service(actor=request.actor, assignment_id=pk, **form.cleaned_data)
        return show_links(
            request,
            {} if settings.SENDS_EMAIL else links,
            page(request, "list"),
            gettext("The contractor has been notified."),
        )

    back = page(request, "detail", pk)
    return form_page(request, form_class, save, title=title, kicker=assignment.item.name, submit=title, back=back)


def request_file(request: ProjectRequest, pk: int, version_id: int) -> HttpResponseBase:
    if not (draft := assignments.draft_for(_get_assignment(request, pk))):
        raise Http404
    return download(request, get_object_or_404(draft.versions.all(), pk=version_id), inline=True)
