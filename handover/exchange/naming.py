"""Unique names for a model's records, which stay the same from one revision to the next."""

import re
from collections import Counter
from itertools import count

from handover.exchange.dataset import Dataset, Record
from handover.exchange.kinds import COBIE_KINDS, KINDS
from handover.exchange.references import key_of
from handover.exchange.tables.values import fold


def _stem(name: str) -> str:
    return re.sub(r" \(\d+\)$", "", name)


def make_keys_unique(dataset: Dataset) -> None:
    for kind in COBIE_KINDS:
        if KINDS[kind].owner or kind == "contact":
            continue
        stated, seen, numbers = {key_of(record) for record in dataset[kind]}, set(), Counter[str]()
        renamed = []
        for record in dataset[kind]:
            name = record.name
            while (key := key_of(record)) in seen or (record.name != name and key in stated):
                numbers[name] += 1
                record.values["name"] = f"{name} ({numbers[name] + 1})"
            seen.add(key)
            renamed += [record] * (record.name != name)
        if renamed:
            message = f"{len(renamed):,} repeat another's name and were numbered, such as “{renamed[0].name}”."
            dataset.find("note", "numbered", message, renamed[0])


def keep_names(incoming: Dataset, existing: Dataset, source: str) -> None:
    """A numbered name follows its GUID. A new GUID does not take the number of a twin, nor another model's name."""
    for kind in ("space", "component"):
        old, new = (_by_guid(dataset[kind]) for dataset in (existing, incoming))
        twins = Counter(fold(_stem(record.name)) for record in incoming[kind])
        holders = {fold(record.name): record for record in old.values()}
        strangers = []
        for guid, record in new.items():
            before, holder = old.get(guid), holders.get(fold(record.name))
            if before and fold(_stem(before.name)) == fold(_stem(record.name)):
                record.values["name"] = before.name if fold(before.name) != fold(record.name) else record.name
            elif holder and holder is not before:
                is_twin = twins[fold(_stem(record.name))] > 1 and (
                    kind == "component" or source in dict(holder.sources)
                )
                is_foreign = kind == "component" and source not in dict(holder.sources)
                strangers += [record] * (is_twin or is_foreign or holder.text("ext_identifier") in new)
        taken = {fold(record.name) for record in existing[kind] + incoming[kind]}
        for record in strangers:
            names = (f"{_stem(record.name)} ({number})" for number in count(2))
            record.values["name"] = name = next(name for name in names if fold(name) not in taken)
            taken.add(fold(name))


def _by_guid(records: list[Record]) -> dict[str, Record]:
    counts = Counter(record.text("ext_identifier") for record in records)
    return {
        guid: record for record in records if len(guid := record.text("ext_identifier")) >= 22 and counts[guid] == 1
    }
