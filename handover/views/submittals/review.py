"""A transmittal's review page: its files, with their comments, recommendations and actions."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext

from documents.inspecting.formats import is_pdf_or_picture_name
from documents.inspecting.inspection import require_clean_scan
from documents.inspecting.page_cache import _measured, _not_viewable
from documents.inspecting.previews import page_image, page_sizes
from handover.forms.submittals.review import CommentForm, ReopenForm, ReviewersForm, VerdictForm
from handover.models import Register, RegisterItem, Transmittal, TransmittedFile
from handover.models.product_data import product_data_rows
from handover.reports.register import cover_sheet
from handover.services.notices import current_members
from handover.services.reviewing.comments import add_comment, visible_comments
from handover.services.submittals import review, rights
from handover.services.submittals.release import current_files
from handover.services.submittals.transitions import NO_LONGER_POSSIBLE, STEPS, available_steps
from portal.errors import Refused, Unavailable
from portal.generic.forms import add_service_error
from portal.web.routes import ProjectRequest

WHOLE_SUBMITTAL = "whole"


class ReviewPage:
    """The review page for one HTTP request. Each form posts to its own route, and is shown again if refused."""

    def __init__(self, request: ProjectRequest, pk: int) -> None:
        self.request, self.actor = request, request.actor
        self.transmittal = get_object_or_404(Transmittal.objects.select_related("item"), pk=pk)
        self.item: RegisterItem = self.transmittal.item
        self.is_latest = self.transmittal == self.item.transmittals.last()
        # The latest revision also shows the files that were not sent again, since an action on the whole covers them.
        self.files = list(current_files(self.item) if self.is_latest else self.transmittal.files.all())
        self.files = self.files or list(current_files(self.item))
        named = [file for file in self.files if str(file.pk) == request.GET.get("file")]
        own = [file for file in self.files if file.transmittal_id == pk]
        self.file = (named or [file for file in own if not file.action] or own or self.files)[0]
        self.review = review.current_review_for(self.actor, self.item) if self.is_latest else None
        self.steps = available_steps(self.actor, self.item) if self.is_latest else {}
        self.comments = list(visible_comments(self.actor).filter(file__in=self.files).select_related("file"))

    def page_url(self, page: str = "detail", file: TransmittedFile | None = None) -> str:
        return f"{self.transmittal.url(page)}?file={(file or self.file).pk}"

    def form(self, name: str, data: Any = None) -> forms.Form:
        form = FORMS[name](data, initial={"step": self.item.step}, auto_id=f"{name}_%s")
        fields: Any = form.fields
        if isinstance(form, VerdictForm):
            kinds = Register.current().action_kinds.values()
            names = [k.name for k in kinds if review.is_action_allowed(self.item, k, on_whole=True)]
            is_whole_only = not any(review.is_action_allowed(self.item, k, on_whole=False) for k in kinds)
            fields["name"].choices = [("", gettext("Choose")), *zip(names, names, strict=True)]
            scopes = [
                (str(self.file.pk), gettext("This file: {file}").format(file=self.file)),
                (WHOLE_SUBMITTAL, gettext("The whole submittal (every file)")),
            ]
            fields["scope"].choices = scopes[is_whole_only:]
            is_last = len(self.files) == 1 or all(file.action for file in self.files)
            form.initial["scope"] = WHOLE_SUBMITTAL if is_whole_only or is_last else scopes[0][0]
        if name == "act" and (unsent := [comment for comment in self.comments if not comment.action_id]):
            fields["comment_ids"] = forms.TypedMultipleChoiceField(
                label=gettext("Comments to send, without the author's name"),
                choices=[
                    (
                        comment.pk,
                        gettext("{file}, page {page}: {text}").format(
                            file=comment.file, page=comment.page, text=comment.text
                        ),
                    )
                    for comment in unsent
                ],
                coerce=int,
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        if name == "reviewers":
            members = current_members(*rights.REVIEWERS).select_related("user")
            fields["reviewers"].choices = [(member.user_id, str(member.user)) for member in members]
            reviews = self.transmittal.reviews.all()
            form.initial["reviewers"] = [each.reviewer_id for each in reviews if each.is_open or each.is_done]
        return form

    def available_forms(self) -> list[str]:
        return [name for name in FORMS if name in self.steps]

    def context(self) -> dict[str, Any]:
        file, is_owners_side = self.file, self.actor.has(rights.OWNERS_SIDE)
        try:
            require_clean_scan(file.version)
            preview = _measured(file.version)
            sizes, fault = [] if preview.fault else preview.sizes or [], ""
            if preview.fault and is_pdf_or_picture_name(file.version.filename):
                fault = _not_viewable(preview.fault)
        except Refused as error:
            sizes, fault = [], str(error)
        comments = [comment for comment in self.comments if comment.file_id == file.pk]
        reviews = self.transmittal.reviews.prefetch_related("recommendations__file__version")
        return {
            "title": self.item.name,
            "kicker": gettext("Transmittal {transmittal}").format(transmittal=self.transmittal),
            "transmittal": self.transmittal,
            "item": self.item,
            "is_latest": self.is_latest,
            "revisions": self.item.transmittals.all(),
            "file": file,
            "files": [(each, self.page_url(file=each)) for each in self.files],
            "earlier": file.replaces and f"{file.replaces.transmittal.get_absolute_url()}?file={file.replaces_id}",
            "pages": [(n, size, [c for c in comments if c.page == n]) for n, size in enumerate(sizes, start=1)],
            "fault": fault,
            "comments": comments,
            "product": product_data_rows(self.transmittal.product),
            "actions": self.transmittal.actions.filter(whole=None).select_related("file__version"),
            "is_inside": is_owners_side,
            "reviews": reviews if is_owners_side else [],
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
            review.assign_reviewers(**common, step=values["step"], user_ids=values["reviewers"])
            if values["reviewers"]:
                messages.success(self.request, gettext("The review was requested."))
            else:
                messages.info(self.request, gettext("No reviewer is selected, so no review was requested."))
        elif name == "reopen":
            review.reopen(**common, **values)
            messages.success(self.request, gettext("The item is in review again. Your note is in its history."))
        else:
            scope = values.pop("scope")
            service: Any = review.record_action
            if name == "recommend":
                # Only a new transmittal makes a recommendation out of date, not an action on another file.
                service = partial(review.recommend, transmittal_id=self.transmittal.pk)
                del values["step"]
            service(**common, file_id=None if scope == WHOLE_SUBMITTAL else int(scope), **values)
            result = f"{gettext('The whole submittal') if scope == WHOLE_SUBMITTAL else self.file}: {values['name']}."
            messages.success(
                self.request, result if name == "act" else f"{gettext('Your recommendation is saved.')} {result}"
            )
            recommended_ids = (
                set(self.review.recommendations.values_list("file", flat=True)) if name != "act" and self.review else ()
            )
            waiting = [file for file in current_files(self.item) if not file.action and file.pk not in recommended_ids]
            return redirect(self.page_url(file=waiting[0] if waiting else None))
        return redirect(self.page_url())


# The form for each step that is taken on this page.
FORMS: dict[str, type[forms.Form]] = {
    "act": VerdictForm,
    "recommend": VerdictForm,
    "comment": CommentForm,
    "reviewers": ReviewersForm,
    "reopen": ReopenForm,
}


def transmittal_page(request: ProjectRequest, pk: int, posted: str = "") -> HttpResponse:
    page = ReviewPage(request, pk)
    if not posted:
        return render(request, "handover/submittals/review.html", page.context())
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
    form.data = request.POST.copy()
    form.data["step"] = str(page.item.step)
    context = page.context()
    context["forms"][posted] = form
    return render(request, "handover/submittals/review.html", context)


def file_page_image(request: ProjectRequest, pk: int, number: int) -> HttpResponse:
    version = get_object_or_404(TransmittedFile, pk=pk).version
    require_clean_scan(version)
    try:
        if not 1 <= number <= len(page_sizes(version)):
            raise Http404
        image = page_image(version, number)
    except Unavailable as error:
        # The page's script asks again, so that no thread waits for a slow file.
        return HttpResponse(str(error), "text/plain; charset=utf-8", status=503, headers={"Retry-After": "2"})
    return HttpResponse(image, "image/jpeg", headers={"Cache-Control": "private, max-age=3600"})


def download_cover_sheet(request: ProjectRequest, pk: int) -> HttpResponse:
    transmittal = get_object_or_404(Transmittal, pk=pk)
    disposition = content_disposition_header(False, f"transmittal-{slugify(str(transmittal).replace('.', '-'))}.pdf")
    return HttpResponse(cover_sheet(transmittal), "application/pdf", headers={"Content-Disposition": disposition or ""})
