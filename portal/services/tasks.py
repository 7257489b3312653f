"""Cancelling a background task."""

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from huey.contrib.djhuey import HUEY

from portal.errors import Refused, Unavailable
from portal.models import Task
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EVERYONE, Side
from portal.worker.watching import _QUEUE_ERRORS, _forget, _stop_key


def cancellable_tasks(actor: Actor) -> QuerySet[Task]:
    """The tasks that the actor started. The operator may cancel anyone's."""
    if actor.is_operator:
        return Task.objects.all()
    return Task.objects.filter(user=actor.user) if actor.user else Task.objects.none()


def cancel_task(*, actor: Actor, task_id: int) -> Task:
    """End a waiting task at once, or tell a running one to stop. A cancelled task counts as failed."""
    task = cancellable_tasks(actor).get(pk=task_id)
    if not task.is_active:
        raise Refused(gettext("This work has already ended, so it cannot be cancelled."))
    reason = gettext("{actor} cancelled this.").format(actor=actor)
    try:
        # This comes before the lock, which the running task may hold until it stops.
        HUEY.put(_stop_key(task), reason)
    except _QUEUE_ERRORS as error:
        if task.state == Task.State.RUNNING:
            raise Unavailable(gettext("The queue cannot be reached, so the work cannot be stopped now.")) from error
    with actor.despite_archive().writing(EVERYONE):
        waiting = Task.objects.filter(pk=task.pk, state=Task.State.QUEUED)
        waiting.update(state=Task.State.FAILED, error=reason, changed_at=timezone.now())
        task.refresh_from_db()
        audit.log(actor, "cancelled", task, side=actor.side or Side.ADMIN)
    if not task.is_active:
        _forget(task)
    return task
