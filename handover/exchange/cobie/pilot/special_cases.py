"""Reads the pilot data that does not map one column to one field, mostly in other programs' workbooks."""

from dataclasses import replace

from handover.exchange.cobie.columns import ValueForm
from handover.exchange.cobie.pilot import mapping
from handover.exchange.cobie.pilot.base_reader import BaseReader
from handover.exchange.cobie.pilot.mapping import AS_WRITTEN_HEADER, COVERS_HEADER, KIND_HEADER, SAME_WARRANTY_HEADER
from handover.exchange.cobie.pilot.replacement_chains import SheetRow, parse_id
from handover.exchange.cobie.pilot.sheets import HEADERS, JOB_SHEETS
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.units import factor_between, scaled
from handover.exchange.tables.values import alphanumeric_key

_USERS_OF_REGISTER = {
    "producttype": ("Component", "Installation"),
    "registeritem": ("Schedule", "Transmittal", "Action"),
}


def classify_register_rows(reader: BaseReader) -> None:
    """In another program's workbook, one Register row may be both a product type and a submittal for that type."""
    register = reader.tables["Register"]
    used = {
        kind: {register.newest_row(parse_id(line.text("RegisterID"))) for line in reader.current_lines(*sheets)}
        for kind, sheets in _USERS_OF_REGISTER.items()
    }
    for line in register.current:
        if not line.records:
            is_product = alphanumeric_key(line.text("RegisterType")) == "productdata"
            if is_product or line in used["producttype"]:
                line.records["producttype"] = reader.add_record("producttype", line)
            if not is_product or line in used["registeritem"] or line.text("RegisterApprovalBy"):
                line.records["registeritem"] = item = reader.add_record("registeritem", line)
                if "producttype" in line.records:
                    item.values["product_type"] = line.records["producttype"]


def apply_special_cases(reader: BaseReader) -> None:
    for step in (
        _read_sites,
        _convert_units,
        _read_register_links,
        _read_subjects,
        _tidy_installations,
        _read_jobs,
        _read_warranties,
        _link_documents,
    ):
        step(reader)


def _lines_with_records(reader: BaseReader, *sheets: str) -> list[tuple[SheetRow, Record]]:
    return [(line, record) for line in reader.current_lines(*sheets) for record in line.records.values()]


def _read_sites(reader: BaseReader) -> None:
    for line, facility in _lines_with_records(reader, "Facility"):
        if values := {name: text for header, name in mapping.SITE_COLUMNS.items() if (text := line.text(header))}:
            reader.add_record("site", line).values.update(values, facility=facility)
    for line, record in _lines_with_records(reader, "Space"):
        if record.kind == "zone":
            line.text("FloorID")  # marks the cell as used


def _convert_units(reader: BaseReader) -> None:
    """Convert every measurement to the facility's unit, or, if it has none, to the first unit that a cell names."""
    facilities = reader.dataset["facility"]
    for line, record in _lines_with_records(reader):
        for header, names in mapping.columns_of(line.sheet, record.kind).items():
            if header not in mapping.UNITS or not (unit := line.text(mapping.UNITS[header][0])):
                continue
            name, value = mapping.UNITS[header][1], record.values.get(names[0])
            wanted = next((each.text(name) for each in facilities if each.text(name)), unit)
            for facility in facilities:
                facility.values.setdefault(name, wanted)
            factor = (
                1
                if alphanumeric_key(unit) == alphanumeric_key(wanted) or name == "currency"
                else factor_between(unit, wanted)
            )
            if factor is None or (name == "currency" and unit not in (each.text(name) for each in facilities)):
                if isinstance(value, float):
                    # Without its unit, the number would be mistaken for one in the facility's unit.
                    record.raw[names[0]] = f"{line.text(header)} {unit}"
                    del record.values[names[0]]
                reader.add_finding(
                    "error",
                    "units-differ",
                    f"“{unit}” cannot be converted to “{wanted}”. The value was kept as text.",
                    line,
                    header,
                )
            elif factor != 1 and isinstance(value, float):
                record.values[names[0]] = scaled(value, factor)


def _read_register_links(reader: BaseReader) -> None:
    components = reader.dataset.grouped_by("component", "product_type")
    for line, record in _lines_with_records(reader, "Register"):
        if record.kind == "producttype":
            line.text("RegisterType")  # marks the cell as used
            for system in reader.target_records(line, "SystemIDList", "system") if components[record] else []:
                system.values["components"] = list(dict.fromkeys(system.many("components") + components[record]))
        elif record.one("product_type"):
            line.used |= {"ProductType", "AssetType"}


def _read_subjects(reader: BaseReader) -> None:
    for line, record in _lines_with_records(reader, "Attribute", "Coordinate"):
        if line.text("AttributeSetType") not in ("SingleValue", "EnumeratedValue"):
            line.used.discard("AttributeSetType")
        columns = [
            (k, h) for k, names in mapping.SUBJECT_COLUMNS.items() for h in names.split() if h in HEADERS[line.sheet]
        ]
        subjects = [target.anchor for kind, header in columns for target in reader.target_records(line, header, kind)]
        if subjects and "subject" not in record.values and "subject" not in line.json_cell(AS_WRITTEN_HEADER):
            # A coordinate names its facility and floor as well as its room. An attribute may apply to several rooms.
            first, *others = subjects[-1:] if record.kind == "coordinate" else list(dict.fromkeys(subjects))
            record.values["subject"] = first
            reader.dataset[record.kind].extend(replace(record, values=record.values | {"subject": s}) for s in others)
        if record.kind == "coordinate" and not record.name and record.one("subject") and subjects:
            record.values["name"] = subjects[-1].name


