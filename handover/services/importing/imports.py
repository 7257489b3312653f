"""Importing a file into a project: upload, preview, then apply in one transaction."""

import zipfile
from collections.abc import Collection, Iterable
from contextlib import nullcontext
from dataclasses import asdict
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.bulk_versions import NewFile, add_versions
from documents.storage import Blob
from documents.uploading.file_checks import NamedFile, check_quota, check_quota_for_files
from handover.exchange.core.dataset import Dataset, FileContent, Outcome
from handover.exchange.merging.plan import MergePlan, plan_merge
from handover.exchange.package.records import documents_in
from handover.exchange.read import read_file
from handover.exchange.register.dates import complete_schedules, find_items_by_number
from handover.exchange.register.layout import LogLayout
from handover.exchange.tables.values import fold_name
from handover.models import Import, ImportFile, Register, RegisterItem
from handover.models.schema import EDITORS_OF, MODEL_OF
from handover.services.importing.apply import apply_changes, files_not_in_vault
from handover.services.importing.files import store_file, store_files
from handover.services.importing.model_options import model_options
from handover.services.importing.parsed_models import forget_parsed_model, keep_parsed_model, parsed_model
from handover.services.importing.previews import build_preview, fingerprint_of
from handover.services.importing.register_rules import (
    add_former_titles,
    contractors_locks,
    limit_changes,
    record_import,
)
from handover.services.operations.installation_warnings import add_installation_warnings, warn_about_replaced_values
from handover.services.records.snapshot import snapshot
from handover.services.records.withdrawal import withdraw_record
from handover.services.submittals.history import add_transmittal_history
from handover.services.submittals.register import import_locks
from handover.services.submittals.schedule import ask_for_concurrence
from handover.services.tracking.changes import is_limited
from portal.conf.limits import LIMITS
from portal.db.bulk import insert_columns
from portal.db.dumps import read_snapshot
from portal.errors import Refused
from portal.files.archives import iter_files, unpacked_size
from portal.progress import Progress, no_progress, stage_progress
from portal.tasks import start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EDITORS


def visible_imports(actor: Actor) -> QuerySet[Import]:
    return Import.objects.filter(actor.own_side_filter())


def start_import(
    *,
    actor: Actor,
    workbook: NamedFile,
    archive: NamedFile | None = None,
    folder: Iterable[NamedFile] = (),
    facility_name: str = "",
    dates_only: bool = False,
    day_first: bool | None = None,
    more_to_come: bool = False,
) -> Import:
    """Store the files and start a task that previews them. The project's records do not change yet.

    With `more_to_come`, the preview waits for the last call of `add_import_files`.
    """
    actor.require(EDITORS)
    folder = list(folder)
    _check_file_count(len(folder))
    check_quota_for_files(actor.project, [workbook, *filter(None, [archive]), *folder])
    original = store_file(actor.project, workbook)
    archives = [store_file(actor.project, archive)] if archive else []
    files = store_files(actor.project, folder, no_progress)
    with actor.writing(EDITORS):
        batch = _create_import(actor, original, facility_name)
        batch.dates_only, batch.day_first = dates_only, day_first
        _add_files(batch, archives, is_archive=True)
        _add_files(batch, files)
        _preview_if_complete(actor, batch, more_to_come)
    return batch


def add_import_files(
    *, actor: Actor, import_id: int, folder: Iterable[NamedFile], more_to_come: bool = False
) -> Import:
    """Add some of a folder's files to an import, and then preview it. Sending a file twice adds it once."""
    actor.require(EDITORS)
    batch, folder = _pending_import(actor, import_id), list(folder)
    check_quota_for_files(actor.project, folder)
    files = store_files(actor.project, folder, no_progress)
    with actor.writing(EDITORS):
        batch = _pending_import(actor, import_id)
        held = batch.files.filter(is_archive=False)
        known = set(held.filter(filename__in=[file.path for file in files]).values_list("filename", "sha256"))
        new = [file for file in dict.fromkeys(files) if (file.path, file.sha256) not in known]
        _check_file_count(held.count() + len(new))
        _add_files(batch, new)
        batch.preview = batch.task = None
        _preview_if_complete(actor, batch, more_to_come)
    return batch


def _check_file_count(count: int) -> None:
    if count > LIMITS.entries:
        raise Refused(gettext("An import may bring {entries:,} files at most.").format(entries=LIMITS.entries))


def _preview_if_complete(actor: Actor, batch: Import, more_to_come: bool) -> None:
    if more_to_come:
        batch.save()
    else:
        _start_import_task(actor, batch, preview_import)


def preview_again(
    *,
    actor: Actor,
    import_id: int,
    layout: LogLayout | None = None,
    same: Collection[str] = (),
    day_first: bool | None = None,
) -> None:
    """Start a new preview. `same` holds the new GUIDs of the likely asset matches that the user accepted."""
    with actor.writing(EDITORS):
        batch = _pending_import(actor, import_id)
        offered = (batch.preview or {}).get("likely", [])
        batch.same_assets |= {match["guid"]: match["pk"] for match in offered if match["guid"] in same}
        batch.day_first = batch.day_first if day_first is None else day_first
        if layout:
            batch.layout, batch.preview = asdict(layout), None
        _start_import_task(actor, batch, preview_import)


