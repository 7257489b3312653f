from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from handover.exchange.classification.read import read_classification
from handover.management.base import FileCommand
from handover.services.records.classifications import import_classification


class Command(FileCommand):
    help = "Import a classification from csv, a spreadsheet, an IFC library or a COBie workbook's PickLists."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")
        parser.add_argument("--name", required=True)
        parser.add_argument("--edition", default="", help="by default, the edition stated in the file")
        parser.add_argument("--project", default="", help="for this project only; otherwise site-wide")
        self.add_json_argument(parser)

    def handle(self, *, path: Path, name: str, edition: str, project: str, **options: Any) -> None:
        self.ensure_database()
        owner = self.project(project) if project else None
        self.progress(0, f"Reading {path.name}")
        tables = read_classification(path, path.name)
        outcome = import_classification(user=None, project=owner, tables=tables, name=name.strip(), edition=edition)
        self.print_outcome(outcome, as_json=options["json"])
