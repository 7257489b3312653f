"""Converts a Dataset to pilot rows that have no ids yet. A row refers to another by its stable key."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from handover.exchange.cobie.columns import ValueForm
from handover.exchange.cobie.picklists import JOB_SHEET_OF
from handover.exchange.cobie.pilot import mapping
from handover.exchange.cobie.pilot.derived import CellDeriver
from handover.exchange.cobie.pilot.mapping import (
    AS_WRITTEN_HEADER,
    COVERS_HEADER,
    DERIVED_HEADER,
    KIND_HEADER,
    SAME_WARRANTY_HEADER,
    SECONDS_HEADER,
    SHEETS_OF,
    TRANSMITTED_FILE_KIND,
)
from handover.exchange.cobie.pilot.sheets import HEADERS, JOB_SHEETS
from handover.exchange.core.dataset import Dataset, Finding, Record
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.units import convert_to_common_units, factor_between, scaled
from handover.exchange.derived.job_plans import SUBJECTS, group_into_plans, prior_numbers
from handover.exchange.tables.values import alphanumeric_key, parse_number

# Our terms, and how the pilot's report spells them.
SPELLINGS = {
    "Approved with comment": "Approved, with comment",
    "Manufacturer's Instructions": "Manufacturer Instructions",
    "Manufacturer's Field Reports": "Manufacturer Field Reports",
}
_RESOURCE_SHEETS = {"tool": "Tool", "tools": "Tool", "training": "Training"}


@dataclass(frozen=True)
class RowReference:
    sheet: str
    key: str
    names_sheet: bool = False

    def __repr__(self) -> str:
        # The ledger's digests are hashes of this text. Any change to it would reissue the rows of every project.
        return f"Ref(sheet={self.sheet!r}, key={self.key!r}, names_sheet={self.names_sheet!r})"


Cells = dict[str, str | float | RowReference | list[RowReference]]


@dataclass(frozen=True)
class PilotRow:
    sheet: str
    key: str
    cells: Cells


def build_pilot_rows(dataset: Dataset) -> tuple[list[PilotRow], list[Finding]]:
    """Build the pilot rows. This converts the Dataset, in place, to its first facility's units."""
    convert_to_common_units(dataset)
    builder = _Builder(dataset)
    rows = [row for record in dataset if record.kind in SHEETS_OF for row in builder.rows(record)]
    kinds_without_sheet = [
        kind for kind in KINDS.values() if kind.name not in (*SHEETS_OF, "site") and dataset[kind.name]
    ]
    findings = [
        Finding(
            "note",
            "no-sheet",
            f"The 2007 workbook has no sheet for {k.sheet or k.name} rows. Rows left out: {len(dataset[k.name]):,}.",
            k.sheet,
        )
        for k in kinds_without_sheet
    ]
    return rows, findings


