"""What the markup layer's scripts start from, and the feed from which they learn of colleagues' changes."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.cache import get_conditional_response

from handover.models import Attachment, Comment
from handover.services.reviewing.attachments import may_withdraw
from handover.services.reviewing.comments import may_change, shown_author
from handover.services.submittals.rights import OWNERS_SIDE
from portal.generic.display import format_value
from portal.tenancy.actors import Actor


def _comment_data(actor: Actor, comment: Comment, is_open: bool) -> dict[str, Any]:
    return {
        "id": comment.pk,
        "file": comment.file_id or comment.draft_file_id,
        "page": comment.page,
        "text": comment.text,
        "markup": comment.markup,
        "by": shown_author(actor, comment),
        "at": format_value(comment.at),
        "side": comment.side,
        "isSent": comment.is_sent,
        "mayChange": is_open and may_change(actor, comment),
        "checkedBy": comment.checked_by if actor.has(OWNERS_SIDE) else "",
        "number": comment.number if comment.action_id else None,
        "goesByDefault": comment.goes_by_default,
    }


def _attachment_data(actor: Actor, attachment: Attachment) -> dict[str, Any]:
    data = {
        "id": attachment.pk,
        "file": attachment.file_id,
        "name": attachment.filename,
        "url": attachment.url("download"),
        "isSent": bool(attachment.action_id),
    }
    if not actor.has(OWNERS_SIDE):
        return data
    return data | {
        "by": attachment.by,
        "isMerged": attachment.is_merged,
        "goesByDefault": attachment.goes_by_default,
        "sendingNote": attachment.sending_note,
        "isCleaned": bool(attachment.cleaned_sha256),
        "mayWithdraw": may_withdraw(actor, attachment),
    }


def _feed(
    actor: Actor, comments: Iterable[Comment], attachments: Iterable[Attachment] = (), *, is_open: bool
) -> dict[str, Any]:
    """`is_open` says whether the actor may add to the markup."""
    return {
        "comments": [_comment_data(actor, comment, is_open) for comment in comments],
        "attachments": [_attachment_data(actor, attachment) for attachment in attachments],
    }


def _feed_response(request: HttpRequest, feed: dict[str, Any]) -> HttpResponseBase:
    """A page asks every few seconds, so an unchanged feed is not sent again."""
    response = JsonResponse(feed, headers={"Cache-Control": "private, no-cache"})
    response["ETag"] = f'"{hashlib.sha256(response.content).hexdigest()[:32]}"'
    return get_conditional_response(request, response["ETag"], response=response) or response


def _layer_settings(actor: Actor, feed: dict[str, Any], *, is_draft: bool = False, **settings: Any) -> str:
    """The JSON that static/handover/markup/store.js reads."""

    def api(name: str, *ids: int) -> str:
        return reverse(f"api_{name}", args=[actor.project.slug, *ids])

    urls = {verb: api(f"comment_{verb}", 0) for verb in ("change", "withdraw", "restore", "check")}
    urls |= {"add": api("draft_markup" if is_draft else "comment_add")}
    urls |= {"attach": api("attachment_add"), "detach": api("attachment_withdraw", 0)}
    person = {"name": str(actor), "person": actor.user and actor.user.pk}
    return json.dumps({"feed": feed, "urls": urls, "isDraft": is_draft} | person | settings)


def _probe_response(request: HttpRequest) -> HttpResponse | None:
    """A script that posts a form follows its redirect only to learn the address. The messages wait for the browser."""
    if request.method == "GET" and "X-Form-Script" in request.headers:
        return HttpResponse(status=204, headers={"Cache-Control": "no-store"})
    return None
