"""A transmittal's review page: its files, with their comments, recommendations and actions."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext, ngettext

from documents.inspecting.inspection import file_warning, inspections_of
from documents.views.viewer import serve_page_image, version_viewer_context, viewer_response
from handover.forms.reviewing.sending import _ActionForm
from handover.forms.routing.people import _DelegateForm
from handover.forms.submittals.review import CommentForm, ReopenForm, ReviewersForm, VerdictForm
from handover.models import Action, Register, Transmittal, TransmittedFile
from handover.models.product_data import product_data_rows
from handover.reports.register import cover_sheet
from handover.services.notices import current_members
from handover.services.reviewing.comments import add_comment, unsent_comments
from handover.services.reviewing.copies import latest_copies
from handover.services.reviewing.voiding import reopen
from handover.services.routing.reviewers import assign_reviewers, chosen_reviews, delegate_action
from handover.services.submittals import review, rights
from handover.services.submittals.release import current_files
from handover.services.submittals.transitions import NO_LONGER_POSSIBLE, STEPS, with_delegated_rights
from handover.views.bundles.leading import _place_in_bundle
from handover.views.reviewing.files_in_review import _FilesInReview
from handover.views.reviewing.markup import _probe_response
from handover.views.reviewing.next_item import _next_item_context
from handover.views.routing.steps import _route_context
from portal.errors import Refused
from portal.generic.forms import add_service_error
from portal.tenancy.roles import Side
from portal.web.routes import ProjectRequest

WHOLE_SUBMITTAL = "whole"
_TEMPLATE = "handover/submittals/review.html"


class ReviewPage(_FilesInReview):
    """The review page for one HTTP request. Each form posts to its own route, and is shown again if refused."""

    def __init__(self, request: ProjectRequest, pk: int) -> None:
        transmittal = get_object_or_404(Transmittal.objects.select_related("item"), pk=pk)
        super().__init__(request.actor, transmittal, request.GET.get("file"))
        self.request = request
        self.review = review.current_review_for(self.actor, self.item) if self.is_latest else None

    def form(self, name: str, data: Any = None) -> forms.Form:
        files = None if data is None else self.request.FILES
        form = FORMS[name](data, files, initial={"step": self.item.step}, auto_id=f"{name}_%s")
        fields: Any = form.fields
        if isinstance(form, VerdictForm):
            kinds = (register := Register.current()).action_kinds.values()
            names = [k.name for k in kinds if review.is_action_allowed(self.item, k, on_whole=True)]
            is_whole_only = not any(review.is_action_allowed(self.item, k, on_whole=False) for k in kinds)
            fields["name"].choices = [("", gettext("Choose")), *zip(names, names, strict=True)]
            offered = [kind.name for kind in review.offered_actions(self.item, register)]
            fields["name"].widget.choices = [("", gettext("Choose")), *zip(offered, offered, strict=True)]
            scopes = [
                (str(self.file.pk), gettext("This file: {file}").format(file=self.file)),
                (WHOLE_SUBMITTAL, gettext("The whole submittal (every file)")),
            ]
            fields["scope"].choices = scopes[is_whole_only:]
            is_last = len(self.files) == 1 or all(file.action for file in self.files)
            form.initial["scope"] = WHOLE_SUBMITTAL if is_whole_only or is_last else scopes[0][0]
        if isinstance(form, _ActionForm):
            form.offer_override(review.files_held_back(self.files))
            comments = [each for each in self.comments if not each.is_sent and each.side == Side.OWNER]
            form.offer([*comments, *(each for each in self.attachments if not each.action_id)])
        if isinstance(form, _DelegateForm):
            form.offer(self.transmittal)
        if name == "reviewers":
            members = current_members(*rights.REVIEWERS).select_related("user")
            fields["reviewers"].choices = [(member.user_id, str(member.user)) for member in members]
            form.initial["reviewers"] = [each.reviewer_id for each in chosen_reviews(self.transmittal)]
        return form

    def available_forms(self) -> list[str]:
        return [name for name in FORMS if name in self.steps]

    def context(self) -> dict[str, Any]:
        file, is_owners_side = self.file, self.actor.has(rights.OWNERS_SIDE)
        reviews = self.transmittal.reviews.select_related("reviewer").prefetch_related("recommendations__file__version")
        inspections = inspections_of([each.version for each in self.files])
        warnings = {each: file_warning(str(each), inspections.get(each.version.sha256)) for each in self.files}
        shared = self.layer_context() | (_next_item_context(self.actor, self.item) if self.is_latest else {})
        return shared | {
            "kicker": gettext("Transmittal {transmittal}").format(transmittal=self.transmittal),
            "is_latest": self.is_latest,
            "place": _place_in_bundle(self.transmittal),
            "revisions": self.item.transmittals.all(),
            "files": [(each, self.page_url(file=each), warnings[each]) for each in self.files],
            "earlier": file.replaces and f"{file.replaces.transmittal.get_absolute_url()}?file={file.replaces_id}",
            "viewer": version_viewer_context(self.request, file.version),
            "copy": latest_copies([file]).get(file.pk),
            "product": product_data_rows(self.transmittal.product),
            "actions": self.transmittal.actions.filter(whole=None).select_related("file__version"),
            "voided": Action.with_undone.filter(transmittal=self.transmittal, whole=None).exclude(voided_at=None),
            "steps": self.steps,
            "still_reviewing": [
                each.reviewer
                for each in self.transmittal.reviews.filter(is_open=True).exclude(reviewer=self.actor.user)
            ]
            if "act" in self.steps
            else [],
            "reviews": reviews if is_owners_side else [],
            "route": _route_context(self.transmittal, reviews, self.is_latest) if is_owners_side else None,
            "forms": {name: self.form(name) for name in self.available_forms()},
            "labels": {name: STEPS[name].label for name in FORMS},
            "urls": {name: self.page_url(name) for name in FORMS},
        }

    def save(self, name: str, form: forms.Form) -> HttpResponse:
        values = dict(form.cleaned_data)
        common: dict[str, Any] = {"actor": self.actor, "item_id": self.item.pk}
        if name == "comment":
            add_comment(actor=self.actor, file_id=self.file.pk, **values)
            return redirect(f"{self.page_url()}#page-{values['page']}")
        if name == "reviewers":
            assign_reviewers(**common, step=values["step"], user_ids=values["reviewers"])
            if values["reviewers"]:
                messages.success(self.request, gettext("The review was requested."))
            else:
                messages.info(self.request, gettext("No reviewer is selected, so no review was requested."))
        elif name == "delegate":
            delegate_action(**common, user_id=(user_id := values.pop("delegate")), **values)
            taken_back = gettext("The official action is yours to take.")
            messages.success(self.request, gettext("The official action is delegated.") if user_id else taken_back)
        elif name == "reopen":
            reopen(**common, **values)
            messages.success(self.request, gettext("The item is in review again. Your note is in its history."))
        else:
            scope = values.pop("scope")
            values["uploads"] = [(upload.name, upload) for upload in values["uploads"]]
            service: Any = review.record_action
            if name == "recommend":
                # Only a new transmittal makes a recommendation out of date, not an action on another file.
                service = partial(review.recommend, transmittal_id=self.transmittal.pk)
                del values["step"]
            service(**common, file_id=None if scope == WHOLE_SUBMITTAL else int(scope), **values)
            result = f"{gettext('The whole submittal') if scope == WHOLE_SUBMITTAL else self.file}: {values['name']}."
            if name == "act":
                result += self._describe_sending(scope, len(values["comment_ids"]))
            else:
                result = f"{gettext('Your recommendation is saved.')} {result}"
            messages.success(self.request, result)
            recommended_ids = (
                set(self.review.recommendations.values_list("file", flat=True)) if name != "act" and self.review else ()
            )
            waiting = [file for file in current_files(self.item) if not file.action and file.pk not in recommended_ids]
            return redirect(self.page_url(file=waiting[0] if waiting else None))
        return redirect(self.page_url())

    def _describe_sending(self, scope: str, sent: int) -> str:
        kept = unsent_comments(self.files if scope == WHOLE_SUBMITTAL else [self.file], with_left_out=True).count()
        counts = {
            ngettext("{count} comment was sent.", "{count} comments were sent.", sent): sent,
            ngettext("{count} comment stays private.", "{count} comments stay private.", kept): kept,
        }
        return "".join(f" {sentence.format(count=count)}" for sentence, count in counts.items() if count)


# The form for each step that is taken on this page.
FORMS: dict[str, type[forms.Form]] = {
    "act": _ActionForm,
    "recommend": VerdictForm,
    "comment": CommentForm,
    "reviewers": ReviewersForm,
    "delegate": _DelegateForm,
    "reopen": ReopenForm,
}


def transmittal_page(request: ProjectRequest, pk: int, posted: str = "") -> HttpResponse:
    if recalled := Transmittal.with_undone.filter(pk=pk, recalled_at__isnull=False).first():
        messages.warning(request, gettext("Transmittal {transmittal} was recalled.").format(transmittal=recalled))
        return redirect(recalled.item)
    page = ReviewPage(request, pk)
    if not posted:
        return _probe_response(request) or viewer_response(request, _TEMPLATE, page.context())
    if posted == "act":
        with_delegated_rights(request.actor, page.item.pk)
    form = page.form(posted, request.POST)
    if posted not in page.available_forms():
        # Someone else acted first. Show the form again, so that the typed text is not lost.
        form.is_valid()
        form.add_error(None, str(NO_LONGER_POSSIBLE))
    elif form.is_valid():
        try:
            return page.save(posted, form)
        except (Refused, forms.ValidationError) as error:
            add_service_error(form, error)
    # The user now sees the current page, so update the step to let them submit the form again.
    form.data = form.data.copy()  # type: ignore[attr-defined]
    form.data["step"] = str(page.item.step)
    context = page.context()
    context["forms"][posted] = form
    if posted == "comment":
        context["comment_form"] = form
    return viewer_response(request, _TEMPLATE, context)


def file_page_image(request: ProjectRequest, pk: int, number: int) -> HttpResponse:
    return serve_page_image(request, get_object_or_404(TransmittedFile, pk=pk).version, number)


def download_cover_sheet(request: ProjectRequest, pk: int) -> HttpResponse:
    transmittal = get_object_or_404(Transmittal, pk=pk)
    disposition = content_disposition_header(False, f"transmittal-{slugify(str(transmittal).replace('.', '-'))}.pdf")
    return HttpResponse(cover_sheet(transmittal), "application/pdf", headers={"Content-Disposition": disposition or ""})
