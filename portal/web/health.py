"""Health checks of the database, file store and queue, for start-up and for load balancers."""

from collections.abc import Callable

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from huey.contrib.djhuey import HUEY


def _database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


def probes() -> dict[str, tuple[str, Callable[[], object]]]:
    """Map each component to the setting that configures it and the function that tests it."""
    local_setting = "PORTAL_DATA_DIR"
    return {
        "database": ("DATABASE_URL" if settings.DATABASE_URL else local_setting, _database),
        "store": ("S3_BUCKET" if settings.S3_BUCKET else local_setting, default_storage.probe),  # type: ignore[attr-defined]
        "queue": ("REDIS_URL" if settings.REDIS_URL else local_setting, HUEY.pending_count),
    }


def failed_probes(*parts: str) -> dict[str, str]:
    """Test the named components, or all of them, and return a message for each that fails."""
    found = {}
    for part, (setting, probe) in probes().items():
        if parts and part not in parts:
            continue
        try:
            probe()
        except Exception as error:
            found[part] = f"{setting}: the {part} cannot be reached ({' '.join(str(error).split())[:200]})."
    return found
