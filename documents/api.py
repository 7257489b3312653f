"""API routes for documents, versions and multipart uploads."""

from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from rest_framework import serializers

from documents import access, intake, services, uploads
from documents.access import UPLOADERS, VISITORS
from documents.downloads import download
from documents.inspection import inspections_of, notice
from documents.models import Document, State, Upload, Version
from portal.actors import Actor
from portal.api.fields import TaskShape, flag, row_id, shape, text, told, told_flag, told_id, told_time, worked_out
from portal.api.routes import Operation, api_route
from portal.mail import site_url
from portal.routes import ProjectRequest
from portal.scoping import project_url

DocumentShape = shape(
    "Document",
    id=told_id(),
    **{
        name: told()
        for name in ("etag", "title", "description", "tags", "filename", "state", "revision", "suitability")
    },
    version=told_id("version_id"),
    is_controlled=told_flag(),
)
VersionShape = shape(
    "Version",
    id=told_id(),
    document=told_id("document_id"),
    number=told_id(),
    size=told_id(),
    **{name: told() for name in ("filename", "sha256", "state", "revision", "suitability", "issued_by")},
    issued_at=told_time(),
    published_at=told_time(),
    file_url=worked_out(lambda _, version: site_url(project_url("api_version_file", version.pk)), str),
)
VersionDetail = shape(
    "VersionDetail",
    VersionShape,
    notice=worked_out(lambda _, version: notice(version.filename, inspections_of([version]).get(version.sha256)), str),
)
PartShape = shape("Part", number=told_id(), offset=told_id(), size=told_id(), url=told(), direct_url=told())
UploadShape = shape(
    "Upload",
    id=told_id(),
    batch=told_id("batch_id"),
    path=told(),
    size=told_id(),
    state=told(),
    fault=told(),
    version=told_id("version_id"),
    is_repeat=told_flag(),
    task=told(kind=TaskShape),
    url=worked_out(lambda _, upload: project_url("api_upload_detail", upload.pk), str),
)
UploadDetail = shape("UploadDetail", UploadShape, received=told_id(), missing=told(kind=PartShape, many=True))
BatchShape = shape("Batch", id=told_id(), created_at=told_time())


def _document(actor: Actor, pk: int) -> Document:
    return access.listed_documents(actor).get(pk=pk)


def _update_document(actor: Actor, pk: int, etag: str, **values: str) -> Document:
    current = _document(actor, pk)
    values = {name: values.get(name, getattr(current, name)) for name in ("title", "description", "tags")}
    services.describe_document(actor=actor, document_id=pk, seen=etag, **values)
    return _document(actor, pk)


def _add_version(actor: Actor, file: Any, document: int | None = None, **options: Any) -> Version:
    earlier = _document(actor, document) if document is not None else None
    blob = services.store_upload(actor=actor, file=file, filename=file.name)
    return services.add_version(actor=actor, blob=blob, filename=file.name, document=earlier, **options)


def _download_version(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, access.visible_versions(request.actor).get(pk=pk))


def _change_state(actor: Actor, pk: int, state: str, **labels: str) -> Version:
    return services.move_version(actor=actor, version_id=pk, state=State(state), **labels)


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
        for number, size in list(missing.items())[: uploads.MOST_PARTS_LISTED]
    ]
    return upload


def _batch_uploads(actor: Actor, pk: int) -> QuerySet[Upload]:
    return uploads.batches_of(actor).get(pk=pk).uploads.select_related("task")


def _receive_part(request: ProjectRequest, pk: int, number: int) -> None:
    source: Any = request
    uploads.receive_part(actor=request.actor, upload_id=pk, number=number, source=source)


_state = serializers.ChoiceField(State.choices, required=False)
Description = shape(
    "Description",
    etag=text(100, required=True),
    title=serializers.CharField(max_length=300, required=False),
    description=text(),
    tags=text(1000),
)
NewVersion = shape(
    "NewVersion", file=serializers.FileField(), document=row_id(required=False), title=text(300), publish=flag()
)
Move = shape("Move", state=serializers.ChoiceField(State.choices), suitability=text(20), revision=text(30))
NewUpload = shape(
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
            lambda actor, **filters: access.listed_documents(actor).filter(**filters),
            VISITORS,
            "List documents, each with its newest version",
            DocumentShape,
            shape("DocumentQuery", state=_state),
            paged=True,
        ),
    ),
    api_route(
        "documents/<int:pk>/",
        "document_detail",
        get=Operation(_document, VISITORS, "Read a document", DocumentShape),
        patch=Operation(
            _update_document, UPLOADERS, "Edit a document's title, description or tags", DocumentShape, Description
        ),
    ),
    api_route(
        "versions/",
        "version_list",
        get=Operation(
            lambda actor, **filters: access.visible_versions(actor).filter(**filters),
            VISITORS,
            "List versions",
            VersionShape,
            shape("VersionQuery", state=_state, document=row_id(required=False), sha256=text(64)),
            paged=True,
        ),
        post=Operation(
            _add_version,
            UPLOADERS,
            "Upload one file, as a new document or a new version",
            VersionShape,
            NewVersion,
            201,
        ),
    ),
    api_route(
        "versions/<int:pk>/",
        "version_detail",
        get=Operation(
            lambda actor, pk: access.visible_versions(actor).get(pk=pk), VISITORS, "Read a version", VersionDetail
        ),
    ),
    api_route(
        "versions/<int:pk>/file/",
        "version_file",
        get=Operation(_download_version, VISITORS, "Download a version's file", is_raw=True),
    ),
    api_route(
        "versions/<int:pk>/move/",
        "version_move",
        post=Operation(_change_state, UPLOADERS, "Share, publish or archive a version", VersionShape, Move),
    ),
    api_route(
        "batches/",
        "batch_list",
        get=Operation(uploads.batches_of, UPLOADERS, "List your batches", BatchShape, paged=True),
        post=Operation(uploads.start_batch, UPLOADERS, "Start a batch of uploads", BatchShape, status=201),
    ),
    api_route(
        "batches/<int:pk>/uploads/",
        "batch_uploads",
        get=Operation(_batch_uploads, UPLOADERS, "List a batch's files", UploadShape, paged=True),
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
            UploadShape,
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
            UploadShape,
        ),
    ),
]
