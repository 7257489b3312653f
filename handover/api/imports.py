"""Imports and model checks. Each runs as a background task: POST to start it, then poll until the task ends."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from rest_framework import serializers

from handover.exchange.core.kinds import KINDS
from handover.models import Import, ModelCheck
from handover.services.importing import imports, model_checks
from handover.views.importing.imports import LISTING as IMPORTS
from handover.views.importing.model_checks import LISTING as MODEL_CHECKS
from portal.api.fields import (
    TaskSerializer,
    flag,
    make_serializer,
    read_only_datetime,
    read_only_int,
    read_only_json,
    read_only_text,
    text,
)
from portal.api.routes import Operation, api_route
from portal.generic.filters import filter_by_query, query_fields
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EDITORS, TEAM

_UploadedFile = make_serializer(
    "Sent",
    id=read_only_int(),
    filename=read_only_text(),
    sha256=read_only_text(),
    uploaded_at=read_only_datetime(),
    task=read_only_text(kind=TaskSerializer),
)
ImportSerializer = make_serializer("Import", _UploadedFile, applied_at=read_only_datetime())
ImportDetail = make_serializer("ImportDetail", ImportSerializer, preview=read_only_json())
_MORE_TO_COME = "Do not preview yet, because more of the folder's files will be sent."
NewImport = make_serializer(
    "NewImport",
    file=serializers.FileField(),
    documents=serializers.FileField(required=False, help_text="A zip of the documents that the file refers to."),
    facility=text(500),
    dates=serializers.ChoiceField(
        ["dmy", "mdy"], required=False, help_text="The order of day and month in ambiguous dates."
    ),
    more_to_come=flag(help_text=_MORE_TO_COME),
)
_ImportFiles = make_serializer(
    "ImportFiles",
    files=serializers.ListField(child=serializers.FileField(allow_empty_file=True), default=list, max_length=500),
    paths=serializers.ListField(
        child=text(1000, required=True), default=list, help_text="Each file's path in the folder, in the same order."
    ),
    more_to_come=flag(help_text=_MORE_TO_COME),
)
ApplyImportSerializer = make_serializer(
    "Applying",
    fingerprint=text(64, required=True, help_text="The fingerprint of the preview that you accept."),
    withdraw=serializers.ListField(child=serializers.ChoiceField(list(KINDS)), default=list),
)
ModelCheckSerializer = make_serializer("ModelCheck", _UploadedFile)
ModelCheckDetail = make_serializer("ModelCheckDetail", ModelCheckSerializer, report=read_only_json())
NewModelCheck = make_serializer(
    "NewModelCheck", file=serializers.FileField(), ids=serializers.FileField(required=False)
)
_IMPORT_FILTERS, _CHECK_FILTERS = IMPORTS.filters_for(Import), MODEL_CHECKS.filters_for(ModelCheck)
_ImportQuery = make_serializer("ImportQuery", **query_fields(_IMPORT_FILTERS))
_CheckQuery = make_serializer("ModelCheckQuery", **query_fields(_CHECK_FILTERS))


def _imports(actor: Actor, **query: Any) -> QuerySet[Import]:
    return (
        filter_by_query(_IMPORT_FILTERS, imports.visible_imports(actor), query).select_related("task").defer("preview")
    )


def _start_import(
    actor: Actor, file: Any, documents: Any = None, facility: str = "", dates: str = "", more_to_come: bool = False
) -> Import:
    archive = documents and (documents.name, documents)
    return imports.start_import(
        actor=actor,
        workbook=(file.name, file),
        archive=archive,
        facility_name=facility,
        day_first=dates == "dmy" if dates else None,
        more_to_come=more_to_come,
    )


def _add_files(actor: Actor, pk: int, files: list[Any], paths: list[str], more_to_come: bool) -> Import:
    if paths and len(paths) != len(files):
        raise ValidationError({"paths": "Give one path for each file, or none."})
    paths = ["".join(filter(str.isprintable, path)) for path in paths] or [file.name for file in files]
    folder = zip(paths, files, strict=True)
    return imports.add_import_files(actor=actor, import_id=pk, folder=folder, more_to_come=more_to_come)


def _apply(actor: Actor, pk: int, **values: Any) -> Import:
    imports.confirm_import(actor=actor, import_id=pk, **values)
    return _imports(actor).get(pk=pk)


def _checks(actor: Actor, **query: Any) -> QuerySet[ModelCheck]:
    rows = filter_by_query(_CHECK_FILTERS, model_checks.visible_model_checks(actor), query)
    return rows.select_related("task").defer("report")


def _start_check(actor: Actor, file: Any, ids: Any = None) -> ModelCheck:
    return model_checks.start_model_check(actor=actor, model=(file.name, file), ids=ids and (ids.name, ids))


urlpatterns = [
    api_route(
        "imports/",
        "import_list",
        get=Operation(_imports, EDITORS, "List your side's imports", ImportSerializer, _ImportQuery, paged=True),
        post=Operation(
            _start_import, EDITORS, "Upload a file and preview its import", ImportSerializer, NewImport, 202
        ),
    ),
    api_route(
        "imports/<int:pk>/",
        "import_detail",
        get=Operation(lambda actor, pk: _imports(actor).get(pk=pk), EDITORS, "Read an import", ImportDetail),
    ),
    api_route(
        "imports/<int:pk>/files/",
        "import_files",
        post=Operation(
            _add_files,
            EDITORS,
            "Add up to 500 documents to an import, and preview it",
            ImportSerializer,
            _ImportFiles,
            202,
        ),
    ),
    api_route(
        "imports/<int:pk>/apply/",
        "import_apply",
        post=Operation(_apply, EDITORS, "Apply a previewed import", ImportSerializer, ApplyImportSerializer, 202),
    ),
    api_route(
        "model-checks/",
        "modelcheck_list",
        get=Operation(_checks, TEAM, "List your side's model checks", ModelCheckSerializer, _CheckQuery, paged=True),
        post=Operation(_start_check, TEAM, "Start a model check", ModelCheckSerializer, NewModelCheck, 202),
    ),
    api_route(
        "model-checks/<int:pk>/",
        "modelcheck_detail",
        get=Operation(
            lambda actor, pk: _checks(actor).get(pk=pk), TEAM, "Read a model check's report", ModelCheckDetail
        ),
    ),
]
