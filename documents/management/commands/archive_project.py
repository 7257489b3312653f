from argparse import ArgumentParser
from typing import Any

from portal.management.confirming import ConfirmedCommand
from portal.services.operating import archive_project, reopen_project


class Command(ConfirmedCommand):
    help = "Make a project read-only, or reopen it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")
        parser.add_argument("--undo", action="store_true", help="reopen an archived project")

    def handle(self, *, slug: str, undo: bool, **options: Any) -> None:
        self.ensure_database()
        project = self.project(slug)
        self.confirm(options, f"This {'reopens' if undo else 'stops all changes to'} “{project}”.")
        (reopen_project if undo else archive_project)(operator=None, project=project)
        self.print_lines(f"{'Reopened' if undo else 'Archived'} {slug}.")
