"""What the public commands share: their exit status, their progress line and the database's readiness."""

import sys
from typing import TYPE_CHECKING, Any

from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection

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
        finally:
            self.clear_progress()

    def progress(self, share: float, step: str) -> None:
        if sys.stderr.isatty():
            printable = "".join(filter(str.isprintable, step))
            sys.stderr.write(f"\r\x1b[K{share:4.0%} {printable[:70]}")
            sys.stderr.flush()

    def clear_progress(self) -> None:
        if sys.stderr.isatty():
            sys.stderr.write("\r\x1b[K")

    def ready_database(self) -> None:
        """Set up a new database. One that needs an upgrade is the operator's to migrate."""
        from django.db.migrations.executor import MigrationExecutor

        try:
            executor = MigrationExecutor(connection)
        except OperationalError as error:
            raise Refused(f"The database cannot be reached: {error}") from error
        if not executor.loader.applied_migrations:
            call_command("migrate", verbosity=0)
        elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise Refused("The database is from an earlier version. Run the migrate command first.")

    def project(self, slug: str, advice: str = "") -> "Project":
        from portal.models import Project

        if project := Project.objects.filter(slug=slug).first():
            return project
        raise Refused(f"There is no project “{slug}”. {advice}".strip())
