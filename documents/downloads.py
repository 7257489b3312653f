"""Answering a download that the caller has authorised."""

from pathlib import PurePosixPath

from django.conf import settings
from django.core.files.storage import default_storage
from django.http import FileResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header
from storages.backends.s3 import S3Storage

from documents.models import StoredFile
from documents.storage import key_of, reaching_store

# Types that a browser shows without running anything in our origin. All else is only offered for saving.
_INLINE = {".pdf": "application/pdf", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg"}


def download(file: StoredFile, *, inline: bool = False) -> HttpResponseBase:
    """Stream the file, or redirect to a short-lived signed URL where the store can make one."""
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
            response = FileResponse(default_storage.open(key), content_type=content_type)
            response["Content-Disposition"] = disposition
    response["Cache-Control"] = "private, no-store"
    return response
