import json
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

from handover.exchange.core.dataset import Finding, Outcome
from handover.exchange.ifc.conformance.report import EXCHANGES, PROFILES
from handover.management.base import FileCommand
from handover.services.importing.model_checks import build_conformance_report
from handover.services.importing.model_options import model_options
from portal.errors import Refused


class Command(FileCommand):
    help = "Check an IFC model against the buildingSMART exchanges. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")
        parser.add_argument(
            "--exchange", action="append", choices=EXCHANGES, help="an exchange to check; by default, all four"
        )
        parser.add_argument("--profile", default="", choices=PROFILES, help="national rules to check too")
        parser.add_argument("--ids", type=Path, metavar="FILE", help="an owner's IDS file to check too")
        parser.add_argument("--json", action="store_true", help="print only the findings and the report, as JSON")

    def handle(self, *, path: Path, exchange: list[str] | None, profile: str, ids: Path | None, **options: Any) -> None:
        try:
            rules = ids.read_bytes() if ids else None
        except OSError as error:
            raise Refused(f"{ids}: cannot be read ({error.strerror}).") from error
        report = build_conformance_report(path, path.name, model_options(), profile, None, rules)
        report.sections = [s for s in report.sections if s.key not in EXCHANGES or s.key in (exchange or EXCHANGES)]
        findings = [Finding("warning", "model", text) for text in report.warnings]
        for section in report.sections:
            if section.error:
                raise Refused(f"{ids}: {section.error}")
            for result in section.unmet:
                first = f", such as {result.faults[0]}" if result.faults else ""
                share = f"fails for {result.failed:,} of {result.checked:,}{first}"
                message = f"{result.scope}: {result.item} ({result.level}) {share}"
                findings.append(Finding("error", section.key, message, section.title))
        if options["json"]:
            self.stdout.write(json.dumps(Outcome(findings=findings).as_json() | {"report": asdict(report)}))
        else:
            self.print_findings(findings, "--json lists them all")
            for section in report.sections:
                met = len(section.results) - len(section.unmet)
                self.stdout.write(f"{section.key}: {met} of {len(section.results)} items are met or do not apply")
        if not all(section.is_met for section in report.sections):
            raise SystemExit(1)
