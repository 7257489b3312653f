"""The read-only admin page for document versions."""

from django.contrib import admin
from django.db.models import QuerySet

from documents.access import visible_versions
from documents.models import Version
from portal.admin import ProjectDataAdmin
from portal.tenancy.actors import Actor


@admin.register(Version)
class VersionAdmin(ProjectDataAdmin):
    list_display = ["filename", "project", "document", "number", "state", "size"]
    list_select_related = ["project", "document"]
    fields = [
        "filename",
        "project",
        "document",
        "number",
        "state",
        "size",
        "sha256",
        "issued_by",
        "issued_at",
        "published_at",
    ]
    search_fields = ["filename", "sha256"]

    def visible(self, actor: Actor) -> QuerySet[Version]:
        return visible_versions(actor)
