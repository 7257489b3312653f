"""Deciding which record of a project a file's record is."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator

from handover.exchange.dataset import Dataset, Record
from handover.exchange.kinds import KINDS, PROVENANCE
from handover.exchange.references import key_of, key_part
from handover.exchange.tables.values import fold

# An IFC GUID has 22 characters. A shorter id, such as Revit's element number, is unique only in its own model.
_GLOBAL_ID_LENGTH = 22


def external_id(record: Record) -> str:
    return record.text("ext_identifier") if KINDS[record.kind].is_thing else ""


def _global_id(record: Record) -> str:
    return found if len(found := external_id(record)) >= _GLOBAL_ID_LENGTH else ""


def guess_source(existing: Dataset, incoming: Dataset) -> str | None:
    """The source that the file is a revision of: the most similar one of which it holds at least half."""
    keys = {(record.kind, key_of(record)) for record in incoming}
    ids = {_global_id(record) for record in incoming} - {""}
    sizes: Counter[str] = Counter()
    shared: Counter[str] = Counter()
    assets: Counter[str] = Counter()
    shared_assets: Counter[str] = Counter()
    for record in existing:
        if record.sources and not record.withdrawn:
            named = (record.kind, key_of(record)) in keys
            for source, known_id in record.sources:
                held = named or known_id in ids
                sizes[source] += 1
                shared[source] += held
                if record.kind == "component":
                    assets[source] += 1
                    shared_assets[source] += held
    # Discipline files share their rooms and contacts, so where there are assets only those tell.
    likely = [
        source
        for source in sizes
        if (shared_assets[source] * 2 >= assets[source] if assets[source] else shared[source] * 2 >= sizes[source])
    ]
    return max(likely, key=lambda source: shared[source] / (sizes[source] + len(keys) - shared[source]), default=None)


def match(existing: Dataset, incoming: Dataset, source: str, given: dict[Record, Record]) -> dict[Record, Record]:
    """Map incoming records to existing ones: by external id, then by key; twins by content, then by order."""
    matches = dict(given)
    parts = {part.anchor: part for part in (*existing, *incoming) if part.anchor is not part}
    for kind in KINDS:
        # A withdrawn record is matched too, or the next import would bring it back.
        for withdrawn in (False, True):
            taken = set(matches.values())
            old = [record for record in existing[kind] if record.withdrawn == withdrawn and record not in taken]
            if old:
                _match_kind(old, incoming[kind], source, matches, parts)
    return matches


def _match_kind(
    old: list[Record], new: list[Record], source: str, matches: dict[Record, Record], parts: dict[Record, Record]
) -> None:
    kind = KINDS[old[0].kind]
    taken: set[Record] = set()

    def groups(old_keys: Callable[[Record], set[Hashable]], new_key: Callable[[Record], Hashable]) -> _Groups:
        found: defaultdict[Hashable, tuple[list[Record], list[Record]]] = defaultdict(lambda: ([], []))
        for record in new:
            if record not in matches:
                found[new_key(record)][1].append(record)
        for record in old if found else ():
            if record not in taken:
                for key in old_keys(record) & found.keys():
                    found[key][0].append(record)
        return iter(found.values())

    def pair(before: Record, after: Record) -> None:
        if before not in taken and not _are_different_assets(before, after, source):
            matches[after] = before
            taken.add(before)

    def known_ids(record: Record) -> set[Hashable]:
        ids = {known for origin, known in record.sources if origin == source or len(known) >= _GLOBAL_ID_LENGTH}
        return set(filter(None, [*ids, _global_id(record)]))

    def key(record: Record) -> Hashable:
        # Names can repeat, so a part goes with its very owner.
        return matches.get(record.anchor, record.anchor) if kind.owner else key_of(record, matches)

    def content(record: Record) -> Hashable:
        return key(record), _cells(record, matches)

    def whole_row(record: Record) -> Hashable:
        return content(record), record in parts and _cells(parts[record], matches)

    if kind.is_thing:
        for befores, afters in groups(known_ids, external_id):
            if len(befores) == len(afters) == 1:
                pair(befores[0], afters[0])
    for befores, afters in groups(lambda record: {key(record)}, key):
        if len(befores) == len(afters) == 1:
            pair(befores[0], afters[0])
    for told_by in (whole_row, content, lambda record: (key(record), record.name), key):
        for befores, afters in groups(lambda record, by=told_by: {by(record)}, told_by):  # type: ignore[misc]
            for before, after in zip(befores, afters, strict=False):
                pair(before, after)


_Groups = Iterator[tuple[list[Record], list[Record]]]


def _cells(record: Record, matches: dict[Record, Record]) -> Hashable:
    # A part has no author of its own in a file, and a file's rows do not name their facility.
    unstated = {"facility", *(PROVENANCE if record.anchor is not record else ())}
    names = sorted((record.values.keys() | record.raw.keys()) - unstated)
    return *(_comparable(record, name, matches) for name in names), *sorted(record.extra.items())


def _comparable(record: Record, name: str, matches: dict[Record, Record]) -> Hashable:
    value = record.values.get(name)
    if isinstance(value, Record | list):
        return name, key_part(record, name, matches)
    return name, value, fold(record.raw.get(name, ""))


def _are_different_assets(before: Record, after: Record, source: str) -> bool:
    """Two disciplines may each have a Pump-1. Within one source, a changed GUID is still the same asset."""
    if before.kind != "component" or source in dict(before.sources):
        return False
    known = {_global_id(before), *(known for _, known in before.sources if len(known) >= _GLOBAL_ID_LENGTH)} - {""}
    return bool(known and _global_id(after)) and _global_id(after) not in known
