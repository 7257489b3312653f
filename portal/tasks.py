"""Background tasks: started after commit, run as the person who asked, and run again if their worker dies."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, InterfaceError, close_old_connections, connection, transaction
from django.db.models import Min, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext
from huey import crontab
from huey.contrib.djhuey import HUEY, db_periodic_task, db_task

from portal._renamed import _old_paths
from portal.conf.logs import current_id
from portal.db.outages import describe_outage
from portal.errors import Refused
from portal.mail import _wake_mail
from portal.models import Task
from portal.progress import _Stopped
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import across_projects, in_project
from portal.worker.turns import _Claim, _turns
from portal.worker.watching import _QUEUE_ERRORS, _forget, _status_key, _Watch, _watched

logger = logging.getLogger(__name__)


@dataclass
class TaskStatus:
    """A running task's progress. It is kept in the queue's store, because the task's transaction would hide a row."""

    percent: int = 0
    step: str = "Waiting for a worker"
    beat: float = 0
    task: Task | None = None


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
    return _start(actor, function, arguments, is_short=False)


def start_short_task(actor: Actor, function: Callable[..., None], **arguments: Any) -> Task:
    """Like `start_task`, for work that takes seconds. It does not wait behind long tasks, and has less time."""
    return _start(actor, function, arguments, is_short=True)


def _start(actor: Actor, function: Callable[..., None], arguments: dict[str, Any], *, is_short: bool) -> Task:
    task = Task.objects.create(
        project=actor.project,
        user=actor.user,
        function=_stored_names(function)[0],
        arguments=arguments,
        is_short=is_short,
    )
    transaction.on_commit(lambda: run_task(task.pk), robust=True)
    return task


def task_status(task: Task) -> TaskStatus:
    try:
        return TaskStatus(**HUEY.get(_status_key(task), peek=True) or {}, task=task)
    except _QUEUE_ERRORS:
        return TaskStatus(step=gettext("The queue cannot be reached. The work goes on when it is back."), task=task)


def active_task_status(task: Task | None) -> TaskStatus | None:
    return task_status(task) if task and task.is_active else None


def _claim_of(task: Task) -> _Claim:
    return _Claim("short" if task.is_short else "long", task.project_id, (task.function, task.arguments))


@db_task()
def run_task(task_id: int) -> None:
    current_id.set(f"task-{task_id}")
    with across_projects():
        task = Task.objects.select_related("project", "user").filter(pk=task_id, state=Task.State.QUEUED).first()
    if task:
        with _turns.take(_claim_of(task)) as has_turn, in_project(task.project):
            if has_turn:
                _run(task)


def _run(task: Task) -> None:
    # The worker that succeeds in updating the row is the one that runs the task.
    waiting = Task.objects.filter(pk=task.pk, state=Task.State.QUEUED, attempts=task.attempts)
    task.attempts += 1
    if not waiting.update(state=Task.State.RUNNING, attempts=task.attempts, changed_at=timezone.now()):
        return
    error = _attempt(task)
    state = Task.State.FAILED if error else Task.State.DONE
    # If the lease ran out and another attempt has started, that attempt records the result.
    Task.objects.filter(pk=task.pk, attempts=task.attempts).update(state=state, error=error, changed_at=timezone.now())
    _forget(task)


def _attempt(task: Task) -> str:
    """Call the task's function. Returns why it failed, or an empty string."""
    actor = Actor.for_user(task.user, task.project) if task.user else Actor.as_operator(task.project)
    if actor is None:
        return gettext("The person who started this is no longer a member of the project.")
    watch = _Watch(task)
    try:
        with _watched(watch):
            watch.raise_if_stopped()
            import_string(settings.TASKS.get(task.function, task.function))(actor, watch.progress, **task.arguments)
    except _Stopped:
        return watch.stop_reason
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


def recover_tasks() -> None:
    """Queue again the tasks whose worker died or whose message was lost."""
    # This raises if the queue is down. There are no heartbeats then, so every task would seem dead.
    HUEY.pending_count()
    with across_projects():
        for task in Task.objects.filter(state=Task.State.RUNNING):
            if time.time() - max(task_status(task).beat, task.changed_at.timestamp()) < settings.TASK_LEASE_SECONDS:
                continue
            unchanged = Task.objects.filter(pk=task.pk, changed_at=task.changed_at)
            if task.attempts >= settings.TASK_ATTEMPTS:
                error = gettext(
                    "The worker stopped {task_attempts} times during this work, and nothing was changed."
                ).format(task_attempts=settings.TASK_ATTEMPTS)
                unchanged.update(state=Task.State.FAILED, error=error, changed_at=timezone.now())
            else:
                unchanged.update(state=Task.State.QUEUED, changed_at=timezone.now())
    _wake_tasks()


def _wake_tasks() -> None:
    """Send a message for each waiting task whose turn it is in this worker."""
    with across_projects():
        waiting = Task.objects.filter(state=Task.State.QUEUED)
        # Only the oldest of a kind in each project, since thousands of uploads may be waiting.
        oldest = waiting.values("project", "function", "is_short").annotate(oldest=Min("pk")).values("oldest")
        claims = {task.pk: _claim_of(task) for task in waiting.filter(pk__in=oldest)}
    for pk in _turns.choose(claims):
        run_task(pk)


@db_periodic_task(crontab(minute="47"))
def clear_sessions() -> None:
    """Django never deletes expired sessions by itself."""
    SessionStore.clear_expired()


def _keep_dispatching() -> None:
    recover_at = time.monotonic() + settings.TASK_RECOVERY_SECONDS
    while True:
        # It also looks once a second, because a busy worker may have taken a message that it had no thread for.
        _turns.freed.wait(1)
        _turns.freed.clear()
        try:
            close_old_connections()
            if time.monotonic() > recover_at:
                recover_at = time.monotonic() + settings.TASK_RECOVERY_SECONDS
                recover_tasks()
            else:
                _wake_tasks()
            _wake_mail()
        except Exception as error:
            logger.warning("Tasks cannot be dispatched now: %s", error)
            time.sleep(settings.TASK_RECOVERY_SECONDS)


_dispatching = threading.Lock()


@HUEY.on_startup()
def start_recovering() -> None:
    """Start the thread that wakes waiting work and recovers lost work. huey's periodic tasks are too rare for it."""
    if _dispatching.acquire(blocking=False):
        _turns.is_enforced = True
        threading.Thread(target=_keep_dispatching, daemon=True).start()
