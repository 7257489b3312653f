"""The files that a transmittal's pages show to one person, with their comments and attachments."""

from functools import cached_property
from typing import Any

from django.db.models import Q
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse

from handover.forms.submittals.review import CommentForm
from handover.models import Attachment, Comment, RegisterItem, Transmittal, TransmittedFile
from handover.models.reviewing.comments import comment_lines
from handover.services.reviewing.attachments import visible_attachments
from handover.services.reviewing.comments import earlier_comments, earlier_files, visible_comments
from handover.services.reviewing.results import file_results
from handover.services.submittals.release import current_files
from handover.services.submittals.rights import OWNERS_SIDE
from handover.services.submittals.transitions import available_steps
from handover.views.reviewing.markup import _feed, _feed_response, _layer_settings
from portal.tenancy.actors import Actor
from portal.web.routes import ProjectRequest


class _FilesInReview:
    def __init__(self, actor: Actor, transmittal: Transmittal, file_id: str | None) -> None:
        self.actor, self.transmittal = actor, transmittal
        self.item: RegisterItem = transmittal.item
        self.is_latest = transmittal == self.item.transmittals.last()
        # The latest revision also shows the files that were not sent again, since an action on the whole covers them.
        self.files = list(current_files(self.item) if self.is_latest else transmittal.files.all())
        self.files = self.files or list(current_files(self.item))
        named = [file for file in self.files if str(file.pk) == file_id]
        own = [file for file in self.files if file.transmittal_id == transmittal.pk]
        self.file = (named or [file for file in own if not file.action] or own or self.files)[0]
        self.steps = available_steps(actor, self.item) if self.is_latest else {}

    def page_url(self, page: str = "detail", file: TransmittedFile | None = None) -> str:
        return f"{self.transmittal.url(page)}?file={(file or self.file).pk}"

    @property
    def may_comment(self) -> bool:
        return "comment" in self.steps and not self.actor.project.archived_at

    @cached_property
    def comments(self) -> list[Comment]:
        return list(visible_comments(self.actor).filter(file__in=self.files).select_related("action"))

    @cached_property
    def attachments(self) -> list[Attachment]:
        about = Q(file__in=self.files) | Q(file=None, transmittal=self.transmittal)
        return list(visible_attachments(self.actor).filter(about).select_related("author"))

    @cached_property
    def earlier(self) -> list[Comment]:
        return list(earlier_comments(self.file))

    def feed(self) -> dict[str, Any]:
        contractors = visible_comments(self.actor).filter(file=self.file.replaces_id, transmittal__isnull=False)
        comments = [*self.comments, *self.earlier, *(contractors if self.file.replaces_id else ())]
        return _feed(self.actor, comments, self.attachments, is_open=self.may_comment)

    def layer_context(self) -> dict[str, Any]:
        """What the review and compare pages share."""
        replaced = self.file.replaces
        settings: dict[str, Any] = {
            "file": self.file.pk,
            "replaces": self.file.replaces_id,
            "files": {file.pk: str(file) for file in self.files},
            "feedUrl": self.page_url("feed"),
            "leaveOutUrl": reverse("api_registeritem_leave_out", args=[self.actor.project.slug, self.item.pk]),
            "mayAdd": self.may_comment,
            "scope": f"transmittal-{self.transmittal.pk}",
        }
        return {
            "title": self.item.name,
            "transmittal": self.transmittal,
            "item": self.item,
            "file": self.file,
            "is_inside": self.actor.has(OWNERS_SIDE),
            "earlier_comments": comment_lines(self.earlier),
            "earlier_results": file_results(earlier_files(self.file)) if replaced else [],
            "is_unchanged": bool(replaced and replaced.version.sha256 == self.file.version.sha256),
            "comment_form": CommentForm(auto_id="comment_%s") if self.may_comment else None,
            "comment_url": self.page_url("comment"),
            "layer": _layer_settings(self.actor, self.feed(), **settings),
        }


def transmittal_feed(request: ProjectRequest, pk: int) -> HttpResponseBase:
    transmittal = get_object_or_404(Transmittal.objects.select_related("item"), pk=pk)
    return _feed_response(request, _FilesInReview(request.actor, transmittal, request.GET.get("file")).feed())
