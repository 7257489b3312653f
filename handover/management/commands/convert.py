from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.module_loading import import_string

from handover import export_formats
from handover.exchange.core.dataset import Dataset, Outcome
from handover.exchange.ifc.options import ExportStamp
from handover.exchange.merging.plan import plan_merge
from handover.exchange.read import read_file
from handover.exchange.write import ExportOptions
from handover.export_formats import Scope, format_named, schema_help
from handover.management.base import FileCommand, prefix_findings_with_filename
from portal.errors import Refused
from portal.management.base import atomic_write

_ROWS = [row for row in export_formats.FORMATS.values() if row.dataset_writer]
FORMATS = tuple(row.name for row in _ROWS)
# A suffix stands for the first format that has it, with two exceptions. For a workbook, the input decides.
_BY_SUFFIX = {row.suffix: row.name for row in reversed(_ROWS)} | {".ifc": "ifc4", ".xlsx": ""}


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
        parser.add_argument("--schema", default="", help=schema_help())
        if of_a_system := ", ".join(row.name for row in _ROWS if row.needs_system):
            parser.add_argument("--system", default="", metavar="NAME", help=f"for {of_a_system}: the system to cover")
        self.add_reading_arguments(parser)

    def handle(self, *, paths: list[Path], target: Path, format: str, author: str, **options: Any) -> None:
        self.check_author(author)
        if format not in ("", *FORMATS) or not (format or target.suffix.lower() in _BY_SUFFIX):
            raise Refused(f"Cannot write “{format or target.name}”. Choose a --format from: {', '.join(FORMATS)}.")
        format = format or _BY_SUFFIX[target.suffix.lower()]
        schema = format_named(format or "cobie").check_schema(options["schema"])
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
        row = format_named(format)
        is_of_building, is_of_register = row.scope is Scope.ONE_FACILITY, row.scope is Scope.REGISTER
        if (is_of_building and only_registers) or (is_of_register and "Register" not in total.counts):
            raise Refused(f"The input has no data that can be written as {format}. Choose another --format.")
        asked = ExportOptions(
            format=format,
            stamp=ExportStamp(author),
            facility_name=options["facility"],
            schema=schema,
            system=options.get("system", ""),
        )
        with atomic_write(target) as out:
            records = row.records_in_scope(merged, asked.facility_name)
            total.findings += import_string(row.dataset_writer)(records, out, asked)
        self.print_outcome(total, as_json=options["json"])