def confirm_import(*, actor: Actor, import_id: int, fingerprint: str, withdraw: list[str]) -> None:
    """Start a task that applies the preview that the user saw.

    `withdraw` lists the kinds of record to withdraw where the file no longer has their rows.
    """
    with actor.writing(EDITORS):
        batch = _pending_import(actor, import_id)
        if not batch.preview or batch.preview["fingerprint"] != fingerprint:
            raise Refused(gettext("The preview has been updated since you opened it. Review the new preview."))
        _start_import_task(actor, batch, apply_import, fingerprint=fingerprint, withdraw=withdraw)


def discard_preview(*, actor: Actor, import_id: int) -> None:
    """Discard the preview but keep the files, so that the import can be previewed again."""
    with actor.writing(EDITORS):
        batch = _pending_import(actor, import_id)
        batch.preview = batch.task = None
        batch.save()
    forget_parsed_model(batch)


def preview_import(actor: Actor, progress: Progress, import_id: int) -> None:
    actor.require(EDITORS)
    batch = visible_imports(actor).get(pk=import_id)
    incoming = _read(batch, progress, with_documents=True)
    _unpack(batch, stage_progress(progress, 0.3, 0.6))
    progress(0.6, gettext("Comparing with the project"))
    # A preview changes nothing, so it needs a consistent view of the project but no lock.
    with nullcontext() if connection.in_atomic_block else read_snapshot():
        project = snapshot(with_withdrawn=True)
    batch.preview = build_preview(_plan(actor, batch, project, incoming), incoming)
    batch.save(update_fields=["preview"])


def apply_import(actor: Actor, progress: Progress, import_id: int, fingerprint: str, withdraw: list[str]) -> None:
    batch = visible_imports(actor).get(pk=import_id)
    if not batch.applied_at:
        _apply_if_unchanged(actor, batch, _read(batch, progress), progress, fingerprint, withdraw)
    if batch.applied_at and (batch.preview or {}).get("is_model"):
        forget_parsed_model(batch)


def _apply_if_unchanged(
    actor: Actor, batch: Import, incoming: Dataset, progress: Progress, fingerprint: str, withdraw: list[str]
) -> None:
    with actor.writing(EDITORS):
        batch.refresh_from_db()
        if batch.applied_at:
            return
        if batch.preview and batch.preview["fingerprint"] == fingerprint:
            # The user may have confirmed it under an earlier release, which made fingerprints in another way.
            fingerprint = fingerprint_of(batch.preview)
        progress(0.3, gettext("Comparing with the project"))
        plan = _plan(actor, batch, snapshot(with_withdrawn=True), incoming)
        batch.preview = build_preview(plan, incoming)
        if batch.preview["fingerprint"] == fingerprint:
            _apply(actor, batch, plan, stage_progress(progress, 0.4, 1), withdraw)
        else:
            batch.preview["is_renewed"] = True
            batch.save()


def import_without_preview(
    *,
    actor: Actor,
    original: FileContent,
    incoming: Dataset,
    files: list[FileContent],
    facility_name: str = "",
    author: str = "",
    progress: Progress = no_progress,
) -> Outcome:
    """Apply a file that is already read and stored, with no preview. If nothing changes, nothing is recorded."""
    with actor.writing(EDITORS):
        batch = _create_import(actor, original, facility_name)
        _add_files(batch, files)
        progress(0, gettext("Comparing with the project"))
        plan = _plan(actor, batch, snapshot(with_withdrawn=True), incoming, author)
        batch.preview = build_preview(plan, incoming)
        if batch.preview["changes_something"] or plan.changes.updates:
            _apply(actor, batch, plan, stage_progress(progress, 0.2, 1), [])
        else:
            transaction.set_rollback(True)
    return plan.changes.outcome


def _create_import(actor: Actor, original: FileContent, facility_name: str) -> Import:
    return Import.objects.create(
        project=actor.project,
        filename=original.filename,
        sha256=original.sha256,
        size=original.size,
        uploaded_by=str(actor),
        facility_name=facility_name,
        **actor.side_fields,
    )


def _add_files(batch: Import, files: list[FileContent], *, is_archive: bool = False) -> None:
    common = {"project_id": batch.project_id, "batch_id": batch.pk, "is_archive": is_archive}
    columns: dict[str, list[Any]] = {name: [value] * len(files) for name, value in common.items()}
    columns |= {
        "filename": [f.path for f in files],
        "sha256": [f.sha256 for f in files],
        "size": [f.size for f in files],
    }
    if files:
        insert_columns(ImportFile, len(files), columns)


def _files(batch: Import) -> list[FileContent]:
    rows = batch.files.filter(is_archive=False).order_by("pk").values_list("filename", "sha256", "size")
    return [FileContent(*row) for row in rows]


def _pending_import(actor: Actor, import_id: int) -> Import:
    batch = visible_imports(actor).get(pk=import_id)
    if batch.applied_at or (batch.task and batch.task.is_active):
        raise Refused(
            gettext("This import is already applied.")
            if batch.applied_at
            else gettext("This import is already running.")
        )
    return batch


