"""Resolve the names that rows mention into references to records."""

from collections import defaultdict
from functools import cache

from handover.exchange.core.dataset import (
    AS_WRITTEN_SUFFIX,
    LIST_SEPARATOR,
    SHEET_SEPARATOR,
    Dataset,
    Finding,
    Mention,
    Record,
    Severity,
)
from handover.exchange.core.kinds import COBIE_KINDS, KINDS
from handover.exchange.tables.values import fold_name, known_text


class _NameIndex:
    """The records of one kind by name. The file's own rows come before the project's."""

    def __init__(self, own: list[Record], others: list[Record]) -> None:
        self.exact: defaultdict[str, list[Record]] = defaultdict(list)
        self.folded: defaultdict[str, list[Record]] = defaultdict(list)
        taken = {fold_name(record.name) for record in own}
        for record in own + [other for other in others if not other.withdrawn and fold_name(other.name) not in taken]:
            if record.name:
                self.exact[record.name].append(record)
                self.folded[fold_name(record.name)].append(record)
        self.max_pieces = 1 + max((name.count(",") for name in self.exact), default=0)

    def look_up(self, text: str) -> list[Record]:
        return self.exact.get(text) or self.folded.get(fold_name(text), [])

    def split(self, text: str) -> list[tuple[str, list[Record]]]:
        """Split a comma-separated list. Names may contain commas, so the longest run that is a known name wins."""
        pieces, start = text.split(","), 0
        found: list[tuple[str, list[Record]]] = []
        while start < len(pieces):
            for end in range(min(len(pieces), start + self.max_pieces), start, -1):
                name = ",".join(pieces[start:end]).strip()
                if records := self.look_up(name):
                    break
            if not records and found and not found[-1][1] and known_text(name):
                # Two unknown pieces in a row might be one name, so keep them together.
                found[-1] = (f"{found[-1][0]},{pieces[start]}".strip(), [])
            elif known_text(name):
                found.append((name, records))
            start = end
        return found


def resolve_references(dataset: Dataset, project: Dataset | None = None) -> None:
    """Resolve every mention, first against the file and then against the project.

    A name that is not found is kept as text, with a finding.
    """

    @cache
    def names(kind: str | None) -> _NameIndex:
        return _NameIndex(dataset[kind], project[kind] if project else []) if kind else _NameIndex([], [])

    for record in dataset:
        for mention in record.mentions:
            index = names(mention.kind)
            if mention.many:
                _link_list(dataset, record, mention, index)
            elif target := _choose(dataset, record, mention, mention.text, index.look_up(mention.text)):
                record.values[mention.field] = target
            else:
                prefix = "" if mention.sheet is None else mention.sheet + SHEET_SEPARATOR
                record.raw[mention.field] = prefix + mention.text
        if record.mentions:
            _tidy_lists(record)
            record.mentions = ()
    _report_shared_keys(dataset)


def _link_list(dataset: Dataset, record: Record, mention: Mention, index: _NameIndex) -> None:
    members: list[Record | str] = []
    for text, candidates in index.split(mention.text):
        if target := _choose(dataset, record, mention, text, candidates):
            listed = record.values[mention.field] = record.many(mention.field)
            listed.append(target)
            members.append(target)
        else:
            members.append(dangling := " ".join(text.split()))
            record.raw[mention.field] = LIST_SEPARATOR.join([*unresolved_names(record, mention.field), dangling])
    if mention.field != KINDS[record.kind].members:
        if "," in mention.text and mention.text != list_text(record, mention.field):
            record.raw[mention.field + AS_WRITTEN_SUFFIX] = mention.text
            record.placeholders += (mention.field + AS_WRITTEN_SUFFIX,)
    else:
        for member in members or ([""] if mention.cells else []):
            rows = record.member_rows.setdefault(member, [])
            if dict(mention.cells) not in rows:
                rows.append(dict(mention.cells))


