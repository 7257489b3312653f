from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from handover.demo.load import load_demo
from handover.demo.people import check_emails_are_unused, prepare_for_visitors
from portal.management.base import PortalCommand, atomic_write
from portal.models import Task
from portal.tasks import run_task
from portal.tenancy.scoping import in_project


class Command(PortalCommand):
    help = "Create the demo project: a small generated building, with its documents and an account for each role."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--quick", action="store_true", help="leave the package for a worker to build")

    def handle(self, *, verbosity: int, quick: bool, **options: Any) -> None:
        self.ensure_database()
        check_emails_are_unused()
        sign_ins = prepare_for_visitors(project := load_demo())
        # Save the sign-in details, so that `serve --demo` can print them each time it starts.
        with atomic_write(settings.DEMO_SIGN_INS, mode=0o600) as out:
            out.write("\n".join(sign_ins).encode())
        with in_project(project):
            for task in () if quick else Task.objects.order_by("pk"):
                run_task.call_local(task.pk)
        if verbosity:
            self.print_lines(f"Created the project “{project.slug}”.", *sign_ins)
