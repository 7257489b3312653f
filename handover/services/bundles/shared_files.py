"""One file can answer several items. Each draft gets a version of its own, and the vault stores the file once."""

from collections.abc import Sequence

from django.utils.translation import gettext

from documents.models import Version
from documents.storage import Blob
from handover.models import Assignment, Comment, Draft, RegisterItem
from handover.services.notices import _one_notice_each
from handover.services.submittals.assignments import (
    complete_request,
    get_open_request,
    open_assignments,
    pending_draft_for,
)
from handover.services.submittals.drafts import _add_files, _draft_for_request, _own_draft
from handover.services.submittals.rights import ASSIGNEES
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side
from portal.tenancy.scoping import project_url


def _copy_files(actor: Actor, draft: Draft, versions: Sequence[Version]) -> list[Version]:
    return _add_files(actor, draft, [(each.filename, Blob(each.sha256, each.size)) for each in versions])


def share_draft_files(
    *, actor: Actor, assignment_id: int, other_ids: Sequence[int], version_ids: Sequence[int] | None = None
) -> None:
    """Add files of one request's draft, by default all, to the company's drafts for its other open requests."""
    with actor.writing(ASSIGNEES):
        draft = pending_draft_for(get_open_request(actor, assignment_id))
        versions = list(draft.versions.order_by("pk")) if draft else []
        if not (versions := [each for each in versions if version_ids is None or each.pk in version_ids]):
            raise Refused(gettext("Add or select the file that answers the other requests."))
        for pk in other_ids:
            _copy_files(actor, _draft_for_request(actor, get_open_request(actor, pk)), versions)


def complete_requests(*, actor: Actor, assignment_ids: Sequence[int], note: str = "") -> None:
    """Send the drafts for several requests to the contractor, who gets one e-mail."""
    with actor.writing(ASSIGNEES):
        ids = list(dict.fromkeys(assignment_ids))
        if len(ids) == 1:
            complete_request(actor=actor, assignment_id=ids[0], note=note)
            return
        summary = gettext("{actor} completed {count} requests").format(actor=actor, count=len(ids))
        with _one_notice_each(actor, f"{project_url('registeritem_list')}?show=drafts", summary):
            for pk in ids:
                complete_request(actor=actor, assignment_id=pk, note=note)


def _copy_for_contractor(actor: Actor, version: Version, source: Draft, item: RegisterItem) -> Version:
    """Put another item's file, with the contractor's markup, into an accepted draft. The caller holds the lock.

    The file's supplier gets this item's result only if they were asked for this item too.
    """
    asked = item.assignments.filter(company=source.company, state__in=[*Assignment.LIVE, Assignment.State.COMPLETED])
    if asked.exists():
        values = {"item": item, "company": source.company, "state": Draft.State.TAKEN}
        draft = Draft.objects.filter(**values).first()
        draft = draft or Draft.objects.create(project=actor.project, side=Side.CONTRACTOR, **values)
        if not item.drafts.filter(company=source.company, state__in=Draft.WITH_SUPPLIER).exists():
            open_assignments().filter(item=item, company=source.company).update(state=Assignment.State.COMPLETED)
    else:
        draft = _own_draft(actor, item)
    (copy,) = _copy_files(actor, draft, [version])
    markup = Comment.objects.filter(file=None, withdrawn_at=None)
    if not markup.filter(draft_file=copy).exists():
        rows = markup.filter(draft_file=version).values("side", "page", "text", "markup", "by", "author_id")
        Comment.objects.bulk_create(Comment(project=actor.project, draft_file=copy, **each) for each in rows)
    return copy
