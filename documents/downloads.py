"""Answering a download that the caller has authorised."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from django.conf import settings
from django.core.files.storage import default_storage
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseRedirect, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header
from storages.backends.s3 import S3Storage

from documents.models import StoredFile
from documents.storage import key_of, reaching_store

# Types that a browser shows without running anything in our origin. All else is only offered for saving.
_INLINE = {".pdf": "application/pdf", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg"}


def download(file: StoredFile, *, inline: bool = False, request: HttpRequest | None = None) -> HttpResponseBase:
    """Stream the file, or redirect to a short-lived signed URL where the store can make one.

    With the `request`, a download that broke off can be resumed.
    """
    shown_as = _INLINE.get(PurePosixPath(file.filename).suffix.lower())
    content_type = shown_as or "application/octet-stream"
    name = "".join(filter(str.isprintable, file.filename)) or "file"
    disposition = content_disposition_header(not (inline and shown_as), name) or "attachment"
    key = key_of(file.project, file.sha256)
    response: HttpResponseBase
    with reaching_store(file.filename):
        if isinstance(default_storage, S3Storage) and settings.SIGNED_DOWNLOADS:
            if not default_storage.exists(key):
                raise FileNotFoundError(key)
            headers = {"ResponseContentType": content_type, "ResponseContentDisposition": disposition}
            response = HttpResponseRedirect(default_storage.url(key, headers, expire=settings.SIGNED_URL_SECONDS))
        else:
            response = _streamed(file, key, content_type, request)
            response["Content-Disposition"] = disposition
    response["Cache-Control"] = "private, no-store"
    return response


def _streamed(file: StoredFile, key: str, content_type: str, request: HttpRequest | None) -> HttpResponseBase:
    headers = {"ETag": f'"{file.sha256}"', "Accept-Ranges": "bytes"} if request else {}
    asked = request.headers if request else {}
    found = re.fullmatch(r"bytes=(\d{1,18})?-(\d{1,18})?", asked.get("Range", ""), re.ASCII)
    if not (found and any(found.groups())) or asked.get("If-Range", headers["ETag"]) != headers["ETag"]:
        return FileResponse(default_storage.open(key), content_type=content_type, headers=headers)
    first = int(found[1]) if found[1] else max(0, file.size - int(found[2]))
    last = min(int(found[2]) if found[1] and found[2] else file.size, file.size - 1)
    if first > last:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{file.size}"})
    headers |= {"Content-Range": f"bytes {first}-{last}/{file.size}", "Content-Length": str(last - first + 1)}
    return StreamingHttpResponse(_part(default_storage.open(key), first, last + 1), content_type, 206, headers=headers)


def _part(source: IO[bytes], start: int, end: int) -> Iterator[bytes]:
    with source:
        source.seek(start)
        while chunk := source.read(min(1 << 20, end - source.tell())):
            yield chunk
