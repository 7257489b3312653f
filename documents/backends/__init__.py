"""The disk and S3 storage backends. Both offer Django's storage API, plus streaming and multipart uploads."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, cast

from django.core.files.storage import storages

from portal.errors import Refused

if TYPE_CHECKING:
    from documents.backends.bucket import BucketStorage
    from documents.backends.disk import DiskStorage

CHUNK = 1 << 20
STAGING = "staging/"


class UploadPurged(Refused):
    """The store has discarded an unfinished upload and its parts, as MinIO does after a day."""


@dataclass(frozen=True)
class StoreEntry:
    key: str
    size: int
    changed_at: datetime


def backend() -> "DiskStorage | BucketStorage":
    return cast("DiskStorage | BucketStorage", storages["default"])
