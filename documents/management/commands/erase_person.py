from argparse import ArgumentParser
from typing import Any

from portal.erasing.person import Person
from portal.management.confirming import ConfirmedCommand
from portal.services.erasure import erase_person


class Command(ConfirmedCommand):
    help = "Replace a person's name and address with a placeholder. Stored files and backups are not changed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL", help="of an account, or of a guest who had an upload link")

    def handle(self, *, email: str, **options: Any) -> None:
        self.ensure_database()
        details = ", ".join(f"“{each}”" for each in (email, *Person.find(email).names))
        self.confirm(options, f"This ends the person's access, and replaces {details} for good in every project.")
        done = erase_person(operator=None, email=email)
        self.print_lines(
            f"Erased, as “{done.placeholder}”. Rows changed: {done.changed_rows:,}. "
            f"Mentions left that may mean a namesake or a record: {done.unclear:,}."
        )
