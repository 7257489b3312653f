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
MOST_FAULTS = 200


@dataclass
class Result:
    level: str
    scope: str
    item: str
    checked: int
    failed: int
    faults: list[str] = field(default_factory=list)
    """Descriptions of the first few entities that failed."""


@dataclass
class Section:
    key: str
    title: str
    results: list[Result]
    error: str = ""
    """Why the section could not be checked. A section with an error does not pass."""

    @property
    def unmet(self) -> list[Result]:
        return [result for result in self.results if result.failed]

    @property
    def is_met(self) -> bool:
        return not (self.unmet or self.error)


@dataclass
class Report:
    schema: str
    position: str
    warnings: list[str]
    sections: list[Section]


def report_in(data: dict[str, Any]) -> Report:
    sections = [Section(**s | {"results": [Result(**r) for r in s["results"]]}) for s in data["sections"]]
    return Report(data["schema"], data["position"], data["warnings"], sections)
