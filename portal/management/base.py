"""The base class of the public commands: exit status, progress line and database setup."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection

from portal.db.outages import describe_outage
from portal.errors import Refused

if TYPE_CHECKING:
    from portal.models import Project

EXIT_REFUSED = 2


class PortalCommand(BaseCommand):
    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except (Refused, PermissionDenied) as error:
            raise CommandError(" ".join(str(error).splitlines()), returncode=EXIT_REFUSED) from error
        except Exception as error:
            if not (cause := describe_outage(error)):
                raise
            detail = " ".join(str(error).split())
            raise CommandError(f"{cause} ({detail}). Nothing was changed.", returncode=EXIT_REFUSED) from error
        finally:
            self.clear_progress()

    def print_lines(self, *lines: str) -> None:
        """Print lines without control characters, which a name from a file could otherwise send to the terminal."""
        self.clear_progress()
        for line in lines:
            self.stdout.write("".join(letter if letter.isprintable() else " " for letter in line))
        self.stdout.flush()

    def progress(self, share: float, step: str) -> None:
        if sys.stderr.isatty():
            printable = "".join(filter(str.isprintable, step))
            sys.stderr.write(f"\r\x1b[K{share:4.0%} {printable[:70]}")
            sys.stderr.flush()

    def clear_progress(self) -> None:
        if sys.stderr.isatty():
            sys.stderr.write("\r\x1b[K")

    def ensure_database(self, *, may_set_up: bool = True) -> None:
        """Set up a new database. Refuse one that needs an upgrade, which the operator must migrate."""
        from django.db.migrations.executor import MigrationExecutor

        executor = MigrationExecutor(connection)
        if may_set_up and not executor.loader.applied_migrations:
            call_command("migrate", verbosity=0)
        elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise Refused("The database is new, or from an earlier version. Run the migrate command first.")

    def project(self, slug: str, advice: str = "") -> "Project":
        from portal.models import Project

        if project := Project.objects.filter(slug=slug).first():
            return project
        raise Refused(f"There is no project “{slug}”. {advice}".strip())


@contextmanager
def atomic_write(path: Path, mode: int = 0o666) -> Iterator[IO[bytes]]:
    """Yield a temporary file that replaces `path`, or its link target, only once it is completely written."""
    try:
        if path.exists() and not path.is_file():
            raise Refused(f"{path}: cannot be written (it is a folder, a pipe or a device). Name a file.")
        target = Path(os.path.realpath(path))
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".draft-") as folder:
            draft = Path(folder, "out")
            draft.touch(mode)
            with draft.open("wb") as out:
                yield out
            # Without fsync, a power cut could lose both the old file and the new one.
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            draft.replace(target)
    except OSError as error:
        raise Refused(f"{path}: cannot be written ({error.strerror}).") from error
