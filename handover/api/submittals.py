"""The steps of a submittal, from the register's acceptance to the official action."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import URLPattern
from rest_framework import serializers

from handover.api.feeds import transmittal_feed
from handover.api.submittal_serializers import (
    SEEN_HELP_TEXT,
    AssignmentSerializer,
    Dates,
    DraftDetail,
    DraftSerializer,
    NewTransmittal,
    Note,
    Product,
    RegisterSerializer,
    RequestDetail,
    StepSerializer,
    SubmittalFilter,
    SubmittalIdsSerializer,
    TransmittalDetail,
    TransmittalSerializer,
    UploadLinksSerializer,
    Verdict,
    VerdictSerializer,
    date_field,
    file_list_field,
)
from handover.models import Assignment, Draft, Register, Transmittal
from handover.services.reviewing.recalling import recall_transmittal
from handover.services.reviewing.voiding import reopen, void_action
from handover.services.routing.reviewers import assign_reviewers
from handover.services.submittals import assignments, drafts, register, review, schedule
from handover.services.submittals.rights import (
    ASSIGNEES,
    CONTRACTORS,
    REPRESENTATIVES,
)
from handover.services.submittals.transitions import STEPS
from handover.services.submittals.transmit import Enclosure, transmit
from portal.api.fields import (
    StrictSerializer,
    flag,
    make_serializer,
    read_only_int,
    row_id,
    row_ids,
    text,
    utc_datetime,
)
from portal.api.routes import Operation, api_route
from portal.api.sync import SyncedRows, modified_since_field
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM, Roles


def _without_blanks(product: dict[str, Any] | None) -> dict[str, Any] | None:
    if product is None:
        return None
    spares = [spare for spare in product.get("spares", []) if spare[0]]
    return {key: value for key, value in (product | {"spares": spares}).items() if value not in ("", [])}


def _set_dates(actor: Actor, item_ids: list[int], **values: Any) -> dict[str, int]:
    changed, locked = schedule.set_dates(actor=actor, item_ids=item_ids, values=values)
    return {"changed": changed, "locked": locked}


def _transmit(actor: Actor, item_id: int, files: list[dict[str, int]], **values: Any) -> Transmittal:
    values["product"] = _without_blanks(values.get("product"))
    if values["product"] is None:
        offered = Draft.objects.filter(item=item_id, state=Draft.State.TAKEN).exclude(product={}).last()
        values["product"] = offered and offered.product
    sent = transmit(actor=actor, item_id=item_id, enclosures=[Enclosure(**each) for each in files], **values)
    return _transmittal(actor, sent.pk)


def _add_own_files(actor: Actor, item_id: int, files: list[Any]) -> Draft:
    drafts.add_own_files(actor=actor, item_id=item_id, uploads=[(file.name, file) for file in files])
    return Draft.objects.filter(item=item_id, company=actor.company, state=Draft.State.TAKEN).order_by("pk")[0]


def _save_draft(
    actor: Actor, assignment_id: int, files: Any = (), product: dict[str, Any] | None = None, **values: Any
) -> Draft:
    existing = assignments.pending_draft_for(request := assignments.get_open_request(actor, assignment_id))
    values.setdefault("note", existing.note if existing else "")
    if product is not None:
        seen = existing.product if existing else assignments.starting_product(request)
        values |= {"product": _without_blanks(product), "seen_product": seen}
    return drafts.save_draft(
        actor=actor, assignment_id=assignment_id, uploads=[(file.name, file) for file in files], **values
    )


def _transmittals(actor: Actor, modified_since: datetime | None = None, **filters: int) -> SyncedRows:
    return transmittal_feed(actor).sync(modified_since, Q(**filters))


def _transmittal(actor: Actor, pk: int) -> Transmittal:
    return transmittal_feed(actor).rows().get(pk=pk)


def _returning_links(service: Callable[..., dict[str, str]]) -> Callable[..., dict[str, Any]]:
    return lambda **values: {"upload_links": service(**values)}


# For each first segment of a path: the rows in which to look up the URL's id, and the service's argument for the id.
_ROWS: dict[str, tuple[Callable[[Actor], QuerySet[Any]], str]] = {
    "submittals": (lambda _: register.current_items(), "item_id"),
    "requests": (assignments.open_requests_for, "assignment_id"),
    "assignments": (lambda _: Assignment.objects.all(), "assignment_id"),
    "drafts": (lambda _: Draft.objects.all(), "draft_id"),
}


def _step_route(
    pattern: str,
    name: str,
    service: Callable[..., Any],
    roles: Roles,
    summary: str,
    takes: type[StrictSerializer] | None = None,
    returns: type[StrictSerializer] | None = None,
) -> URLPattern:
    def work(actor: Actor, pk: int | None = None, **values: Any) -> Any:
        if pk is not None:
            rows, argument = _ROWS[pattern.partition("/")[0]]
            values[argument] = rows(actor).get(pk=pk).pk
        return service(actor=actor, **values)

    return api_route(pattern, name, post=Operation(work, roles, summary, returns, takes))


def _list_route(
    pattern: str, name: str, rows: Callable[..., QuerySet[Any]], roles: Roles, returns: type[StrictSerializer]
) -> URLPattern:
    return api_route(
        pattern, name, get=Operation(rows, roles, f"List {pattern[:-1]}", returns, SubmittalFilter, paged=True)
    )


urlpatterns = [
    api_route(
        "register/",
        "register",
        get=Operation(
            lambda actor: Register.current(),
            TEAM,
            "Read the register's types, actions and reviewers",
            RegisterSerializer,
        ),
    ),
    _step_route(
        "register/accept/",
        "items_accept",
        register.accept_register,
        REPRESENTATIVES,
        "Accept the register",
        make_serializer("Seen", seen=utc_datetime(help_text=SEEN_HELP_TEXT)),
    ),
    _step_route(
        "register/dates/",
        "items_dates",
        _set_dates,
        STEPS["dates"].roles,
        "Set dates",
        Dates,
        make_serializer("Dated", changed=read_only_int(), locked=read_only_int()),
    ),
    _step_route(
        "register/concur/",
        "items_concur",
        schedule.record_concurrence,
        STEPS["concur"].roles,
        "Concur with dates, or object",
        make_serializer(
            "Concurrence",
            SubmittalIdsSerializer,
            concurs=serializers.BooleanField(),
            note=text(default=""),
            seen=utc_datetime(help_text=SEEN_HELP_TEXT),
        ),
    ),
    _step_route(
        "register/assign/",
        "items_assign",
        _returning_links(assignments.assign),
        STEPS["assign"].roles,
        "Ask people for submittals",
        make_serializer(
            "Assigning",
            SubmittalIdsSerializer,
            Note,
            emails=serializers.ListField(child=serializers.EmailField(max_length=254), min_length=1, max_length=50),
            company=text(200),
        ),
        UploadLinksSerializer,
    ),
    _list_route(
        "assignments/",
        "assignment_list",
        lambda actor, **of: Assignment.objects.filter(**of).select_related("item", "company"),
        CONTRACTORS,
        AssignmentSerializer,
    ),
    _step_route(
        "assignments/<int:pk>/remind/",
        "assignment_remind",
        _returning_links(assignments.remind),
        CONTRACTORS,
        "Send a reminder",
        None,
        UploadLinksSerializer,
    ),
    _step_route(
        "assignments/<int:pk>/cancel/",
        "assignment_cancel",
        assignments.cancel_assignment,
        CONTRACTORS,
        "Cancel a request",
    ),
    _list_route(
        "requests/",
        "request_list",
        lambda actor, **of: assignments.open_requests_for(actor).filter(**of),
        ASSIGNEES,
        AssignmentSerializer,
    ),
    api_route(
        "requests/<int:pk>/",
        "request_detail",
        get=Operation(
            lambda actor, pk: assignments.open_requests_for(actor).get(pk=pk),
            ASSIGNEES,
            "Read a request to your company",
            RequestDetail,
        ),
    ),
    _step_route(
        "requests/<int:pk>/files/",
        "request_files",
        _save_draft,
        ASSIGNEES,
        "Add files to your draft",
        make_serializer("DraftFiles", files=file_list_field()),
        DraftDetail,
    ),
    _step_route(
        "requests/<int:pk>/draft/",
        "request_draft",
        _save_draft,
        ASSIGNEES,
        "Change your draft's product data or note, or remove files",
        make_serializer("DraftChange", Note, product=Product(required=False), remove=row_ids(required=False)),
        DraftDetail,
    ),
    _step_route(
        "requests/<int:pk>/complete/",
        "request_complete",
        assignments.complete_request,
        ASSIGNEES,
        "Send your draft to the contractor",
        Note,
    ),
    _step_route(
        "requests/<int:pk>/decline/",
        "request_decline",
        assignments.decline_request,
        ASSIGNEES,
        "Decline a request",
        Note,
    ),
    _step_route(
        "requests/<int:pk>/absent/",
        "request_absent",
        assignments.report_absence,
        ASSIGNEES,
        "Report your absence",
        make_serializer("Absence", Note, until=date_field()),
    ),
    _step_route(
        "requests/<int:pk>/pass/",
        "request_pass",
        assignments.pass_to_colleague,
        ASSIGNEES,
        "Pass a request to a colleague",
        make_serializer("Colleague", Note, email=serializers.EmailField(max_length=254)),
    ),
    _list_route(
        "drafts/",
        "draft_list",
        lambda actor, **of: Draft.objects.filter(**of).select_related("company").prefetch_related("versions"),
        CONTRACTORS,
        DraftSerializer,
    ),
    _step_route("drafts/<int:pk>/take/", "draft_take", drafts.accept_draft, CONTRACTORS, "Accept a draft"),
    _step_route(
        "drafts/<int:pk>/return/",
        "draft_return",
        _returning_links(drafts.return_draft),
        CONTRACTORS,
        "Return a draft",
        make_serializer("Return", note=text(required=True)),
        UploadLinksSerializer,
    ),
    _step_route(
        "drafts/<int:pk>/remove/",
        "draft_remove",
        drafts.remove_file,
        CONTRACTORS,
        "Remove a file from a draft",
        make_serializer("Removal", version=row_id(source="version_id")),
    ),
    _step_route(
        "submittals/<int:pk>/files/",
        "registeritem_files",
        _add_own_files,
        CONTRACTORS,
        "Add your own files",
        make_serializer("OwnFiles", files=file_list_field(allow_empty=False)),
        DraftDetail,
    ),
    _step_route(
        "submittals/<int:pk>/transmit/",
        "registeritem_transmit",
        _transmit,
        STEPS["transmit"].roles,
        "Transmit",
        NewTransmittal,
        TransmittalSerializer,
    ),
    _step_route(
        "submittals/<int:pk>/reviewers/",
        "registeritem_reviewers",
        assign_reviewers,
        STEPS["reviewers"].roles,
        "Assign reviewers",
        make_serializer("Reviewers", StepSerializer, reviewers=row_ids(source="user_ids")),
    ),
    _step_route(
        "submittals/<int:pk>/recommend/",
        "registeritem_recommend",
        review.recommend,
        STEPS["recommend"].roles,
        "Recommend an action",
        make_serializer("Recommendation", Verdict, transmittal=row_id(source="transmittal_id")),
    ),
    _step_route(
        "submittals/<int:pk>/act/",
        "registeritem_act",
        review.record_action,
        STEPS["act"].route_roles,
        "Take the official action",
        make_serializer(
            "Action",
            Verdict,
            StepSerializer,
            comments=row_ids(source="comment_ids", required=False),
            attachments=row_ids(source="attachment_ids", required=False),
            overrides_files=flag(help_text="Let an approval of the whole replace a file's own rejection."),
            all_comments=flag(help_text="Send every unsent comment, markup and attachment, as the review page does."),
        ),
        VerdictSerializer,
    ),
    _step_route(
        "submittals/<int:pk>/reopen/",
        "registeritem_reopen",
        reopen,
        STEPS["reopen"].roles,
        "Reopen a submittal",
        make_serializer("Reopening", StepSerializer, note=text(required=True)),
    ),
    _step_route(
        "submittals/<int:pk>/void/",
        "registeritem_void",
        void_action,
        STEPS["void"].route_roles,
        "Void an action, by default the latest",
        make_serializer(
            "Voiding", StepSerializer, reason=text(required=True), action=row_id(source="action_id", required=False)
        ),
    ),
    _step_route(
        "submittals/<int:pk>/recall/",
        "registeritem_recall",
        recall_transmittal,
        STEPS["recall"].roles,
        "Recall the latest transmittal",
        make_serializer("Recall", StepSerializer, reason=text()),
    ),
    api_route(
        "transmittals/",
        "transmittal_list",
        get=Operation(
            _transmittals,
            TEAM,
            "List transmittals",
            TransmittalSerializer,
            make_serializer("TransmittalQuery", SubmittalFilter, modified_since=modified_since_field()),
            paged=True,
        ),
    ),
    api_route(
        "transmittals/<int:pk>/",
        "transmittal_detail",
        get=Operation(_transmittal, TEAM, "Read a transmittal", TransmittalDetail),
    ),
]