def unresolved_names(record: Record, name: str) -> list[str]:
    """Return the names in a reference field that could not be resolved."""
    return record.raw[name].split(LIST_SEPARATOR) if name in record.raw else []


def list_text(record: Record, name: str) -> str:
    """Format a list field as the text of one cell."""
    names = [member.name for member in dict.fromkeys(record.many(name))] + unresolved_names(record, name)
    text, written = ", ".join(names), record.raw.get(name + AS_WRITTEN_SUFFIX, "")
    listed, spelled = ({piece.strip() for piece in each.split(",")} - {""} for each in (text, written))
    return written if listed == spelled else text


def _tidy_lists(record: Record) -> None:
    for name in {mention.field for mention in record.mentions if mention.many}:
        if name in record.values:
            record.values[name] = list(dict.fromkeys(record.many(name)))
        if name in record.raw:
            record.raw[name] = LIST_SEPARATOR.join(dict.fromkeys(unresolved_names(record, name)))
    record.member_rows = {member: rows for member, rows in record.member_rows.items() if any(rows)}


def _choose(dataset: Dataset, record: Record, mention: Mention, text: str, candidates: list[Record]) -> Record | None:
    def find(severity: Severity, rule: str, message: str) -> None:
        sheet = KINDS[record.kind].sheet
        dataset.outcome.findings.append(Finding(severity, rule, message, sheet, mention.row, mention.column))

    if len(candidates) > 1:
        record.ambiguous += (mention.field,)
        # A job's steps share its name by design.
        if mention.kind != "job":
            find("warning", "ambiguous-reference", f"{len(candidates)} rows are named “{text}”. The first was used.")
    if candidates:
        return candidates[0]
    if text and mention.kind:
        find("error", "dangling-reference", f"No {KINDS[mention.kind].sheet} is named “{text}”. It was kept as text.")
    elif text:
        message = f"Cannot look up “{text}”: “{mention.sheet or 'n/a'}” is not a known sheet. Both were kept as text."
        find("error", "dangling-reference", message)
    return None


def key_part(record: Record, name: str, renamed: dict[Record, Record]) -> str:
    """Return one field of a record's key. A reference counts by name, so it is the same resolved or unresolved."""
    value = record.values.get(name)
    if isinstance(value, str):
        return fold_name(value)
    if name not in record.raw:
        if value is None:
            return ""
        if isinstance(value, Record):
            return fold_name(renamed.get(value.anchor, value).name)
    targets = [value] if isinstance(value, Record) else record.many(name)
    found = [fold_name(renamed.get(target.anchor, target).name) for target in targets]
    if name in record.raw:
        found += map(fold_name, record.raw[name].rpartition(SHEET_SEPARATOR)[2].split(LIST_SEPARATOR))
    return ",".join(sorted(found))


def record_key(record: Record, renamed: dict[Record, Record] | None = None) -> tuple[str, ...]:
    """Return the record's compound key. `renamed` maps a file's records to their matches in the project."""
    names, renamed = KINDS[record.kind].key, renamed or {}
    key = tuple([key_part(record, name, renamed) for name in names])
    if "subject" not in names:
        return key
    # A type and a component may share a name.
    subject = record.one("subject")
    sheet = KINDS[subject.kind].sheet if subject else record.raw.get("subject", "").partition(SHEET_SEPARATOR)[0]
    return (*key, fold_name(sheet))


def _report_shared_keys(dataset: Dataset) -> None:
    first: dict[tuple[str, ...], Record] = {}
    for record in dataset:
        # Nothing refers to a register item or a grid by name, so duplicate names do no harm there.
        if record.name and not KINDS[record.kind].owner and record.kind in COBIE_KINDS:
            earlier = first.setdefault((record.kind, key_part(record, "facility", {}), *record_key(record)), record)
            if earlier is not record:
                message = f"“{record.name}” has the same key as row {earlier.row}. Both were kept."
                dataset.add_finding("warning", "duplicate-key", message, record)
