"""Work out what would change if one Dataset were merged into another. Neither Dataset is modified."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from handover.exchange.core.dataset import (
    LIST_SEPARATOR,
    SHEET_SEPARATOR,
    Dataset,
    Finding,
    MemberRows,
    Outcome,
    Record,
    Value,
)
from handover.exchange.core.kinds import ANY_SHEET_FIELDS, AUTHORSHIP, KINDS, PROCESS_KINDS
from handover.exchange.core.references import unresolved_names
from handover.exchange.core.shapes import PLACED_BY_A_PERSON, PLACEMENT_FIELDS
from handover.exchange.merging.matching import Matcher, external_id
from handover.exchange.merging.precedence import Precedence
from handover.exchange.register.titles import has_made_title, opening_words
from handover.exchange.tables.values import fold_name

Locks = dict[tuple[str, int | None], str]
"""The reason why each locked record may not change, keyed by its kind and the `stable_id` of its `anchor`."""


@dataclass
class Update:
    """An existing record, and a copy of it as it will be."""

    before: Record
    after: Record
    fields: list[str] = field(default_factory=list)
    """The changed fields, which may include `extra`, `member_rows` and `content`. Empty if only `sources` changes."""

    @classmethod
    def of(cls, record: Record) -> "Update":
        return cls(record, replace(record, values=dict(record.values), raw=dict(record.raw)))


@dataclass
class Changes:
    created: list[Record] = field(default_factory=list)
    updates: list[Update] = field(default_factory=list)
    vanished: list[Record] = field(default_factory=list)
    """Records that were in the source's earlier revisions but are not in this one. The merge does not change them."""
    matches: dict[Record, Record] = field(default_factory=dict)
    """Maps each matched incoming record to its existing record."""
    outcome: Outcome = field(default_factory=Outcome)

    def apply_to(self, dataset: Dataset) -> None:
        """Make the changes in memory. The portal makes them in the database instead."""
        for update in self.updates:
            for name in ("values", "raw", "extra", "member_rows", "content", "sources"):
                setattr(update.before, name, getattr(update.after, name))
        for record in self.created:
            dataset[record.kind].append(record)


def merge(
    existing: Dataset,
    incoming: Dataset,
    *,
    source: str,
    editable: Collection[str] = frozenset(KINDS),
    locks: Locks | None = None,
    paired: dict[Record, Record] | None = None,
) -> Changes:
    """Compare a file, whose references are resolved, with one facility's records.

    Records that are locked, or whose kind is not in `editable`, are skipped.
    """
    return _Merge(existing, incoming, source, editable, locks or {}, paired or {}).run()


