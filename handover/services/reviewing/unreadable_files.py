"""Finds the PDFs that a reviewer could not open, because they need a password or are damaged."""

from collections.abc import Iterable
from contextlib import suppress

from django.utils.translation import gettext

from documents.inspecting import scanning
from documents.inspecting.formats import suffix_of
from documents.inspecting.inspection import request_inspection, require_clean_scan
from documents.inspecting.previews import page_sizes
from documents.models import Inspection, Preview, Version
from portal.errors import Refused

_LOCKED, _DAMAGED = "needs a password", "is damaged"


def _pdfs(versions: Iterable[Version]) -> list[Version]:
    return [version for version in versions if suffix_of(version.filename) == ".pdf"]


def _try_opening(versions: Iterable[Version]) -> None:
    """Open each PDF now, while the person who uploaded it is still here. Call this outside any transaction."""
    for version in _pdfs(versions):
        # If the scanner or the parsers are busy, the worker's inspection finds the fault later.
        with suppress(Refused):
            if scanning.is_pending(inspection := request_inspection(version)):
                scanning.scan(inspection, version.filename)
            require_clean_scan(version)
            page_sizes(version)


def unreadable_warnings(versions: Iterable[Version]) -> dict[int, str]:
    """A warning for each PDF that is known not to open, by the version's id."""
    pdfs = _pdfs(versions)
    wanted = {"content_hash__in": {version.sha256 for version in pdfs}, "fault__in": (_LOCKED, _DAMAGED)}
    faults: dict[str, str] = {}
    for rows in (Inspection.objects.filter(**wanted), Preview.objects.filter(**wanted)):
        faults |= dict(rows.values_list("content_hash", "fault"))
    messages = {
        _LOCKED: gettext("“{name}” needs a password, so the reviewer cannot open it. Use a copy with no password."),
        _DAMAGED: gettext("“{name}” is damaged, so the reviewer cannot open it. Save or download it again."),
    }
    return {each.pk: messages[faults[each.sha256]].format(name=each.filename) for each in pdfs if each.sha256 in faults}
