"""Cancelling one's own task, and the operator's page of the queue."""

from django.apps import apps
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Min, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.views.decorators.http import require_safe

from portal.errors import Refused
from portal.models import Mail, Task
from portal.services.tasks import cancel_task, cancellable_tasks
from portal.tasks import TaskStatus, task_status
from portal.tenancy.scoping import across_projects
from portal.web import health
from portal.web.routes import ProjectRequest, UserRequest
from portal.worker.backlog import _stall_reason

_MAX_ROWS = 200


def task_cancel(request: ProjectRequest, pk: int) -> HttpResponse:
    get_object_or_404(cancellable_tasks(request.actor), pk=pk)
    try:
        task = cancel_task(actor=request.actor, task_id=pk)
    except Refused as error:
        messages.error(request, str(error))
    else:
        if task.is_active:
            messages.success(request, gettext("The work will stop in a few seconds."))
    back = request.POST.get("next", "")
    is_own_page = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    return redirect(back if is_own_page else request.actor.project)


def _rows(tasks: list[Task]) -> list[tuple[Task, TaskStatus, str]]:
    """Each task with its status and the name of the file that it works on, which tells similar tasks apart."""
    files: dict[int, str] = {}
    for model in apps.get_models():
        if {"task", "filename"} <= {field.name for field in model._meta.fields}:
            files |= dict(model._base_manager.filter(task__in=tasks).values_list("task", "filename"))
    return [(task, task_status(task), files.get(task.pk, "")) for task in tasks]


@require_safe
def task_queue(request: UserRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied(gettext("This page is for the portal's operator."))
    with across_projects():
        tasks = Task.objects.select_related("project", "user")
        active = tasks.filter(state__in=Task.ACTIVE).order_by("-state", "changed_at")
        context = {
            "title": gettext("Task queue"),
            "problem": health.failed_probes("queue").get("queue") or _stall_reason(),
            "active": _rows(list(active[:_MAX_ROWS])),
            "counts": active.aggregate(
                running=Count("pk", filter=Q(state=Task.State.RUNNING)),
                waiting=Count("pk", filter=Q(state=Task.State.QUEUED)),
            ),
            "failed": list(tasks.filter(state=Task.State.FAILED).order_by("-changed_at")[:20]),
            "mail": Mail.objects.aggregate(
                waiting=Count("pk"),
                refused=Count("pk", filter=Q(attempts__gt=0, due_at__gt=timezone.now())),
                next_try=Min("due_at"),
            ),
        }
    return render(request, "portal/task_queue.html", context)
