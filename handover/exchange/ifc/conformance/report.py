"""A conformance report, as plain data."""

from dataclasses import dataclass, field
from typing import Any

EXCHANGES = {
    "fm-handover": "Basic FM handover",
    "bid-issue": "Bid issue",
    "model-setup": "Model set-up",
    "georeferencing": "Georeferencing",
}
PROFILES = {"norway": "Norwegian georeferencing"}
MAX_FAULTS_LISTED = 200


@dataclass
class RequirementResult:
    level: str
    scope: str
    item: str
    checked: int
    failed: int
    faults: list[str] = field(default_factory=list)
    """Descriptions of the first few entities that failed."""


@dataclass
class ConformanceSection:
    key: str
    title: str
    results: list[RequirementResult]
    error: str = ""
    """Why the section could not be checked. A section with an error does not pass."""

    @property
    def unmet(self) -> list[RequirementResult]:
        return [result for result in self.results if result.failed]

    @property
    def is_met(self) -> bool:
        return not (self.unmet or self.error)


@dataclass
class ConformanceReport:
    schema: str
    position: str
    warnings: list[str]
    sections: list[ConformanceSection]


def report_from_json(data: dict[str, Any]) -> ConformanceReport:
    sections = [
        ConformanceSection(**s | {"results": [RequirementResult(**r) for r in s["results"]]}) for s in data["sections"]
    ]
    return ConformanceReport(data["schema"], data["position"], data["warnings"], sections)
