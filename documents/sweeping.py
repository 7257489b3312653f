"""Clearing away what abandoned uploads and interrupted work leave in the store."""

from collections import defaultdict
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext

from documents import storage
from documents.backends import STAGING, backend
from documents.models import Deposit, Upload
from documents.uploads import drop_parts
from documents.verify import named_files
from portal.models import Project, Task
from portal.scoping import across_projects, in_project


def sweep_uploads(before: datetime) -> None:
    with across_projects():
        idle = Upload.objects.filter(state__in=Upload.ARRIVING, changed_at__lt=before)
        idle = idle.exclude(task__state__in=Task.ACTIVE)
        for upload in idle:
            if idle.filter(pk=upload.pk).update(state=Upload.State.CANCELLED, fault=gettext("It was never finished.")):
                drop_parts(upload)
        live = tuple(upload.key for upload in Upload.objects.filter(state__in=Upload.ARRIVING))
    store = backend()
    for key, store_id, at in list(store.begun()):
        if at < before and key not in live:
            store.drop_parts(key, store_id)
    for entry in list(store.walk(STAGING)):
        if entry.changed_at < before and not entry.key.startswith(live):
            store.delete(entry.key)


def sweep_deposits(before: datetime) -> None:
    """Deletes only what the portal itself stored, and then gave no row. Any other file is for a person to judge."""
    due, by_project = Deposit.objects.filter(at__lt=before), defaultdict(list)
    for key in due.values_list("key", flat=True):
        by_project[storage.parts_of(key)[0]].append(key)
    for uid, keys in by_project.items():
        named: dict[str, str] = {}
        if project := Project.objects.filter(uid=uid).first():
            with in_project(project):
                named = named_files()
        for key in keys:
            # Whoever stores the same content again renews the deposit first, and so waits here or keeps the file.
            with transaction.atomic():
                if due.filter(key=key).delete()[0] and storage.parts_of(key)[1] not in named:
                    backend().delete(key)
