"""A snapshot of everything that a report or a package is made from."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from documents.models import Version
from handover.exchange.core.dataset import Dataset, Finding, Record
from handover.exchange.ifc.options import ExportStamp
from handover.models import Gap, ReviewedCopy
from portal.models import Project


@dataclass
class Dossier:
    project: Project
    records: Dataset
    parts: list[Dataset]
    """The same records, by facility."""
    versions: list[Version]
    notes: list[Finding]
    standing: dict[Record, dict[str, str | date]]
    """The status of each submittal."""
    readiness: dict[str, Any]
    gaps: list[Gap]
    stamp: ExportStamp
    today: date
    paper: str
    contract_number: str
    contact: str
    number: int | None = None
    """Set only for an issued package, as are the fields below."""
    reason: str = ""
    changes: list[dict[str, Any]] = field(default_factory=list)
    history: list[tuple[str, Version]] = field(default_factory=list)
    """Transmitted files that are not released, each with its transmittal's name."""
    reviewed: list[ReviewedCopy] = field(default_factory=list)
    """The latest reviewed copy of each released file. One that could not be made has no file."""
    earlier_reviewed: list[ReviewedCopy] = field(default_factory=list)
    """The other reviewed copies, if the package has the history."""

    @property
    def edition(self) -> str:
        return (
            f"Package {self.number}, issued on {self.today:%d-%b-%Y}"
            if self.number
            else f"Draft of {self.today:%d-%b-%Y}"
        )

    @property
    def readiness_text(self) -> str:
        """The readiness in the words of the project's home page."""
        done, total, gaps = (self.readiness[name] for name in ("done", "total", "gaps"))
        if not total:
            return "Nothing is recorded yet."
        missing = f" {gaps:,} {'item is' if gaps == 1 else 'items are'} missing." if gaps else ""
        return f"{100 * done // total}% ready.{missing}"

    def title_with_facility(self, title: str, part: Dataset) -> str:
        return f"{title}: {part['facility'][0].name}" if len(self.parts) > 1 else title

    def cover_facts(self, **more: str) -> dict[str, str]:
        facts = more | {"Contract": self.contract_number, "Edition": self.edition, "Contact": self.contact}
        return {label: text for label, text in facts.items() if text}
