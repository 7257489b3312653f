from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from documents.upkeep.backup import write_backup
from portal.db import dumps
from portal.errors import Refused
from portal.management.base import PortalCommand, atomic_write
from portal.models import Project, User


class Command(PortalCommand):
    help = "Save the database and every stored file in one zip. The portal may be in use meanwhile."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="OUT")

    def handle(self, *, path: Path, **options: Any) -> None:
        # Without the portal's environment variables, as under cron, an empty backup would replace the last good one.
        if not (dumps.has_rows(User) or dumps.has_rows(Project)):
            raise Refused(
                "There is no account or project here to save. Set the portal's PORTAL_DATA_DIR or DATABASE_URL."
            )
        self.ensure_database()
        # Only the owner may read the backup, because it contains every project and the password hashes.
        with atomic_write(path, mode=0o600) as out:
            count, faults = write_backup(out, self.progress)
        self.print_lines(
            *map(str, faults), f"Wrote {path}. Files: {count:,}. Lost or damaged in the store: {len(faults):,}."
        )
        if faults:
            raise SystemExit(1)
