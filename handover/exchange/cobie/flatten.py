"""Restates our richer data model in the simpler terms of COBie 2.4."""

from dataclasses import replace

from handover.exchange.cobie.installation_attributes import installation_attribute_rows
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.shapes import AREAS_COMPUTED
from handover.exchange.merging.change_descriptions import field_text
from handover.exchange.tables.values import fold_name

WARRANTY_TERMS = {"From": "starts_on", "Runs from": "runs_from", "Until": "ends_on", "Guaranteed by": "guarantors"}
DOCUMENT_CATEGORY_OF = {
    "manual": "Operation and Maintenance",
    "instruction": "Manufacturer Instructions",
    "test": "Test Reports",
    "certification": "Certificates",
}


def covered_by(record: Record) -> list[Record]:
    """The types, assets and systems that a record covers, directly or through register items and installations."""
    through = [item.one("product_type") for item in record.many("register_items")]
    through += [each.one("component") or each.one("product_type") for each in record.many("installations")]
    direct = [record.one("product_type"), *record.many("product_types"), *record.many("systems")]
    return list(dict.fromkeys(filter(None, direct + through)))


def flattened(dataset: Dataset) -> Dataset:
    """Return a copy in which documents, warranties, spares and jobs refer directly to what they cover."""
    flat = Dataset(lists=dataset.lists)
    for record in dataset:
        flat[record.kind].extend(_links(dataset, record) if record.kind == "documentlink" else [record])
    # Sort each type's own warranty first, so that it is the one written in the Type row.
    flat["warranty"][:] = sorted(
        (row for warranty in dataset["warranty"] for row in _warranty_rows(warranty)), key=lambda row: row.pk is None
    )
    flat["job"][:] = map(_job_row, dataset["job"])
    flat["attribute"].extend(row for each in dataset["installation"] for row in installation_attribute_rows(each))
    flat["attribute"].extend(_computed_areas(dataset))
    flat["spare"][:] = [row for spare in dataset["spare"] for row in _spare_rows(spare)]
    return flat


def add_placeholder_spaces(flat: Dataset) -> dict[Record, Record]:
    """Add a placeholder space to each floor that has assets with no space, because a Component row must name one.

    Returns the placeholder space of each such asset.
    """
    spaces, space_of_asset = {fold_name(space.name): space for space in flat["space"]}, {}
    for asset in flat["component"]:
        if (floor := asset.one("floor")) and not (asset.many("spaces") or "spaces" in asset.raw):
            if fold_name(name := f"Not placed - {floor.name}") not in spaces:
                about = "A stand-in for this floor's assets whose room is not known"
                spaces[fold_name(name)] = flat.add(
                    "space", name=name, floor=floor, description=about, **floor.authorship
                )
            space_of_asset[asset] = spaces[fold_name(name)]
    return space_of_asset


def _computed_areas(dataset: Dataset) -> list[Record]:
    marked = {each.one("subject") for each in dataset["attribute"] if each.name == "AreaSource"}
    return [
        Record(
            "attribute",
            space.authorship
            | {"name": "AreaSource", "category": "Requirement", "subject": space, "value": space.text("geo_areas")},
        )
        for space in dataset["space"]
        if space.text("geo_areas").startswith(AREAS_COMPUTED) and space not in marked
    ]


def _warranty_rows(warranty: Record) -> list[Record]:
    """One warranty for each covered type. Terms that do not fit the six warranty columns go in the description."""
    values, text = dict(warranty.values), warranty.text("description")
    terms = [
        f"{word} {term_text}." for word, name in WARRANTY_TERMS.items() if (term_text := field_text(warranty, name))
    ]
    if new := [term for term in terms if term not in text]:
        values["description"] = " ".join(filter(None, [text, *new]))
    covered = covered_by(warranty)
    product_types = [each for each in covered if each.kind == "producttype" and each is not warranty.anchor]
    others = [
        replace(warranty, values=values | {"product_type": product_type}, pk=None) for product_type in product_types
    ]
    return others if product_types and product_types == covered else [replace(warranty, values=values), *others]


def covered_products(record: Record) -> list[Record]:
    """The current types and assets that a record covers, with each system replaced by its assets."""
    current = [covered for covered in covered_by(record) if not covered.withdrawn]
    return [each for covered in current for each in covered.many("components") or [covered] if not each.withdrawn]


def covered_types(record: Record) -> list[Record]:
    """The types that a record covers, and the types of the assets that it covers."""
    types = (each if each.kind == "producttype" else each.one("product_type") for each in covered_products(record))
    return list(dict.fromkeys(filter(None, types)))


def _job_row(job: Record) -> Record:
    """Replace the job's subjects with their types, because a Job row can name only types."""
    types = covered_types(job)
    return job if types == job.many("product_types") else replace(job, values=job.values | {"product_types": types})


def suppliers_of(spare: Record) -> list[Record]:
    """A spare's suppliers. A part with no suppliers uses those of its set."""
    return spare.many("suppliers") or (spare.one("part_of") or spare).many("suppliers")


def _spare_rows(spare: Record) -> list[Record]:
    values = spare.values | ({"suppliers": found} if (found := suppliers_of(spare)) else {})
    if (spare_set := spare.one("part_of")) and "set_number" not in values:
        values["set_number"] = spare_set.text("set_number") or spare_set.name
    product_types = [each for each in covered_by(spare) if each.kind == "producttype"]
    return [replace(spare, values=values | {"product_type": product_type}) for product_type in product_types] or [
        replace(spare, values=values)
    ]


def _links(dataset: Dataset, link: Record) -> list[Record]:
    subject, values = link.one("subject"), dict(link.values)
    if pages := link.text("pages"):
        values["reference"] = ", ".join(filter(None, [link.text("reference"), f"pages {pages}"]))
    subjects = [subject]
    # Manuals and the like, and standalone installations and warranties, have no COBie row that a Document row could
    # name. So the document is linked to what they cover.
    if subject and subject.anchor is subject and subject.kind in (*DOCUMENT_CATEGORY_OF, "installation", "warranty"):
        subjects = [*(covered_by(subject) or subject.many("spaces") or dataset["facility"][:1])] or [None]
        if subject.kind in DOCUMENT_CATEGORY_OF:
            values.setdefault("category", DOCUMENT_CATEGORY_OF[subject.kind])
            values.setdefault("description", subject.name)
    values.pop("subject", None)
    return [replace(link, values=values | ({"subject": each} if each else {})) for each in subjects]
