"""The base class of the commands that change nothing until they are confirmed."""

from typing import Any

from django.core.management import CommandParser

from portal.errors import Refused
from portal.management.base import PortalCommand


class ConfirmedCommand(PortalCommand):
    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument("--yes", action="store_true", help="confirm; without it, only say what would happen")
        return parser

    def confirm(self, options: dict[str, Any], consequence: str) -> None:
        if not options["yes"]:
            raise Refused(f"{consequence} Add --yes to confirm.")
