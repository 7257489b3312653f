from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from handover.exchange.cobie.pilot.ledger import issue_rows
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import Dataset, Outcome
from handover.exchange.core.facilities import single_facility, split_by_facility
from handover.exchange.ifc.options import VIEWS, ExportStamp
from handover.exchange.ifc.write import check_schema, write_ifc
from handover.exchange.merging.plan import plan_merge
from handover.exchange.read import read_file
from handover.exchange.register.specsintact_register import write_exchange_file
from handover.exchange.register.write import write_register
from handover.management.base import FileCommand, prefix_findings_with_filename
from portal.errors import Refused
from portal.management.base import atomic_write

FORMATS = ("cobie", "cobie2007", *VIEWS, "register", "specsintact")
_BY_SUFFIX = {".csv": "specsintact", ".ifc": "ifc4", ".xlsx": ""}


class Command(FileCommand):
    help = "Merge workbooks and models, or registers, into one clean file. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("target", type=Path, metavar="OUT")
        parser.add_argument(
            "--format",
            default="",
            help=f"{', '.join(FORMATS)}; by default, chosen from the input and the extension of OUT",
        )
        parser.add_argument(
            "--facility", default="", metavar="NAME", help="the facility to write, if there are several"
        )
        parser.add_argument("--schema", default="", help="for ifc-setup: IFC4, IFC2X3 or IFC4X3")
        self.add_reading_arguments(parser)

    def handle(self, *, paths: list[Path], target: Path, format: str, author: str, **options: Any) -> None:
        self.check_author(author)
        if format not in ("", *FORMATS) or not (format or target.suffix.lower() in _BY_SUFFIX):
            raise Refused(f"Cannot write “{format or target.name}”. Choose a --format from: {', '.join(FORMATS)}.")
        format = format or _BY_SUFFIX[target.suffix.lower()]
        schema = check_schema(format or "cobie", options["schema"])
        merged, total = Dataset(), Outcome()
        for number, path in enumerate(paths):
            self.progress(number / (len(paths) + 1), f"Reading {path.name}")
            changes = plan_merge(
                merged, read_file(path, day_first=options["dates"]), new_source=str(number), author=author
            ).changes
            changes.apply_to(merged)
            if len(paths) > 1:
                prefix_findings_with_filename(changes.outcome, path)
            total.add(changes.outcome)
        self.progress(len(paths) / (len(paths) + 1), f"Writing {target.name}")
        only_registers = list(total.counts) == ["Register"]
        format = format or ("register" if only_registers else "cobie")
        is_of_building, is_of_register = format in ("cobie", *VIEWS), format in ("register", "specsintact")
        if (is_of_building and only_registers) or (is_of_register and "Register" not in total.counts):
            raise Refused(f"The input has no data that can be written as {format}. Choose another --format.")
        with atomic_write(target) as out:
            if format == "cobie":
                total.findings += write_cobie(single_facility(split_by_facility(merged, options["facility"])), out)
            elif format in VIEWS:
                facility = single_facility(split_by_facility(merged, options["facility"]), "An IFC export")
                total.findings += write_ifc(facility, format, ExportStamp(author), out, schema)
            elif format == "cobie2007":
                rows, left_out = build_pilot_rows(merged)
                total.findings += left_out + write_pilot(merged, issue_rows(rows, []), out)
            else:
                (write_register if format == "register" else write_exchange_file)(merged, {}, out)
        self.print_outcome(total, as_json=options["json"])
