"""API routes for documents, versions and multipart uploads."""

from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.http.response import HttpResponseBase
from rest_framework import serializers

from documents import access, services
from documents.access import DOCUMENT_VIEWERS, UPLOADERS
from documents.downloads import download
from documents.inspecting.inspection import file_warning, inspections_of
from documents.models import Document, State, Upload, Version
from documents.uploading import intake, uploads
from documents.views.documents import LISTING
from portal.api.fields import (
    TaskSerializer,
    computed_field,
    flag,
    make_serializer,
    read_only_bool,
    read_only_datetime,
    read_only_int,
    read_only_text,
    row_id,
    text,
)
from portal.api.routes import Operation, api_route
from portal.api.sync import Change, Feed, SyncedRows, modified_since_field
from portal.generic.filters import filter_by_query, query_fields
from portal.mail import site_url
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

DocumentSerializer = make_serializer(
    "Document",
    id=read_only_int(),
    etag=serializers.CharField(read_only=True),
    modified_at=read_only_datetime("changed_at"),
    **{
        name: read_only_text()
        for name in ("title", "description", "tags", "filename", "state", "revision", "suitability")
    },
    version=read_only_int("version_id"),
    is_controlled=read_only_bool(),
)
VersionSerializer = make_serializer(
    "Version",
    id=read_only_int(),
    document=read_only_int("document_id"),
    number=read_only_int(),
    size=read_only_int(),
    **{name: read_only_text() for name in ("filename", "sha256", "state", "revision", "suitability", "issued_by")},
    issued_at=read_only_datetime(),
    published_at=read_only_datetime(),
    modified_at=read_only_datetime(),
    file_url=computed_field(lambda _, version: site_url(project_url("api_version_file", version.pk)), str),
)
VersionDetail = make_serializer(
    "VersionDetail",
    VersionSerializer,
    notice=computed_field(
        lambda _, version: file_warning(version.filename, inspections_of([version]).get(version.sha256)), str
    ),
)
PartSerializer = make_serializer(
    "Part",
    number=read_only_int(),
    offset=read_only_int(),
    size=read_only_int(),
    url=read_only_text(),
    direct_url=read_only_text(),
)
UploadSerializer = make_serializer(
    "Upload",
    id=read_only_int(),
    batch=read_only_int("batch_id"),
    path=read_only_text(),
    size=read_only_int(),
    state=read_only_text(),
    fault=read_only_text(),
    version=read_only_int("version_id"),
    is_repeat=read_only_bool(),
    task=read_only_text(kind=TaskSerializer),
    url=computed_field(lambda _, upload: project_url("api_upload_detail", upload.pk), str),
)
UploadDetail = make_serializer(
    "UploadDetail", UploadSerializer, received=read_only_int(), missing=read_only_text(kind=PartSerializer, many=True)
)
BatchSerializer = make_serializer("Batch", id=read_only_int(), created_at=read_only_datetime())
_DOCUMENT_FILTERS = LISTING.filters_for(Document)


def _document_feed(actor: Actor) -> Feed:
    # A document shows its newest visible version, and is hidden once it has none.
    versions = Change(access.versions_ever_visible(actor), of="document")
    moved_away = Change(Version.objects.filter(actor.own_side_filter()), of="moved_from", at="moved_at")
    return Feed(actor, access.documents_with_latest_version(actor), changes=[versions], removals=[versions, moved_away])


def _documents(actor: Actor, state: str = "", modified_since: datetime | None = None, **query: Any) -> SyncedRows:
    matching = Q(state=state) if state else Q()
    if any(value is not None for value in query.values()):
        found = filter_by_query(_DOCUMENT_FILTERS, access.documents_with_latest_version(actor), query)
        matching &= Q(pk__in=found.values("pk"))
    return _document_feed(actor).sync(modified_since, matching)


def _document(actor: Actor, pk: int) -> Document:
    return _document_feed(actor).rows().get(pk=pk)


def _versions(actor: Actor, modified_since: datetime | None = None, **filters: Any) -> SyncedRows:
    archived = Change(access.versions_ever_visible(actor).filter(state=State.ARCHIVED), of="pk")
    return Feed(actor, access.visible_versions(actor), removals=[archived]).sync(modified_since, Q(**filters))


def _update_document(actor: Actor, pk: int, etag: str, **values: str) -> Document:
    current = _document(actor, pk)
    values = {name: values.get(name, getattr(current, name)) for name in ("title", "description", "tags")}
    services.update_document(actor=actor, document_id=pk, seen=etag, **values)
    return _document(actor, pk)


def _add_version(actor: Actor, file: Any, document: int | None = None, **options: Any) -> Version:
    earlier = _document(actor, document) if document is not None else None
    blob = services.store_upload(actor=actor, file=file, filename=file.name)
    return services.add_version(actor=actor, blob=blob, filename=file.name, document=earlier, **options)


def _download_version(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, access.visible_versions(request.actor).get(pk=pk))


def _change_state(actor: Actor, pk: int, state: str, **labels: str) -> Version:
    return services.change_version_state(actor=actor, version_id=pk, state=State(state), **labels)


