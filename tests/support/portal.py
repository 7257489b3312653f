"""Shortcuts for setting a project up through its services."""

import io
import tempfile
from pathlib import Path

from django.apps import apps
from django.test import Client
from django.urls import reverse

from documents import services as vault
from handover.exchange.read import read_file
from handover.services.closeout.exports import write_export
from handover.services.importing.files import store_file
from handover.services.importing.imports import import_without_preview
from portal.models import Project, ProjectModel, Task, User
from portal.services.projects import create_project, get_or_create_company, save_membership
from portal.tasks import run_task
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import across_projects, in_project
from tests.support.files import sheets_of, workbook

PASSWORD = "a long test password"


def new_project(slug):
    return create_project(user=None, project=Project(name=slug.title(), slug=slug)).project


def member(project, *roles, name=None, company=None):
    name = name or "-".join(roles)
    email = f"{name}@{project.slug}.example.com"
    user = User.objects.filter(email=email).first() or User.objects.create_user(email, PASSWORD, name=name)
    with in_project(project):
        save_membership(project, user, get_or_create_company(company or f"{name} company"), roles)
    return Actor.for_user(user, project)


def client_of(actor_or_user):
    client = Client()
    client.force_login(getattr(actor_or_user, "user", actor_or_user))
    return client


def url(project, name, *args):
    return reverse(name, args=[project.slug, *args])


def bring_in(actor, sheets, files=None, **options):
    """Import sheets, or a workbook's bytes, at once."""
    content = workbook(**sheets) if isinstance(sheets, dict) else sheets
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "in.xlsx")).write_bytes(content)
        incoming = read_file(path)
    stored = [store_file(actor.project, (name, io.BytesIO(data))) for name, data in (files or {}).items()]
    original = store_file(actor.project, ("in.xlsx", io.BytesIO(content)))
    return import_without_preview(actor=actor, original=original, incoming=incoming, files=stored, **options)


def exported(actor, format="cobie", **options):
    write_export(actor=actor, format=format, out=(out := io.BytesIO()), **options)
    return sheets_of(out.getvalue()) if format == "cobie" else out.getvalue()


def upload(actor, filename="sheet.pdf", content=b"%PDF-1.4 sheet", **options):
    blob = vault.store_upload(actor=actor, file=io.BytesIO(content), filename=filename)
    return vault.add_version(actor=actor, blob=blob, filename=filename, **options)


def work():
    """Do what a worker would. A test's transaction never commits, so nothing was queued."""
    with across_projects():
        waiting = list(Task.objects.filter(state=Task.State.QUEUED).values_list("pk", flat=True))
    for pk in waiting:
        run_task.call_local(pk)


def everything(*leaving_out):
    """Every row of every project, to compare before and after."""
    models = [
        model
        for model in apps.get_models(include_auto_created=True)
        if issubclass(model._meta.auto_created or model, ProjectModel | Project) and model not in leaving_out
    ]
    return {model.__name__: list(model._base_manager.order_by("pk").values()) for model in models}
