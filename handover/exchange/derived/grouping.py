"""Sort and group a project's assets and rooms in the ways that people look for them."""

from collections import Counter

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.tables.values import fold_name, natural_sort_key


def sorted_by_name(records: list[Record]) -> list[Record]:
    return sorted(records, key=lambda record: natural_sort_key(record.name))


def assets_by_system(dataset: Dataset) -> dict[Record | None, list[Record]]:
    """Group assets by system. An asset in two systems is listed under both, and an asset in no system under None."""
    groups: dict[Record | None, list[Record]] = {
        each: sorted_by_name(each.many("components")) for each in sorted_by_name(dataset["system"])
    }
    grouped = {asset for assets in groups.values() for asset in assets}
    return groups | {None: sorted_by_name([asset for asset in dataset["component"] if asset not in grouped])}


def with_duplicate_names(records: list[Record]) -> set[Record]:
    """Return the records that share their name with another. COBie distinguishes such systems by category."""
    counts = Counter(fold_name(record.name) for record in records)
    return {record for record in records if counts[fold_name(record.name)] > 1}


def floors_by_elevation(dataset: Dataset) -> list[Record]:
    return sorted(sorted_by_name(dataset["floor"]), key=lambda floor: floor.number("elevation") or 0)


def rooms_by_floor(dataset: Dataset) -> dict[Record | None, list[Record]]:
    rooms = dataset.grouped_by("space", "floor")
    groups: dict[Record | None, list[Record]] = {
        floor: sorted_by_name(rooms[floor]) for floor in floors_by_elevation(dataset)
    }
    loose = sorted_by_name([space for space in dataset["space"] if space.one("floor") not in groups])
    return groups | ({None: loose} if loose else {})


def types_of(assets: list[Record]) -> list[Record]:
    return sorted_by_name(list(dict.fromkeys(filter(None, (asset.one("product_type") for asset in assets)))))
