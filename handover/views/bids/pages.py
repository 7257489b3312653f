"""Bid issues, their amendments, and bidders' requests."""

from functools import partial

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from documents.downloads import download
from documents.inspecting.inspection import require_clean_scan
from documents.views import viewer
from handover.forms.bids.bid_issues import BidForm, BidRequestForm
from handover.models import BidFile, BidIssue, RequestFile
from handover.services.bids import issuing, requests
from handover.services.bids.rights import BID_MANAGERS, BIDDERS, visible_bid_issues, visible_bid_requests
from handover.views.records.choices import MAX_CHOICES
from portal.errors import Refused
from portal.generic.forms import form_page
from portal.tasks import active_task_status
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def _get_issued_bid(request: ProjectRequest, pk: int) -> BidIssue:
    return get_object_or_404(visible_bid_issues(request.actor).exclude(issued_at=None), pk=pk, original=None)


def bid_list(request: ProjectRequest) -> HttpResponse:
    amended = Count("amendments", filter=Q(amendments__issued_at__isnull=False), distinct=True)
    unanswered = Count("requests", filter=Q(requests__audience="", requests__issue__withdrawn_at=None), distinct=True)
    bids = visible_bid_issues(request.actor).filter(original=None).annotate(amended=amended, unanswered=unanswered)
    context = {
        "title": gettext("Bid issues"),
        "bids": bids.order_by("-pk"),
        "may_manage": request.actor.has(BID_MANAGERS),
    }
    return render(request, "handover/bids/bid_list.html", context)


def bid_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    actor, bid = request.actor, get_object_or_404(visible_bid_issues(request.actor), pk=pk)
    if not bid.issued_at:
        status = active_task_status(bid.task)
        return render(request, "handover/bids/bid_building.html", {"title": str(bid), "bid": bid, "status": status})
    series = issuing.bid_with_amendments(bid)
    bid, latest, documents = series[0], series[-1], issuing.current_documents(series)
    context = {
        "title": str(bid),
        "bid": bid,
        "latest": latest,
        "amendments": [(each, each.files.exclude(version=None)) for each in reversed(series[1:])],
        "documents": sorted(documents.values(), key=lambda file: file.title.casefold()),
        "model_files": latest.files.filter(version=None),
        "requests": visible_bid_requests(actor)
        .filter(bid=bid)
        .select_related("company", "issue", "published_in")
        .prefetch_related("files"),
        "closed": requests.requests_closed_message(latest),
        "may_ask": actor.has(BIDDERS),
        "may_manage": actor.has(BID_MANAGERS),
    }
    if actor.has(BID_MANAGERS):
        context["waiting"] = _pending_changes(bid, documents)
    return render(request, "handover/bids/bid_detail.html", context)


def _pending_changes(bid: BidIssue, documents: dict[int, BidFile]) -> list[str]:
    responses = [
        gettext("the response to “{public_title}”").format(public_title=each.public_title)
        for each in issuing.unpublished_responses(bid)
    ]
    return responses + [
        gettext("version {number} of “{document}”").format(number=each.number, document=each.document)
        for each in issuing.revised_versions(documents)
    ]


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
    series = issuing.bid_with_amendments(bid := _get_issued_bid(request, pk))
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


def bid_request_add(request: ProjectRequest, pk: int) -> HttpResponse:
    bid = _get_issued_bid(request, pk)
    if request.method == "GET" and (reason := requests.requests_closed_message(issuing.bid_with_amendments(bid)[-1])):
        raise Refused(reason)

    def save(form: BidRequestForm) -> HttpResponse:
        data = form.cleaned_data
        about, files = [data.pop("subject"), data.pop("other_subject")], [(f.name, f) for f in data.pop("attachments")]
        requests.submit_bid_request(actor=request.actor, bid_id=pk, about=about, files=files, **data)
        messages.success(
            request, gettext("Your request was sent. Other bidders cannot see the request or who sent it.")
        )
        return redirect(bid)

    form, initial = partial(BidRequestForm, bid=bid), {"category": "RFI"}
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


def bid_subject_choices(request: ProjectRequest, pk: int) -> JsonResponse:
    words, labels = (
        request.GET.get("q", "").casefold().split(),
        issuing.bid_with_amendments(_get_issued_bid(request, pk))[-1].subjects,
    )
    found = sorted(label for label in labels if all(word in label.casefold() for word in words))
    return JsonResponse({"choices": [{"value": label, "text": label} for label in found[:MAX_CHOICES]]})


def bid_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, get_object_or_404(visible_bid_issues(request.actor).exclude(issued_at=None), pk=pk))


def _issued_file(pk: int) -> BidFile:
    return get_object_or_404(BidFile.objects.exclude(bid__issued_at=None), pk=pk)


def file_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, _issued_file(pk), inline="save" not in request.GET)


def file_view(request: ProjectRequest, pk: int) -> HttpResponse:
    require_clean_scan(file := _issued_file(pk))
    shown = viewer.viewer_context(
        request,
        file,
        source_url=file.url("source"),
        download_url=f"{file.get_absolute_url()}?save",
        page_image_url=project_url("bidfile_page", pk, 0).removesuffix("0/") + "{page}/",
        page=viewer._asked_page(request),
    )
    context = {"title": file.title, "bid": file.bid.original or file.bid, "viewer": shown}
    return viewer.viewer_response(request, "handover/bids/file_view.html", context)


def file_source(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return viewer.serve_to_viewer(request, _issued_file(pk))


def file_page(request: ProjectRequest, pk: int, number: int) -> HttpResponse:
    return viewer.serve_page_image(request, _issued_file(pk), number)


def attachment_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(
        request, get_object_or_404(RequestFile.objects.filter(request__in=visible_bid_requests(request.actor)), pk=pk)
    )
