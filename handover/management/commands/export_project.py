from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from handover.export_formats import FORMATS, format_named, schema_help
from handover.management.base import FileCommand
from handover.models import HandoverSettings
from handover.services.closeout.exports import write_export
from portal.management.base import atomic_write
from portal.tenancy.actors import Actor


def _paper(text: str) -> str:
    if text and text.capitalize() not in HandoverSettings.Paper.values:
        raise ArgumentTypeError("choose A4 or Letter")
    return text.capitalize()


class Command(FileCommand):
    help = "Export a project's current data to a file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")
        parser.add_argument("format", metavar="FORMAT", help=", ".join(FORMATS))
        parser.add_argument("path", type=Path, metavar="OUT")
        parser.add_argument("--facility", default="", metavar="NAME", help="export only this facility")
        parser.add_argument("--schema", default="", help=schema_help())
        parser.add_argument("--paper", default="", type=_paper, help="A4 or Letter; by default, the project's setting")
        of_a_system = ", ".join(row.name for row in FORMATS.values() if row.needs_system)
        parser.add_argument("--system", default="", metavar="NAME", help=f"for {of_a_system}: the system to cover")
        parser.add_argument(
            "--current-only",
            action="store_true",
            help="for cobie2007: write only current rows, and do not add this export to the history",
        )

    def handle(self, *, slug: str, format: str, path: Path, facility: str, **options: Any) -> None:
        if options["current_only"]:
            format += "-current"
        row = format_named(format)
        self.ensure_database()
        actor = Actor.as_operator(self.project(slug))
        with atomic_write(path) as out:
            findings, _ = write_export(
                actor=actor,
                format=row.name,
                out=out,
                facility_name=facility,
                **{name: options[name] for name in ("schema", "paper", "system")},
                progress=self.progress,
            )
        self.print_findings(findings)
        self.stdout.write(f"Wrote {path}")
