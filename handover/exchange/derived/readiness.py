"""Measure how ready a project is for handover. Each check covers one record, and lists what is missing."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from handover.exchange.cobie.flatten import covered_by, flattened
from handover.exchange.cobie.quality.check import check_facility
from handover.exchange.core.classification_codes import code_key, split_categories, split_code_and_title
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.facilities import split_by_facility
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.translation import gettext_noop
from handover.exchange.derived.grouping import assets_by_system, with_duplicate_names
from handover.exchange.tables.values import alphanumeric_key, fold_name

TYPE_REQUIREMENTS = {
    "product_data": gettext_noop("Approved product data"),
    "manual": gettext_noop("Manual"),
    "warranty": gettext_noop("Warranty"),
    "spares": gettext_noop("Spares"),
    "job_plan": gettext_noop("Job plan"),
}
ASSET_REQUIREMENTS = {
    "serial": gettext_noop("Serial number"),
    "photo": gettext_noop("Photo"),
    "certificate": gettext_noop("Certificate"),
}
TITLES = (
    TYPE_REQUIREMENTS
    | ASSET_REQUIREMENTS
    | {
        "attribute": gettext_noop("Attribute"),
        "file": gettext_noop("Document's file"),
        "submittal": gettext_noop("Submittal"),
        "cobie": gettext_noop("COBie data"),
    }
)
DEFAULT_REQUIREMENTS = ("product_data", "manual", "warranty", "serial")
# Words in a document's category.
_CATEGORIES = {
    "product_data": re.compile(r"product\W*data"),
    "manual": re.compile(r"operations?\W*(and)?\W*maintenance|\bmanuals?\b|\bo ?& ?m\b"),
    "photo": re.compile(r"\bphoto(graph)?s?\b"),
    "certificate": re.compile(r"certificat"),
}
_PLACEHOLDERS = {"", "na", "tbd", "tba", "tbc", "unknown", "pending", "todo", "xx", "xxx"}
_FIELD_COLUMNS = ("Manufacturer", "Model", "Warranty", "Serial", "Installation", "Tag", "BarCode", "DurationUnit")
_FIELD_SHEETS = ("Spare", "Resource", "Job", "Document")


@dataclass(frozen=True)
class CategoryRequirements:
    """What the handover requires for the products of one category."""

    category: str = ""
    """The start of a product category's code or title. Empty means the whole project."""
    items: Collection[str] = DEFAULT_REQUIREMENTS
    attributes: Sequence[str] = ()

    def applies_to(self, category: str) -> bool:
        return any(map(self._fits_one, [category, *split_categories(category)]))

    def _fits_one(self, category: str) -> bool:
        ours, theirs = (code_key(split_code_and_title(text)[0]) for text in (self.category, category))
        return (
            not self.category
            or fold_name(self.category) == fold_name(category)
            or (bool(ours) and f"{theirs} ".startswith(f"{ours} "))
        )


@dataclass
class ReadinessCheck:
    key: str
    record: Record | None
    faults: list[str] = field(default_factory=list)
    is_design: bool = False
    """Whether the designer is responsible for it, rather than the contractor."""

    @property
    def product_type(self) -> Record | None:
        return self.record and (self.record if self.record.kind == "producttype" else self.record.one("product_type"))


def run_readiness_checks(
    project: Dataset, needs: Sequence[CategoryRequirements], stage: str, open_items: Collection[int | None]
) -> list[ReadinessCheck]:
    """Run every readiness check. `open_items` holds the ids of the submittals that are not closed."""
    checks = list(_Products(project, needs).checks())
    for link in project["documentlink"]:
        checks.append(ReadinessCheck("file", link, [] if link.content else ["No file has been released."]))
    for item in project["registeritem"]:
        checks.append(
            ReadinessCheck("submittal", item, ["The submittal is not closed yet."] if item.pk in open_items else [])
        )
    has_building = any(project[kind] for kind in ("facility", "floor", "space", "producttype", "component"))
    return checks + _quality(project, stage) if has_building or checks else []


def _is_real_value(value: str, stand_in: str) -> bool:
    """Whether a value is real. Programs write the field's name where they have no value, and people write TBD."""
    return alphanumeric_key(value) not in _PLACEHOLDERS and alphanumeric_key(value) != alphanumeric_key(stand_in)


