"""An issue's response and follow-up work."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from handover.forms.records.issues import BidResponseForm, FollowUpForm, OutcomeForm, ResponseForm
from handover.models import BidRequest, Issue, RecordModel
from handover.models.schema import EDITORS_OF, current_records
from handover.services.bids.requests import respond_to_issue
from handover.services.bids.rights import BID_MANAGERS
from handover.services.records import issues
from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page
from portal.tenancy.actors import Actor
from portal.tenancy.roles import READERS
from portal.web.routes import ProjectRequest, route

_EDITORS = EDITORS_OF["issue"]
_LISTING = Listing(("description", "state", "issue", "assignee", "due_on", "outcome"), ("description", "issue__name"))


def issue_panels(actor: Actor, record: RecordModel) -> dict[str, Any]:
    if not isinstance(record, Issue):
        return {}
    request = BidRequest.objects.filter(issue=record).first()
    may_edit = actor.has(_EDITORS) and not record.withdrawn_at
    follow_ups = record.follow_ups.select_related("assignee__user")
    return {
        "asked": request if actor.has(BID_MANAGERS) else None,
        "may_respond": may_edit and (not request or actor.has(BID_MANAGERS)),
        "may_assign": may_edit,
        "follow_ups": [
            (w, not (w.done_at or record.withdrawn_at) and issues.may_finish_follow_up(actor, w)) for w in follow_ups
        ],
    }


def response_page(request: ProjectRequest, pk: int) -> HttpResponse:
    issue = get_object_or_404(current_records(request.actor, Issue), pk=pk)
    initial = {"response": issue.response}
    if bid_request := BidRequest.objects.filter(issue=issue).first():
        request.actor.require(BID_MANAGERS)
        initial |= {
            "title": bid_request.public_title or bid_request.title,
            "question": bid_request.public_question or bid_request.question,
        }
        initial |= {"audience": bid_request.audience or BidRequest.Audience.ALL}

    def save(form: forms.Form) -> HttpResponse:
        respond_to_issue(actor=request.actor, issue_id=pk, **form.cleaned_data)
        is_waiting = form.cleaned_data.get("audience") == BidRequest.Audience.ALL
        messages.success(
            request, gettext("Saved. Bidders get it with the next amendment.") if is_waiting else gettext("Saved.")
        )
        return redirect(issue)

    form = BidResponseForm if bid_request else ResponseForm
    return form_page(
        request,
        form,
        save,
        initial=initial,
        title=gettext("Respond to {issue}").format(issue=issue),
        lead=issue.description,
        back=issue.get_absolute_url(),
    )


def follow_up_add(request: ProjectRequest, pk: int) -> HttpResponse:
    issue = get_object_or_404(current_records(request.actor, Issue), pk=pk)

    def save(form: forms.Form) -> HttpResponse:
        issues.assign_follow_up(actor=request.actor, issue_id=pk, **form.cleaned_data)
        return redirect(issue)

    return form_page(
        request,
        FollowUpForm,
        save,
        title=gettext("Follow up {issue}").format(issue=issue),
        submit=gettext("Assign"),
        back=issue.get_absolute_url(),
    )


def follow_up_finish(request: ProjectRequest, pk: int) -> HttpResponse:
    work = get_object_or_404(issues.current_follow_ups(), pk=pk)
    if not issues.may_finish_follow_up(request.actor, work):
        raise PermissionDenied(gettext("This follow-up work is assigned to someone else."))

    def save(form: forms.Form) -> HttpResponse:
        issues.finish_follow_up(actor=request.actor, follow_up_id=pk, **form.cleaned_data)
        return redirect(work)

    return form_page(
        request,
        OutcomeForm,
        save,
        title=gettext("Finish the work"),
        lead=work.description,
        submit=gettext("Mark as done"),
        back=work.get_absolute_url(),
    )


def follow_up_list(request: ProjectRequest) -> HttpResponse:
    is_mine = request.GET.get("show") == "mine"
    rows = issues.open_follow_ups_for(request.actor) if is_mine else issues.current_follow_ups()
    title = gettext("Follow-up work for you") if is_mine else gettext("Follow-up work")
    empty = gettext("There is no follow-up work. Assign work from an issue's page.")
    return list_page(request, _LISTING, rows.select_related("assignee__user"), title=title, empty=empty)


urlpatterns = [
    route("issues/<int:pk>/respond/", response_page, "issue_respond", form=_EDITORS),
    route("issues/<int:pk>/follow-up/", follow_up_add, "issue_follow_up", form=_EDITORS),
    route("follow-ups/", follow_up_list, "followup_list", get=READERS),
    route("follow-ups/<int:pk>/done/", follow_up_finish, "followup_finish", form=READERS),
]
