"""Comments, markup, attachments and reviewed copies."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from rest_framework import serializers

from documents.downloads import download
from handover.api.submittal_serializers import AttachmentSerializer, CommentSerializer
from handover.models import Comment
from handover.services.reviewing import attachments, comments
from handover.services.reviewing.copies import standing_copies
from handover.services.reviewing.sending import leave_out
from handover.services.submittals.rights import CONTRACTORS, OWNERS_SIDE
from handover.services.submittals.transitions import STEPS
from portal.api.fields import flag, make_serializer, read_only_int, read_only_text, row_id, row_ids, text
from portal.api.routes import Operation, api_route
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM
from portal.web.routes import ProjectRequest


def _markup_field() -> serializers.JSONField:
    return serializers.JSONField(required=False, help_text="A shape: its kind, paths, colour, size and rotation.")


def _key_field() -> serializers.CharField:
    return text(64, help_text="Any text that is unique to this comment. Repeating the call then adds nothing.")


def _comments(actor: Actor, file: int | None = None, draft_file: int | None = None) -> QuerySet[Comment]:
    if file is not None and draft_file is not None:
        raise ValidationError("Give a file or a draft file, not both.")
    if draft_file is not None:
        return comments.draft_markup(actor, draft_file)
    return comments.visible_comments(actor).filter(**({} if file is None else {"file": file})).select_related("action")


def _attach(actor: Actor, file_id: int, upload: Any) -> attachments.AttachedFile:
    return attachments.attach_file(actor=actor, file_id=file_id, upload=(upload.name, upload))


def _download_attachment(request: ProjectRequest, pk: int) -> HttpResponseBase:
    attachment = attachments.visible_attachments(request.actor).get(pk=pk)
    return download(request, attachments.attachment_to_download(request.actor, attachment))


def _download_copy(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, standing_copies().exclude(sha256="").get(pk=pk))


urlpatterns = [
    api_route(
        "transmittals/comments/",
        "comment_add",
        get=Operation(
            _comments,
            TEAM,
            "List comments and markup",
            CommentSerializer,
            make_serializer("CommentQuery", file=row_id(required=False), draft_file=row_id(required=False)),
            paged=True,
        ),
        post=Operation(
            comments.add_comment,
            OWNERS_SIDE,
            "Comment on a page, or mark it up",
            CommentSerializer,
            make_serializer(
                "NewComment",
                file=row_id(source="file_id"),
                page=row_id(),
                text=text(),
                markup=_markup_field(),
                key=_key_field(),
            ),
        ),
    ),
    api_route(
        "drafts/markup/",
        "draft_markup",
        post=Operation(
            comments.mark_up_draft,
            CONTRACTORS,
            "Mark up or stamp a file before transmitting it",
            CommentSerializer,
            make_serializer(
                "DraftMarkup",
                draft_file=row_id(source="version_id"),
                page=row_id(),
                text=text(),
                markup=_markup_field(),
                key=_key_field(),
            ),
        ),
    ),
    api_route(
        "transmittals/comments/<int:pk>/change/",
        "comment_change",
        post=Operation(
            lambda pk, **values: comments.change_comment(comment_id=pk, **values),
            comments.COMMENTERS,
            "Change an unsent comment, or move its markup",
            CommentSerializer,
            make_serializer("CommentChange", text=text(), markup=_markup_field()),
        ),
    ),
    api_route(
        "transmittals/comments/<int:pk>/withdraw/",
        "comment_withdraw",
        post=Operation(
            lambda actor, pk: comments.withdraw_comment(actor=actor, comment_id=pk),
            comments.COMMENTERS,
            "Withdraw an unsent comment",
        ),
    ),
    api_route(
        "transmittals/comments/<int:pk>/restore/",
        "comment_restore",
        post=Operation(
            lambda actor, pk: comments.restore_comment(actor=actor, comment_id=pk),
            comments.COMMENTERS,
            "Undo the withdrawal of a comment",
            CommentSerializer,
        ),
    ),
    api_route(
        "transmittals/comments/<int:pk>/check/",
        "comment_check",
        post=Operation(
            lambda pk, **values: comments.check_off_comment(comment_id=pk, **values),
            OWNERS_SIDE,
            "Record whether the resubmittal answers a comment",
            CommentSerializer,
            make_serializer("CommentCheck", is_answered=flag(default=True)),
        ),
    ),
    api_route(
        "submittals/<int:pk>/leave-out/",
        "registeritem_leave_out",
        post=Operation(
            lambda pk, **values: leave_out(item_id=pk, **values),
            STEPS["act"].route_roles,
            "Keep unsent comments and attachments back from an item's actions, or let them go again",
            None,
            make_serializer(
                "LeaveOut",
                comments=row_ids(source="comment_ids", required=False),
                attachments=row_ids(source="attachment_ids", required=False),
                is_left_out=flag(default=True),
            ),
        ),
    ),
    api_route(
        "transmittals/attachments/",
        "attachment_add",
        post=Operation(
            _attach,
            OWNERS_SIDE,
            "Attach a file to a review. A PDF's annotations join the markup where its pages match",
            make_serializer(
                "AttachedFile",
                attachment=AttachmentSerializer(),
                markup_added=read_only_int(),
                message=read_only_text(),
            ),
            make_serializer("NewAttachment", file=row_id(source="file_id"), upload=serializers.FileField()),
        ),
    ),
    api_route(
        "transmittals/attachments/<int:pk>/withdraw/",
        "attachment_withdraw",
        post=Operation(
            lambda actor, pk: attachments.withdraw_attachment(actor=actor, attachment_id=pk),
            OWNERS_SIDE,
            "Withdraw an unsent attachment",
        ),
    ),
    api_route(
        "transmittals/attachments/<int:pk>/download/",
        "attachment_download",
        get=Operation(_download_attachment, TEAM, "Download an attachment", is_raw=True),
    ),
    api_route(
        "transmittals/copies/<int:pk>/download/",
        "reviewedcopy_download",
        get=Operation(_download_copy, TEAM, "Download a reviewed copy", is_raw=True),
    ),
]
