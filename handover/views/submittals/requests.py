"""The submittal requests sent to a company. Members and guests with an upload link use the same pages."""

from collections.abc import Iterable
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
from handover.forms.submittals.requests import AbsenceForm, DeclineForm, DraftForm, PassToColleagueForm
from handover.models import Assignment, Distribution
from handover.services.reviewing.distribution_results import latest_distributions, received_results
from handover.services.reviewing.unreadable_files import unreadable_warnings
from handover.services.submittals import assignments, drafts
from handover.views.bundles.shared_files import _Sharing
from handover.views.submittals.draft_files import _warn_of_unreadable
from handover.views.submittals.links import show_upload_links
from portal.errors import Refused
from portal.generic.forms import form_page
from portal.generic.paging import page_of
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

ANSWERS: dict[str, tuple[StrOrPromise, type[forms.Form], Any]] = {
    "pass": (gettext_lazy("Pass to a colleague"), PassToColleagueForm, assignments.pass_to_colleague),
    "absent": (gettext_lazy("Report absence"), AbsenceForm, assignments.report_absence),
    "decline": (gettext_lazy("Decline"), DeclineForm, assignments.decline_request),
}


def request_page_url(request: ProjectRequest, name: str, *args: object) -> str:
    """Return the URL of a request page, under the upload link if the actor is a guest."""
    if request.actor.guest and request.resolver_match:
        return reverse(f"guest_{name}", args=[request.resolver_match.kwargs["token"], *args])
    return project_url(f"request_{name}", *args)


def _get_assignment(request: ProjectRequest, pk: int) -> Assignment:
    return get_object_or_404(assignments.open_requests_for(request.actor), pk=pk)


def _shown_results(request: ProjectRequest, distributions: Iterable[Distribution]) -> dict[int, dict[str, Any]]:
    """What handover/reviewing/received.html takes for each result, by the item's id."""
    shown = {}
    for result in received_results(distributions):
        url = partial(request_page_url, request)
        pk, files = result.distribution.pk, []
        for file in result.files:
            row: dict[str, Any] = {"file": file}
            row["attachments"] = [(each, url("result_attachment", pk, each.pk)) for each in file.attachments]
            if file.copy and file.copy.is_ready:
                row |= {name: url(f"result_{name}", pk, file.copy.pk) for name in ("copy", "download")}
            files.append(row)
        shown[result.distribution.item_id] = {"sent": result.distribution, "outcome": result.outcome, "files": files}
    return shown


def request_list(request: ProjectRequest) -> HttpResponse:
    found = (
        assignments.open_requests_for(request.actor)
        .prefetch_related("item__schedules")
        .order_by("item__section", "item", "pk")
    )
    page = page_of(request, found)
    sent = assignments.completed_requests(request.actor).exclude(item__in=found.values("item"))
    latest = latest_distributions(request.actor)
    settled = page_of(request, latest.exclude(item__in=found.values("item")), "results")
    results = _shown_results(request, [*latest.filter(item__in=[each.item_id for each in page]), *settled])
    answered_at = dict(sent.filter(item__in=results).order_by("assigned_at").values_list("item", "assigned_at"))
    for each in settled:
        is_newer = each.item_id in answered_at and answered_at[each.item_id] >= each.at
        results[each.item_id]["is_answered"] = is_newer or not each.due_on
    context = {
        "title": gettext("Requests to {company}").format(company=request.actor.company or gettext("your company")),
        "page": page,
        "rows": [(each, request_page_url(request, "detail", each.pk), results.get(each.item_id)) for each in page],
        "settled": settled,
        "results": [results[each.item_id] for each in settled],
        "sent": page_of(request, sent.exclude(item__in=latest.values("item")), "sent"),
    }
    return render(request, "handover/submittals/request_list.html", context)


def _no_longer_open(request: ProjectRequest, pk: int) -> HttpResponse:
    """Redirect from a closed request, reached by the Back button or on a page left open while a colleague answered."""
    if not assignments.company_requests(request.actor).filter(pk=pk).exists():
        raise Http404
    if request.method == "POST":
        messages.warning(request, gettext("That request is no longer open, so nothing more was saved."))
    else:
        messages.info(request, gettext("That request is no longer open. To change your answer, ask the contractor."))
    return redirect(request_page_url(request, "list"))