class _Builder:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset, self.deriver = dataset, CellDeriver(dataset)
        self.job_sheets = {alphanumeric_key(kind): sheet for kind, sheet in JOB_SHEET_OF.items()}
        self.job_sheets |= {
            alphanumeric_key(kind): sheet for kind, sheet in dataset.job_sheets.items() if sheet in JOB_SHEETS
        }
        self.refs = {
            record: RowReference(
                self.sheet_of(record), f"{kind}:{place if record.stable_id is None else record.stable_id}"
            )
            for kind in SHEETS_OF
            for place, record in enumerate(dataset[kind])
        }
        self.documents = dataset.grouped_by("documentlink", "subject")
        self.installations, self.sites = dataset.by_owner("installation"), dataset.by_owner("site")
        self.steps: defaultdict[Record, dict[str, Record]] = defaultdict(dict)
        # In another program's workbook, each step of a plan may have a name of its own.
        related_jobs: defaultdict[tuple[object, ...], list[Record]] = defaultdict(list)
        for job in dataset["job"]:
            related_jobs[self.refs[job].sheet, *(each for name in SUBJECTS for each in job.many(name))].append(job)
        for jobs in related_jobs.values():
            counts = Counter(job.text("task_number") for job in jobs)
            unique = {job.text("task_number"): job for job in jobs if counts[job.text("task_number")] == 1}
            for plan in group_into_plans(jobs):
                by_number = unique | {step.text("task_number"): step for step in plan}
                self.steps.update(dict.fromkeys(plan, by_number))

    def sheet_of(self, record: Record) -> str:
        category = alphanumeric_key(record.text("category"))
        if record.kind == "job":
            return self.job_sheets.get(category, "PM")
        return _RESOURCE_SHEETS.get(category, "Material") if record.kind == "resource" else SHEETS_OF[record.kind][0]

    def refs_to(self, records: list[Record], sheet: str = "") -> list[RowReference]:
        return [ref for record in records if (ref := self.refs.get(record)) and sheet in ("", ref.sheet)]

    def rows(self, record: Record) -> Iterator[PilotRow]:
        ref = self.refs[record]
        sheet, cells = ref.sheet, self.fields(record, ref.sheet)
        if add := getattr(self, f"add_{record.kind}", None):
            add(record, cells)
        if sheet in ("Space", "Register"):
            cells[KIND_HEADER] = record.kind
        if "DocumentIDList" in HEADERS[sheet]:
            cells["DocumentIDList"] = self.refs_to(self.documents[record])
        for header, (unit_header, name) in mapping.UNITS.items():
            if header in cells:
                facility = record.one("facility") or next(iter(self.dataset["facility"]), record)
                cells[unit_header] = facility.text(name)
        cells |= self.history(record)
        for header, text in record.extra.items():
            # Another program's column keeps its header, which may be a standard header that we do not model.
            is_taken = cells.get(header, "") != "" or (header in HEADERS[sheet] and header.endswith(("ID", "List")))
            cells[f"{header} (imported)" if is_taken else header] = text
        self.in_one_unit(cells, sheet)
        if record.kind == "pasttransmittal" and (file := record.text("file")):
            file_cells: Cells = {
                "DocumentName": record.name or file,
                "DocumentFileName": file,
                KIND_HEADER: TRANSMITTED_FILE_KIND,
            }
            yield PilotRow("Document", f"file of {ref.key}", file_cells | self.history(record))
            cells["DocumentID"] = RowReference("Document", f"file of {ref.key}")
        for key, more in self.covers(record) if record.kind == "warranty" else [(ref.key, {})]:
            filled = {header: cell for header, cell in (cells | more).items() if cell not in ("", [])}
            yield PilotRow(sheet, key, filled | self.derived(record, filled))

    def derived(self, record: Record, cells: Cells) -> Cells:
        """Derived cells. A user column lists them, so that our reader does not import them as the record's values."""
        found = {}
        if record.kind == "installation":
            found = self.deriver.installation_cells(record)
        elif record.kind == "warranty":
            found = self.deriver.warranty_cells(record, cells.get("Duration"))
        new: Cells = {header: text for header, text in found.items() if text and header not in cells}
        return new | {DERIVED_HEADER: json.dumps(new, ensure_ascii=False)} if new else {}

    def in_one_unit(self, cells: Cells, sheet: str) -> None:
        """Convert the areas that we hold only as another program's columns to the facility's area unit."""
        wanted = next((facility.text("area_units") for facility in self.dataset["facility"]), "")
        for header in HEADERS[sheet] if sheet in ("Floor", "Space") else ():
            area, unit = header.removesuffix("s").removesuffix("Unit"), str(cells.get(header, ""))
            if area.endswith("Area") and area != header and isinstance(text := cells.get(area), str):
                with suppress(ValueError):
                    cells[area] = number = parse_number(text)
                    if factor := factor_between(unit, wanted):
                        cells[area], cells[header] = scaled(number, factor), wanted

    def fields(self, record: Record, sheet: str) -> Cells:
        cells: Cells = {}
        fields = mapping.fields_of(record.kind)
        for header, names in mapping.columns_of(sheet, record.kind).items():
            value, field = record.values.get(names[0]), fields[names[0]]
            if field.form in (ValueForm.REFERENCE, ValueForm.LIST):
                targets = [target for name in names for target in record.targets(name)]
                cells[header] = self.references(header, targets, names_sheet=not field.target)
            elif isinstance(value, date):
                cells[header] = f"{value:%d-%b-%Y}"
            elif isinstance(value, bool):
                cells[header] = "Yes" if value else ""
            elif isinstance(value, str | float):
                cells[header] = SPELLINGS.get(str(value), value) if header in ("RegisterType", "ActionCode") else value
        if record.raw:
            cells[AS_WRITTEN_HEADER] = json.dumps(record.raw, ensure_ascii=False, sort_keys=True)
        return cells

    def references(self, header: str, targets: list[Record], *, names_sheet: bool) -> Any:
        only = header.removesuffix("IDList")
        refs = self.refs_to(
            [t.anchor if t.kind == "site" else t for t in targets], only if only in mapping.RESOURCE_CATEGORIES else ""
        )
        if header.endswith("List"):
            return refs[1:] if header == "FurtherSpaceIDList" else refs
        return RowReference(refs[0].sheet, refs[0].key, names_sheet) if refs else ""

    def history(self, record: Record) -> Cells:
        cells: Cells = {"CreatedBy": next(iter(self.refs_to([record.one("created_by") or Record("")])), "")}
        if isinstance(moment := record.values.get("created_on"), datetime):
            moment = moment.astimezone(UTC)
            second = moment.second + moment.microsecond / 1e6
            cells |= {
                "CreatedDate": f"{moment:%d-%b-%Y}",
                "CreatedTime": f"{moment:%H:%M}",
                SECONDS_HEADER: second or "",
            }
        return cells

    def add_facility(self, record: Record, cells: Cells) -> None:
        site = self.sites.get(record, Record("site"))
        cells.update({header: site.text(name) for header, name in mapping.SITE_COLUMNS.items()})

    def add_zone(self, record: Record, cells: Cells) -> None:
        cells["FloorID"] = self.references(
            "", [f for s in record.many("spaces") if (f := s.one("floor"))], names_sheet=False
        )

    def add_producttype(self, record: Record, cells: Cells) -> None:
        cells["RegisterType"] = "Product Data"

    def add_registeritem(self, record: Record, cells: Cells) -> None:
        if product_type := record.one("product_type"):
            cells.update(ProductType=product_type.text("category"), AssetType=product_type.text("asset_type"))

    def add_attribute(self, record: Record, cells: Cells) -> None:
        cells["AttributeSetType"] = "EnumeratedValue" if record.text("allowed_values") else "SingleValue"
        self.add_coordinate(record, cells)

    def add_coordinate(self, record: Record, cells: Cells) -> None:
        if subject := record.one("subject"):
            headers = HEADERS[self.refs[record].sheet]
            subject = subject if "ComponentID" in headers else self.installations.get(subject, subject)
            for header in set(mapping.SUBJECT_COLUMNS.get(subject.kind, "").split()) & headers.keys():
                cells[header] = self.references(header, [subject], names_sheet=False)

    def add_installation(self, record: Record, cells: Cells) -> None:
        if component := record.one("component"):
            cells["InstallationName"] = record.text("name") or component.name
            product_types = filter(None, [record.one("product_type"), component.one("product_type")])
            cells["RegisterID"] = self.references("", list(product_types), names_sheet=False)

    def add_job(self, record: Record, cells: Cells) -> None:
        steps, sheet = self.steps[record], self.refs[record].sheet
        priors = [steps[number] for number in prior_numbers(record.text("priors")) if number in steps]
        cells["PriorTaskList"] = self.refs_to([step for step in priors if step is not record], sheet)
        with suppress(ValueError):
            if "TaskStartValue" in HEADERS[sheet]:
                cells["TaskStartValue"] = parse_number(record.text("start"))

    def covers(self, record: Record) -> Iterator[tuple[str, Cells]]:
        """Yield a warranty's rows: one for parts and one for labour."""
        ref, further = self.refs[record], self.refs_to(record.many("guarantors"))
        stated = [
            c for c in ("parts", "labour") if not record.values.keys().isdisjoint([f"{c}_guarantor", f"{c}_duration"])
        ]
        for number, cover in enumerate(stated or [""]):
            length, guarantor = record.values.get(f"{cover}_duration"), record.one(f"{cover}_guarantor")
            cells: Cells = {
                "WarrantyName": record.text("name") or record.name,
                "GuarantorIDList": self.refs_to([guarantor] if guarantor else []) + further,
                COVERS_HEADER: cover.capitalize() or "Unstated",
                "Duration": length if isinstance(length, float) else "",
                "FurtherGuarantorIDList": further,
                SAME_WARRANTY_HEADER: ref if number else "",
            }
            yield f"{ref.key}:second" if number else ref.key, cells
