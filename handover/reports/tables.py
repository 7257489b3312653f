"""The tables that the report and the offline index show, as plain text."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

from django.utils.text import Truncator

from handover.exchange.cobie.columns import COLUMN_OF
from handover.exchange.cobie.flatten import DOCUMENT_CATEGORY_OF, WARRANTY_TERMS, covered_by, suppliers_of
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.derived.grouping import assets_by_system, sorted_by_name
from handover.exchange.merging.change_descriptions import duration_text, field_text

_FLAGS = {"Deviates from what was approved.": "has_deviation", "Needs a certificate.": "needs_certificate"}


@dataclass(frozen=True)
class ReportTable:
    title: str
    lead: str
    columns: dict[str, int]
    """Each header, with its share of the width in percent."""
    rows: list[list[str]]
    """A row with a single cell is a heading for the rows below it."""
    numbers: tuple[str, ...] = ()
    """The headers of the right-aligned columns."""

    def without_blank_columns(self) -> "ReportTable":
        """Drop the blank columns, and share their width among the others."""
        used = [any(row[at] for row in self.rows if len(row) > 1) for at in range(len(self.columns))]
        if sum(used) < 2:
            return self
        kept = dict(compress(self.columns.items(), used))
        columns = {header: 100 * width // sum(kept.values()) for header, width in kept.items()}
        return replace(
            self, columns=columns, rows=[list(compress(row, used)) if len(row) > 1 else row for row in self.rows]
        )


def display_value(record: Record | None, name: str) -> str:
    """A field's value as text for display."""
    if record is None:
        return ""
    value = record.values.get(name)
    if isinstance(value, date):
        return f"{value:%d-%b-%Y}"
    text, column = field_text(record, name), COLUMN_OF.get((record.kind, name))
    # Authoring programs fill an unknown cell with its header, and "Model: ModelNumber" would look like data.
    return "" if value is None and column and text == column.header else text


def company_name(record: Record | None, name: str) -> str:
    contact = record.one(name) if record else None
    return (contact and contact.text("company")) or display_value(record, name)


def contact_details(contact: Record) -> str:
    return "\n".join(filter(None, [contact.text("company"), contact.name, contact.text("phone")]))


def location_text(component: Record) -> str:
    rooms = [
        " ".join(dict.fromkeys([space.name, Truncator(space.text("description")).chars(60)]))
        for space in component.many("spaces")
    ]
    return "\n".join([*rooms, component.raw.get("spaces", "")]).strip()


def asset_register(dataset: Dataset, only: Record | None = None) -> ReportTable:
    """The assets grouped by system, or just those of the system `only`."""
    installations = dataset.by_owner("installation")
    groups: dict[Record | None, list[Record]] = (
        {only: sorted_by_name(only.many("components"))} if only else assets_by_system(dataset)
    )
    rows = []
    for system, component in ((system, asset) for system, assets in groups.items() for asset in assets):
        product_type, installed = component.one("product_type"), installations.get(component)
        if len(groups) > 1 and component is groups[system][0]:
            rows.append([system.name if system else "In no system"])
        rows.append(
            [
                component.name,
                display_value(component, "product_type"),
                location_text(component),
                display_value(installed, "manufacturer") or company_name(product_type, "manufacturer"),
                display_value(installed, "model_number") or display_value(product_type, "model_number"),
                display_value(installed, "serial_number"),
                display_value(installed, "tag_number"),
                display_value(installed, "installed_on"),
                display_value(installed, "warranty_starts_on"),
            ]
        )
    columns = {"Asset": 17, "Type": 14, "Space": 14, "Manufacturer": 13, "Model": 11, "Serial": 9, "Tag": 6}
    lead = "Make and model are the installer's, or else the type's. A blank cell is a value that was not recorded."
    return ReportTable("Asset register", lead, columns | {"Installed": 8, "Warranty from": 8}, rows)


def warranty_term(warranty: Record, name: str) -> str:
    length = warranty.values.get(f"{name}_duration")
    if isinstance(length, float):
        return duration_text(length, warranty.text("duration_unit"))
    return display_value(warranty, f"{name}_duration")


