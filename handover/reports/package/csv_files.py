"""Flat csv files for a maintenance system: one table per subject, one value per cell, ISO dates, and ids for joins."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from datetime import date

from handover.exchange.cobie.flatten import covered_by, covered_types, flattened, suppliers_of
from handover.exchange.core.dataset import Dataset, Record, Value
from handover.exchange.core.kinds import KINDS
from handover.exchange.tables.delimited import escape_formula
from handover.exchange.tables.values import number_text
from handover.reports.tables import display_value

# Each table's kind and fields. `a.b` is field `b` of the record that `a` refers to. The members of a list are separated
# by semicolons.
_TABLES = {
    "floors": ("floor", "name description elevation height facility facility.linear_units"),
    "rooms": (
        "space",
        "name description category floor.id floor room_tag net_area gross_area usable_height facility "
        "facility.area_units",
    ),
    "systems": ("system", "name category description facility"),
    "types": (
        "producttype",
        "name description category asset_type manufacturer.company manufacturer model_number replacement_cost "
        "facility.currency expected_life life_unit",
    ),
    "assets": (
        "component",
        "name description product_type.id product_type product_type.category product_type.manufacturer.company "
        "product_type.model_number spaces.id spaces spaces.floor systems "
        "installation.manufacturer installation.model_number "
        "installation.serial_number installation.tag_number installation.installed_on installation.warranty_starts_on "
        "bar_code asset_identifier facility ext_identifier",
    ),
    "warranties": (
        "warranty",
        "covers.id covers parts_guarantor parts_duration labour_guarantor labour_duration duration_unit runs_from "
        "starts_on ends_on description",
    ),
    "spares": ("spare", "name category types.id types part_number part_of quantity suppliers description"),
    "jobs": (
        "job",
        "name category types.id types task_number priors description duration duration_unit frequency frequency_unit "
        "start start_unit resources",
    ),
    "contacts": (
        "contact",
        "email company given_name family_name category phone street town state_region postal_code country",
    ),
    "attributes": ("attribute", "subject.id subject name value unit"),
    "documents": ("documentlink", "subject.id subject name category directory file"),
}


def maintenance_csv_files(dataset: Dataset) -> Iterator[tuple[str, bytes]]:
    installations, systems = dataset.by_owner("installation"), dataset.grouped_by("system", "components")

    def step(record: Record, name: str) -> Iterable[Value]:
        derived: dict[str, Callable[[], Iterable[Value]]] = {
            "id": lambda: [f"{KINDS[record.kind].sheet.lower()}-{record.anchor.stable_id}"],
            "installation": lambda: [installations[record]] if record in installations else [],
            "systems": lambda: systems[record],
            "covers": lambda: covered_by(record),
            "types": lambda: covered_types(record),
            "suppliers": lambda: suppliers_of(record),
        }
        if name in derived:
            return derived[name]()
        value = record.values.get(name)
        return value if isinstance(value, list) else [display_value(record, name) if value is None else value]

    def cell(record: Record, path: str) -> str:
        values: list[Value] = [record]
        for name in path.split("."):
            values = [found for each in values if isinstance(each, Record) for found in step(each, name)]
        if len(values) == 1 and isinstance(values[0], float):
            return number_text(values[0])
        texts = (v.name if isinstance(v, Record) else v.isoformat() if isinstance(v, date) else str(v) for v in values)
        return escape_formula("; ".join(dict.fromkeys(filter(None, texts))))

    for name, (kind, fields) in _TABLES.items():
        paths = fields.split() if kind in ("warranty", "attribute", "documentlink") else ["id", *fields.split()]
        writer = csv.writer(out := io.StringIO())
        writer.writerow([path.replace(".", "_").replace("product_type", "type") for path in paths])
        writer.writerows(
            [cell(record, path) for path in paths]
            for record in (flattened(dataset) if kind == "documentlink" else dataset)[kind]
        )
        yield f"{name}.csv", out.getvalue().encode("utf-8-sig")
