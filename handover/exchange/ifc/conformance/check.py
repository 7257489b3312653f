"""Check an open model against the table of requirements."""

import csv
from functools import cache
from pathlib import Path
from typing import Any

from handover.exchange.core.dataset import Finding
from handover.exchange.ifc.conformance.ids import check_ids
from handover.exchange.ifc.conformance.path_language import PathEvaluator
from handover.exchange.ifc.conformance.report import (
    EXCHANGES,
    MAX_FAULTS_LISTED,
    PROFILES,
    ConformanceReport,
    ConformanceSection,
    RequirementResult,
)
from handover.exchange.ifc.model import Entity, IfcModel, describe_entity, is_a
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.ifc.reading.georeference import read_georeference
from handover.exchange.site.georeference import Georeference


@cache
def requirements() -> list[dict[str, str]]:
    with Path(__file__).with_name("requirements.tsv").open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


def check_model(
    file: Any,
    findings: list[Finding],
    name: str,
    options: ModelOptions,
    profile: str = "",
    project: Georeference | None = None,
    ids: bytes | None = None,
) -> ConformanceReport:
    model = IfcModel(file)
    found, warnings = read_georeference(model, model.first("IfcSite"))
    if project and project.has_map_conversion and not (found and found.has_map_conversion):
        warnings.append("The model has no map conversion, and the project has one.")
    if project and found and (differences := project.differences(found)):
        warnings.append(f"The model's georeference differs from the project's: {', '.join(differences)}.")
    paths, titles = PathEvaluator(model, found), EXCHANGES | ({profile: PROFILES[profile]} if profile else {})
    sections = [ConformanceSection(key, title, []) for key, title in titles.items()]
    for row in requirements():
        applicable = [section for section in sections if section.key in row["exchanges"].split()]
        if applicable and file.schema.startswith(row["schema"]):
            result = _result(paths, row)
            for section in applicable:
                section.results.append(result)
    if ids is not None:
        sections.append(check_ids(file, ids))
    return ConformanceReport(
        file.schema, str(found or ""), [finding.message for finding in findings] + warnings, sections
    )


def _result(paths: PathEvaluator, row: dict[str, str]) -> RequirementResult:
    scope, test, is_forbidden = row["scope"], row["test"], row["level"] == "forbidden"
    entities: list[Entity] = [None] if scope == "file" else paths.model.all(scope)
    if "IfcZone" not in scope and scope != "IfcRoot":
        # In IFC4 a zone is also a system.
        entities = [entity for entity in entities if not is_a(entity, "IfcZone")]
    failed = [entity for entity in entities if paths.passes_test(entity, test) == is_forbidden]
    faults = paths.counted_entities(test) if failed and scope == "file" else failed
    scope_label = {"file": "The file", "IfcRoot": "Everything"}.get(scope, scope.replace(" ", ", "))
    return RequirementResult(
        row["level"],
        scope_label,
        row["item"],
        len(entities),
        len(failed),
        list(map(describe_entity, faults[:MAX_FAULTS_LISTED])),
    )
