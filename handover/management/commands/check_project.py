from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from handover.management.base import FileCommand
from handover.services.closeout.quality import check_project
from portal.tenancy.actors import Actor


class Command(FileCommand):
    help = "Check a project's COBie data against the quality rules."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")
        parser.add_argument("--facility", default="", metavar="NAME", help="check only this facility")
        self.add_checking_arguments(parser)

    def handle(self, *, slug: str, stage: str, facility: str, marked: Path | None, **options: Any) -> None:
        self.ensure_database()
        self.progress(0, "Checking the project")
        results = check_project(actor=Actor.as_operator(self.project(slug)), stage=stage, facility_name=facility)
        self.print_check(results, marked=marked, as_json=options["json"])
