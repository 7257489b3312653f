"""Serves downloads that the caller has authorised, and records who downloaded each file."""

import re
from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from typing import IO

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpResponse, HttpResponseRedirect, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.http import content_disposition_header

from documents.access import visible_versions
from documents.backends import backend
from documents.inspecting.formats import suffix_of
from documents.inspecting.inspection import require_clean_scan
from documents.models import Download, StoredFile, Version
from documents.storage import storage_key, translate_store_errors
from portal.models import Walled
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EDITORS, TEAM, Role, Side
from portal.web.routes import ProjectRequest

# Types that a browser displays without running scripts in our origin. All others are sent as attachments.
_INLINE = {".pdf": "application/pdf", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg"}
# A PDF viewer fetches one file in many requests. Requests within this period count as one download.
_REPEAT_WINDOW = timedelta(minutes=10)
# A download holds a few blocks in memory for as long as its client takes.
_BLOCK = 256 << 10


def download(
    request: ProjectRequest, file: StoredFile, *, inline: bool = False, through_portal: bool = False
) -> HttpResponseBase:
    """Stream the file, or redirect to a short-lived signed URL where the store can make one. Both can be resumed.

    With `through_portal` it is always streamed.
    """
    require_clean_scan(file)
    shown_as = _INLINE.get(suffix_of(file.filename))
    content_type = shown_as or "application/octet-stream"
    name = "".join(filter(str.isprintable, file.filename)) or "file"
    disposition = content_disposition_header(not (inline and shown_as), name) or "attachment"
    key, store = storage_key(file.project, file.sha256), backend()
    headers = {"ResponseContentType": content_type, "ResponseContentDisposition": disposition}
    response: HttpResponseBase
    with translate_store_errors(file.filename):
        # A signed URL is valid for one HTTP method, so a HEAD request cannot be redirected to it.
        may_redirect = settings.SIGNED_DOWNLOADS and request.method == "GET" and not through_portal
        if url := may_redirect and store.signed_url("get_object", settings.SIGNED_URL_SECONDS, Key=key, **headers):
            if not store.exists(key):
                raise FileNotFoundError(key)
            response = HttpResponseRedirect(url)
        else:
            response = _streamed(request, file, key, content_type)
            response["Content-Disposition"] = disposition
    response["Cache-Control"] = "private, no-store"
    if request.method == "GET":
        _record_download(request.actor, file)
    return response


def _streamed(request: ProjectRequest, file: StoredFile, key: str, content_type: str) -> HttpResponseBase:
    headers, first, last, status = {"ETag": f'"{file.sha256}"', "Accept-Ranges": "bytes"}, 0, file.size - 1, 200
    found = re.fullmatch(r"bytes=(\d{1,18})?-(\d{1,18})?", request.headers.get("Range", ""), re.ASCII)
    if found and any(found.groups()) and request.headers.get("If-Range", headers["ETag"]) == headers["ETag"]:
        first = int(found[1]) if found[1] else max(0, file.size - int(found[2]))
        last = min(int(found[2]) if found[1] and found[2] else last, last)
        if first > last:
            return HttpResponse(status=416, headers={"Content-Range": f"bytes */{file.size}"})
        headers["Content-Range"], status = f"bytes {first}-{last}/{file.size}", 206
    headers["Content-Length"] = str(last - first + 1)
    body = _ByteRange(backend().stream(key, first), last - first + 1)
    return StreamingHttpResponse(body, content_type, status, headers=headers)


class _ByteRange:
    """Streams a byte range of a file. It is not a generator, because one that never starts would not close the file."""

    def __init__(self, source: IO[bytes], length: int) -> None:
        self.source, self.length, self.close = source, length, source.close

    def __iter__(self) -> Iterator[bytes]:
        with closing(self.source):
            while self.length and (chunk := self.source.read(min(_BLOCK, self.length))):
                self.length -= len(chunk)
                yield chunk


def _side_for(actor: Actor, file: StoredFile) -> str:
    """The side that may see the record of this download, or an empty string for the whole team.

    The identities of suppliers, reviewers and bidders are private, and so are files that have not been shared.
    """
    if actor.has(frozenset({Role.BIDDER})) and not actor.has(TEAM):
        return Side.ADMIN
    if (
        Role.REVIEWER in actor.roles
        and not actor.is_operator
        and isinstance(file, Version)
        and file.document.is_controlled
    ):
        return Side.OWNER
    is_private = isinstance(file, Walled) and not (isinstance(file, Version) and file.number)
    return actor.side if is_private or not actor.has(EDITORS) else ""


def _record_download(actor: Actor, file: StoredFile) -> None:
    version = file if isinstance(file, Version) else None
    values = {"who": str(actor), "filename": file.filename, "content_hash": file.sha256, "version": version}
    if not Download.objects.filter(at__gt=timezone.now() - _REPEAT_WINDOW, **values).exists():
        Download.objects.create(project=actor.project, side=_side_for(actor, file), company=actor.company, **values)


def visible_downloads(actor: Actor) -> QuerySet[Download]:
    rows = Download.objects.filter(Q(side="") | actor.own_side_filter()).select_related("version__document", "company")
    return rows.filter(Q(version=None) | Q(version__in=visible_versions(actor)))