class _Products:
    def __init__(self, project: Dataset, needs: Sequence[CategoryRequirements]) -> None:
        self.project = project
        self.needs = sorted(needs, key=lambda need: -len(code_key(split_code_and_title(need.category)[0])))
        self.has: defaultdict[str, set[Record]] = defaultdict(set)
        for link in flattened(project)["documentlink"]:
            if link.content and (subject := link.one("subject")):
                for key, words in _CATEGORIES.items():
                    if words.search(link.text("category").lower()):
                        self.note(key, [subject.anchor])
        for warranty in project["warranty"]:
            terms = [warranty.values.get(name) for name in ("parts_duration", "labour_duration", "ends_on")]
            if any(term > 0 if isinstance(term, float) else term for term in terms):
                self.note("warranty", covered_by(warranty))
        for key, kind in (("spares", "spare"), ("job_plan", "job")):
            self.note(key, [each for record in project[kind] for each in covered_by(record)])
        self.note(
            "serial",
            [each.anchor for each in project["installation"] if _is_real_value(each.text("serial_number"), "none")],
        )
        for attribute in project["attribute"]:
            if (subject := attribute.one("subject")) and _is_real_value(attribute.text("value"), attribute.name):
                self.note(f":{alphanumeric_key(attribute.name)}", [subject.anchor])
        self.flagged = {each.anchor for each in project["installation"] if each.values.get("needs_certificate")}

    def note(self, key: str, records: list[Record]) -> None:
        self.has[key].update(each for record in records for each in record.many("components") or [record])

    def need_of(self, kind: Record | None) -> CategoryRequirements:
        return next(
            (need for need in self.needs if need.applies_to(kind.text("category") if kind else "")),
            CategoryRequirements(),
        )

    def checks(self) -> Iterator[ReadinessCheck]:
        assets = self.project.grouped_by("component", "product_type")
        needs = {kind: self.need_of(kind) for kind in [*self.project["producttype"], None]}
        for product in self.project["producttype"]:
            for key in (key for key in TYPE_REQUIREMENTS if key in needs[product].items):
                is_met = product in self.has[key] or (assets[product] and self.has[key].issuperset(assets[product]))
                yield ReadinessCheck(key, product, [] if is_met else ["None has been recorded."])
        for asset in self.project["component"]:
            kind = asset.one("product_type")
            need = needs.get(kind, needs[None])
            wanted = {*need.items, "certificate"} if asset in self.flagged else set(need.items)
            for key in (
                key for key in (ASSET_REQUIREMENTS if kind else TYPE_REQUIREMENTS | ASSET_REQUIREMENTS) if key in wanted
            ):
                is_met = asset in self.has[key] or (
                    key == "certificate" and kind in self.has[key] and asset not in self.flagged
                )
                fault = "The asset has no type." if key in TYPE_REQUIREMENTS else "None has been recorded."
                yield ReadinessCheck(key, asset, [] if is_met else [fault])
            for name in need.attributes:
                is_met = not self.has[f":{alphanumeric_key(name)}"].isdisjoint((asset, kind))
                yield ReadinessCheck("attribute", asset, [] if is_met else [f"“{name}” has no value."])


def _quality(project: Dataset, stage: str) -> list[ReadinessCheck]:
    """Turn COBie quality errors into one check per record. An attribute's errors count against its subject."""
    checks: dict[object, ReadinessCheck] = {}
    originals: dict[object, Record] = {(each.kind, each.stable_id): each for each in project if each.stable_id}

    def check_of(record: Record | None, is_design: bool = True) -> ReadinessCheck:
        if record and record.kind == "attribute":
            record = (record.one("subject") or record).anchor
        record = record and originals.get((record.kind, record.stable_id), record)
        is_design = is_design and not (record and KINDS[record.kind].sheet in _FIELD_SHEETS)
        return checks.setdefault((record, is_design), ReadinessCheck("cobie", record, is_design=is_design))

    for part in split_by_facility(project):
        checked, rooms = check_facility(part, stage, None), set(part["space"])
        for sheet in checked.records.keys() - {"Impact", "Coordinate", "Issue"}:
            for listed in checked.records[sheet]:
                check_of(listed)
        for finding in (each for each in checked.outcome.findings if each.severity == "error"):
            record, column = checked.record_of(finding), finding.column or finding.sheet or ""
            where = f"Attribute “{record.name}”, {column}" if record and record.kind == "attribute" else column
            # A manufacturer's name comes with a submittal, so its address is the contractor's to find.
            is_maker = column == "Email" and record and record.text("category") == "Manufacturer"
            faults = check_of(record, not (is_maker or column.startswith(_FIELD_COLUMNS))).faults
            # One cell may fail two rules.
            if not any(fault.startswith(f"{where}: ") for fault in faults):
                faults.append(f"{where}: {finding.message}")
        for stand_in in (space for space in checked.records["Space"] if space not in rooms):
            checks.pop((stand_in, True), None)
    for asset in project["component"]:
        if asset.one("floor") and not (asset.many("spaces") or "spaces" in asset.raw):
            check_of(asset).faults.append("Space: Its room is not known.")
    for link in project["documentlink"]:
        # This row is generated for the export only, so nobody can fill in its cells.
        if link.made_from:
            check_of(link).faults[:] = ["It is published, but linked to nothing. Link it, or archive it."]
    return list(checks.values())


def completeness(project: Dataset, checks: list[ReadinessCheck]) -> dict[str, list[tuple[str, int, int]]]:
    """Return (name, checks passed, checks in total) for each system and each floor.

    An asset's score includes the checks of its type.
    """
    scores: defaultdict[Record | None, list[int]] = defaultdict(lambda: [0, 0])
    for check in checks:
        scores[check.record][0] += not check.faults
        scores[check.record][1] += 1

    def total(name: str, assets: Collection[Record]) -> tuple[str, int, int]:
        held = [scores[each] for asset in assets for each in (asset, asset.one("product_type")) if each]
        return name, sum(done for done, _ in held), sum(number for _, number in held)

    duplicates = with_duplicate_names(project["system"])

    def label(record: Record) -> str:
        home = record.one("facility") if len(project["facility"]) > 1 else None
        code, title = split_code_and_title(record.text("category"))
        name = f"{record.name} ({title or code})" if record in duplicates and (title or code) else record.name
        return f"{home.name}: {name}" if home else name

    systems, floors = assets_by_system(project), defaultdict(list)
    for asset in project["component"]:
        floor = next(filter(None, (space.one("floor") for space in asset.many("spaces"))), asset.one("floor"))
        floors[floor].append(asset)
    return {
        "system": [
            total(label(system) if system else "In no system", assets) for system, assets in systems.items() if assets
        ],
        "floor": [
            total(label(floor) if floor else "On no floor", floors[floor])
            for floor in [*project["floor"], None]
            if floors[floor]
        ],
    }
