"""Bid issues, their amendments, and bidders' requests."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy

from documents.access import released_versions
from documents.downloads import download
from documents.models import Document
from handover.models import BidFile, BidIssue, RequestFile
from handover.services.bids import issuing, requests
from handover.services.bids.rights import BID_MANAGERS, BID_READERS, BIDDERS, bid_issues, bid_requests
from handover.services.lists import offered
from handover.views.choices import MOST_CHOICES
from portal.errors import Refused
from portal.generic.choosing import CodeSelect, RowField
from portal.generic.forms import DateInput, FilesField, form_page, long_text
from portal.routes import ProjectRequest, route
from portal.scoping import project_url
from portal.tasks import status_while_active


def _get_issued_bid(request: ProjectRequest, pk: int) -> BidIssue:
    return get_object_or_404(bid_issues(request.actor).exclude(issued_at=None), pk=pk, original=None)


def bid_list(request: ProjectRequest) -> HttpResponse:
    amended = Count("amendments", filter=Q(amendments__issued_at__isnull=False), distinct=True)
    unanswered = Count("requests", filter=Q(requests__audience="", requests__issue__withdrawn_at=None), distinct=True)
    bids = bid_issues(request.actor).filter(original=None).annotate(amended=amended, unanswered=unanswered)
    context = {
        "title": gettext("Bid issues"),
        "bids": bids.order_by("-pk"),
        "may_manage": request.actor.has(BID_MANAGERS),
    }
    return render(request, "issues/bid_list.html", context)


def bid_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    actor, bid = request.actor, get_object_or_404(bid_issues(request.actor), pk=pk)
    if not bid.issued_at:
        status = status_while_active(bid.task)
        return render(request, "issues/bid_building.html", {"title": str(bid), "bid": bid, "status": status})
    series = issuing.series_of(bid)
    bid, latest, documents = series[0], series[-1], issuing.current_documents(series)
    context = {
        "title": str(bid),
        "bid": bid,
        "latest": latest,
        "amendments": [(each, each.files.exclude(version=None)) for each in reversed(series[1:])],
        "documents": sorted(documents.values(), key=lambda file: file.title.casefold()),
        "model_files": latest.files.filter(version=None),
        "requests": bid_requests(actor)
        .filter(bid=bid)
        .select_related("company", "issue", "published_in")
        .prefetch_related("files"),
        "closed": requests.closed_because(latest),
        "may_ask": actor.has(BIDDERS),
        "may_manage": actor.has(BID_MANAGERS),
    }
    if actor.has(BID_MANAGERS):
        context["waiting"] = _pending_changes(bid, documents)
    return render(request, "issues/bid_detail.html", context)


def _pending_changes(bid: BidIssue, documents: dict[int, BidFile]) -> list[str]:
    responses = [
        gettext("the response to “{public_title}”").format(public_title=each.public_title)
        for each in issuing.waiting_responses(bid)
    ]
    return responses + [
        gettext("version {number} of “{document}”").format(number=each.number, document=each.document)
        for each in issuing.revised_versions(documents)
    ]


class BidForm(forms.Form):
    title = forms.CharField(max_length=200, label=gettext_lazy("Title"))
    requests_until = forms.DateField(label=gettext_lazy("Last day for requests"), required=False, widget=DateInput)
    note = long_text(label=gettext_lazy("Note to bidders"), required=False)

    def __init__(self, *args: Any, held: dict[int, BidFile] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        released = [Document.objects.filter(pk__in=released_versions().values("document"))]
        label = gettext("Formal documents") if held is None else gettext("Documents to add")
        field = RowField(
            released,
            many=True,
            label=label,
            required=held is None,
            help_text=gettext("Only released documents can be selected."),
        )
        field.widget.attrs["data-choices"] += "&released=1"
        self.fields["documents" if held is None else "added"] = field
        if held:
            self.fields["withdrawn"] = forms.TypedMultipleChoiceField(
                label=gettext("Documents to withdraw"),
                required=False,
                coerce=int,
                choices=[(document, file.title) for document, file in held.items()],
                widget=forms.CheckboxSelectMultiple,
            )


def bid_add(request: ProjectRequest) -> HttpResponse:
    def save(form: BidForm) -> HttpResponse:
        return redirect(issuing.issue_bid(actor=request.actor, **form.cleaned_data))

    lead = gettext(
        "Issuing freezes these documents and today's model data, and notifies every bidder. "
        "After that, you can change the bid issue only by an amendment."
    )
    return form_page(
        request,
        BidForm,
        save,
        title=gettext("New bid issue"),
        lead=lead,
        submit=gettext("Issue"),
        back=project_url("bidissue_list"),
    )


def bid_amend(request: ProjectRequest, pk: int) -> HttpResponse:
    series = issuing.series_of(bid := _get_issued_bid(request, pk))
    documents = issuing.current_documents(series)

    def save(form: BidForm) -> HttpResponse:
        return redirect(issuing.amend_bid(actor=request.actor, bid_id=pk, **form.cleaned_data))

    return form_page(
        request,
        partial(BidForm, held=documents),
        save,
        initial={"requests_until": series[-1].requests_until},
        title=gettext("Amendment {count} to {bid}").format(count=len(series), bid=bid),
        lead=gettext("The amendment will contain {held}.").format(
            held=", ".join([gettext("the current model data"), *_pending_changes(bid, documents)])
        ),
        submit=gettext("Issue the amendment"),
        back=bid.get_absolute_url(),
    )


class RequestForm(forms.Form):
    title = forms.CharField(max_length=200, label=gettext_lazy("Title"))
    category = forms.ChoiceField(
        label=gettext_lazy("Type"), choices=lambda: [(each, each) for each in offered("IssueCategory")]
    )
    question = long_text(rows=6, label=gettext_lazy("Question"))
    subject = forms.CharField(label=gettext_lazy("About"), required=False)
    other_subject = forms.CharField(label=gettext_lazy("Also about"), required=False)
    attachments = FilesField(required=False, label=gettext_lazy("Attachments"))

    def __init__(self, *args: Any, bid: BidIssue, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("subject", "other_subject"):
            self.fields[name].widget = CodeSelect(f"{bid.url('subjects')}?", takes_any=False)


def bid_ask(request: ProjectRequest, pk: int) -> HttpResponse:
    bid = _get_issued_bid(request, pk)
    if request.method == "GET" and (reason := requests.closed_because(issuing.series_of(bid)[-1])):
        raise Refused(reason)

    def save(form: RequestForm) -> HttpResponse:
        data = form.cleaned_data
        about, files = [data.pop("subject"), data.pop("other_subject")], [(f.name, f) for f in data.pop("attachments")]
        requests.raise_request(actor=request.actor, bid_id=pk, about=about, files=files, **data)
        messages.success(
            request, gettext("Your request was sent. Other bidders cannot see the request or who sent it.")
        )
        return redirect(bid)

    form, initial = partial(RequestForm, bid=bid), {"category": "RFI"}
    return form_page(
        request,
        form,
        save,
        initial=initial,
        title=gettext("Raise a request"),
        kicker=str(bid),
        submit=gettext("Send"),
        back=bid.get_absolute_url(),
    )


def bid_subjects(request: ProjectRequest, pk: int) -> JsonResponse:
    words, labels = (
        request.GET.get("q", "").casefold().split(),
        issuing.series_of(_get_issued_bid(request, pk))[-1].subjects,
    )
    found = sorted(label for label in labels if all(word in label.casefold() for word in words))
    return JsonResponse({"choices": [{"value": label, "text": label} for label in found[:MOST_CHOICES]]})


def bid_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(bid_issues(request.actor).exclude(issued_at=None), pk=pk))


def file_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(BidFile.objects.exclude(bid__issued_at=None), pk=pk), inline=True)


def attachment_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(
        request, get_object_or_404(RequestFile.objects.filter(request__in=bid_requests(request.actor)), pk=pk)
    )


urlpatterns = [
    route("bids/", bid_list, "bidissue_list", get=BID_READERS),
    route("bids/new/", bid_add, "bidissue_add", form=BID_MANAGERS),
    route("bids/<int:pk>/", bid_detail, "bidissue_detail", get=BID_READERS),
    route("bids/<int:pk>/zip/", bid_download, "bidissue_download", get=BID_READERS),
    route("bids/<int:pk>/amend/", bid_amend, "bidissue_amend", form=BID_MANAGERS),
    route("bids/<int:pk>/ask/", bid_ask, "bidissue_ask", form=BIDDERS),
    route("bids/<int:pk>/subjects/", bid_subjects, "bidissue_subjects", get=BIDDERS),
    route("bids/files/<int:pk>/", file_download, "bidfile_detail", get=BID_READERS),
    route("bids/attachments/<int:pk>/", attachment_download, "requestfile_detail", get=BID_MANAGERS | BIDDERS),
]
