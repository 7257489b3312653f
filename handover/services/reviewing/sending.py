"""Choosing what an action sends, and numbering the comments that it does send."""

from collections.abc import Sequence

from django.db.models import Max

from handover.models import Action, Attachment, Comment, RegisterItem
from handover.services.submittals.transitions import STEPS, require_step, with_delegated_rights
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side

_UNSENT = {"side": Side.OWNER, "action": None, "withdrawn_at": None}


def leave_out(
    *,
    actor: Actor,
    item_id: int,
    comment_ids: Sequence[int] = (),
    attachment_ids: Sequence[int] = (),
    is_left_out: bool = True,
) -> None:
    """Keep an item's unsent comments and attachments back from its actions, or let them go again."""
    with actor.writing(STEPS["act"].route_roles):
        actor = with_delegated_rights(actor, item_id)
        require_step(actor, item := RegisterItem.objects.get(pk=item_id), "act")
        comments = Comment.objects.filter(pk__in=comment_ids, file__transmittal__item=item, **_UNSENT)
        attachments = Attachment.objects.filter(pk__in=attachment_ids, transmittal__item=item, **_UNSENT)
        for rows in comments, attachments:
            rows.update(is_left_out=is_left_out)


def _send_with(action: Action, comment_ids: Sequence[int], attachment_ids: Sequence[int]) -> None:
    """A file's numbers go on from its earlier actions', whose copies may have been printed."""
    item = action.transmittal.item
    comments = list(Comment.objects.filter(pk__in=comment_ids, file__transmittal__item=item, **_UNSENT))
    sent = Comment.objects.filter(file__in={each.file_id for each in comments}).exclude(action=None)
    last = dict(sent.order_by().values_list("file").annotate(last=Max("number", default=0)))
    for comment in comments:
        comment.action, comment.is_left_out, comment.number = action, False, None
        if comment.text.strip():
            comment.number = last[comment.file_id] = last.get(comment.file_id, 0) + 1
    Comment.objects.bulk_update(comments, ["action", "is_left_out", "number"], 200)
    Attachment.objects.filter(pk__in=attachment_ids, transmittal__item=item, **_UNSENT).update(action=action)
