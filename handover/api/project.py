"""The project itself, its search, and the filing of a batch."""

from typing import Any

from rest_framework import serializers

from documents.access import DOCUMENT_VIEWERS, UPLOADERS
from documents.uploading.uploads import batches_of
from handover.services.filing.batches import file_uploads, reading_progress, unfiled_uploads
from handover.services.filing.proposals import propose_filing
from handover.services.records.search import search
from portal.api.fields import (
    make_serializer,
    read_only_bool,
    read_only_int,
    read_only_json,
    read_only_text,
    row_id,
    text,
)
from portal.api.routes import Operation, api_route
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EVERYONE

_FILES_AT_A_TIME = 500

ProjectSerializer = make_serializer(
    "Project", slug=read_only_text(), name=read_only_text(), user=read_only_text(), roles=read_only_json()
)
SearchHitSerializer = make_serializer(
    "Hit",
    kind=read_only_text(),
    id=read_only_int(),
    title=read_only_text(),
    page=read_only_int(),
    snippet=read_only_text("text"),
    url=read_only_text(),
)
SearchResultsSerializer = make_serializer("Hits", results=SearchHitSerializer(many=True))
SearchQuery = make_serializer(
    "SearchQuery", q=text(500, required=True), limit=serializers.IntegerField(min_value=1, max_value=200, default=20)
)
ProposalSerializer = make_serializer(
    "Proposal", key=read_only_text(), action=read_only_text(), reason=read_only_text(), is_sure=read_only_bool()
)
UploadProposalsSerializer = make_serializer(
    "Proposed", upload=read_only_int(), path=read_only_text(), proposals=ProposalSerializer(many=True)
)
FilingChoiceSerializer = make_serializer(
    "Choice", upload=row_id(), keys=serializers.ListField(child=text(100, required=True), max_length=10_000)
)
Filing = make_serializer(
    "Filing",
    files=serializers.ListField(child=FilingChoiceSerializer(), max_length=_FILES_AT_A_TIME),
    category=text(200),
)


def _project(actor: Actor) -> dict[str, Any]:
    return {"slug": actor.project.slug, "name": actor.project.name, "user": str(actor), "roles": sorted(actor.roles)}


def _proposals(actor: Actor, pk: int) -> dict[str, Any]:
    batch = batches_of(actor).get(pk=pk)
    is_ready = not reading_progress(batch)
    found = propose_filing(actor, list(unfiled_uploads(batch)[:_FILES_AT_A_TIME]), batch.uploads.all())
    return {
        "is_ready": is_ready,
        "results": [{"upload": each.pk, "path": each.path, "proposals": offered} for each, offered in found.items()],
    }


def _file_batch(actor: Actor, pk: int, files: list[dict[str, Any]], category: str = "") -> None:
    file_uploads(actor=actor, batch_id=pk, chosen={each["upload"]: each["keys"] for each in files}, category=category)


urlpatterns = [
    api_route(
        "", "project", get=Operation(_project, EVERYONE, "Read the project and your roles in it", ProjectSerializer)
    ),
    api_route(
        "search/",
        "search",
        get=Operation(
            lambda actor, q, limit: {"results": search(actor, q, limit)},
            DOCUMENT_VIEWERS,
            "Search the project",
            SearchResultsSerializer,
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
            make_serializer("Proposals", is_ready=read_only_bool(), results=UploadProposalsSerializer(many=True)),
        ),
        post=Operation(_file_batch, UPLOADERS, "Accept proposals", takes=Filing),
    ),
]
