from argparse import ArgumentParser
from typing import Any

from documents.upkeep.deletion import delete_project
from portal.management.confirming import ConfirmedCommand


class Command(ConfirmedCommand):
    help = "Delete a project with all its records and files. If it is interrupted, run it again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")

    def handle(self, *, slug: str, **options: Any) -> None:
        self.ensure_database()
        project = self.project(slug)
        self.confirm(options, f"This deletes “{project}” for good, with its records, files and issued packages.")
        delete_project(operator=None, project=project, progress=self.progress)
        self.print_lines(f"Deleted {slug}.")
