"""Give an IFC model's records unique names that stay the same from one revision to the next."""

import re
from collections import Counter, defaultdict
from itertools import count, product

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.kinds import COBIE_KINDS, KINDS
from handover.exchange.core.references import record_key
from handover.exchange.core.shapes import distance_between
from handover.exchange.merging.matching import is_global_id, is_model_source
from handover.exchange.tables.values import fold_name


def _stem(name: str) -> str:
    return re.sub(r" \(\d+\)$", "", name)


def make_keys_unique(dataset: Dataset) -> None:
    for kind in COBIE_KINDS:
        if KINDS[kind].owner or kind == "contact":
            continue
        stated, seen, numbers = {record_key(record) for record in dataset[kind]}, set(), Counter[str]()
        renamed = []
        for record in dataset[kind]:
            name = record.name
            while (key := record_key(record)) in seen or (record.name != name and key in stated):
                numbers[name] += 1
                record.values["name"] = f"{name} ({numbers[name] + 1})"
            seen.add(key)
            if record.name != name:
                renamed.append(record)
        if renamed:
            message = f"Duplicate names were numbered ({len(renamed):,} in all), such as “{renamed[0].name}”."
            dataset.add_finding("note", "numbered", message, renamed[0])


def keep_numbered_names(incoming: Dataset, existing: Dataset, source: str) -> None:
    """Keep each numbered name, such as "Pump (2)", with the GUID that had it before.

    A new GUID does not take the number of another record with the same name, nor a name that another model uses.
    """
    for kind in ("floor", "space", "producttype", "component"):
        matches = _match_existing(incoming[kind], existing[kind], source)
        holders = {fold_name(record.name): record for record in existing[kind]}
        name_counts, known = Counter(fold_name(_stem(record.name)) for record in incoming[kind]), set(matches.values())
        for record, before in matches.items():
            if fold_name(_stem(before.name)) == fold_name(_stem(record.name)) and fold_name(before.name) != fold_name(
                record.name
            ):
                record.values["name"] = before.name
        kept = {fold_name(record.name): record for record in matches}
        taken = {fold_name(record.name) for record in existing[kind] + incoming[kind]}
        own = {
            fold_name(record.name)
            for record in existing[kind]
            if source in dict(record.sources) and record not in known
        }
        for record in incoming[kind]:
            holder, is_duplicate = holders.get(fold_name(record.name)), name_counts[fold_name(_stem(record.name))] > 1
            is_different = (
                holder is not None and holder not in known and _is_different_thing(holder, record, source, is_duplicate)
            )
            if is_different or kept.get(fold_name(record.name), record) is not record:
                # A type's GUID may change with every export, so a type may reuse the number that it had.
                free = own if kind == "producttype" else set()
                names = (f"{_stem(record.name)} ({number})" for number in count(2))
                record.values["name"] = name = next(
                    n for n in names if fold_name(n) not in taken or fold_name(n) in free
                )
                taken.add(fold_name(name))
                own.discard(fold_name(name))


def _is_different_thing(holder: Record, record: Record, source: str, is_duplicate: bool) -> bool:
    """Whether `holder`, the project's record with the same name, is a different thing from `record`."""
    is_own = source in dict(holder.sources)
    if record.kind == "producttype":
        facts = [(holder.text(name), record.text(name)) for name in ("ext_object", "model_number")]
        is_of_a_model = any(is_model_source(each) for each, _ in holder.sources[:1])
        return is_of_a_model and not is_own and any(all(pair) and pair[0] != pair[1] for pair in facts)
    if record.kind == "floor" or not all(is_global_id(each.text("ext_identifier")) for each in (holder, record)):
        return False
    return is_duplicate if is_own else record.kind == "component"


def _match_existing(records: list[Record], others: list[Record], source: str) -> dict[Record, Record]:
    """Map incoming records to the project's by GUID. Records that share or lack a GUID are matched by distance."""
    groups: defaultdict[str, tuple[list[Record], list[Record]]] = defaultdict(lambda: ([], []))
    for side, each in (*((0, record) for record in records), *((1, record) for record in others)):
        if (guid := each.text("ext_identifier")) or not side or source in dict(each.sources):
            groups[guid or fold_name(_stem(each.name))][side].append(each)
    found: dict[Record, Record] = {}
    for new, old in groups.values():
        taken = set()
        # A model without GUIDs may have too many records of one name to compare every pair.
        pairs = product(new, old) if len(new) * len(old) <= 40_000 else zip(new, old, strict=False)
        for record, before in sorted(pairs, key=lambda pair: _match_cost(*pair)):
            if record not in found and before not in taken:
                found[record] = before
                taken.add(before)
    return found


def _match_cost(record: Record, before: Record) -> tuple[bool, float, bool]:
    distance = distance_between(record.text("geo_shape"), before.text("geo_shape"))
    return _stem(record.name) != _stem(before.name), distance or 0, record.name != before.name
