"""Deletes what abandoned uploads and interrupted tasks leave in the store."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from functools import reduce
from operator import or_

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext

from documents import storage
from documents.backends import STAGING, backend
from documents.models import Deposit, Upload
from documents.upkeep.verify import referenced_files
from documents.uploading.uploads import drop_parts
from portal.errors import Unavailable
from portal.models import Project, Task
from portal.tenancy.scoping import across_projects, in_project


def sweep_uploads(before: datetime) -> None:
    with across_projects():
        idle = Upload.objects.filter(state__in=Upload.ARRIVING, changed_at__lt=before)
        idle = idle.exclude(task__state__in=Task.ACTIVE)
        for upload in idle:
            if idle.filter(pk=upload.pk).update(
                state=Upload.State.CANCELLED, fault=gettext("The upload was never finished.")
            ):
                drop_parts(upload)
        live = tuple(upload.key for upload in Upload.objects.filter(state__in=Upload.ARRIVING))
    store = backend()
    for key, store_id, at in list(store.begun()):
        if at < before and key not in live:
            store.drop_parts(key, store_id)
    for entry in list(store.walk(STAGING)):
        if entry.changed_at < before and not entry.key.startswith(live):
            store.delete(entry.key)
    store.drop_staging_versions()


def sweep_deposits(before: datetime) -> None:
    """Delete files that have an old `Deposit` but that no row refers to.

    A file with no `Deposit` was not left by the portal, so a person must decide about it.
    """
    _sweep(Deposit.objects.filter(at__lt=before))


def _mark_unused(project: Project, stored_by: dict[str, datetime]) -> None:
    """Call this in the transaction that deletes the files' rows, so that the sweep finishes the work after a crash.

    `stored_by` maps each hash to a time by which its deleted row had stored the file.
    """
    deposits = [Deposit(key=storage.storage_key(project, sha256), at=at) for sha256, at in sorted(stored_by.items())]
    Deposit.objects.bulk_create(deposits, ignore_conflicts=True)


def _free_unused(project: Project, stored_by: dict[str, datetime]) -> None:
    """Delete the marked files now, unless a row refers to them. What is left over waits for the sweep.

    A later deposit belongs to work in progress, which may be about to refer to the same content.
    """
    wanted = [Q(key=storage.storage_key(project, sha256), at__lte=at) for sha256, at in stored_by.items()]
    with suppress(Unavailable), storage.translate_store_errors(project.slug):
        for start in range(0, len(wanted), 200):
            _sweep(Deposit.objects.filter(reduce(or_, wanted[start : start + 200])))


def _sweep(due: QuerySet[Deposit]) -> None:
    by_project = defaultdict(list)
    for key in due.values_list("key", flat=True):
        by_project[storage.split_key(key)[0]].append(key)
    for uid, keys in by_project.items():
        named: dict[str, str] = {}
        if project := Project.objects.filter(uid=uid).first():
            with in_project(project):
                named = referenced_files()
        for key in keys:
            # Storing the same content again renews the deposit first. That writer either waits for this transaction, or
            # has already saved the file from deletion.
            with transaction.atomic():
                if due.filter(key=key).delete()[0] and storage.split_key(key)[1] not in named:
                    backend().delete(key)