def _tidy_installations(reader: BaseReader) -> None:
    installed = set()
    for line, record in _lines_with_records(reader, "Installation"):
        if not (component := record.one("component")):
            continue
        if component in installed:
            del record.values["component"]
            reader.add_finding(
                "warning", "duplicate-key", f"“{component.name}” is installed twice. Both rows were kept.", line
            )
            continue
        installed.add(component)
        # Drop a name or a type that only repeats the component's.
        for name in ("name", "product_type"):
            if record.values.get(name) == component.values.get(name):
                record.values.pop(name, None)


def _read_jobs(reader: BaseReader) -> None:
    for line, record in _lines_with_records(reader, *mapping.RESOURCE_CATEGORIES):
        record.values.setdefault("category", mapping.RESOURCE_CATEGORIES[line.sheet])
    for line, record in _lines_with_records(reader, *JOB_SHEETS):
        steps = reader.target_records(line, "PriorTaskList", "job")
        for step in [*steps, record] if steps else ():
            step.values.setdefault("task_number", str((step.row or 1) - 1))
        priors = ",".join(step.text("task_number") for step in steps)
        for name, text in {"category": line.sheet, "priors": priors, "start": line.text("TaskStartValue")}.items():
            if text:
                record.values.setdefault(name, text)


def _read_warranties(reader: BaseReader) -> None:
    for line, own in _lines_with_records(reader, "Warranty"):
        record = next(iter(reader.target_records(line, SAME_WARRANTY_HEADER, "warranty")), own)
        if record is not own:
            reader.dataset["warranty"].remove(own)
            line.records["warranty"] = record
        if record.text("name") == record.anchor.name and record.anchor is not record:
            record.values.pop("name", None)
        guarantors, cover = reader.target_records(line, "GuarantorIDList", "contact"), line.text(COVERS_HEADER).lower()
        further = reader.target_records(line, "FurtherGuarantorIDList", "contact") if cover else guarantors[1:]
        # A row that does not say what it covers is the whole warranty.
        for name in {"parts": ["parts"], "labour": ["labour"], "": ["parts", "labour"]}.get(cover, []):
            if len(guarantors) > len(further):
                record.values[f"{name}_guarantor"] = guarantors[0]
            if line.text("Duration"):
                reader.read_value(line, "Duration", record, f"{name}_duration", ValueForm.NUMBER)
        if further:
            record.values["guarantors"] = further


def _link_documents(reader: BaseReader) -> None:
    """Link a document to each row that lists it. A document whose last action was a denial stays history only."""
    denied = {
        action.one("transmittal"): action.name.lower().startswith("denied") for action in reader.dataset["pastaction"]
    }
    item_actions = {
        action.one("item"): action for action in reader.dataset["pastaction"] if not action.one("transmittal")
    }
    subjects_of: dict[Record, list[Record]] = {}
    denied_links = set()
    for line, record in _lines_with_records(reader, "Transmittal"):
        for document in reader.target_lines(line, "DocumentID", "Document"):
            record.values.setdefault("file", document.text("DocumentFileName"))
            item, link = record.one("item") or record, document.records.get("documentlink")
            if link and denied.get(
                record, item in item_actions and item_actions[item].name.lower().startswith("denied")
            ):
                denied_links.add(link)
            elif link and (product_type := item.one("product_type")):
                subjects_of.setdefault(link, []).append(product_type)
    for line, record in _lines_with_records(reader):
        for link in reader.target_records(line, "DocumentIDList", "documentlink"):
            subjects_of.setdefault(link, []).append(record)
    links = reader.dataset["documentlink"]
    for line, link in _lines_with_records(reader, "Document"):
        line.text(KIND_HEADER)  # marks the cell as used
        if link in denied_links and link not in subjects_of:
            links.remove(link)
            reader.add_finding(
                "note", "not-released", f"“{link.name}” was denied, so it stays with its transmittal only.", line
            )
        elif "subject" not in link.values and link in subjects_of:
            link.values["subject"], *others = dict.fromkeys(subjects_of[link])
            links.extend(replace(link, values=link.values | {"subject": subject}) for subject in others)


def place_in_facilities(dataset: Dataset) -> None:
    """Give each record the facility of the records that it refers to.

    If there is only one facility, the field is cleared, because the import gives that facility to every record.
    """
    dataset.has_facilities = len(dataset["facility"]) > 1
    for record in dataset:
        if not dataset.has_facilities:
            if record.kind != "site":
                record.values.pop("facility", None)
        elif record.kind in mapping.SHEETS_OF and "facility" in mapping.fields_of(record.kind):
            names = ("floor", "spaces", "component", "subject")
            facilities = (target.one("facility") for name in names for target in record.targets(name))
            if facility := next(filter(None, facilities), None):
                record.values.setdefault("facility", facility)
