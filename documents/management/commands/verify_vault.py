from argparse import ArgumentParser
from typing import Any

from documents.upkeep.verify import (
    FileProblem,
    email_files_without_project,
    email_problems,
    files_without_project,
    verify_project,
)
from portal.management.base import PortalCommand
from portal.models import Project


class Command(PortalCommand):
    help = "Hash every stored file, and report those that are missing, unreadable, altered or orphaned."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--project", default="", metavar="PROJECT", help="check only this project")
        parser.add_argument("--mail", action="store_true", help="also e-mail any problems to the admins")

    def handle(self, *, project: str, mail: bool, **options: Any) -> None:
        self.ensure_database()
        checks = [
            verify_project(each, self.progress)
            for each in ([self.project(project)] if project else Project.objects.all())
        ]
        stray_files = [] if project else files_without_project()
        lines = [f"{check.project.slug}: {FileProblem(**fault)}" for check in checks for fault in check.faults]
        lines += map(str, stray_files)
        self.print_lines(*lines, f"Files checked: {sum(check.files for check in checks):,}. Faults: {len(lines):,}.")
        if mail:
            email_files_without_project(stray_files)
            for check in checks:
                email_problems(check)
        if lines:
            raise SystemExit(1)
