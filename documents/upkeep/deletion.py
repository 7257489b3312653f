"""Deletes a project with its rows and files. The project's own row goes last, so the work can always be repeated."""

import shutil
import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.admin.models import LogEntry as AdminLogEntry
from django.contrib.contenttypes.models import ContentType
from django.db import models, transaction
from django.db.models import QuerySet
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.translation import gettext
from huey.contrib.djhuey import HUEY

from documents import storage
from documents.backends import STAGING, backend
from documents.backends.disk import DiskStorage
from documents.models import Deposit, Upload
from portal.db.bulk import let_others_write
from portal.db.ownership import _foreign_keys, _rows_of
from portal.errors import Refused, Unavailable
from portal.models import Invitation, OperatorLogEntry, Project, Task, User
from portal.progress import Progress, no_progress
from portal.services.operating import _log_project, _require_operator
from portal.tasks import start_task, task_status, tasks_of
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from portal.worker.watching import _QUEUE_ERRORS, _forget, _stop_key

_BATCH_SIZE = 5000
_STOP_WAIT_SECONDS = 180


def request_deletion(*, operator: User | None, project: Project) -> None:
    """Close the project to everyone at once, and have a worker delete it."""
    _close(operator, project)
    with in_project(project), transaction.atomic():
        is_there = Project.objects.select_for_update(no_key=True).filter(pk=project.pk).first()
        if is_there and not tasks_of(finish_deletion).filter(state__in=Task.ACTIVE).exists():
            start_task(Actor.as_operator(project), finish_deletion, operator_id=operator and operator.pk)


def delete_project(*, operator: User | None, project: Project, progress: Progress = no_progress) -> None:
    """Delete the project now, without a worker."""
    _close(operator, project)
    with in_project(project):
        finish_deletion(Actor.as_operator(project), progress, operator.pk if operator else None)


def _other_tasks() -> QuerySet[Task]:
    return Task.objects.filter(state__in=Task.ACTIVE).exclude(pk__in=tasks_of(finish_deletion))


def _close(operator: User | None, project: Project) -> None:
    _require_operator(operator)
    with in_project(project):
        # This comes before the lock, which a running task may hold until it stops.
        _stop_tasks()
        with transaction.atomic():
            now = timezone.now()
            if Project.objects.filter(pk=project.pk, deleting_since=None).update(deleting_since=now, archived_at=now):
                Invitation.objects.filter(closed_at=None).update(closed_at=now)
                _log_project(operator, OperatorLogEntry.Action.DELETION_STARTED, project)


def _stop_tasks() -> None:
    reason = gettext("The project is being deleted.")
    for task in _other_tasks().filter(state=Task.State.RUNNING):
        with suppress(*_QUEUE_ERRORS):
            HUEY.put(_stop_key(task), reason)
    _other_tasks().filter(state=Task.State.QUEUED).update(state=Task.State.FAILED, error=reason)


def _wait_for_tasks(progress: Progress) -> None:
    """A running task could store a file after the others are deleted. One whose worker has died is not waited for."""
    deadline = time.monotonic() + _STOP_WAIT_SECONDS
    while True:
        _stop_tasks()
        beats = [max(task_status(task).beat, task.changed_at.timestamp()) for task in _other_tasks()]
        if time.time() - max(beats, default=0) >= settings.TASK_LEASE_SECONDS:
            break
        if time.monotonic() > deadline:
            raise Refused(gettext("One of the project's tasks has not stopped yet. Delete the project again later."))
        progress(0, gettext("Waiting for the project's tasks to stop"))
        time.sleep(1)
    for task in _other_tasks():
        _forget(task)


def finish_deletion(actor: Actor, progress: Progress, operator_id: int | None) -> None:
    """Task: delete a project that has been closed."""
    project = actor.project
    _wait_for_tasks(progress)
    try:
        with storage.translate_store_errors(project.slug):
            _delete_staging_files(project, progress)
        _delete_rows(project, progress)
        with storage.translate_store_errors(project.slug):
            _delete_files(project, progress)
    except Unavailable as error:
        raise Unavailable(
            gettext("The file store failed, so the project is only partly deleted. Delete it again to finish.")
        ) from error
    with transaction.atomic():
        if not Project.objects.select_for_update().filter(pk=project.pk).first():
            return
        # What is left: the tasks, this one among them, and anything that a last request added.
        for rows in reversed(_rows_of(project).values()):
            _delete(rows)
        Deposit.objects.filter(key__startswith=storage.project_prefix(project)).delete()
        _delete(Project.objects.filter(pk=project.pk))
        _log_project(User.objects.filter(pk=operator_id or 0).first(), OperatorLogEntry.Action.DELETED, project)


def _delete(rows: QuerySet[Any]) -> int:
    # `delete` would load every row and stop at PROTECT. The database still checks the references, at the commit.
    return rows._raw_delete(rows.db)


def _delete_rows(project: Project, progress: Progress) -> None:
    """Empty each table once nothing refers to it, in short transactions, so that other projects can go on writing."""
    left = _rows_of(project)
    del left[Task]
    for kind in ContentType.objects.filter(pk__in=AdminLogEntry.objects.values("content_type")):
        if (model := kind.model_class()) in left:
            ids = left[model].values(text=Cast("pk", models.TextField()))
            AdminLogEntry.objects.filter(content_type=kind, object_id__in=ids).delete()
    total = len(left)
    while True:
        needed = {key.related_model for model in left for key in _foreign_keys(model) if key.related_model is not model}
        # Tables that refer to each other in a circle are left for the last transaction.
        if not (free := [model for model in left if model not in needed]):
            return
        for model in free:
            rows, count = left.pop(model), _BATCH_SIZE
            is_tree = any(key.related_model is model for key in _foreign_keys(model))
            batch = rows if is_tree else QuerySet(model).filter(pk__in=rows.order_by().values("pk")[:_BATCH_SIZE])
            while count >= _BATCH_SIZE:
                progress(0.6 - 0.5 * len(left) / total, gettext("Deleting the records"))
                if (count := _delete(batch)) > _BATCH_SIZE // 10:
                    let_others_write()


def _delete_files(project: Project, progress: Progress) -> None:
    store, prefix = backend(), storage.project_prefix(project)
    keys = [entry.key for entry in store.walk(prefix)]
    for number, key in enumerate(keys):
        progress(0.6 + 0.4 * number / len(keys), gettext("Deleting the files"))
        store.delete(key)
    if isinstance(store, DiskStorage):
        shutil.rmtree(store.path(prefix), ignore_errors=True)


def _delete_staging_files(project: Project, progress: Progress) -> None:
    """This comes before the rows are deleted, because only they tell which uploads are the project's."""
    progress(0.05, gettext("Deleting unfinished uploads"))
    store, own = backend(), {f"{STAGING}{token}" for token in Upload.objects.values_list("token", flat=True)}
    for upload in Upload.objects.filter(state__in=Upload.ARRIVING):
        store.drop_parts(upload.key, upload.store_id)
    # On disk, an upload is a folder of parts. Cached files have the project's uid in their names.
    for key in {"/".join(entry.key.split("/")[:2]) for entry in store.walk(STAGING)}:
        if key in own and isinstance(store, DiskStorage):
            store.drop_parts(key, "")
        elif key in own or str(project.uid) in key:
            store.delete(key)
