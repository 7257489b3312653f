"""Quality checks, readiness, exports and packages. Slow work runs as a background task."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.urls import URLPattern
from rest_framework import serializers

from documents.downloads import download
from handover.exchange.cobie.quality.rules import STAGES
from handover.export_formats import FORMATS
from handover.models import Gap, HandoverSettings, Package, QualityCheck
from handover.services.closeout import exports, packages, quality, readiness
from handover.services.submittals.rights import CONTRACTORS, REPRESENTATIVES
from handover.views.closeout.quality import LISTING as QUALITY_CHECKS
from handover.views.closeout.readiness import gap_listing, responsible_field
from portal.api.fields import (
    StrictSerializer,
    TaskSerializer,
    computed_field,
    flag,
    make_serializer,
    read_only_bool,
    read_only_datetime,
    read_only_int,
    read_only_json,
    read_only_text,
    text,
)
from portal.api.routes import Operation, api_route
from portal.generic.filters import Filter, filter_by_query, query_fields
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, READERS

_BuiltFile = make_serializer(
    "Built",
    id=read_only_int(),
    filename=read_only_text(),
    sha256=read_only_text(),
    size=read_only_int(),
    task=read_only_text(kind=TaskSerializer),
)
ExportSerializer = make_serializer("Export", _BuiltFile, format=read_only_text(), asked_at=read_only_datetime())
QualityCheckSerializer = make_serializer(
    "QualityCheck",
    _BuiltFile,
    stage=read_only_text(),
    error_count=read_only_int("errors"),
    warning_count=read_only_int("warnings"),
)
PackageSerializer = make_serializer(
    "Package",
    _BuiltFile,
    number=read_only_int(),
    reason=read_only_text(),
    issued_at=read_only_datetime(),
    acknowledged_at=read_only_datetime(),
)
ReadinessSerializer = make_serializer(
    "Readiness",
    is_current=read_only_bool(),
    percent=read_only_int(),
    done=read_only_int(),
    total=read_only_int(),
    gaps=read_only_int(),
    error=read_only_text(),
)
GapSerializer = make_serializer(
    "Gap",
    **{name: read_only_text() for name in ("key", "kind", "name", "message")},
    record=read_only_int("record_id"),
    # Only the contractor may see which supplier was asked for an item.
    owed_by=computed_field(lambda actor, gap: gap.supplier if actor.has(CONTRACTORS) else gap.owed_by, str),
)
NewExport = make_serializer(
    "NewExport",
    format=serializers.ChoiceField(list(FORMATS)),
    facility=text(500, source="facility_name"),
    schema=text(20),
    system=text(500),
    paper=serializers.ChoiceField(HandoverSettings.Paper.values, required=False),
)
_GapQuery = make_serializer("GapQuery", **query_fields(gap_listing("owed_by").filters_for(Gap)))
NewQualityCheck = make_serializer(
    "NewQualityCheck",
    stage=serializers.ChoiceField(STAGES),
    file=serializers.FileField(required=False, help_text="Omit the file to check the project's own data."),
    facility=text(500, source="facility_name"),
)


def _start_check(actor: Actor, file: Any = None, **values: Any) -> QualityCheck:
    return quality.start_quality_check(actor=actor, workbook=file and (file.name, file), **values)


def _readiness(actor: Actor) -> dict[str, Any]:
    found, is_current = readiness.current_readiness(actor)
    error = "" if is_current or not found.task else found.task.error
    percent = None if error else readiness.percent(found.done, found.total)
    return vars(found) | {"is_current": is_current, "percent": percent, "error": error}


def _gaps(actor: Actor, owed_by: str | None = None, **query: Any) -> QuerySet[Gap]:
    readiness.current_readiness(actor)
    # As in the response, `owed_by` is the company that the actor's side may see.
    field = responsible_field(actor)
    return filter_by_query(gap_listing(field).filters_for(Gap), Gap.objects.all(), query | {field: owed_by})


def _acknowledge(actor: Actor, pk: int, note: str = "") -> Package:
    packages.acknowledge_package(actor=actor, package_id=pk, note=note)
    return Package.objects.get(pk=pk)


def _delete_export(actor: Actor, pk: int) -> None:
    exports.delete_export(actor=actor, export_id=exports.visible_exports(actor).get(pk=pk).pk)


def _routes(
    path: str,
    name: str,
    rows: Callable[[Actor], QuerySet[Any]],
    start: Operation,
    detail: type[StrictSerializer],
    filters: Sequence[Filter] = (),
) -> list[URLPattern]:
    def file(request: Any, pk: int) -> Any:
        return download(request, rows(request.actor).exclude(sha256="").get(pk=pk))

    listing = Operation(
        lambda actor, **query: filter_by_query(filters, rows(actor), query).select_related("task"),
        READERS,
        f"List {path.replace('-', ' ')}",
        start.returns,
        make_serializer("Query", **query_fields(filters)),
        paged=True,
    )
    return [
        api_route(f"{path}/", f"{name}_list", get=listing, post=start),
        api_route(
            f"{path}/<int:pk>/",
            f"{name}_detail",
            get=Operation(lambda actor, pk: rows(actor).get(pk=pk), READERS, "Read the details", detail),
        ),
        api_route(
            f"{path}/<int:pk>/file/", f"{name}_file", get=Operation(file, READERS, "Download the file", is_raw=True)
        ),
    ]


urlpatterns = [
    api_route(
        "readiness/",
        "readiness",
        get=Operation(_readiness, READERS, "Read the project's readiness for handover", ReadinessSerializer),
    ),
    api_route(
        "readiness/gaps/",
        "gap_list",
        get=Operation(
            _gaps, READERS, "List the items missing at the last assessment", GapSerializer, _GapQuery, paged=True
        ),
    ),
    *_routes(
        "quality-checks",
        "qualitycheck",
        quality.visible_quality_checks,
        Operation(
            _start_check,
            READERS,
            "Start a quality check of the project or a workbook",
            QualityCheckSerializer,
            NewQualityCheck,
            202,
        ),
        make_serializer("QualityCheckDetail", QualityCheckSerializer, groups=read_only_json()),
        QUALITY_CHECKS.filters_for(QualityCheck),
    ),
    *_routes(
        "exports",
        "export",
        exports.visible_exports,
        Operation(exports.request_export, READERS, "Start an export", ExportSerializer, NewExport, 202),
        make_serializer("ExportDetail", ExportSerializer, findings=read_only_json()),
    ),
    api_route(
        "exports/<int:pk>/delete/",
        "export_delete",
        post=Operation(_delete_export, ADMINS, "Delete an export and its file"),
    ),
    *_routes(
        "packages",
        "package",
        packages.visible_packages,
        Operation(
            packages.issue_package,
            REPRESENTATIVES,
            "Issue a package",
            PackageSerializer,
            make_serializer("NewPackage", reason=text(), with_history=flag()),
            202,
        ),
        make_serializer("PackageDetail", PackageSerializer, readiness=read_only_json(), changes=read_only_json()),
    ),
    api_route(
        "packages/<int:pk>/acknowledge/",
        "package_acknowledge",
        post=Operation(
            _acknowledge,
            packages.OWNERS,
            "Acknowledge receipt",
            PackageSerializer,
            make_serializer("Receipt", note=text()),
        ),
    ),
]
