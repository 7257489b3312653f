from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from documents.upkeep.whole_export import write_whole_export
from portal.errors import Refused
from portal.management.base import PortalCommand, atomic_write
from portal.models import OperatorLogEntry
from portal.services.operating import _log_project


class Command(PortalCommand):
    help = "Save everything that a project holds in one zip, private drafts and every version of every file included."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")
        parser.add_argument("path", type=Path, metavar="OUT")

    def handle(self, *, slug: str, path: Path, **options: Any) -> None:
        self.ensure_database()
        if (project := self.project(slug)).deleting_since:
            raise Refused(f"“{project}” is partly deleted, so it cannot be exported.")
        with atomic_write(path, mode=0o600) as out:
            count, faults = write_whole_export(project, out, self.progress)
        _log_project(None, OperatorLogEntry.Action.EXPORTED, project)
        self.print_lines(
            *map(str, faults), f"Wrote {path}. Files: {count:,}. Lost or damaged in the store: {len(faults):,}."
        )
        if faults:
            raise SystemExit(1)
