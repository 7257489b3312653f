from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from documents.backup import write_backup
from portal.management.base import PortalCommand, replacing


class Command(PortalCommand):
    help = "Save the database and every stored file in one zip. The portal may be in use meanwhile."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="OUT")

    def handle(self, *, path: Path, **options: Any) -> None:
        self.ready_database()
        # It holds every project, and the passwords' hashes.
        with replacing(path, mode=0o600) as out:
            count, faults = write_backup(out, self.progress)
        self.say(
            *map(str, faults), f"Wrote {path}. Files: {count:,}. Missing or altered in the store: {len(faults):,}."
        )
        if faults:
            raise SystemExit(1)