def _with_missing_parts(upload: Any) -> Upload:
    missing = uploads.missing_parts(upload)
    upload.received, direct = upload.size - sum(missing.values()), uploads.direct_urls(upload, missing)
    upload.missing = [
        {
            "number": number,
            "offset": (number - 1) * upload.part_size,
            "size": size,
            "url": project_url("api_upload_part", upload.pk, number),
            "direct_url": direct.get(number) or None,
        }
        for number, size in list(missing.items())[: uploads.MAX_PARTS_LISTED]
    ]
    return upload


def _batch_uploads(actor: Actor, pk: int) -> QuerySet[Upload]:
    return uploads.batches_of(actor).get(pk=pk).uploads.select_related("task")


def _receive_part(request: ProjectRequest, pk: int, number: int) -> None:
    source: Any = request
    uploads.receive_part(actor=request.actor, upload_id=pk, number=number, source=source)


_state = serializers.ChoiceField(State.choices, required=False)
Description = make_serializer(
    "Description",
    etag=text(100, required=True),
    title=serializers.CharField(max_length=300, required=False),
    description=text(),
    tags=text(1000),
)
NewVersion = make_serializer(
    "NewVersion", file=serializers.FileField(), document=row_id(required=False), title=text(300), publish=flag()
)
Move = make_serializer("Move", state=serializers.ChoiceField(State.choices), suitability=text(20), revision=text(30))
NewUpload = make_serializer(
    "NewUpload",
    path=text(1000, required=True),
    size=row_id(),
    mark=text(100, help_text="An interrupted upload resumes if its path, size and mark are the same."),
    unpack=flag(default=True),
)

urlpatterns = [
    api_route(
        "documents/",
        "document_list",
        get=Operation(
            _documents,
            DOCUMENT_VIEWERS,
            "List documents, each with its newest version",
            DocumentSerializer,
            make_serializer(
                "DocumentQuery", state=_state, modified_since=modified_since_field(), **query_fields(_DOCUMENT_FILTERS)
            ),
            paged=True,
        ),
    ),
    api_route(
        "documents/<int:pk>/",
        "document_detail",
        get=Operation(_document, DOCUMENT_VIEWERS, "Read a document", DocumentSerializer),
        patch=Operation(
            _update_document, UPLOADERS, "Edit a document's title, description or tags", DocumentSerializer, Description
        ),
    ),
    api_route(
        "versions/",
        "version_list",
        get=Operation(
            _versions,
            DOCUMENT_VIEWERS,
            "List versions",
            VersionSerializer,
            make_serializer(
                "VersionQuery",
                state=_state,
                document=row_id(required=False),
                sha256=text(64),
                modified_since=modified_since_field(),
            ),
            paged=True,
        ),
        post=Operation(
            _add_version,
            UPLOADERS,
            "Upload one file, as a new document or a new version",
            VersionSerializer,
            NewVersion,
            201,
        ),
    ),
    api_route(
        "versions/<int:pk>/",
        "version_detail",
        get=Operation(
            lambda actor, pk: access.visible_versions(actor).get(pk=pk),
            DOCUMENT_VIEWERS,
            "Read a version",
            VersionDetail,
        ),
    ),
    api_route(
        "versions/<int:pk>/file/",
        "version_file",
        get=Operation(_download_version, DOCUMENT_VIEWERS, "Download a version's file", is_raw=True),
    ),
    api_route(
        "versions/<int:pk>/move/",
        "version_move",
        post=Operation(_change_state, UPLOADERS, "Share, publish or archive a version", VersionSerializer, Move),
    ),
    api_route(
        "batches/",
        "batch_list",
        get=Operation(uploads.batches_of, UPLOADERS, "List your batches", BatchSerializer, paged=True),
        post=Operation(uploads.start_batch, UPLOADERS, "Start a batch of uploads", BatchSerializer, status=201),
    ),
    api_route(
        "batches/<int:pk>/uploads/",
        "batch_uploads",
        get=Operation(_batch_uploads, UPLOADERS, "List a batch's files", UploadSerializer, paged=True),
        post=Operation(
            lambda actor, pk, **values: _with_missing_parts(uploads.begin_upload(actor=actor, batch_id=pk, **values)),
            UPLOADERS,
            "Begin a multipart upload",
            UploadDetail,
            NewUpload,
            201,
        ),
    ),
    api_route(
        "uploads/<int:pk>/",
        "upload_detail",
        get=Operation(
            lambda actor, pk: _with_missing_parts(uploads.uploads_of(actor).get(pk=pk)),
            UPLOADERS,
            "Read an upload, with its next hundred missing parts",
            UploadDetail,
        ),
    ),
    api_route(
        "uploads/<int:pk>/parts/<int:number>/",
        "upload_part",
        put=Operation(_receive_part, UPLOADERS, "Send a part", is_raw=True),
    ),
    api_route(
        "uploads/<int:pk>/complete/",
        "upload_complete",
        post=Operation(
            lambda actor, pk: intake.complete_upload(actor=actor, upload_id=pk),
            UPLOADERS,
            "Complete an upload, so that it is checked and stored",
            UploadSerializer,
            status=202,
        ),
    ),
    api_route(
        "uploads/<int:pk>/cancel/",
        "upload_cancel",
        post=Operation(
            lambda actor, pk: uploads.cancel_upload(actor=actor, upload_id=pk),
            UPLOADERS,
            "Cancel an upload",
            UploadSerializer,
        ),
    ),
]
