from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from handover.management.files import FileCommand, replacing
from handover.services.exports import FORMATS, write_export
from portal.actors import Actor
from portal.errors import Refused


class Command(FileCommand):
    help = "Write a project, as it stands, to a file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")
        parser.add_argument("format", metavar="FORMAT", help=", ".join(FORMATS))
        parser.add_argument("path", type=Path, metavar="OUT")
        parser.add_argument("--facility", default="", metavar="NAME", help="export only this facility")
        parser.add_argument("--schema", default="", help="for ifc-setup: IFC4, IFC2X3 or IFC4X3")
        parser.add_argument("--current-only", action="store_true", help="for cobie2007: no history, and no entry in it")

    def handle(self, *, slug: str, format: str, path: Path, facility: str, **options: Any) -> None:
        format += "-current" * options["current_only"]
        if format not in FORMATS:
            raise Refused(f"There is no format “{format}”. Choose from: {', '.join(FORMATS)}.")
        self.ready_database()
        actor = Actor.at_shell(self.project(slug))
        with replacing(path) as out:
            findings, _ = write_export(
                actor=actor,
                format=format,
                out=out,
                facility_name=facility,
                schema=options["schema"],
                progress=self.progress,
            )
        self.print_findings(findings)
        self.stdout.write(f"Wrote {path}")
