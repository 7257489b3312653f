"""Everything that changes what a person reads of a record or a transmittal, for clients that sync.

A field that is computed from another row needs a `Change` here.
"""

from typing import Any

from django.db.models import Exists, OuterRef

from documents.access import versions_ever_visible
from documents.models import Version
from handover.models import (
    Action,
    DocumentLink,
    LinkMove,
    RecordModel,
    RegisterItem,
    Schedule,
    Transmittal,
    TransmittedFile,
)
from handover.models.schema import READERS_OF, data_fields, kind_of, visible_records
from handover.services.submittals.rights import REVIEWERS
from handover.services.submittals.transitions import STEPS
from handover.services.tracking.columns import with_log_columns
from portal.api.sync import Change, Feed, logged
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM

# The workflow has times of its own, since a new `modified_at` would outdate the `etag` and a schedule's concurrence.
_WORKFLOW_TIMES: dict[type[RecordModel], list[str]] = {RegisterItem: ["stepped_at"], Schedule: ["decided_at"]}


def may_read_members(actor: Actor, field: Any) -> bool:
    """The owner may read a record that refers to submittals, but may not know which."""
    return actor.has(READERS_OF[kind_of(field.related_model)])


def record_feed(actor: Actor, model: type[RecordModel]) -> Feed:
    lists = {name: field for name, field in data_fields(model).items() if field.many_to_many}
    # A list leaves out its withdrawn members.
    changes = [
        Change(logged(field.related_model, "withdrawn", "restored"), of="subject_id", at="at", key=name)
        for name, field in lists.items()
        if may_read_members(actor, field)
    ]
    removals = []
    if model is RegisterItem:
        changes += _changes_to_available_steps(actor)
    elif model is DocumentLink:
        changes += _links_appearing(actor)
        removals.append(_links_moved_away(actor))
    rows = visible_records(actor, model).prefetch_related(*lists)
    if model is RegisterItem:
        # These change only with a step. The log's other columns also change with the clock, or with private work.
        rows = with_log_columns(rows, None, ("transmittal", "revision"))
    return Feed(actor, rows, ["modified_at", *_WORKFLOW_TIMES.get(model, [])], changes, removals)


def _changes_to_available_steps(actor: Actor) -> list[Change]:
    changes = []
    if actor.has(STEPS["concur"].roles):
        changes.append(Change(Schedule.objects.all(), of="item"))
    if actor.has(REVIEWERS):
        verbs = "reviewers_chosen", "route_applied", "action_delegated", "review_reassigned"
        changes.append(Change(logged(RegisterItem, *verbs), of="subject_id", at="at"))
    return changes


def _links_appearing(actor: Actor) -> list[Change]:
    """A link becomes visible with a version of its document: one that is published, shared, or the actor's own."""
    everyones, own = Version.objects.all(), Version.objects.filter(actor.own_side_filter())
    times = [(everyones, "published_at"), (own, "uploaded_at"), (own, "moved_at")]
    if actor.has(TEAM):
        times.append((everyones, "issued_at"))
    return [Change(versions, of="document", at=at, key="document") for versions, at in times]


def _links_moved_away(actor: Actor) -> Change:
    seen = versions_ever_visible(actor, by=OuterRef("at")).filter(document=OuterRef("former_document"))
    return Change(LinkMove.objects.filter(Exists(seen)), of="link", at="at")


def transmittal_feed(actor: Actor) -> Feed:
    changes = [
        Change(TransmittedFile.objects.all(), of="transmittal", at="version__modified_at"),
        *(Change(Action.with_undone.all(), of="transmittal", at=at) for at in ("at", "voided_at")),
    ]
    rows = Transmittal.objects.prefetch_related("files__version", "actions")
    return Feed(actor, rows, ["sent_at"], changes, [Change(Transmittal.with_undone.all(), of="pk", at="recalled_at")])
