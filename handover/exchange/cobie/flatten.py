"""What the model says more richly than COBie 2.4 can, restated in that format's terms."""

from dataclasses import replace

from handover.exchange.dataset import Dataset, Record

CATEGORY_OF = {
    "manual": "Operation and Maintenance",
    "instruction": "Manufacturer Instructions",
    "test": "Test Reports",
    "certification": "Certificates",
}


def covered_by(record: Record) -> list[Record]:
    """The types, assets and systems that a record names, itself or through register items and installations."""
    through = [item.one("product_type") for item in record.many("register_items")]
    through += [each.one("component") or each.one("product_type") for each in record.many("installations")]
    direct = [record.one("product_type"), *record.many("product_types"), *record.many("systems")]
    return list(dict.fromkeys(filter(None, direct + through)))


def flattened(dataset: Dataset) -> Dataset:
    """A copy in which documents, warranties, spares and jobs stand directly with what they cover."""
    flat = Dataset(lists=dataset.lists)
    for record in dataset:
        flat[record.kind].extend(_links(dataset, record) if record.kind == "documentlink" else [record])
    for warranty in dataset["warranty"]:
        own = {each.anchor for each in flat["warranty"]}
        others = [kind for kind in covered_by(warranty) if kind.kind == "producttype" and kind not in own]
        flat["warranty"].extend(replace(warranty, values=warranty.values | {"product_type": kind}) for kind in others)
        if others and warranty.anchor is warranty:
            flat["warranty"].remove(warranty)
    flat["spare"][:] = [row for spare in dataset["spare"] for row in _spare_rows(spare)]
    return flat


def _spare_rows(spare: Record) -> list[Record]:
    values = dict(spare.values)
    if (whole := spare.one("part_of")) and "set_number" not in values:
        values["set_number"] = whole.text("set_number") or whole.name
    kinds = [each for each in covered_by(spare) if each.kind == "producttype"]
    return [replace(spare, values=values | {"product_type": kind}) for kind in kinds] or [replace(spare, values=values)]


def _links(dataset: Dataset, link: Record) -> list[Record]:
    subject, values = link.one("subject"), dict(link.values)
    if pages := link.text("pages"):
        values["reference"] = ", ".join(filter(None, [link.text("reference"), f"pages {pages}"]))
    subjects = [subject]
    # A manual, or an installation or warranty that is no part of a row, has no row of its own to be named by.
    if subject and subject.anchor is subject and subject.kind in (*CATEGORY_OF, "installation", "warranty"):
        subjects = [*(covered_by(subject) or subject.many("spaces") or dataset["facility"][:1])] or [None]
        if subject.kind in CATEGORY_OF:
            values.setdefault("category", CATEGORY_OF[subject.kind])
            values.setdefault("description", subject.name)
    values.pop("subject", None)
    return [replace(link, values=values | ({"subject": each} if each else {})) for each in subjects]
