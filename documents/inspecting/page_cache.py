"""Keeps the page sizes and page images of the files that people view, and the cause if a file cannot be shown.

This runs in requests. So only one request at a time works on a file, and a file that hit a limit is not tried again.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.db.models import Q, Sum
from django.utils import timezone
from django.utils.translation import gettext

from documents.models import Inspection, PageImage, Preview, StoredFile
from documents.storage import readable_path
from portal.conf.limits import LIMITS
from portal.errors import Refused, Unavailable
from portal.files import pages
from portal.files.parsing import Budget, OverLimit, ParserFailed, _page_budget, run_parser
from portal.tenancy.scoping import in_project

# A request waits for another's work on the same file only until that work is this old.
_PATIENCE_SECONDS = 2.0
_POLL_SECONDS = 0.05
# The next pages are drawn while the file is at hand, since each fetch from a bucket copies all of it.
_PAGES_AHEAD, _SECONDS_AHEAD = 15, 0.5


def _not_viewable(fault: str) -> str:
    return gettext("This file cannot be shown here: it {why}. Open the original.").format(why=fault)


def _preview_of(file: StoredFile) -> Preview:
    preview, _ = Preview.objects.get_or_create(project=file.project, content_hash=file.sha256)
    if not preview.fault:
        preview.fault = (
            Inspection.objects.filter(content_hash=file.sha256).values_list("fault", flat=True).first() or ""
        )
    return preview


def _measured(file: StoredFile) -> Preview:
    """The file's preview, which then has its page sizes or a fault."""
    with in_project(file.project):
        preview = _preview_of(file)
        with _turn(file, preview, lambda: preview.sizes is not None) as path:
            if path:
                found = _parse(file, preview, pages._measure_pages, path)
                if isinstance(found, str):
                    preview.fault = found
                else:
                    preview.sizes = found
                preview.save(update_fields=["sizes", "fault"])
        return preview


def _image(file: StoredFile, number: int, box: tuple[int, int]) -> bytes:
    with in_project(file.project):
        preview = _preview_of(file)
        stored = preview.images.filter(number=number).values_list("jpeg", flat=True)
        with _turn(file, preview, stored.exists) as path:
            image = _draw(file, preview, path, number, box) if path else stored.first()
    if image is None:
        raise Refused(_not_viewable(preview.fault)) if preview.fault else _busy()
    if not image:
        raise Refused(gettext("Page {number} cannot be shown here. Open the original.").format(number=number))
    return bytes(image)


def _busy() -> Unavailable:
    return Unavailable(gettext("This file's pages are being prepared. Try again in a moment."))


@contextmanager
def _turn(file: StoredFile, preview: Preview, is_done: Callable[[], bool]) -> Iterator[Path | None]:
    """Claim the file and yield its path. Yield None if the work is already done, or the file has a fault."""
    row, give_up_at = Preview.objects.filter(pk=preview.pk), time.monotonic() + 2 * _PATIENCE_SECONDS
    while not (preview.fault or is_done()):
        now = timezone.now()
        # The claim of a process that was killed runs out.
        expired = now - timedelta(seconds=LIMITS.page_seconds + 120)
        if preview.claimed_at and preview.claimed_at > expired:
            if (now - preview.claimed_at).total_seconds() > _PATIENCE_SECONDS or time.monotonic() > give_up_at:
                raise _busy()
            time.sleep(_POLL_SECONDS)
        elif row.filter(Q(claimed_at=None) | Q(claimed_at__lte=expired)).update(claimed_at=now):
            try:
                # Another request may have finished the work just before the claim.
                preview.refresh_from_db()
                if preview.fault or is_done():
                    break
                with readable_path(file.project, file.sha256, file.filename) as path:
                    yield path
                return
            finally:
                row.filter(claimed_at=now).update(claimed_at=None)
        preview.refresh_from_db()
    yield None


def _parse(file: StoredFile, preview: Preview, function: Callable[..., Any], *arguments: Any) -> Any:
    """Run the parser. If it hits a limit or crashes, mark the file and return the cause."""
    try:
        return run_parser(file.filename, _page_budget(_PATIENCE_SECONDS), function, *arguments)
    except (OverLimit, ParserFailed) as error:
        preview.fault = error.why if isinstance(error, OverLimit) else "is damaged"
    preview.save(update_fields=["fault"])
    Inspection.objects.filter(content_hash=file.sha256, fault="").update(fault=preview.fault)
    return preview.fault


def _draw(file: StoredFile, preview: Preview, path: Path, number: int, box: tuple[int, int]) -> bytes | None:
    found = _parse(file, preview, pages._draw_page, path, number, box)
    if preview.fault:
        return None
    images = {number: b"" if isinstance(found, str) else found}
    ahead = set(range(number + 1, min(number + _PAGES_AHEAD, len(preview.sizes or ())) + 1))
    if ahead := ahead - set(preview.images.filter(number__in=ahead).values_list("number", flat=True)):
        # A failure here is no verdict on the file. The page gets its full time when someone asks for it.
        with suppress(Refused):
            budget = Budget(1, LIMITS.document_memory_mb, patience=0)
            images |= run_parser(file.filename, budget, pages._draw_pages, path, sorted(ahead), box, _SECONDS_AHEAD)
    PageImage.objects.bulk_create(
        [PageImage(project=file.project, preview=preview, number=n, size=len(b), jpeg=b) for n, b in images.items()],
        ignore_conflicts=True,
    )
    _drop_oldest_images()
    return images[number]


def _drop_oldest_images() -> None:
    excess = (PageImage.objects.aggregate(total=Sum("size"))["total"] or 0) - (LIMITS.page_cache_mb << 20)
    for pk, size in PageImage.objects.order_by("pk").values_list("pk", "size") if excess > 0 else ():
        if (excess := excess - size) <= 0:
            PageImage.objects.filter(pk__lte=pk).delete()
            return
