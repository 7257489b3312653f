"""Match each record of an imported file to the project's existing record, if there is one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable
from difflib import SequenceMatcher
from functools import cache, cached_property, partial

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.kinds import KINDS, PROVENANCE
from handover.exchange.core.references import key_part, record_key
from handover.exchange.register.titles import opening_words
from handover.exchange.tables.values import alphanumeric_key, fold_name

# An IFC GUID has 22 characters. A shorter id, such as Revit's element number, is unique only in its own model.
_GLOBAL_ID_LENGTH = 22
MODEL_SOURCE = "ifc"


def is_model_source(source: str) -> bool:
    """Whether a source is an IFC model.

    A model is never a revision of a workbook, since all the data that only workbooks hold would seem to be removed.
    """
    return source.startswith(MODEL_SOURCE)


def external_id(record: Record) -> str:
    if record.kind == "registeritem" and "ext_identifier" not in record.values and record.text("number"):
        # A log's numbers are unique within a section at best.
        return f"{alphanumeric_key(record.text('section'))}/{record.text('number')}"
    return record.text("ext_identifier") if KINDS[record.kind].is_thing else ""


def _ids(record: Record) -> set[str]:
    return {external_id(record), *(known for _, known in record.sources)} - {""}


def is_global_id(known_id: str) -> bool:
    return len(known_id) >= _GLOBAL_ID_LENGTH


def _global(ids: Iterable[str]) -> set[str]:
    return set(filter(is_global_id, ids))


def _are_different_assets(before: Record, after: Record, *, is_revision: bool) -> bool:
    """Whether two components are different assets. Two disciplines may each have a Pump-1.

    Within a revision of one source, an asset that changed only its id is still the same asset.
    """
    if before.kind != "component" or external_id(before) == external_id(after) != "":
        return False
    old, new = _ids(before), _ids(after)
    if not (old and new) or old & new:
        return False
    return _type_name(before) != _type_name(after) or bool(not is_revision and _global(old) and _global(new))


def _type_name(component: Record) -> str:
    return key_part(component, "product_type", {})


def _has_similar_title(before: Record, after: Record | None) -> bool:
    """Whether the titles are similar. Every log has an item 1, so an equal number alone is not a match."""
    if after is None:
        return False
    old, new = before.name, after.name
    if "name" in after.guessed:
        # Made titles share their section's words, so they are alike even where the items are not.
        old, new = opening_words(_requirement(before)), opening_words(_requirement(after))
    return old == new or SequenceMatcher(None, fold_name(old), fold_name(new)).ratio() >= 0.5


def _requirement(item: Record) -> str:
    """What a register item asks for. A short requirement is stored only as the title."""
    return fold_name(" ".join((item.text("description") or item.name).split()))


def _first_requirement(item: Record) -> str:
    """Like `_requirement`, but from before anyone changed the title."""
    return fold_name(item.former_names[0]) if item.former_names and not item.text("description") else _requirement(item)


def guess_source(existing: Dataset, incoming: Dataset) -> str | None:
    """Return the source that the file is a revision of, if any.

    That is the most similar source among those that have at least half of their records in the file.
    """
    sources = dict.fromkeys(source for record in existing if not record.withdrawn for source, _ in record.sources)
    alike = [source for source in sources if is_model_source(source) == incoming.is_model]
    if not alike:
        return None
    # Different disciplines' files share rooms and contacts, so compare only assets if the source has any.
    assets, shared_assets, _ = _count_shared(existing, incoming, ["component"])
    likely = [source for source in alike if shared_assets[source] * 2 >= assets[source]]
    if len(likely) <= 1 and all(assets[source] for source in likely):
        return next(iter(likely), None)
    sizes, shared, in_file = _count_shared(existing, incoming, KINDS)
    return max(
        (source for source in likely if assets[source] or shared[source] * 2 >= sizes[source]),
        key=lambda source: shared[source] / (sizes[source] + in_file - shared[source]),
        default=None,
    )


def _count_shared(
    existing: Dataset, incoming: Dataset, kinds: Collection[str]
) -> tuple[Counter[str], Counter[str], int]:
    """Count each source's records of these kinds, those of them that the file has, and the file's distinct keys."""
    ids = _global(external_id(record) for kind in KINDS if KINDS[kind].is_thing for record in incoming[kind])
    numbered = {external_id(item): item for item in incoming["registeritem"] if external_id(item)}
    required = {(item.text("section"), _requirement(item)) for item in incoming["registeritem"] if item.guessed}
    sizes, shared, in_file = Counter[str](), Counter[str](), 0
    for kind in kinds:
        named = {record_key(record): record for record in incoming[kind]}
        in_file += len(named)
        for record in existing[kind]:
            for source, known_id in () if record.withdrawn else record.sources:
                sizes[source] += 1
                shared[source] += (
                    known_id in ids
                    or _is_namesake(record, named.get(record_key(record)))
                    or (kind == "registeritem" and (record.text("section"), _requirement(record)) in required)
                    or _has_similar_title(record, numbered.get(known_id))
                )
    return sizes, shared, in_file


def _is_namesake(before: Record, after: Record | None) -> bool:
    return after is not None and not _are_different_assets(before, after, is_revision=True)


class Matcher:
    """Maps incoming records to existing ones by external id, then by key.

    Records that share a key are matched by their content, and failing that by their order.
    """

    def __init__(
        self, existing: Dataset, incoming: Dataset, source: str, given: dict[Record, Record], locked: set[int | None]
    ) -> None:
        self.source, self.locked = source, locked
        self.by_number: list[Record] = []
        """Register items that were matched by number alone, although their titles are quite different."""
        self.matches, self.by_facility = dict(given), incoming.has_facilities
        self.by_order: list[Record] = []
        """Records that share a key and could be matched only by their order."""
        self.taken = set(given.values())
        self._existing, self._incoming = existing, incoming
        for kind in KINDS:
            # A withdrawn record is matched too, or the next import would bring it back.
            for withdrawn in (False, True):
                self.old = [record for record in existing[kind] if record.withdrawn == withdrawn]
                self.new = incoming[kind]
                if self.old and self.new:
                    self.match_kind()

    @cached_property
    def parts(self) -> dict[Record, Record]:
        """Maps a record to the one that shares its row."""
        owned = [kind for kind in KINDS if KINDS[kind].owner]
        found = (part for dataset in (self._existing, self._incoming) for kind in owned for part in dataset[kind])
        return {part.anchor: part for part in found if part.anchor is not part}

    @cached_property
    def stated(self) -> defaultdict[str, set[str]]:
        """The fields that the file states for each kind. Only those can distinguish its rows."""
        stated: defaultdict[str, set[str]] = defaultdict(set)
        for kind in KINDS:
            records = self._incoming[kind]
            stated[kind].update(*[record.values for record in records], *[record.raw for record in records])
        return stated

    def match_kind(self) -> None:
        kind = KINDS[self.new[0].kind]
        # Our own sheets give each row's id. The name must agree too, since another project may use the same ids.
        if any(record.pk for record in self.new):
            self.pair_by(lambda record: (record.pk or id(record), fold_name(record.name)))
        if kind.name == "registeritem":
            self._match_requirements()
        if kind.is_thing:
            self.match_ids()
        self.pair_by(self.key, only_unique=True)
        if all(record in self.matches for record in self.new):
            return
        stated = self.stated[kind.name]
        self.pair_by(lambda record: (self.content_key(record, stated), self.part_content_key(record)))
        for names in (stated, stated - PROVENANCE):
            self.pair_by(partial(self.content_key, names=names))
        if all(record in self.matches for record in self.new):
            return
        references = {name for record in self.new for name in record.values if record.one(name) or record.many(name)}
        for names in (references - PROVENANCE, *({name} for name in sorted(stated - PROVENANCE))):
            self.pair_by(partial(self.content_key, names=names), only_unique=True)
        matched = set(self.matches)
        self.pair_by(self.key)
        self.by_order += [record for record in self.new if record in self.matches and record not in matched]
        for back in range(1, max(len(record.former_names) for record in self.new) + 1):
            self.pair_by(partial(self.former_name_key, back), only_unique=True)
        for fallback in kind.fallbacks:
            self.pair_by(
                partial(self.fallback_key, fallback),
                only_unique=True,
                allows=partial(self.other_key_fields_agree, fallback),
            )

    def _match_requirements(self) -> None:
        """Match the rows whose titles we made by their text. A made title depends on the release and on other rows."""
        everything = self.new
        self.new = [row for row in everything if "name" in row.guessed and "ext_identifier" not in row.values]

        def pair_on(*names: str, text: Callable[[Record], str], only_unique: bool = False) -> None:
            self.pair_by(lambda item: (text(item), *map(item.text, ("section", *names))), only_unique=only_unique)

        def with_extra(item: Record) -> str:
            return f"{_requirement(item)} {sorted(item.extra.items())}"

        # Rows with the same text are told apart by their other cells. Numbers come late, since they may have shifted.
        pair_on("category", "paragraph", text=with_extra, only_unique=True)
        for text in (_requirement, _first_requirement):
            pair_on("category", "paragraph", "number", text=text)
            pair_on("category", "paragraph", text=text)
            pair_on("category", text=text)
        pair_on(text=_requirement, only_unique=True)
        pair_on("category", text=lambda item: opening_words(_requirement(item)), only_unique=True)
        # A log of types alone has no text to compare.
        self.new = [row for row in self.new if "description" in row.guessed]
        for name in ("number", "paragraph"):
            self.pair_by(
                partial(self.fallback_key, ("section", "category", name)),
                only_unique=True,
                allows=lambda before, after: bool(after.text("number") or after.text("paragraph")),
            )
        self.new = everything

    def former_name_key(self, back: int, record: Record) -> Hashable:
        name = record.former_names[-back] if back <= len(record.former_names) else record.name
        return fold_name(name), self.by_facility and key_part(record, "facility", self.matches)

    def match_ids(self) -> None:
        old: defaultdict[str, list[Record]] = defaultdict(list)
        for record in self.old:
            for known in _global(_ids(record)) | {dict(record.sources).get(self.source, "")} - {""}:
                old[known].append(record)
        ids = list(map(external_id, self.new))
        counts = Counter(ids)

        @cache
        def keys(*, of_new: bool) -> set[Hashable]:
            return set(map(self.key, self.new if of_new else self.old))

        def names_allow(before: Record, after: Record) -> bool:
            was, now = self.key(before), self.key(after)
            return was == now or (now not in keys(of_new=False) and was not in keys(of_new=True))

        for record, known in zip(self.new, ids, strict=True):
            if counts[known] == len(old[known]) == 1 and record not in self.matches:
                before = old[known][0]
                # Short ids may be row numbers, which shift. If the name suggests another match, the name wins.
                if before not in self.taken and (is_global_id(known) or names_allow(before, record)):
                    self.pair_by_id(before, record)

    def pair_by_id(self, before: Record, after: Record) -> None:
        if (
            after.kind == "registeritem"
            and after.name
            and not (after.text("ext_identifier") or _has_similar_title(before, after))
        ):
            if before.withdrawn or before.pk in self.locked:
                return
            self.by_number.append(after)
        self.pair(before, after)

    def pair(self, before: Record, after: Record) -> None:
        self.matches[after] = before
        self.taken.add(before)

    def pair_by(
        self,
        mark: Callable[[Record], Hashable],
        *,
        only_unique: bool = False,
        allows: Callable[[Record, Record], bool] = lambda before, after: True,
    ) -> None:
        groups: defaultdict[Hashable, tuple[list[Record], list[Record]]] = defaultdict(lambda: ([], []))
        for record in self.new:
            if record not in self.matches:
                groups[mark(record)][1].append(record)
        for record in self.old if groups else ():
            if record not in self.taken:
                groups[mark(record)][0].append(record)
        for befores, afters in groups.values():
            if not only_unique or len(befores) == len(afters) == 1:
                for before, after in zip(befores, afters, strict=False):
                    is_revision = before.kind == "component" and self.source in dict(before.sources)
                    if allows(before, after) and not _are_different_assets(before, after, is_revision=is_revision):
                        self.pair(before, after)

    def key(self, record: Record) -> Hashable:
        # Names can repeat, so a record that shares its owner's row is keyed by the owner itself.
        if record.anchor is not record:
            return self.matches.get(record.anchor, record.anchor)
        key = (fold_name(record.name),) if KINDS[record.kind].owner else record_key(record, self.matches)
        return (key, key_part(record, "facility", self.matches)) if self.by_facility else key

    def content_key(self, record: Record, names: set[str]) -> Hashable:
        return self.key(record), self.cells(record, names), *sorted(record.extra.items())

    def part_content_key(self, record: Record) -> Hashable:
        part = self.parts.get(record)
        return part and self.cells(part, self.stated[part.kind])

    def cells(self, record: Record, names: set[str]) -> Hashable:
        return tuple(self.cell(record, name) for name in sorted(names))

    def cell(self, record: Record, name: str) -> Hashable:
        if isinstance(value := record.values.get(name), Record | list):
            return key_part(record, name, self.matches)
        return fold_name(record.raw[name]) if name in record.raw else value

    def fallback_key(self, names: tuple[str, ...], record: Record) -> Hashable:
        fields = (*names, "facility") if self.by_facility else names
        return tuple(key_part(record, name, self.matches) for name in fields)

    def other_key_fields_agree(self, names: tuple[str, ...], before: Record, after: Record) -> bool:
        """Check a match on a fallback key. The other key fields may be blank or spelt differently, but not conflict."""
        if names == ("name", "number"):
            return True
        rest = [name for name in KINDS[after.kind].key if name not in names]
        pairs = [(alphanumeric_key(before.text(name)), alphanumeric_key(after.text(name))) for name in rest]
        return bool(after.text(names[0])) and all(old == new or not (old and new) for old, new in pairs)
