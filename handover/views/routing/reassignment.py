"""The pages that show who has how much work, and move it to someone else."""

from collections import Counter
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, ngettext

from handover.forms.routing.reassignment import _ReassignRequestsForm, _ReassignReviewsForm
from handover.models import Review
from handover.services.notices import member_emails
from handover.services.routing.progress import unfinished_reviews
from handover.services.routing.request_reassignment import reassign_requests, request_loads, requests_of
from handover.services.routing.review_reassignment import reassign_reviews, review_loads
from handover.services.submittals.rights import ASSIGNEES
from handover.views.submittals.links import show_upload_links
from portal.generic.display import format_value
from portal.generic.forms import form_page, query_text
from portal.web.routes import ProjectRequest


def _review_label(review: Review) -> str:
    label = f"{review.transmittal}: {review.transmittal.item}"
    if review.is_open and review.due_on:
        return gettext("{submittal} (due {day})").format(submittal=label, day=format_value(review.due_on))
    return label


def reassign_reviews_page(request: ProjectRequest) -> HttpResponse:
    loads = review_loads()
    if not (load := next((each for each in loads if str(each.user.pk) == request.GET.get("from")), None)):
        context = {"title": gettext("Reassign reviews"), "loads": loads}
        return render(request, "handover/routing/review_loads.html", context)
    user_id = load.user.pk
    reviews = unfinished_reviews().filter(reviewer=user_id).select_related("transmittal__item")
    items = [(each.transmittal.item_id, _review_label(each)) for each in reviews]

    def save(form: Any) -> HttpResponse:
        values = dict(form.cleaned_data)
        moved, routes = reassign_reviews(
            actor=request.actor, from_user_id=user_id, to_user_id=values.pop("to"), **values
        )
        news = ngettext("{count} review was reassigned.", "{count} reviews were reassigned.", moved).format(count=moved)
        if routes:
            news += " " + ngettext("{count} route changed.", "{count} routes changed.", routes).format(count=routes)
        messages.success(request, news)
        return redirect(request.path)

    return form_page(
        request,
        partial(_ReassignReviewsForm, items=items, from_user_id=user_id, is_in_routes=bool(load.routes)),
        save,
        initial={"in_routes": load.has_left},
        title=gettext("Reassign the reviews of {person}").format(person=load.user),
        submit=gettext("Reassign"),
        back=request.path,
    )


def reassign_requests_page(request: ProjectRequest) -> HttpResponse:
    email, company, loads = query_text(request.GET, "email"), query_text(request.GET, "company"), request_loads()
    if not (items := {each.item_id: str(each.item) for each in requests_of(email, company)}):
        people = Counter(load.company for load in loads)
        context = {"title": gettext("Reassign requests"), "loads": [(each, people[each.company] > 1) for each in loads]}
        return render(request, "handover/routing/request_loads.html", context)

    def save(form: Any) -> HttpResponse:
        count, links = reassign_requests(
            actor=request.actor, from_email=email, from_company=company, **form.cleaned_data
        )
        news = ngettext("{count} request was reassigned.", "{count} requests were reassigned.", count)
        return show_upload_links(request, links, request.path, news.format(count=count))

    emails = {*member_emails(*ASSIGNEES), *(load.email for load in loads if not load.has_left)} - {email}
    return form_page(
        request,
        partial(_ReassignRequestsForm, items=list(items.items()), emails=sorted(emails)),
        save,
        title=gettext("Reassign the requests to {person}").format(person=email or company),
        submit=gettext("Reassign"),
        back=request.path,
    )
