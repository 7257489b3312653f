from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from handover.exchange.cobie.quality.check import check_workbook
from handover.management.base import FileCommand
from portal.errors import Refused


class Command(FileCommand):
    help = "Check a COBie workbook against the quality rules. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")
        self.add_checking_arguments(parser)

    def handle(self, *, path: Path, stage: str, marked: Path | None, **options: Any) -> None:
        if marked and marked.exists() and path.exists() and marked.samefile(path):
            raise Refused("--marked: the copy would replace the workbook itself. Name another file.")
        self.progress(0, f"Checking {path.name}")
        checked = check_workbook(path, path.name, stage, timezone.localdate())
        self.print_check([checked], marked=marked, as_json=options["json"])
