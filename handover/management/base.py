"""The base class and helpers for the commands that read and write files."""

import json
from argparse import ArgumentParser, ArgumentTypeError
from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from handover.exchange.cobie.quality.check import CheckedWorkbook
from handover.exchange.cobie.quality.marked_copy import write_marked_copy
from handover.exchange.cobie.quality.rules import STAGES
from handover.exchange.core.dataset import Finding, Outcome
from portal.errors import Refused
from portal.management.base import PortalCommand, atomic_write

_SHOWN_OF_A_KIND = 10


def _day_first(text: str) -> bool:
    if text.lower() not in ("dmy", "mdy"):
        raise ArgumentTypeError("choose dmy or mdy")
    return text.lower() == "dmy"


class FileCommand(PortalCommand):
    def add_json_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="print only the counts and findings, as JSON")

    def add_reading_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--author", default="", metavar="EMAIL", help="the author to record for rows with none")
        parser.add_argument(
            "--dates", type=_day_first, metavar="dmy|mdy", help="the order of day and month, where dates are ambiguous"
        )
        self.add_json_argument(parser)

    def check_author(self, author: str) -> None:
        try:
            if author:
                validate_email(author)
        except ValidationError as error:
            raise Refused(f"--author: “{author}” is not an e-mail address.") from error

    def print_outcome(self, outcome: Outcome, *, as_json: bool) -> None:
        self.clear_progress()
        if as_json:
            self.stdout.write(json.dumps(outcome.as_json()))
            return
        self.print_findings(outcome.findings, "--json lists them all")
        rows = {sheet: asdict(counts) for sheet, counts in outcome.counts.items() if counts.read}
        for number, (sheet, counts) in enumerate(rows.items()):
            if not number:
                self.stdout.write(f"{'':14}" + "".join(f"{name:>11}" for name in counts))
            self.stdout.write(f"{sheet:14}" + "".join(f"{count:>11,}" for count in counts.values()))

    def add_checking_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--stage", required=True, choices=STAGES)
        parser.add_argument(
            "--marked", type=Path, metavar="OUT", help="write a copy of the workbook with the cells marked"
        )
        self.add_json_argument(parser)

    def print_check(self, results: list[CheckedWorkbook], *, marked: Path | None, as_json: bool) -> None:
        """Print the results of a quality check, and exit with status 1 if there are errors."""
        if marked:
            if len(results) > 1:
                raise Refused("--marked: a workbook holds one facility. Name one with --facility.")
            with atomic_write(marked) as out:
                write_marked_copy(results[0], out)
        total = Outcome()
        for checked in results:
            total.add(checked.outcome)
        severities = Counter(finding.severity for finding in total.findings)
        if as_json:
            self.print_outcome(total, as_json=True)
        else:
            self.print_findings(
                [replace(f, message=f"{f.message} [{f.rule}]") for f in total.findings], "--json lists them all"
            )
            self.stdout.write(f"Errors: {severities['error']:,}. Warnings: {severities['warning']:,}.")
        if severities["error"]:
            raise SystemExit(1)

    def print_findings(self, findings: list[Finding], advice: str = "") -> None:
        self.clear_progress()
        seen: Counter[tuple[str, str | None]] = Counter()
        for finding in findings:
            seen[finding.rule, finding.sheet] += 1
            if seen[finding.rule, finding.sheet] <= _SHOWN_OF_A_KIND:
                self.print_lines(f"{finding.severity}: {finding}")
        for (rule, sheet), count in seen.items():
            if count > _SHOWN_OF_A_KIND:
                more = f"...and {count - _SHOWN_OF_A_KIND:,} more of the kind {rule}{f' on {sheet}' if sheet else ''}"
                self.stdout.write("; ".join(filter(None, [more, advice])))


def prefix_findings_with_filename(outcome: Outcome, path: Path) -> None:
    """Prefix each finding with the file's name, for a command that reads several files."""
    outcome.findings = [replace(finding, message=f"{path.name}: {finding.message}") for finding in outcome.findings]
