"""Tells whether the queue moves, for `/readyz` and the operator's page."""

import time
from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.timesince import timesince
from django.utils.translation import gettext
from huey.contrib.djhuey import HUEY

from portal.models import Mail, Task
from portal.tasks import task_status
from portal.tenancy.scoping import across_projects
from portal.worker.watching import _MOVED_KEY


def _stall_reason() -> str:
    """Why the queue counts as stalled, or an empty string if it moves or nothing waits."""
    limit = settings.QUEUE_STALL_SECONDS
    long_ago = timezone.now() - timedelta(seconds=limit)
    # A worker moves `due_at` forward before it tries a message, so a mail server that is down does not count.
    if mail := Mail.objects.filter(due_at__lt=long_ago).order_by("due_at").first():
        return gettext("No worker has tried to send the waiting mail for {time}.").format(time=timesince(mail.due_at))
    with across_projects():
        old = Task.objects.filter(state__in=Task.ACTIVE, changed_at__lt=long_ago).order_by("changed_at")
        if not old.exists() or time.time() - (HUEY.get(_MOVED_KEY, peek=True) or 0) < limit:
            return ""
        # A project's tasks may wait for its own running ones, which have a time limit.
        running = Task.objects.filter(state=Task.State.RUNNING)
        at_work = {task.project_id for task in running if time.time() - task_status(task).beat < limit}
        if task := old.exclude(project__in=at_work).first():
            return gettext("A task has waited for {time}, and no task is making progress.").format(
                time=timesince(task.changed_at)
            )
    return ""
