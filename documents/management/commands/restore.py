from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from documents.upkeep.restore import restore_backup
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Check a backup, and load it into this installation, which must have no project."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")

    def handle(self, *, path: Path, **options: Any) -> None:
        saved = restore_backup(path, self.progress)
        rows = sum(table["rows"] for table in saved["tables"].values())
        self.print_lines(*(f"Problem already present when the backup was made: {fault}" for fault in saved["faults"]))
        self.print_lines(
            f"Restored and verified, as of {saved['at'][:16]} UTC. Rows: {rows:,}. Files: {len(saved['files']):,}."
        )
        if saved["faults"]:
            raise SystemExit(1)