def _save_files_of_invalid_form(request: ProjectRequest, assignment: Assignment) -> None:
    """Save the files of an invalid form, so that a mistake in another field does not force a second upload."""
    if not request.FILES:
        return
    draft = assignments.pending_draft_for(assignment)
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
    if not (assignment := assignments.open_requests_for(actor).filter(pk=pk).first()):
        return _no_longer_open(request, pk)
    _save_files_of_invalid_form(request, assignment)
    draft = assignments.pending_draft_for(assignment)
    versions = list(draft.versions.order_by("pk")) if draft else []
    sharing = _Sharing(request, assignment, versions)

    def save(form: DraftForm) -> HttpResponse:
        values = form.cleaned_data
        uploads = [(file.name, file) for file in values["uploads"]]
        then = request.POST.get("then", "")
        if then in ANSWERS and not uploads and set(form.changed_data) <= {"seen_product", "uploads"}:
            return redirect(request_page_url(request, then, pk))
        saved = drafts.save_draft(
            actor=actor,
            assignment_id=pk,
            uploads=uploads,
            product=form.product(),
            seen_product=seen if isinstance(seen := values["seen_product"], dict) else {},
            note=values["note"],
            remove=values["remove"],
        )
        sharing.share(saved)
        if _warn_of_unreadable(request, [each for each in saved.versions.order_by("pk") if each not in versions]):
            news = gettext("Your draft is saved, but not sent. Replace that file, or press Send to send it as it is.")
            messages.info(request, news)
            return redirect(request.path)
        if then in ANSWERS:
            messages.success(request, gettext("Your draft is saved. It is not sent yet."))
            return redirect(request_page_url(request, then, pk))
        if "send" not in request.POST:
            messages.success(request, gettext("Your draft is saved. It is not sent yet."))
            return redirect(request.path)
        sharing.send(values["note"])
        messages.success(
            request, gettext("“{name}” was sent to the contractor. Thank you.").format(name=assignment.item.name)
        )
        return redirect(request_page_url(request, "list"))

    warnings, removed = unreadable_warnings(versions), request.POST.getlist("remove")
    return form_page(
        request,
        partial(DraftForm, draft=draft, product=assignments.starting_product(assignment)),
        save,
        template="handover/submittals/request_detail.html",
        title=assignment.item.name,
        kicker=gettext("Request to {assignment}").format(assignment=assignment),
        assignment=assignment,
        item=assignment.item,
        draft=draft,
        sharing=sharing.context(),
        has_answered=assignments.completed_requests(actor).filter(item=assignment.item).exists(),
        result=_shown_results(request, latest_distributions(actor).filter(item=assignment.item)).get(
            assignment.item_id
        ),
        files=[
            (each, request_page_url(request, "file", pk, each.pk), warnings.get(each.pk), str(each.pk) in removed)
            for each in versions
        ],
        answers=[(label, name) for name, (label, _, _) in ANSWERS.items()],
        back=request_page_url(request, "list"),
    )


def answer_request(request: ProjectRequest, pk: int, how: str) -> HttpResponse:
    assignment, (title, form_class, service) = _get_assignment(request, pk), ANSWERS[how]

    def save(form: forms.Form) -> HttpResponse:
        links = service(actor=request.actor, assignment_id=pk, **form.cleaned_data)
        return show_upload_links(
            request,
            {} if settings.SENDS_EMAIL else links,
            request_page_url(request, "list"),
            gettext("The contractor has been notified."),
        )

    back = request_page_url(request, "detail", pk)
    return form_page(request, form_class, save, title=title, kicker=assignment.item.name, submit=title, back=back)


def request_file(request: ProjectRequest, pk: int, version_id: int) -> HttpResponseBase:
    if not (draft := assignments.pending_draft_for(_get_assignment(request, pk))):
        raise Http404
    return download(request, get_object_or_404(draft.versions.all(), pk=version_id), inline=True)