def warranties_table(dataset: Dataset) -> ReportTable:
    assets = dataset.grouped_by("component", "product_type")
    rows = []
    for warranty in sorted_by_name(dataset["warranty"]):
        covered = covered_by(warranty)
        reached = {each for record in covered for each in assets[record] + record.many("components") or [record]}
        row = [", ".join(record.name for record in covered), str(sum(each.kind == "component" for each in reached))]
        for name in ("parts", "labour"):
            guarantor = warranty.one(f"{name}_guarantor")
            row += [
                warranty_term(warranty, name),
                contact_details(guarantor) if guarantor else display_value(warranty, f"{name}_guarantor"),
            ]
        dates = [
            f"{word} {display_value(warranty, name)}"
            for word, name in WARRANTY_TERMS.items()
            if display_value(warranty, name)
        ]
        rows.append([*row, "\n".join(filter(None, [warranty.text("name"), *dates, warranty.text("description")]))])
    columns = {"Covers": 20, "Assets": 5, "Parts": 7, "Parts guarantor": 22, "Labour": 7, "Labour guarantor": 22}
    lead = (
        "Unless its terms say otherwise, each warranty runs from the date that the asset register gives for the asset."
    )
    return ReportTable("Warranties", lead, columns | {"Terms": 17}, rows)


def spares_table(dataset: Dataset) -> ReportTable:
    rows = [
        [
            spare.name,
            display_value(spare, "category"),
            ", ".join(each.name for each in covered_by(spare)) or display_value(spare, "product_type"),
            display_value(spare, "part_number"),
            display_value(spare, "part_of") or display_value(spare, "set_number"),
            display_value(spare, "quantity"),
            "\n".join([*map(contact_details, suppliers_of(spare)), spare.raw.get("suppliers", "")]).strip(),
            spare.text("description"),
        ]
        for spare in sorted_by_name(dataset["spare"])
    ]
    columns = {"Spare": 16, "Kind": 7, "Fits": 14, "Part number": 10, "Set": 8, "Quantity": 7, "Suppliers": 20}
    return ReportTable("Spares", "", columns | {"Description": 18}, rows)


def installation_notes_table(dataset: Dataset) -> ReportTable:
    """The installations with details that the asset register does not show."""
    rows = []
    for each in sorted_by_name(dataset["installation"]):
        asset = each.anchor
        flags = [word for word, name in _FLAGS.items() if each.values.get(name)]
        product = " ".join(filter(None, [display_value(each, "manufacturer"), display_value(each, "model_number")]))
        facts = [
            product,
            display_value(each, "count"),
            display_value(each, "colour"),
            "\n".join([*flags, each.text("description")]).strip(),
        ]
        if asset is each or any(facts):
            rows.append([each.name, display_value(asset, "product_type"), location_text(asset), *facts])
    columns = {"Item": 16, "Type": 13, "Space": 15, "Make and model": 17, "Count": 6, "Colour": 9, "Notes": 24}
    return ReportTable("Finishes and installers' notes", "", columns, rows)


def manuals_and_tests_table(dataset: Dataset) -> ReportTable:
    links = dataset.grouped_by("documentlink", "subject")

    def document(link: Record) -> str:
        return ", p. ".join(filter(None, [link.text("file") or link.name, link.text("pages")]))

    rows = [
        [
            record.name,
            kind.capitalize(),
            ", ".join(each.name for each in covered_by(record)),
            record.text("description"),
            "\n".join(map(document, links[record])),
        ]
        for kind in DOCUMENT_CATEGORY_OF
        for record in sorted_by_name(dataset[kind])
    ]
    columns = {"Name": 20, "Kind": 10, "About": 20, "Description": 27, "Documents": 23}
    return ReportTable("Manuals, tests and certifications", "", columns, rows)


def optional_tables(dataset: Dataset) -> list[ReportTable]:
    """The optional tables, which are left out when they have no rows."""
    return [table for table in (installation_notes_table(dataset), manuals_and_tests_table(dataset)) if table.rows]
