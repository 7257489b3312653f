"""The format-neutral Dataset that every file format is read into and written from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from handover.exchange.core.kinds import AUTHORSHIP, KINDS

if TYPE_CHECKING:
    from handover.exchange.register.layout import LogLayout

Severity: TypeAlias = Literal["error", "warning", "note"]


# In `Record.raw`, these separate a sheet name from a row name, and the unresolved names in a list.
SHEET_SEPARATOR = "\t"
LIST_SEPARATOR = "\n"
# Added to a list field's name to make the `Record.raw` key for the cell as written. That text is used for as long as
# the list has the same members.
AS_WRITTEN_SUFFIX = ".spelling"
_OWNERS = {name: kind.owner for name, kind in KINDS.items() if kind.owner}


@dataclass(frozen=True)
class Finding:
    """An error, warning or note about a file, with the place that it refers to."""

    severity: Severity
    rule: str
    message: str
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.sheet, self.row and f"row {self.row}", self.column]
        return ": ".join(filter(None, [", ".join(str(part) for part in place if part), self.message]))


@dataclass
class Counts:
    read: int = 0
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    merged: int = 0
    skipped: int = 0


@dataclass
class Outcome:
    """What an import or a conversion did, in the shape that `--json` prints."""

    counts: dict[str, Counts] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def add(self, other: Outcome) -> None:
        self.findings += other.findings
        for sheet, counts in other.counts.items():
            mine = asdict(self.counts.get(sheet, Counts()))
            self.counts[sheet] = Counts(**{name: mine[name] + n for name, n in asdict(counts).items()})

    def as_json(self) -> dict[str, Any]:
        counts = {sheet: asdict(each) for sheet, each in self.counts.items()}
        return {"counts": counts, "findings": [dict(vars(finding)) for finding in self.findings]}


@dataclass(frozen=True)
class FileContent:
    """A document's file, identified by its hash."""

    path: str
    sha256: str
    size: int
    earlier: frozenset[str] = frozenset()
    """Hashes of the versions that it replaced."""

    @property
    def filename(self) -> str:
        return self.path.rpartition("/")[2]


@dataclass(frozen=True)
class SourceRow:
    """The database row that a record was made from, when the record has no row of its own.

    For example, an export makes a document link for each published document that is linked to nothing.
    """

    model: Literal["document", "transmittedfile", "action"]
    pk: int


def source_pk_in(stable_id: int | None) -> int | None:
    """The id of the `SourceRow` that a stored `Record.stable_id` stands for. None for a record with its own row."""
    return -stable_id if stable_id and stable_id < 0 else None


@dataclass(slots=True)
class Mention:
    """A reference by name, as read from a file. `resolve_references` replaces it with the record that it names."""

    field: str
    kind: str | None
    text: str
    row: int
    column: str
    many: bool = False
    sheet: str | None = None
    """The target sheet's name as written, for rows that name their own target sheet."""
    cells: tuple[tuple[str, str], ...] = ()
    """For a group's member row: the cells that differ from the group's own."""


@dataclass(eq=False, slots=True, repr=False)
class Record:
    """One record of any kind, such as a space or a component. Its fields have the same names as the model's."""

    kind: str
    values: dict[str, Value] = field(default_factory=dict)
    """Typed values by field. An unknown value has no entry."""
    raw: dict[str, str] = field(default_factory=dict)
    """Text as written, kept where it did not parse, is an unresolved reference, or has a time zone."""
    extra: dict[str, str] = field(default_factory=dict)
    """Unknown columns, by header."""
    member_rows: MemberRows = field(default_factory=dict)
    """For a group: the cells in which a member's rows differ from the group's own values."""
    content: FileContent | None = None
    sources: list[tuple[str, str]] = field(default_factory=list)
    """(source, external id) pairs, starting with the source that created the record."""
    pk: int | None = None
    """The id of its own database row. None if it was read from a file, or made from another row."""
    withdrawn: bool = False
    row: int | None = None
    mentions: tuple[Mention, ...] = ()
    placeholders: tuple[str, ...] = ()
    """Fields whose raw text is only a placeholder for a value."""
    former_names: tuple[str, ...] = ()
    """Earlier names, oldest first, if the file records them."""
    guessed: tuple[str, ...] = ()
    """Fields that were computed. A value that another source states takes precedence over them."""
    decisive: tuple[str, ...] = ()
    """Fields that always replace the project's value."""
    ambiguous: tuple[str, ...] = ()
    """Reference fields whose name matches several records."""
    made_from: SourceRow | None = None
    """Set if the record was made for this export or import, and is not stored."""

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r}>"

    @property
    def stable_id(self) -> int | None:
        """The number that identifies the record within its kind, from one export to the next. Never query by it.

        A stored record has its `pk`. A record that was made from another row has that row's id, negated so that the
        two cannot clash. Each kind may therefore be made from only one model.

        Do not change this form. It is in the 2007 workbook's ledger, the packages' digests, the IFC GUIDs and
        `Gap.record_id`, so existing projects would show changes that nobody made.
        """
        return -self.made_from.pk if self.made_from else self.pk

    @property
    def name(self) -> str:
        """The name by which other rows refer to this one."""
        if self.kind in _OWNERS and (anchor := self.anchor) is not self:
            return anchor.name
        return self.text("email" if self.kind == "contact" else "name")

    @property
    def anchor(self) -> Record:
        """The record whose workbook row holds this record: an installation's component, for example. Often itself."""
        return (self.one(_OWNERS[self.kind]) or self) if self.kind in _OWNERS else self

    def text(self, name: str) -> str:
        value = self.values.get(name)
        return value if isinstance(value, str) else ""

    def number(self, name: str) -> float | None:
        value = self.values.get(name)
        return value if isinstance(value, float) else None

    def day(self, name: str) -> date | None:
        value = self.values.get(name)
        return value if isinstance(value, date) else None

    def one(self, name: str) -> Record | None:
        value = self.values.get(name)
        return value if isinstance(value, Record) else None

    def many(self, name: str) -> list[Record]:
        value = self.values.get(name)
        return value if isinstance(value, list) else []

    def targets(self, name: str) -> list[Record]:
        """Return the records that a field refers to, whether it holds one record or a list."""
        return [one] if (one := self.one(name)) else self.many(name)

    @property
    def authorship(self) -> dict[str, Value]:
        """The created-by and created-on values, for copying to a record that is derived from this one."""
        return {name: self.values[name] for name in AUTHORSHIP if name in self.values}


