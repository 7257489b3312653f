"""Quality checks, readiness, exports and packages. Slow work runs as a background task."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.urls import URLPattern
from rest_framework import serializers

from documents.downloads import download
from handover.exchange.cobie.quality.rules import STAGES
from handover.models import Gap, HandoverSettings, Package, QualityCheck
from handover.services import exports, packages, quality, readiness
from handover.services.submittals.rights import CONTRACTORS, REPRESENTATIVES
from portal.actors import Actor
from portal.api.fields import (
    Shape,
    TaskShape,
    flag,
    shape,
    text,
    told,
    told_flag,
    told_id,
    told_json,
    told_time,
    worked_out,
)
from portal.api.routes import Operation, api_route
from portal.roles import READERS

_BuiltFile = shape("Built", id=told_id(), filename=told(), sha256=told(), size=told_id(), task=told(kind=TaskShape))
ExportShape = shape("Export", _BuiltFile, format=told(), asked_at=told_time())
CheckShape = shape(
    "QualityCheck", _BuiltFile, stage=told(), error_count=told_id("errors"), warning_count=told_id("warnings")
)
PackageShape = shape(
    "Package", _BuiltFile, number=told_id(), reason=told(), issued_at=told_time(), acknowledged_at=told_time()
)
ReadinessShape = shape(
    "Readiness",
    is_current=told_flag(),
    percent=told_id(),
    done=told_id(),
    total=told_id(),
    gaps=told_id(),
    error=told(),
)
GapShape = shape(
    "Gap",
    **{name: told() for name in ("key", "kind", "name", "message")},
    record=told_id("record_id"),
    # Only the contractor may see which supplier was asked for an item.
    owed_by=worked_out(lambda actor, gap: gap.supplier if actor.has(CONTRACTORS) else gap.owed_by, str),
)
NewExport = shape(
    "NewExport",
    format=serializers.ChoiceField([str(name) for name in exports.FORMATS]),
    facility=text(500, source="facility_name"),
    schema=text(20),
    system=text(500),
    paper=serializers.ChoiceField(HandoverSettings.Paper.values, required=False),
)
NewCheck = shape(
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


def _gaps(actor: Actor) -> QuerySet[Gap]:
    readiness.current_readiness(actor)
    return Gap.objects.all()


def _acknowledge(actor: Actor, pk: int, note: str = "") -> Package:
    packages.acknowledge(actor=actor, package_id=pk, note=note)
    return Package.objects.get(pk=pk)


def _routes(
    path: str, name: str, rows: Callable[[Actor], QuerySet[Any]], start: Operation, detail: type[Shape]
) -> list[URLPattern]:
    def file(request: Any, pk: int) -> Any:
        return download(request, rows(request.actor).exclude(sha256="").get(pk=pk))

    listing = Operation(
        lambda actor: rows(actor).select_related("task"),
        READERS,
        f"List {path.replace('-', ' ')}",
        start.returns,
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
        get=Operation(_readiness, READERS, "Read the project's readiness for handover", ReadinessShape),
    ),
    api_route(
        "readiness/gaps/",
        "gap_list",
        get=Operation(_gaps, READERS, "List the items missing at the last assessment", GapShape, paged=True),
    ),
    *_routes(
        "quality-checks",
        "qualitycheck",
        quality.visible_quality_checks,
        Operation(
            _start_check, READERS, "Start a quality check of the project or a workbook", CheckShape, NewCheck, 202
        ),
        shape("QualityCheckDetail", CheckShape, groups=told_json()),
    ),
    *_routes(
        "exports",
        "export",
        exports.visible_exports,
        Operation(exports.request_export, READERS, "Start an export", ExportShape, NewExport, 202),
        shape("ExportDetail", ExportShape, findings=told_json()),
    ),
    *_routes(
        "packages",
        "package",
        packages.visible_packages,
        Operation(
            packages.issue_package,
            REPRESENTATIVES,
            "Issue a package",
            PackageShape,
            shape("NewPackage", reason=text(), with_history=flag()),
            202,
        ),
        shape("PackageDetail", PackageShape, readiness=told_json(), changes=told_json()),
    ),
    api_route(
        "packages/<int:pk>/acknowledge/",
        "package_acknowledge",
        post=Operation(
            _acknowledge, packages.OWNERS, "Acknowledge receipt", PackageShape, shape("Receipt", note=text())
        ),
    ),
]
