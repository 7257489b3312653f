"""Background tasks: started after commit, run as the person who asked, and run again if their worker dies."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string
from huey import crontab
from huey.contrib.djhuey import HUEY, db_periodic_task, db_task

from portal.actors import Actor
from portal.errors import Refused
from portal.models import Task
from portal.progress import Progress
from portal.scoping import across_projects, in_project

MAX_ATTEMPTS = 3
logger = logging.getLogger(__name__)


@dataclass
class Status:
    """Kept in the queue's store, since a task's own transaction would hide it until the end."""

    percent: int = 0
    step: str = "Waiting for a worker"
    beat: float = 0


def start_task(actor: Actor, function: Callable[..., None], **arguments: Any) -> Task:
    """Have a worker call `function(actor, progress, **arguments)`. It must be safe to repeat."""
    path = f"{function.__module__}.{function.__name__}"
    task = Task.objects.create(project=actor.project, user=actor.user, function=path, arguments=arguments)
    transaction.on_commit(lambda: run_task(task.pk), robust=True)
    return task


def status_of(task: Task) -> Status:
    return Status(**HUEY.get(f"task-{task.pk}", peek=True) or {})


@db_task()
def run_task(task_id: int) -> None:
    with across_projects():
        waiting = Task.objects.filter(pk=task_id, state=Task.State.QUEUED)
        if not waiting.update(state=Task.State.RUNNING, attempts=F("attempts") + 1, changed_at=timezone.now()):
            return
        task = Task.objects.select_related("project", "user").get(pk=task_id)
    with in_project(task.project), _reporting(task) as progress:
        error = _attempt(task, progress)
        state = Task.State.FAILED if error else Task.State.DONE
        Task.objects.filter(pk=task.pk).update(state=state, error=error, changed_at=timezone.now())


def _attempt(task: Task, progress: Progress) -> str:
    actor = Actor.of(task.user, task.project) if task.user else Actor.at_shell(task.project)
    if actor is None:
        return "The person who started this is no longer a member of the project."
    try:
        import_string(task.function)(actor, progress, **task.arguments)
    except (Refused, PermissionDenied) as error:
        return str(error)
    except Exception:
        logger.exception("Task %s failed", task.pk)
        return f"The portal failed at this work, and nothing was changed. The server's log has it as task {task.pk}."
    return ""


@contextmanager
def _reporting(task: Task) -> Iterator[Progress]:
    status, done = Status(step="Starting"), threading.Event()

    def publish() -> None:
        status.beat = time.time()
        HUEY.put(f"task-{task.pk}", vars(status))

    def progress(share: float, step: str) -> None:
        status.percent, status.step = int(share * 100), step
        if time.time() - status.beat > 0.2:
            publish()

    def beat() -> None:
        while not done.wait(1):
            publish()

    heart = threading.Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield progress
    finally:
        done.set()
        heart.join()
        HUEY.delete(f"task-{task.pk}")


@db_periodic_task(crontab(minute="*"))
def recover_tasks() -> None:
    """Queue again what a dead worker or a lost message left undone."""
    with across_projects():
        for task in Task.objects.filter(state__in=[Task.State.QUEUED, Task.State.RUNNING]):
            if time.time() - max(status_of(task).beat, task.changed_at.timestamp()) < settings.TASK_LEASE_SECONDS:
                continue
            unchanged = Task.objects.filter(pk=task.pk, changed_at=task.changed_at)
            if task.state == Task.State.RUNNING and task.attempts >= MAX_ATTEMPTS:
                error = f"The worker stopped {MAX_ATTEMPTS} times during this work, and nothing was changed."
                unchanged.update(state=Task.State.FAILED, error=error, changed_at=timezone.now())
            elif unchanged.update(state=Task.State.QUEUED, changed_at=timezone.now()):
                run_task(task.pk)
