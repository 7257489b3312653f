"""The vault's periodic tasks. huey discovers them by this file's name."""

from datetime import timedelta

from django.conf import settings
from django.core.cache import cache
from django.utils import timezone
from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from documents.inspecting import inspection
from documents.models import VaultCheck
from documents.upkeep import verify
from documents.upkeep.sweep import sweep_deposits, sweep_uploads
from portal.models import Project, Task
from portal.tasks import start_task, tasks_of
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import across_projects, in_project


@db_periodic_task(crontab(minute="*/10"))
def resume_inspections() -> None:
    """Restart pending inspections, for when the scanner or store was down or scanning has just been switched on."""
    with across_projects():
        projects = list(
            Project.objects.filter(pk__in=inspection.pending_inspections().values("project"), deleting_since=None)
        )
    for project in projects:
        with in_project(project):
            inspection.start_inspecting(project)


@db_periodic_task(crontab(minute="17"))
def sweep() -> None:
    before = timezone.now() - timedelta(hours=settings.ABANDONED_HOURS)
    sweep_uploads(before)
    sweep_deposits(before)


@db_periodic_task(crontab(minute="37"))
def verify_when_due() -> None:
    if not (period := timedelta(days=settings.VERIFY_DAYS)):
        return
    for project in Project.objects.filter(created_at__lt=timezone.now() - period, deleting_since=None):
        with in_project(project), (actor := Actor.as_operator(project)).writing(actor.roles):
            if not (
                VaultCheck.objects.filter(at__gt=timezone.now() - period).exists()
                or tasks_of(verify.check_vault).filter(state__in=Task.ACTIVE).exists()
            ):
                start_task(actor, verify.check_vault)
    if cache.add("strays-sought", True, period.total_seconds()):
        verify.email_files_without_project(verify.files_without_project())
