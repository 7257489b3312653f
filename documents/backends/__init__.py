"""The two stores, with one set of operations: Django's, and those that streams and uploads in parts need."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, cast

from django.core.files.storage import storages

if TYPE_CHECKING:
    from documents.backends.bucket import BucketStorage
    from documents.backends.disk import DiskStorage

CHUNK = 1 << 20
STAGING = "staging/"


@dataclass(frozen=True)
class Entry:
    key: str
    size: int
    changed_at: datetime


def backend() -> "DiskStorage | BucketStorage":
    return cast("DiskStorage | BucketStorage", storages["default"])
