from argparse import ArgumentParser
from typing import Any

from portal.errors import Refused
from portal.management.confirming import ConfirmedCommand
from portal.models import User
from portal.services.operating import reset_second_factor


class Command(ConfirmedCommand):
    help = "Remove a person's authenticator app and recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL")

    def handle(self, *, email: str, **options: Any) -> None:
        self.ensure_database()
        if not (user := User.objects.filter(email__iexact=email).first()):
            raise Refused(f"There is no account for {email}.")
        self.confirm(options, f"This lets {user.email} sign in with their password alone.")
        reset_second_factor(operator=None, user=user)
        self.print_lines(f"Reset the second factor of {user.email}.")