class _Merge:
    def __init__(
        self,
        existing: Dataset,
        incoming: Dataset,
        source: str,
        editable: Collection[str],
        locks: Locks,
        paired: dict[Record, Record],
    ) -> None:
        self.existing, self.incoming, self.source, self.editable = existing, incoming, source, editable
        self.locks, self.precedence = locks, Precedence(incoming, source, self.find)
        self.changes = Changes()
        self.changes.outcome.add(incoming.outcome)
        joined = (
            {}
            if incoming.has_facilities
            else dict(zip(incoming["facility"][:1], existing["facility"][:1], strict=False))
        )
        matcher = Matcher(
            existing, incoming, source, joined | paired, {pk for kind, pk in locks if kind == "registeritem"}
        )
        for record in matcher.by_number:
            message = f"“{record.name}” replaces “{matcher.matches[record].name}”, which has the same number. Check it."
            self.find("matched-by-number", message, record)
        self.matches = self.changes.matches = matcher.matches
        for record in matcher.by_order:
            message = f"Several records are named “{record.name}”, and this row was matched by its order. Check it."
            self.find("matched-by-order", message, record)
        self.matched = set(self.matches.values())
        # What each incoming record becomes: an existing record, a new one, or nothing.
        self.targets: dict[Record, Record | None] = dict(self.matches)
        self.status: dict[Record, str] = {}
        self.refused: set[Record] = set()
        self.forbidden: Counter[str] = Counter()

    def run(self) -> Changes:
        for record in self.incoming:
            self.choose_target(record)
        facilities = [self.targets[record] for record in self.incoming["facility"][:1]] + self.existing["facility"][:1]
        facility = None if self.incoming.is_project_wide else next(filter(None, facilities), None)
        for record in self.incoming:
            if (target := self.targets[record]) is None:
                continue
            if record in self.matches:
                self.update(target, record)
            else:
                self.create(target, record, facility)
        self.count()
        self.changes.vanished = [
            record
            for record in self.existing
            if record not in self.matched
            and not record.withdrawn
            and not KINDS[record.kind].owner
            and record.kind in self.editable
            and (record.kind, record.stable_id) not in self.locks
            and (self.should_be_in_file(record) or (record.kind, fold_name(record.name)) in self.incoming.withdrawn)
        ]
        for record in self.changes.vanished:
            if (record.kind, fold_name(record.name)) in self.incoming.withdrawn:
                message = f"The file withdraws “{record.name}”. It stays here until you withdraw it too."
                self.changes.outcome.findings.append(
                    Finding("warning", "withdrawn-there", message, KINDS[record.kind].sheet)
                )
        return self.changes

    def should_be_in_file(self, record: Record) -> bool:
        if self.incoming.only_updates:
            return False
        if self.incoming.is_register:
            # A batch may stand for the whole register.
            return record.kind == "registeritem" and bool(self.incoming["registeritem"])
        return [origin for origin, _ in record.sources] == [self.source]

    def is_locked(self, record: Record) -> bool:
        """Whether the record is locked. If so, add a finding with the reason.

        The row then counts as skipped, unless another record in the same row changes.
        """
        holder = self.matches.get(record.anchor)
        if why := self.locks.get((record.kind, holder.stable_id if holder else None)):
            self.find("locked", f"“{holder and holder.name}” was not changed: {why}.", record)
            self.refused.add(record.anchor)
        return bool(why)

    def find(self, rule: str, message: str, record: Record) -> None:
        self.changes.outcome.findings.append(Finding("warning", rule, message, KINDS[record.kind].sheet, record.row))

    def choose_target(self, record: Record) -> None:
        before = self.matches.get(record)
        if record.anchor is not record and self.targets[record.anchor] is None:
            self.targets[record] = None
        elif before and before.withdrawn:
            self.targets[record] = None
            self.find("withdrawn", f"“{record.name}” is withdrawn here, so it was skipped. Restore it first.", record)
        elif not before and record.kind == "registeritem" and not (record.name and record.kind in self.editable):
            self.targets[record] = None
            self.find("no-such-item", "No register item matches this row, so it was skipped.", record)
        elif not before and self.incoming.only_updates and record.anchor is record:
            self.targets[record] = None
            self.find("no-such-asset", f"No asset is named “{record.name}”, so the row was skipped.", record)
        elif not before and self.is_locked(record):
            self.targets[record] = None
        elif not before and record.kind not in self.editable:
            self.targets[record] = None
            self.forbidden[record.kind] += 1
        elif not before:
            self.targets[record] = Record(record.kind, row=record.row)

    def merged_value(self, record: Record, name: str) -> tuple[Value | None, str | None]:
        """Return a field's value and raw text, with its references pointing to the merged records."""
        value, raw = record.values.get(name), record.raw.get(name)
        if isinstance(value, Record):
            target = self.targets.get(value, value)
            if target is None:
                sheet = KINDS[value.kind].sheet + SHEET_SEPARATOR if name in ANY_SHEET_FIELDS else ""
                return None, sheet + value.name
            return target, raw
        if isinstance(value, list):
            # A withdrawn member is left out. A member that could not be created is kept as text.
            lost = [m.name for m in value if self.targets.get(m, m) is None and m not in self.matches]
            kept = [target for member in value if (target := self.targets.get(member, member))]
            return kept or None, LIST_SEPARATOR.join(filter(None, [raw, *lost])) or None
        return value, raw

    def member_rows(self, record: Record) -> MemberRows:
        return {
            member if isinstance(member, str) else self.targets.get(member, member) or member.name: rows
            for member, rows in record.member_rows.items()
        }

    def create(self, target: Record, record: Record, facility: Record | None) -> None:
        for name in record.values | record.raw:
            _put(target, name, *self.merged_value(record, name))
        if record.anchor is not record:
            for name in AUTHORSHIP:
                if name not in record.values:
                    _put(target, name, *self.merged_value(record.anchor, name))
        facility = target.anchor.one("facility") or facility
        if facility and record.kind not in ("contact", "facility", *PROCESS_KINDS):
            target.values.setdefault("facility", facility)
        target.extra, target.content = dict(record.extra), record.content
        target.member_rows = self.member_rows(record)
        target.sources = [(self.source, external_id(record))]
        self.changes.created.append(target)
        self.status[record] = "created"

    def fields_to_compare(self, before: Record, record: Record) -> list[str]:
        """The stated fields, without those that are plainly the same. In a revision, that is nearly all of them."""
        if record.raw != before.raw or KINDS[record.kind].members:
            return list(record.values | record.raw)
        held, target_of, names = before.values.get, self.targets.get, []
        for name, value in record.values.items():
            if (old := held(name)) != value:
                if isinstance(value, Record):
                    if old is not None and target_of(value) is old:
                        continue
                elif isinstance(value, list) and list(map(target_of, value)) == old:
                    continue
                names.append(name)
        if record.raw:
            names += [name for name in record.raw if name not in record.values and name in before.values]
        return names

    def update(self, before: Record, record: Record) -> None:
        names, sources = self.fields_to_compare(before, record), before.sources
        if "name" in record.guessed and "name" in names and self._keeps_title(before, record):
            # Where the title is the whole requirement, a description would only repeat it.
            is_repeated = not before.text("description") and opening_words(record.text("description")) == before.name
            names = [name for name in names if name != "name" and not (name == "description" and is_repeated)]
        # The portal's own id for an item must not be stored as the id that a log uses for it.
        if not (self.incoming.only_updates or (record.kind == "registeritem" and "ext_identifier" in record.values)):
            source = self.source, external_id(record)
            if source not in sources:
                sources = list(dict([*sources, source]).items())
        if not (names or record.member_rows or record.content) and (sources, record.extra) == (
            before.sources,
            before.extra,
        ):
            self.status[record] = "unchanged"
            return
        update = Update.of(before)
        after = update.after
        after.row, after.sources = record.row, sources
        # Only what the file states is compared: a blank cell erases nothing.
        for name in names:
            old = before.values.get(name), before.raw.get(name)
            new = self.merged_value(record, name)
            if self.incoming.only_updates and new == (old[0], None):
                # The date is unchanged. It was first written with a time, so keep that text.
                continue
            if name == KINDS[record.kind].members and name not in record.ambiguous:
                new = self.with_other_members(before, name, new)
            if not _same(old, new, name in record.ambiguous) and self.precedence.may_replace(
                before, record, name, new[0]
            ):
                _put(after, name, *new)
                update.fields.append(name)
        was_placed = before.text("geo_placed_by") not in ("", PLACED_BY_A_PERSON)
        if was_placed and "geo_shape" in update.fields and not record.many("spaces"):
            # The asset has moved and is no longer in any room.
            after.values = {name: value for name, value in after.values.items() if name not in PLACEMENT_FIELDS}
            update.fields += PLACEMENT_FIELDS
        after.extra = before.extra | record.extra
        # Keep the stored member rows if the file's format has no row for each member.
        if self.precedence.was_created_by_source(before) and (record.member_rows or update.fields):
            restated = {self.targets.get(member) for member in record.many(KINDS[record.kind].members)}
            after.member_rows = {m: rows for m, rows in before.member_rows.items() if m not in restated}
        after.member_rows = after.member_rows | self.member_rows(record)
        known_hashes = {before.content.sha256, *before.content.earlier} if before.content else set()
        if record.content and record.content.sha256 not in known_hashes:
            after.content = record.content
        elif record.content and before.content and record.content.sha256 != before.content.sha256:
            message = f"“{record.content.path}” is an earlier version of this document. The current one stays."
            self.find("value-kept", message, record)
        if record.kind == "facility" and self.precedence.was_created_by_source(before) and "name" in update.fields:
            message = (
                f"“{before.name}” becomes “{record.name}”. If that is another building, import it as a new facility."
            )
            self.find("facility-renamed", message, record)
        update.fields += [n for n in ("extra", "member_rows", "content") if getattr(before, n) != getattr(after, n)]
        if record.kind not in self.editable:
            self.forbidden[record.kind] += bool(update.fields)
            self.status[record] = "skipped" if update.fields else "unchanged"
            return
        if update.fields and self.is_locked(record):
            return
        if update.fields or after.sources != before.sources:
            self.changes.updates.append(update)
        self.status[record] = "updated" if update.fields else "unchanged"

    def _keeps_title(self, before: Record, record: Record) -> bool:
        """Whether an item keeps its title, where the row has only one that we made."""
        if (before.kind, before.stable_id) in self.locks or before.kind not in self.editable:
            return True
        is_requirement = not before.text("description") and (
            before.name == opening_words(record.text("description"))
            or not (before.former_names or "description" in record.guessed)
        )
        has_less = "description" in record.guessed and before.text("description")
        if is_requirement or (has_made_title(before) and not has_less):
            return False
        message = f"“{before.name}” keeps its title, because the row gives none."
        self.changes.outcome.findings.append(Finding("note", "title-kept", message, "Register", record.row))
        return True

    def with_other_members(
        self, before: Record, name: str, new: tuple[Value | None, str | None]
    ) -> tuple[Value | None, str | None]:
        """Add the members that the file may not remove from a group.

        A file removes only members that it defines itself, so another discipline's members stay.
        """
        listed = new[0] if isinstance(new[0], list) else []
        kept = [
            m
            for m in before.many(name)
            if m.withdrawn or m not in self.matched or not self.precedence.was_created_by_source(before)
        ]
        dangling = new[1].split(LIST_SEPARATOR) if new[1] else []
        if [origin for origin, _ in before.sources] != [self.source]:
            names = {fold_name(member.name) for member in listed}
            dangling[:0] = [text for text in unresolved_names(before, name) if fold_name(text) not in names]
        return list(dict.fromkeys(listed + kept)) or None, LIST_SEPARATOR.join(dict.fromkeys(dangling)) or None

    def count(self) -> None:
        for record in self.refused:
            if self.status.get(record) != "updated":
                self.status[record] = "skipped"
        for record in self.incoming:
            changed = self.status.get(record) in ("created", "updated")
            if changed and record.anchor is not record and self.status.get(record.anchor) != "created":
                self.status[record.anchor] = "updated"
        outcome = self.changes.outcome
        for record in self.incoming:
            # A record with no row was not read from the file. The contact added for `--author` is an example.
            if record.anchor is record and record.row is not None:
                counts, status = outcome.counts[KINDS[record.kind].sheet], self.status.get(record, "skipped")
                setattr(counts, status, getattr(counts, status) + 1)
        for kind, number in (+self.forbidden).items():
            what = f"the {kind} columns" if KINDS[kind].owner else "this sheet"
            message = f"Your roles may not edit {what}, so changes in {number:,} rows were skipped."
            outcome.findings.append(Finding("warning", "not-permitted", message, KINDS[kind].sheet))


def _put(record: Record, name: str, value: Value | None, raw: str | None) -> None:
    record.values.pop(name, None)
    record.raw.pop(name, None)
    if value is not None:
        record.values[name] = value
    if raw is not None:
        record.raw[name] = raw


def _same(old: tuple[Value | None, str | None], new: tuple[Value | None, str | None], by_name: bool) -> bool:
    def identity(value: Value | None) -> object:
        if isinstance(value, list):
            return {identity(member) for member in value if not member.withdrawn}
        if isinstance(value, Record):
            # A name that several records share does not say which one is meant, so compare only names.
            return fold_name(value.name) if by_name else value.anchor
        return value

    return old[1] == new[1] and identity(old[0]) == identity(new[0])
