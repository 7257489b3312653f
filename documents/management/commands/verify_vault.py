from argparse import ArgumentParser
from typing import Any

from documents.verify import Fault, report, report_strays, strays, verify_project
from portal.management.base import PortalCommand
from portal.models import Project


class Command(PortalCommand):
    help = "Hash every stored file, and report those that are missing, unreadable, altered or orphaned."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--project", default="", metavar="PROJECT", help="check only this project")
        parser.add_argument("--mail", action="store_true", help="also e-mail any problems to the admins")

    def handle(self, *, project: str, mail: bool, **options: Any) -> None:
        self.ready_database()
        checks = [
            verify_project(each, self.progress)
            for each in ([self.project(project)] if project else Project.objects.all())
        ]
        stray_files = [] if project else strays()
        lines = [f"{check.project.slug}: {Fault(**fault)}" for check in checks for fault in check.faults]
        lines += map(str, stray_files)
        self.say(*lines, f"Files checked: {sum(check.files for check in checks):,}. Faults: {len(lines):,}.")
        if mail:
            report_strays(stray_files)
            for check in checks:
                report(check)
        if lines:
            raise SystemExit(1)