def _start_import_task(actor: Actor, batch: Import, function: Any, **arguments: Any) -> None:
    batch.task = start_task(actor, function, import_id=batch.pk, **arguments)
    batch.save()


def _read(batch: Import, progress: Progress, *, with_documents: bool = False) -> Dataset:
    progress(0.05, gettext("Reading {filename}").format(filename=batch.filename))
    layout, options = LogLayout(**batch.layout) if batch.layout else None, model_options(batch.project)
    if (incoming := parsed_model(batch, options)) is not None:
        return incoming
    with storage.local_copy(batch.project, batch.sha256, batch.filename) as path:
        incoming = read_file(path, batch.filename, layout, options, batch.day_first)
        if with_documents:
            # A handover package brings its own documents.
            _add_new_files(batch, documents_in(path, batch.filename), stage_progress(progress, 0.3, 0.6))
    # A workbook is read about as quickly as a kept copy of it would be loaded.
    if incoming.is_model:
        keep_parsed_model(batch, options, incoming)
    return incoming


def _unpack(batch: Import, progress: Progress) -> None:
    for archive in batch.files.filter(is_archive=True):
        with storage.readable_path(batch.project, archive.sha256, archive.filename) as path:
            if zipfile.is_zipfile(path):
                check_quota(archive.filename, unpacked_size(path, archive.filename))
            _add_new_files(batch, iter_files(path, archive.filename), progress)


def _add_new_files(batch: Import, found: Iterable[NamedFile], progress: Progress) -> None:
    files, known = store_files(batch.project, found, progress), set(_files(batch))
    _add_files(batch, [file for file in files if file not in known])


def _plan(actor: Actor, batch: Import, project: Dataset, incoming: Dataset, author: str = "") -> MergePlan:
    editable = {kind for kind, roles in EDITORS_OF.items() if actor.has(roles)}
    if batch.dates_only:
        editable &= {"schedule"}
    if is_limited(actor) and not incoming["registeritem"]:
        editable.discard("registeritem")
    if incoming.is_register and "registeritem" not in editable:
        find_items_by_number(incoming, project)
    elif incoming.is_register:
        _check_submittal_types(incoming)
    locks = {}
    if incoming["registeritem"]:
        add_former_titles(project)
        if "registeritem" in editable and is_limited(actor):
            locks = contractors_locks(incoming, project)
        else:
            locks = import_locks(dates_only="registeritem" not in editable)
        locks |= add_transmittal_history(project)
    try:
        plan = plan_merge(
            project,
            incoming,
            new_source=str(batch.pk),
            files=_files(batch),
            facility_name=batch.facility_name,
            author=author,
            editable=editable,
            locks=locks,
            same=batch.same_assets,
        )
    except Refused as error:
        raise Refused(f"{batch.filename}: {error}") from error
    limit_changes(actor, plan.changes, locks)
    complete_schedules(plan.changes, Register.current().calendar)
    if incoming.only_updates:
        add_installation_warnings(project, plan.changes)
    warn_about_replaced_values(plan.changes)
    plan.unnamed_files = files_not_in_vault(actor, plan.unnamed_files)
    return plan


def _check_submittal_types(incoming: Dataset) -> None:
    listed = {"", *map(fold_name, Register.current().types)}
    items = {item.text("category"): item for item in reversed(incoming["registeritem"])}
    for category, item in reversed(items.items()):
        if fold_name(category) not in listed:
            message = f"“{category}” is not among the project's submittal types. It was kept."
            incoming.add_finding("note", "outside-pick-list", message, item, "Type")


def _apply(actor: Actor, batch: Import, plan: MergePlan, progress: Progress, withdraw: list[str]) -> None:
    apply_changes(actor, batch, plan.changes, progress)
    record_import(actor, plan.changes)
    add_versions(actor=actor, files=[NewFile(Blob(f.sha256, f.size), f.filename) for f in plan.unnamed_files])
    to_withdraw = [record for record in reversed(plan.changes.vanished) if record.kind in withdraw]
    still_used = []
    for record in to_withdraw:
        try:
            reason = f"No longer in {batch.filename}"
            withdraw_record(actor=actor, model=MODEL_OF[record.kind], pk=record.pk or 0, reason=reason)
        except Refused as error:
            still_used.append(str(error))
    batch.preview = (batch.preview or {}) | {"withdrawn": withdraw, "still_used": still_used}
    batch.source, batch.applied_at = plan.source, timezone.now()
    batch.save()
    totals = [
        (sheet, "", f"{counts.created:,} created, {counts.updated:,} updated")
        for sheet, counts in plan.changes.outcome.counts.items()
        if counts.created or counts.updated
    ]
    audit.log(actor, "applied", batch, totals)
    changed = [*plan.changes.created, *(update.after for update in plan.changes.updates if update.fields)]
    dated = [record.anchor.pk or 0 for record in changed if record.kind == "schedule"]
    ask_for_concurrence(actor, list(RegisterItem.objects.filter(pk__in=dated)))
