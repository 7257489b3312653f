"""Drafts: the files and product data prepared for a submittal, until the contractor transmits them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext

from documents import services as vault
from documents.models import State, Version
from documents.storage import Blob
from documents.uploading.file_checks import NamedFile
from handover.models import Assignment, Draft, RegisterItem
from handover.models.product_data import product_data_rows
from handover.services.reviewing.unreadable_files import _try_opening
from handover.services.submittals.assignments import (
    UploadLinkPaths,
    get_open_request,
    has_lost_access,
    log_for_contractor,
    open_assignments,
    open_requests_for,
    pending_draft_for,
    send_request_email,
    starting_product,
)
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from handover.services.submittals.transitions import STEPS
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side
from portal.tenancy.scoping import in_project


def _store_uploads(actor: Actor, uploads: Sequence[NamedFile]) -> list[tuple[str, Blob]]:
    return [(name, vault.store_upload(actor=actor, file=file, filename=name)) for name, file in uploads]


def _add_files(actor: Actor, draft: Draft, files: list[tuple[str, Blob]]) -> list[Version]:
    """Returns each file's version, whether it is new or the draft already had it."""
    # Drop any other rights, so that even the operator's files are stored on the contractor's side.
    supplier = replace(actor, roles=actor.roles & ASSIGNEES, is_operator=False)
    versions = []
    for name, blob in files:
        if not (version := draft.versions.filter(filename=name, sha256=blob.sha256).first()):
            version = vault.add_version(actor=supplier, blob=blob, filename=name, controlled=True, logged=False)
            draft.versions.add(version)
            log_for_contractor(actor, "draft_added", draft.item, ("file", name))
        versions.append(version)
    return versions


def add_file_to_draft(*, actor: Actor, item_id: int, version: Version) -> None:
    """Add an uploaded file to a draft of the item: the contractor's own draft, or the one for an open request."""
    with actor.writing(ASSIGNEES):
        item: RegisterItem = current_items().get(pk=item_id)
        if actor.has(CONTRACTORS):
            draft = _own_draft(actor, item)
        elif assignment := open_requests_for(actor).filter(item=item).first():
            draft = _draft_for_request(actor, assignment)
        else:
            raise Refused(gettext("Your company has no open request for {item}.").format(item=item))
        _add_files(actor, draft, [(version.filename, Blob(version.sha256, version.size))])


def _own_draft(actor: Actor, item: RegisterItem) -> Draft:
    own = {"item": item, "company": actor.company, "state": Draft.State.TAKEN}
    return Draft.objects.filter(**own).first() or Draft.objects.create(
        project=actor.project, side=Side.CONTRACTOR, **own
    )


def _draft_for_request(actor: Actor, assignment: Assignment) -> Draft:
    return pending_draft_for(assignment) or Draft.objects.create(
        project=actor.project,
        side=Side.CONTRACTOR,
        company=assignment.company,
        item=assignment.item,
        product=starting_product(assignment),
    )


def archive_draft_file(actor: Actor, draft: Draft, version: Version) -> None:
    """Remove a file from a draft, and archive it in the vault. The caller must hold the project's lock."""
    draft.versions.remove(version)
    vault.set_state(actor, version, State.ARCHIVED, logged=False)


def save_draft(
    *,
    actor: Actor,
    assignment_id: int,
    uploads: Sequence[NamedFile] = (),
    product: dict[str, Any] | None = None,
    seen_product: dict[str, Any] | None = None,
    note: str = "",
    remove: Sequence[int] = (),
) -> Draft:
    """Add to the company's draft for a request. `remove` has the ids of the versions to remove.

    Only the values in `product` that differ from `seen_product` are saved, so as not to undo a colleague's changes.
    """
    actor.require(ASSIGNEES)
    files = _store_uploads(actor, uploads)
    with actor.writing(ASSIGNEES):
        draft = _draft_for_request(actor, get_open_request(actor, assignment_id))
        for version in draft.versions.filter(pk__in=remove):
            archive_draft_file(actor, draft, version)
            log_for_contractor(actor, "draft_removed", draft.item, ("file", version.filename))
        added = _add_files(actor, draft, files)
        new, seen = product or {}, seen_product or {}
        if changed := {key for key in new.keys() | seen.keys() if new.get(key) != seen.get(key)}:
            draft.product = {key: value for key, value in draft.product.items() if key not in changed}
            draft.product |= {key: new[key] for key in changed & new.keys()}
            log_for_contractor(actor, "product_data_given", draft.item, *product_data_rows(draft.product))
        draft.note = note
        draft.save()
    with in_project(actor.project):
        _try_opening(added)
    return draft


