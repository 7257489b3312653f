"""What the pages say about the files in a draft."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.db.models import Count

from documents.inspecting.formats import is_pdf_or_picture_name
from documents.models import Version
from handover.models import Comment
from handover.services.reviewing.unreadable_files import unreadable_warnings
from portal.web.routes import ProjectRequest


def _draft_file_facts(versions: Sequence[Version]) -> dict[int, dict[str, Any]]:
    """For the contractor's pages, by the version's id: any warning, and the markup that will be transmitted."""
    warnings = unreadable_warnings(versions)
    markup = Comment.objects.filter(draft_file__in=versions, file=None, withdrawn_at=None).order_by()
    counts = dict(markup.values_list("draft_file").annotate(Count("pk")))
    return {
        version.pk: {
            "version": version,
            "warning": warnings.get(version.pk, ""),
            "markup_count": counts.get(version.pk, 0),
            "can_mark_up": is_pdf_or_picture_name(version.filename) and version.pk not in warnings,
        }
        for version in versions
    }


def _warn_of_unreadable(request: ProjectRequest, versions: Sequence[Version]) -> bool:
    """Add a message for each file that a reviewer could not open. Returns whether there are any."""
    warnings = unreadable_warnings(versions)
    for warning in warnings.values():
        messages.warning(request, warning)
    return bool(warnings)
