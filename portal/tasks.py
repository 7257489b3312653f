"""Background tasks: started after commit, run as the person who asked, and run again if their worker dies."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, InterfaceError, close_old_connections, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext
from huey import crontab
from huey.contrib.djhuey import HUEY, db_periodic_task, db_task
from redis import RedisError

from portal._renamed import _old_paths
from portal.conf.logs import current_id
from portal.db.outages import describe_outage
from portal.errors import Refused
from portal.mail import retry_pending_mail
from portal.models import Task
from portal.progress import Progress
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import across_projects, in_project

_QUEUE_ERRORS = (RedisError, sqlite3.Error, OSError)
logger = logging.getLogger(__name__)


@dataclass
class TaskStatus:
    """A running task's progress. It is kept in the queue's store, because the task's transaction would hide a row."""

    percent: int = 0
    step: str = "Waiting for a worker"
    beat: float = 0


def _stored_names(function: Callable[..., None]) -> list[str]:
    """The names by which a task's row may refer to this function. New rows get the first."""
    path = f"{function.__module__}.{function.__name__}"
    old_paths = _old_paths(function.__module__, function.__name__)
    # Release 0.1.0 stored the path. So does a function that has no name in `settings.TASKS`.
    return [*(name for name, target in settings.TASKS.items() if target == path), path, *old_paths]


def tasks_of(function: Callable[..., None]) -> QuerySet[Task]:
    return Task.objects.filter(function__in=_stored_names(function)).order_by("pk")


def start_task(actor: Actor, function: Callable[..., None], **arguments: Any) -> Task:
    """Have a worker call `function(actor, progress, **arguments)`. It must be safe to repeat."""
    name = _stored_names(function)[0]
    task = Task.objects.create(project=actor.project, user=actor.user, function=name, arguments=arguments)
    transaction.on_commit(lambda: run_task(task.pk), robust=True)
    return task


def task_status(task: Task) -> TaskStatus:
    try:
        return TaskStatus(**HUEY.get(f"task-{task.pk}", peek=True) or {})
    except _QUEUE_ERRORS:
        return TaskStatus(step=gettext("The queue cannot be reached. The work goes on when it is back."))


def active_task_status(task: Task | None) -> TaskStatus | None:
    return task_status(task) if task and task.is_active else None


@db_task()
def run_task(task_id: int) -> None:
    current_id.set(f"task-{task_id}")
    with across_projects():
        waiting = Task.objects.filter(pk=task_id, state=Task.State.QUEUED)
        if not waiting.update(state=Task.State.RUNNING, attempts=F("attempts") + 1, changed_at=timezone.now()):
            return
        task = Task.objects.select_related("project", "user").get(pk=task_id)
    with in_project(task.project), _reporting(task) as progress:
        error = _attempt(task, progress)
        state = Task.State.FAILED if error else Task.State.DONE
        # If the lease ran out and another attempt has started, that attempt records the result.
        Task.objects.filter(pk=task.pk, attempts=task.attempts).update(
            state=state, error=error, changed_at=timezone.now()
        )


def _attempt(task: Task, progress: Progress) -> str:
    actor = Actor.for_user(task.user, task.project) if task.user else Actor.as_operator(task.project)
    if actor is None:
        return gettext("The person who started this is no longer a member of the project.")
    try:
        import_string(settings.TASKS.get(task.function, task.function))(actor, progress, **task.arguments)
    except (Refused, PermissionDenied) as error:
        return str(error)
    except Exception as error:
        logger.exception("Task %s failed", task.pk)
        if cause := describe_outage(error):
            if isinstance(error, DatabaseError | InterfaceError) and task.attempts < settings.TASK_ATTEMPTS:
                # The task stays marked as running, so it is retried like one whose worker died.
                raise
            connection.close_if_unusable_or_obsolete()
            return gettext("{cause}, so this could not be done. Nothing was changed.").format(cause=cause)
        return gettext(
            "The portal ran into an error, and nothing was changed. The server's log has it as task {pk}."
        ).format(pk=task.pk)
    return ""


@contextmanager
def _reporting(task: Task) -> Iterator[Progress]:
    status, done = TaskStatus(step=gettext("Starting")), threading.Event()

    def publish() -> None:
        status.beat = time.time()
        with suppress(*_QUEUE_ERRORS):
            HUEY.put(f"task-{task.pk}", vars(status))

    def progress(share: float, step: str) -> None:
        status.percent, status.step = int(share * 100), step
        if time.time() - status.beat > 0.2:
            publish()

    def beat() -> None:
        while not done.wait(min(1, settings.TASK_LEASE_SECONDS / 8)):
            publish()

    heart = threading.Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield progress
    finally:
        done.set()
        heart.join()
        with suppress(*_QUEUE_ERRORS):
            HUEY.delete(f"task-{task.pk}")


def recover_tasks() -> None:
    """Queue again the tasks whose worker died or whose message was lost."""
    # This raises if the queue is down. There are no heartbeats then, so every task would seem dead.
    HUEY.pending_count()
    with across_projects():
        for task in Task.objects.filter(state__in=Task.ACTIVE):
            if time.time() - max(task_status(task).beat, task.changed_at.timestamp()) < settings.TASK_LEASE_SECONDS:
                continue
            unchanged = Task.objects.filter(pk=task.pk, changed_at=task.changed_at)
            if task.state == Task.State.RUNNING and task.attempts >= settings.TASK_ATTEMPTS:
                error = gettext(
                    "The worker stopped {task_attempts} times during this work, and nothing was changed."
                ).format(task_attempts=settings.TASK_ATTEMPTS)
                unchanged.update(state=Task.State.FAILED, error=error, changed_at=timezone.now())
            elif unchanged.update(state=Task.State.QUEUED, changed_at=timezone.now()):
                run_task(task.pk)


@db_periodic_task(crontab(minute="47"))
def clear_sessions() -> None:
    """Django never deletes expired sessions by itself."""
    SessionStore.clear_expired()


def _keep_recovering() -> None:
    while True:
        time.sleep(settings.TASK_RECOVERY_SECONDS)
        try:
            close_old_connections()
            recover_tasks()
            retry_pending_mail()
        except Exception as error:
            logger.warning("Tasks cannot be recovered now: %s", error)


_recovering = threading.Lock()


@HUEY.on_startup()
def start_recovering() -> None:
    """Recovery has its own thread: huey's periodic tasks run at most once a minute, and wait behind long work."""
    if _recovering.acquire(blocking=False):
        threading.Thread(target=_keep_recovering, daemon=True).start()