def add_own_files(*, actor: Actor, item_id: int, uploads: Sequence[NamedFile]) -> list[Version]:
    """Add the contractor's own files to an item, and return them. They go into a draft that is already accepted."""
    actor.require(CONTRACTORS)
    files = _store_uploads(actor, uploads)
    with actor.writing(CONTRACTORS):
        added = _add_files(actor, _own_draft(actor, current_items().get(pk=item_id)), files)
    with in_project(actor.project):
        _try_opening(added)
    return added


def remove_file(*, actor: Actor, draft_id: int, version_id: int) -> None:
    """Remove a file from an accepted draft, so that it is not transmitted."""
    with actor.writing(CONTRACTORS):
        draft = _draft_in_state(draft_id, [Draft.State.TAKEN])
        for version in draft.versions.filter(pk=version_id):
            archive_draft_file(actor, draft, version)
            log_for_contractor(actor, "draft_removed", draft.item, ("file", version.filename))
        if not (draft.product or draft.versions.exists()):
            Draft.objects.filter(pk=draft.pk).update(state=Draft.State.TRANSMITTED)


def _draft_in_state(draft_id: int, states: Sequence[str]) -> Draft:
    draft = Draft.objects.select_related("item").get(pk=draft_id)
    if draft.state not in states:
        raise Refused(gettext("This draft is already {state}.").format(state=draft.get_state_display().lower()))
    return draft


def accept_draft(*, actor: Actor, draft_id: int) -> None:
    """Accept a draft, so that the contractor can transmit it. This completes the company's open requests for it."""
    with actor.writing(CONTRACTORS):
        draft = _draft_in_state(draft_id, Draft.WITH_SUPPLIER)
        draft.state = Draft.State.TAKEN
        draft.save()
        open_assignments().filter(item=draft.item, company=draft.company).update(state=Assignment.State.COMPLETED)
        log_for_contractor(actor, "draft_taken", draft.item, ("from", str(draft.company or "")))


def return_draft(*, actor: Actor, draft_id: int, note: str) -> UploadLinkPaths:
    """Return a draft to its company, and reopen the request for the people who were assigned."""
    if not note:
        raise ValidationError({"note": gettext("Describe what needs to be changed.")})
    with actor.writing(CONTRACTORS):
        draft = _draft_in_state(draft_id, [Draft.State.OPEN, Draft.State.SENT, Draft.State.TAKEN])
        assignments = draft.item.assignments.filter(company=draft.company)
        by_email = {
            each.email: each for each in assignments.filter(state__in=[*Assignment.LIVE, Assignment.State.COMPLETED])
        }
        by_email = {email: each for email, each in by_email.items() if not has_lost_access(each)}
        if not by_email or not STEPS["assign"].is_possible(draft.item):
            raise Refused(gettext("There is no request to reopen. Assign the item to someone first."))
        if (newer := pending_draft_for(assignments[0])) and newer != draft:
            raise Refused(
                gettext("This draft cannot be returned, because {company} is working on a newer draft.").format(
                    company=draft.company
                )
            )
        draft.state, draft.return_note = Draft.State.RETURNED, note
        draft.save()
        log_for_contractor(actor, "draft_returned", draft.item, ("to", str(draft.company)), ("note", note))
        links: UploadLinkPaths = {}
        for assignment in by_email.values():
            assignment.state, assignment.assigned_at = Assignment.State.OPEN, timezone.now()
            assignment.save()
            links |= send_request_email(
                actor,
                [assignment],
                gettext("{actor} has returned your draft").format(actor=actor.company or actor),
                note,
            )
    return links
