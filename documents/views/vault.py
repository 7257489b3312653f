"""The page that starts a check of the stored files and shows its result."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from documents.models import VaultCheck
from documents.upkeep import verify
from portal.conf.limits import LIMITS
from portal.tasks import active_task_status, start_task, tasks_of
from portal.tenancy.roles import ADMINS
from portal.web.routes import ProjectRequest


def vault(request: ProjectRequest) -> HttpResponse:
    actor, tasks = request.actor, tasks_of(verify.check_vault)
    if request.method == "POST":
        with actor.writing(ADMINS):
            if not ((task := tasks.last()) and task.is_active):
                start_task(actor, verify.check_vault)
        return redirect(request.path)
    check, task = VaultCheck.objects.first(), tasks.last()
    context = {
        "title": gettext("Vault"),
        "check": check,
        "faults": list(verify.visible_problems(actor, check))[:500] if check else [],
        "status": active_task_status(task),
        "error": task and task.error,
        "file_limit": LIMITS.upload_mb << 20,
        "project_limit": LIMITS.project_mb << 20,
    }
    return render(request, "documents/vault.html", context)
