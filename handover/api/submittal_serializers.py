"""The request and response serializers for the submittal steps."""

from datetime import date
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from rest_framework import serializers

from documents.api import VersionSerializer
from handover.services.notices import members_with_roles
from handover.services.reviewing import comments
from handover.services.reviewing.attachments import visible_attachments
from handover.services.reviewing.copies import standing_copies
from handover.services.reviewing.unreadable_files import unreadable_warnings
from handover.services.submittals import assignments
from handover.services.submittals.rights import (
    OWNERS_SIDE,
    REVIEWERS,
)
from portal.api.fields import (
    computed_field,
    flag,
    make_serializer,
    read_only_bool,
    read_only_datetime,
    read_only_int,
    read_only_json,
    read_only_text,
    row_id,
    row_ids,
    text,
)


def date_field(**options: Any) -> serializers.DateField:
    bounds = [MinValueValidator(date(1901, 1, 1)), MaxValueValidator(date(2199, 12, 31))]
    return serializers.DateField(validators=bounds, **options)


def _amount(most: int) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=most, required=False)


def file_list_field(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FileField(), **options)


SEEN_HELP_TEXT = "The time at which you read the items. If they have changed since, the response is 409."
Product = make_serializer(
    "Product",
    manufacturer=text(200),
    manufacturer_email=serializers.EmailField(required=False),
    model_number=text(200),
    parts_months=_amount(1200),
    labour_months=_amount(1200),
    warranty_terms=text(),
    spares=serializers.ListField(
        child=serializers.ListField(child=text(200), min_length=2, max_length=2), max_length=200, required=False
    ),
)
Note = make_serializer("Note", note=text())
StepSerializer = make_serializer("Step", step=row_id(help_text="The submittal's `step` as you read it."))
Verdict = make_serializer(
    "Verdict",
    name=text(200, required=True),
    file=row_id(
        source="file_id", default=None, allow_null=True, help_text="Omit the file to act on the whole submittal."
    ),
    has_deviation=flag(),
    note=text(),
)
VerdictSerializer = make_serializer(
    "GivenVerdict",
    id=read_only_int(),
    file=read_only_int("file_id"),
    **{name: read_only_text() for name in ("name", "code", "note", "by")},
    **{name: read_only_bool() for name in ("may_proceed", "must_resubmit", "has_deviation")},
    at=read_only_datetime(),
)
CommentSerializer = make_serializer(
    "Comment",
    id=read_only_int(),
    file=read_only_int("file_id"),
    page=read_only_int(),
    text=read_only_text(),
    markup=read_only_json(),
    side=read_only_text(),
    by=computed_field(comments.shown_author, read_only_text()),
    at=read_only_datetime(),
    is_sent=read_only_bool(),
    is_left_out=read_only_bool(),
    number=computed_field(lambda _, row: row.number if row.action_id else None, read_only_int()),
    may_change=computed_field(comments.may_change, read_only_bool()),
    checked_by=computed_field(lambda actor, row: row.checked_by if actor.has(OWNERS_SIDE) else "", read_only_text()),
)
AttachmentSerializer = make_serializer(
    "Attachment",
    id=read_only_int(),
    file=read_only_int("file_id"),
    action=read_only_int("action_id"),
    filename=read_only_text(),
    size=computed_field(lambda actor, row: (row if actor.has(OWNERS_SIDE) else row.outgoing).size, read_only_int()),
    sha256=computed_field(
        lambda actor, row: (row if actor.has(OWNERS_SIDE) else row.outgoing).sha256, read_only_text()
    ),
)
ReviewedCopySerializer = make_serializer(
    "ReviewedCopy",
    id=read_only_int(),
    file=read_only_int("action.file_id"),
    action=read_only_int("action_id"),
    **{name: read_only_text() for name in ("filename", "sha256", "warning")},
    size=read_only_int(),
    is_ready=read_only_bool(),
)
ReviewSerializer = make_serializer(
    "Review",
    reviewer=read_only_text(),
    is_open=read_only_bool(),
    is_done=read_only_bool(),
    reviewer_id=read_only_int(),
    is_pending=read_only_bool(),
    may_act=read_only_bool(),
    step=read_only_int("step_number"),
    opened_at=read_only_datetime(),
    due_on=read_only_text(kind=serializers.DateField),
    done_at=read_only_datetime(),
    recommendations=VerdictSerializer(many=True),
)
FileSerializer = make_serializer(
    "TransmittedFile",
    id=read_only_int(),
    position=read_only_int(),
    version=VersionSerializer(),
    replaces=read_only_int("replaces_id"),
)
TransmittalSerializer = make_serializer(
    "Transmittal",
    id=read_only_int(),
    submittal=read_only_int("item_id"),
    number=read_only_text("__str__"),
    revision=read_only_int(),
    **{name: read_only_text() for name in ("sent_by", "note", "sample")},
    sent_at=read_only_datetime(),
    modified_at=read_only_datetime("changed_at"),
    has_deviation=read_only_bool(),
    bundle=read_only_int("bundle_id"),
    product=read_only_json(),
    files=FileSerializer(many=True),
    actions=VerdictSerializer(many=True),
)
TransmittalDetail = make_serializer(
    "TransmittalDetail",
    TransmittalSerializer,
    comments=computed_field(
        lambda actor, row: comments.visible_comments(actor).filter(file__transmittal=row).select_related("action"),
        CommentSerializer(many=True),
    ),
    attachments=computed_field(
        lambda actor, row: visible_attachments(actor).filter(transmittal=row), AttachmentSerializer(many=True)
    ),
    reviewed_copies=computed_field(
        lambda _, row: standing_copies().filter(action__transmittal=row).select_related("action"),
        ReviewedCopySerializer(many=True),
    ),
    reviews=computed_field(
        lambda actor, row: row.reviews.all() if actor.has(OWNERS_SIDE) else [], ReviewSerializer(many=True)
    ),
)
DraftSerializer = make_serializer(
    "Draft",
    id=read_only_int(),
    submittal=read_only_int("item_id"),
    **{name: read_only_text() for name in ("company", "state", "note", "return_note")},
    product=read_only_json(),
    versions=VersionSerializer(many=True),
)
DraftDetail = make_serializer(
    "DraftDetail",
    DraftSerializer,
    warnings=computed_field(
        lambda _, draft: [
            {"version": pk, "message": message} for pk, message in unreadable_warnings(draft.versions.all()).items()
        ],
        make_serializer("FileWarning", version=read_only_int(), message=read_only_text())(many=True),
    ),
)
AssignmentSerializer = make_serializer(
    "Assignment",
    id=read_only_int(),
    submittal=read_only_int("item_id"),
    title=read_only_text("item.name"),
    **{name: read_only_text() for name in ("email", "company", "request", "state", "answer")},
    assigned_at=read_only_datetime(),
    due_on=read_only_text(kind=serializers.DateField),
)
RequestDetail = make_serializer(
    "RequestDetail",
    AssignmentSerializer,
    draft=computed_field(lambda _, row: assignments.pending_draft_for(row), DraftDetail(allow_null=True)),
)
RegisterSerializer = make_serializer(
    "Register",
    types=read_only_json(),
    actions=read_only_json(),
    accepted_at=read_only_datetime(),
    reviewers=computed_field(
        lambda actor, _: [member.user for member in members_with_roles(*REVIEWERS) if actor.has(OWNERS_SIDE)],
        make_serializer("Reviewer", id=read_only_int(), name=read_only_text("__str__"))(many=True),
    ),
)
UploadLinksSerializer = make_serializer("Links", upload_links=read_only_json())
SubmittalFilter = make_serializer("OfItem", submittal=row_id(required=False, source="item"))
SubmittalIdsSerializer = make_serializer("Items", submittals=row_ids(source="item_ids", allow_empty=False))
Dates = make_serializer(
    "Dates",
    SubmittalIdsSerializer,
    **{name: date_field(required=False, allow_null=True) for name in ("submit_by", "approve_by", "needed_on")},
    lead_days=_amount(3650),
    review_days=_amount(365),
    activity=text(200),
)
EnclosureSerializer = make_serializer(
    "Enclosure", version=row_id(source="version_id"), replaces=row_id(source="replaces_id", required=False)
)
NewTransmittal = make_serializer(
    "Sending",
    StepSerializer,
    Note,
    files=serializers.ListField(child=EnclosureSerializer(), max_length=200),
    is_certified=flag(),
    has_deviation=flag(),
    given_up=row_ids(source="drop_ids", required=False),
    sample=text(),
    product=Product(required=False),
)
