"""The request and response serializers for the submittal steps."""

from datetime import date
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from rest_framework import serializers

from documents.api import VersionShape
from handover.services.notices import members_with
from handover.services.submittals import assignments, review
from handover.services.submittals.rights import (
    OWNERS_SIDE,
    REVIEWERS,
)
from portal.api.fields import (
    flag,
    row_id,
    row_ids,
    shape,
    text,
    told,
    told_flag,
    told_id,
    told_json,
    told_time,
    worked_out,
)


def day(**options: Any) -> serializers.DateField:
    bounds = [MinValueValidator(date(1901, 1, 1)), MaxValueValidator(date(2199, 12, 31))]
    return serializers.DateField(validators=bounds, **options)


def _amount(most: int) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=most, required=False)


def some_files(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FileField(), **options)


SEEN = "The time at which you read the items. If they have changed since, the response is 409."
Product = shape(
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
Note = shape("Note", note=text())
Step = shape("Step", step=row_id(help_text="The submittal's `step` as you read it."))
Verdict = shape(
    "Verdict",
    name=text(200, required=True),
    file=row_id(
        source="file_id", default=None, allow_null=True, help_text="Omit the file to act on the whole submittal."
    ),
    has_deviation=flag(),
    note=text(),
)
VerdictShape = shape(
    "GivenVerdict",
    id=told_id(),
    file=told_id("file_id"),
    **{name: told() for name in ("name", "code", "note", "by")},
    **{name: told_flag() for name in ("may_proceed", "must_resubmit", "has_deviation")},
    at=told_time(),
)
CommentShape = shape("Comment", id=told_id(), file=told_id("file_id"), page=told_id(), text=told())
ReviewShape = shape(
    "Review", reviewer=told(), is_open=told_flag(), is_done=told_flag(), recommendations=VerdictShape(many=True)
)
FileShape = shape(
    "TransmittedFile", id=told_id(), position=told_id(), version=VersionShape(), replaces=told_id("replaces_id")
)
TransmittalShape = shape(
    "Transmittal",
    id=told_id(),
    submittal=told_id("item_id"),
    number=told("__str__"),
    revision=told_id(),
    **{name: told() for name in ("sent_by", "note", "sample")},
    sent_at=told_time(),
    has_deviation=told_flag(),
    product=told_json(),
    files=FileShape(many=True),
    actions=VerdictShape(many=True),
)
TransmittalDetail = shape(
    "TransmittalDetail",
    TransmittalShape,
    comments=worked_out(
        lambda actor, row: review.visible_comments(actor).filter(file__transmittal=row), CommentShape(many=True)
    ),
    reviews=worked_out(lambda actor, row: row.reviews.all() if actor.has(OWNERS_SIDE) else [], ReviewShape(many=True)),
)
DraftShape = shape(
    "Draft",
    id=told_id(),
    submittal=told_id("item_id"),
    **{name: told() for name in ("company", "state", "note", "return_note")},
    product=told_json(),
    versions=VersionShape(many=True),
)
AssignmentShape = shape(
    "Assignment",
    id=told_id(),
    submittal=told_id("item_id"),
    title=told("item.name"),
    **{name: told() for name in ("email", "company", "request", "state", "answer")},
    assigned_at=told_time(),
)
RequestDetail = shape(
    "RequestDetail",
    AssignmentShape,
    draft=worked_out(lambda _, row: assignments.draft_for(row), DraftShape(allow_null=True)),
)
RegisterShape = shape(
    "Register",
    types=told_json(),
    actions=told_json(),
    accepted_at=told_time(),
    reviewers=worked_out(
        lambda actor, _: [member.user for member in members_with(*REVIEWERS) if actor.has(OWNERS_SIDE)],
        shape("Reviewer", id=told_id(), name=told("__str__"))(many=True),
    ),
)
Links = shape("Links", upload_links=told_json())
OfItem = shape("OfItem", submittal=row_id(required=False, source="item"))
Items = shape("Items", submittals=row_ids(source="item_ids", allow_empty=False))
Dates = shape(
    "Dates",
    Items,
    **{name: day(required=False, allow_null=True) for name in ("submit_by", "approve_by", "needed_on")},
    lead_days=_amount(3650),
    review_days=_amount(365),
    activity=text(200),
)
EnclosureShape = shape(
    "Enclosure", version=row_id(source="version_id"), replaces=row_id(source="replaces_id", required=False)
)
Sending = shape(
    "Sending",
    Step,
    Note,
    files=serializers.ListField(child=EnclosureShape(), max_length=200),
    is_certified=flag(),
    has_deviation=flag(),
    given_up=row_ids(source="drop_ids", required=False),
    sample=text(),
    product=Product(required=False),
)
