from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from handover.exchange.cobie.read import read_cobie
from handover.exchange.cobie.write import write_cobie
from handover.exchange.dataset import Dataset, Outcome
from handover.exchange.facilities import facility_parts, only_facility
from handover.exchange.plan import plan_merge
from handover.management.files import FileCommand, name_findings, replacing
from portal.errors import Refused


class Command(FileCommand):
    help = "Merge workbooks into one clean COBie 2.4 workbook. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("target", type=Path, metavar="OUT")
        parser.add_argument("--format", default="", help="cobie, which is the default for .xlsx")
        self.add_reading_arguments(parser)

    def handle(self, *, paths: list[Path], target: Path, format: str, author: str, **options: Any) -> None:
        self.check_author(author)
        if (format or target.suffix.lower()) not in ("cobie", ".xlsx"):
            raise Refused(f"Cannot write “{format or target.name}”. Name an .xlsx file, or add --format cobie.")
        merged, total = Dataset(), Outcome()
        for number, path in enumerate(paths):
            self.progress(number / (len(paths) + 1), f"Reading {path.name}")
            changes = plan_merge(merged, read_cobie(path), new_source=str(number), author=author).changes
            changes.apply_to(merged)
            if len(paths) > 1:
                name_findings(changes.outcome, path)
            total.add(changes.outcome)
        self.progress(len(paths) / (len(paths) + 1), f"Writing {target.name}")
        with replacing(target) as out:
            total.findings += write_cobie(only_facility(facility_parts(merged)), out)
        self.print_outcome(total, as_json=options["json"])