Value: TypeAlias = str | float | date | datetime | Record | list[Record]
MemberRows: TypeAlias = dict[Record | str, list[dict[str, str]]]


@dataclass
class Dataset:
    """The records of a file or a project, by kind, with what the reader found."""

    records: defaultdict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    outcome: Outcome = field(default_factory=Outcome)
    """The reader's row counts and findings."""
    layout: LogLayout | None = None
    """How a submittal log's columns were read."""
    has_facilities: bool = False
    """Whether each record in the file names its own facility."""
    only_updates: bool = False
    """Whether the file only updates existing records. A record that it omits is then not treated as removed."""
    is_model: bool = False
    """Whether the file is an IFC model. If so, a record's `row` is its IFC entity number."""
    withdrawn: set[tuple[str, str]] = field(default_factory=set)
    """The kind and folded name of each record that a file says is withdrawn."""
    lists: dict[str, Sequence[str]] = field(default_factory=dict)
    """The project's own pick lists and classifications, by COBie's name for each."""
    job_sheets: dict[str, str] = field(default_factory=dict)
    """The 2007 sheet for each kind of job."""
    classifications: dict[str, str] = field(default_factory=dict)
    """The name of the system that the project chose for each of COBie's category lists."""

    @property
    def is_register(self) -> bool:
        return list(self.outcome.counts) == ["Register"]

    @property
    def is_project_wide(self) -> bool:
        return self.is_register or self.has_facilities or self.only_updates

    def __getitem__(self, kind: str) -> list[Record]:
        return self.records[kind]

    def __iter__(self) -> Iterator[Record]:
        for kind in KINDS:
            yield from self.records[kind]

    def add(self, kind: str, /, **values: Value) -> Record:
        record = Record(kind, values)
        self.records[kind].append(record)
        return record

    def add_finding(
        self, severity: Severity, rule: str, message: str, record: Record | None = None, column: str | None = None
    ) -> None:
        sheet, row = (KINDS[record.kind].sheet, record.row) if record else (None, None)
        self.outcome.findings.append(Finding(severity, rule, message, sheet, row, column))

    def by_owner(self, kind: str) -> dict[Record, Record]:
        """Map each owner to its first active record of `kind`, such as each component to its installation."""
        return {part.anchor: part for part in reversed(self[kind]) if not part.withdrawn}

    def grouped_by(self, kind: str, name: str) -> defaultdict[Record, list[Record]]:
        """Group the records of `kind` by each record that their field `name` refers to."""
        groups: defaultdict[Record, list[Record]] = defaultdict(list)
        for record in self[kind]:
            for target in record.targets(name):
                groups[target].append(record)
        return groups

    def of_facility(self, facility: Record | None) -> Dataset:
        """Return one facility's records, together with those that belong to the whole project."""
        part = Dataset(lists=self.lists, job_sheets=self.job_sheets, classifications=self.classifications)
        for record in self:
            home = record if record.kind == "facility" else record.one("facility")
            if home is None or home is facility:
                part[record.kind].append(record)
        return part
