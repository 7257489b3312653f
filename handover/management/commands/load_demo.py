from typing import Any

from handover.demo.load import load_demo
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Create the demo project: a small generated building with its documents."

    def handle(self, *, verbosity: int, **options: Any) -> None:
        self.ready_database()
        project = load_demo()
        if verbosity:
            self.stdout.write(f"Created the project “{project.slug}”.")
