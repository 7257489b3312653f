"""Whether the portal can do its work, for start-up and for a load balancer."""

from collections.abc import Callable

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from huey.contrib.djhuey import HUEY


def _database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


def probes() -> dict[str, tuple[str, Callable[[], object]]]:
    """Each part, with the setting that names it."""
    own = "PORTAL_DATA_DIR"
    return {
        "database": ("DATABASE_URL" if settings.DATABASE_URL else own, _database),
        "store": ("S3_BUCKET" if settings.S3_BUCKET else own, default_storage.probe),  # type: ignore[attr-defined]
        "queue": ("REDIS_URL" if settings.REDIS_URL else own, HUEY.pending_count),
    }


def faults(*parts: str) -> dict[str, str]:
    """Of these parts, or of all."""
    found = {}
    for part, (setting, probe) in probes().items():
        if parts and part not in parts:
            continue
        try:
            probe()
        except Exception as error:
            found[part] = f"{setting}: the {part} cannot be reached ({' '.join(str(error).split())[:200]})."
    return found
