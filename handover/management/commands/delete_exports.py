from argparse import ArgumentParser
from datetime import date
from typing import Any

from handover.services.closeout.exports import delete_exports_before, exports_before
from portal.management.confirming import ConfirmedCommand
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project


class Command(ConfirmedCommand):
    help = "Delete a project's old exports and free their files. Issued packages stay."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")
        parser.add_argument("--before", required=True, type=date.fromisoformat, metavar="YYYY-MM-DD")

    def handle(self, *, slug: str, before: date, **options: Any) -> None:
        self.ensure_database()
        actor = Actor.as_operator(self.project(slug))
        with in_project(actor.project):
            self.confirm(options, f"Exports to delete for good: {exports_before(actor, before).count():,}.")
            self.print_lines(f"Exports deleted: {delete_exports_before(actor=actor, day=before):,}.")
