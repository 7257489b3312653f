"""The project itself, its search, and the filing of a batch."""

from typing import Any

from rest_framework import serializers

from documents.access import UPLOADERS, VISITORS
from documents.uploads import batches_of
from handover.services.filing import file_uploads, still_reading, unfiled
from handover.services.proposals import propose
from handover.services.search import search
from portal.actors import Actor
from portal.api.fields import row_id, shape, text, told, told_flag, told_id, told_json
from portal.api.routes import Operation, api_route
from portal.roles import EVERYONE

_FILES_AT_A_TIME = 500

ProjectShape = shape("Project", slug=told(), name=told(), user=told(), roles=told_json())
HitShape = shape("Hit", kind=told(), id=told_id(), title=told(), page=told_id(), snippet=told("text"), url=told())
Hits = shape("Hits", results=HitShape(many=True))
SearchQuery = shape(
    "SearchQuery", q=text(500, required=True), limit=serializers.IntegerField(min_value=1, max_value=200, default=20)
)
ProposalShape = shape("Proposal", key=told(), action=told(), reason=told(), is_sure=told_flag())
Proposed = shape("Proposed", upload=told_id(), path=told(), proposals=ProposalShape(many=True))
Choice = shape("Choice", upload=row_id(), keys=serializers.ListField(child=text(100, required=True), max_length=10_000))
Filing = shape("Filing", files=serializers.ListField(child=Choice(), max_length=_FILES_AT_A_TIME), category=text(200))


def _project(actor: Actor) -> dict[str, Any]:
    return {"slug": actor.project.slug, "name": actor.project.name, "user": str(actor), "roles": sorted(actor.roles)}


def _proposals(actor: Actor, pk: int) -> dict[str, Any]:
    batch = batches_of(actor).get(pk=pk)
    is_ready = not still_reading(batch)
    found = propose(actor, list(unfiled(batch)[:_FILES_AT_A_TIME]), batch.uploads.all())
    return {
        "is_ready": is_ready,
        "results": [{"upload": each.pk, "path": each.path, "proposals": offered} for each, offered in found.items()],
    }


def _file_batch(actor: Actor, pk: int, files: list[dict[str, Any]], category: str = "") -> None:
    file_uploads(actor=actor, batch_id=pk, chosen={each["upload"]: each["keys"] for each in files}, category=category)


urlpatterns = [
    api_route("", "project", get=Operation(_project, EVERYONE, "Read the project and your roles in it", ProjectShape)),
    api_route(
        "search/",
        "search",
        get=Operation(
            lambda actor, q, limit: {"results": search(actor, q, limit)},
            VISITORS,
            "Search the project",
            Hits,
            SearchQuery,
        ),
    ),
    api_route(
        "batches/<int:pk>/filing/",
        "batch_filing",
        get=Operation(
            _proposals,
            UPLOADERS,
            "List filing proposals for the next 500 files",
            shape("Proposals", is_ready=told_flag(), results=Proposed(many=True)),
        ),
        post=Operation(_file_batch, UPLOADERS, "Accept proposals", takes=Filing),
    ),
]
