"""What a file must pass before it is stored."""

from typing import IO

from django.db.models import Sum

from documents import formats
from documents.models import Inspection, Upload
from portal.errors import Refused
from portal.limits import LIMITS


def check_size(name: str, size: int) -> None:
    if not size:
        raise Refused(f"“{name}” is empty.")
    if size > LIMITS.upload_mb << 20:
        raise Refused(f"“{name}” has {size >> 20:,} MB; the limit for one file is {LIMITS.upload_mb:,} MB.")


def used_space() -> int:
    """Identical files count once. One that is on its way counts already."""
    arriving = Upload.objects.filter(state__in=[Upload.State.OPEN, Upload.State.SENT])
    return sum(rows.aggregate(size=Sum("size"))["size"] or 0 for rows in (Inspection.objects.all(), arriving))


def check_room(name: str, size: int) -> None:
    if used_space() + size > LIMITS.project_mb << 20:
        raise Refused(
            f"“{name}” does not fit: the project may hold {LIMITS.project_mb:,} MB. Ask the portal's operator for more."
        )


def check_content(name: str, file: IO[bytes]) -> None:
    from documents.previews import pixels_of

    file.seek(0)
    format = formats.format_of(file.read(formats.HEAD))
    if why := formats.contradiction(name, format):
        raise Refused(f"“{name}” {why}. Give it its own extension, or save it again.")
    file.seek(0)
    if format in formats.PICTURES and (pixels := pixels_of(file)) > LIMITS.megapixels * 10**6:
        raise Refused(f"“{name}” has {pixels // 10**6:,} megapixels; the limit is {LIMITS.megapixels}.")
    file.seek(0)
