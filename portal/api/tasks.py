"""Cancelling a task."""

from portal.api.fields import TaskSerializer
from portal.api.routes import Operation, api_route
from portal.services.tasks import cancel_task
from portal.tenancy.roles import EVERYONE

urlpatterns = [
    api_route(
        "tasks/<int:pk>/cancel/",
        "task_cancel",
        post=Operation(
            lambda actor, pk: cancel_task(actor=actor, task_id=pk),
            EVERYONE,
            "Cancel a task that you started",
            TaskSerializer,
        ),
    )
]
