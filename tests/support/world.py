"""A project with a row of every kind, for tests that visit every route."""

import io
from functools import cache

from django.apps import apps

from handover.demo.building import building
from handover.exchange.cobie.write import write_cobie
from handover.services.exports import request_export
from portal.models import ProjectModel
from portal.roles import Role
from portal.scoping import in_project
from portal.services.invitations import invite
from tests.support.portal import bring_in, member, new_project, upload, work


@cache
def demo_workbook():
    write_cobie(building(), out := io.BytesIO())
    return out.getvalue()


class World:
    """Everything in it has a name that starts with the project's slug, or is the demo's."""

    def __init__(self, slug):
        self.project = project = new_project(slug)
        self.actors = {role.value: member(project, role.value) for role in Role}
        admin = self.actors["admin"]
        with in_project(project):
            bring_in(admin, demo_workbook())
            released = upload(admin, f"{slug}-released.pdf", publish=True)
            request_export(actor=admin, format="cobie")
            work()
            _, self.token = invite(actor=admin, email=f"guest@{slug}.example.com", company="Guests", roles=["owner"])
            models = [model for model in apps.get_models() if issubclass(model, ProjectModel)]
            self.rows = {model._meta.model_name: model.objects.order_by("pk").first() for model in models}
            self.rows |= {"version": released, "document": released.document}
            self.rows |= {"membership": self.actors["bidder"].membership}
        self.rows |= {"user": admin.user, "company": admin.company}
