"""The steps from a file's Dataset to the changes that it would make. Imports and `convert` share them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from handover.exchange.cobie import extension_attributes, installation_attributes
from handover.exchange.cobie.job_matching import match_jobs
from handover.exchange.cobie.unlisted_values import report_unlisted
from handover.exchange.core.dataset import Dataset, FileContent, Mention, Record
from handover.exchange.core.facilities import facility_names
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.references import resolve_references
from handover.exchange.core.units import convert_facility, convert_units
from handover.exchange.derived.job_plans import report_cycles
from handover.exchange.merging.attachments import attach_files, missing_file_findings
from handover.exchange.merging.matching import MODEL_SOURCE, external_id, guess_source
from handover.exchange.merging.merge import Changes, Locks, merge
from handover.exchange.merging.placement import place_existing_assets, place_incoming_assets
from handover.exchange.merging.relinking import relink_references
from handover.exchange.merging.unique_names import keep_numbered_names
from handover.exchange.register.terms import next_numbers
from handover.exchange.site.georeference_precedence import choose_georeferences
from handover.exchange.tables.values import fold_name
from portal.errors import Refused


@dataclass
class MergePlan:
    changes: Changes
    source: str
    facility: Record | None
    """The existing facility that the file joins."""
    unnamed_files: list[FileContent]


def plan_merge(
    project: Dataset,
    incoming: Dataset,
    *,
    new_source: str,
    files: list[FileContent] | None = None,
    facility_name: str = "",
    author: str = "",
    editable: Collection[str] = frozenset(KINDS),
    locks: Locks | None = None,
    same: Mapping[str, int] | None = None,
) -> MergePlan:
    """Complete `incoming` in place, and work out the changes that merging it would make.

    `new_source` becomes the file's source name, unless the file is a revision of a known source. `files` is None if the
    caller does not handle documents. `same` maps a new GUID to the id of the existing asset that a person matched it
    with.
    """
    facility = None if incoming.is_project_wide else _choose_facility(project, incoming, facility_name)
    existing = project if incoming.is_project_wide else project.of_facility(facility)
    if len(incoming["facility"]) > 1 and not incoming.has_facilities:
        message = "A workbook holds one facility. All records go to the first facility. This one is kept, empty."
        for record in incoming["facility"][1:]:
            incoming.add_finding("error", "several-facilities", message, record)
        others = [other for other in project["facility"] if other is not facility]
        if facility:
            existing["facility"].extend(others)
            existing["site"].extend(site for site in project["site"] if site.anchor in others)
    if author:
        _set_missing_authors(incoming, existing, author)
    resolve_references(incoming, existing)
    installation_attributes.absorb_installation_attributes(incoming)
    extension_attributes.absorb_extension_attributes(incoming)
    report_cycles(incoming)
    report_unlisted(incoming, project.lists)
    if facility:
        convert_units(incoming, facility)
    for theirs in incoming["facility"] if incoming.has_facilities else ():
        if ours := _same_facility(project["facility"], theirs):
            convert_facility(incoming, theirs, ours)
    unnamed = attach_files(incoming, files or [])
    source = guess_source(existing, incoming) or (MODEL_SOURCE + new_source if incoming.is_model else new_source)
    choose_georeferences(incoming, existing, source)
    if incoming.is_model:
        keep_numbered_names(incoming, existing, source)
        place_incoming_assets(incoming, existing)
    paired = _pair_assets(incoming, existing, same or {})
    if not incoming.has_facilities:
        paired |= match_jobs(incoming, existing)
    changes = merge(existing, incoming, source=source, editable=editable, locks=locks, paired=paired)
    if incoming.is_model and "component" in editable:
        place_existing_assets(existing, changes)
    _number_new_items(existing, changes)
    relink_references(existing, changes, editable)
    if files is not None:
        rows = [record for record in incoming["documentlink"] if not _has_file(record, changes.matches.get(record))]
        changes.outcome.findings += missing_file_findings(rows, bool(files))
    return MergePlan(changes, source, facility, unnamed if "documentlink" in editable else [])


def _pair_assets(incoming: Dataset, existing: Dataset, same: Mapping[str, int]) -> dict[Record, Record]:
    by_id = {asset.pk: asset for asset in existing["component"]}
    chosen = {guid: by_id[pk] for guid, pk in same.items() if pk in by_id}
    return {asset: chosen[guid] for asset in incoming["component"] if (guid := asset.text("ext_identifier")) in chosen}


def _number_new_items(existing: Dataset, changes: Changes) -> None:
    new = [record for record in changes.created if record.kind == "registeritem"]
    numbers = next_numbers(record.text("number") for record in existing["registeritem"] + new)
    ids = {record.text("ext_identifier") for record in existing["registeritem"]}
    for record in new:
        # A row that someone copied within our own export still has the original row's id.
        if record.text("ext_identifier") in ids:
            record.values.pop("ext_identifier", None)
        ids.add(record.text("ext_identifier"))
        if "number" not in record.values:
            record.values["number"] = next(numbers)


def _has_file(record: Record, before: Record | None) -> bool:
    """Whether the row's file was imported with it, or is already stored under the name that the row gives."""
    if record.content or not (before and before.content):
        return bool(record.content)
    return fold_name(record.text("file")) in ("", fold_name(before.text("file")), fold_name(before.content.filename))


def _choose_facility(project: Dataset, incoming: Dataset, name: str) -> Record | None:
    facilities = [record for record in project["facility"] if not record.withdrawn]
    if name:
        chosen = next((record for record in facilities if fold_name(record.name) == fold_name(name)), None)
        theirs = incoming["facility"][0] if incoming["facility"] else incoming.add("facility")
        if theirs.name and fold_name(theirs.name) != fold_name(name):
            incoming.add_finding("note", "facility-named", f"“{theirs.name}” was imported as “{name}”.", theirs, "Name")
        theirs.values["name"] = chosen.name if chosen else name
        return chosen
    if len(facilities) <= 1:
        return next(iter(facilities), None)
    for theirs in incoming["facility"][:1]:
        return _same_facility(facilities, theirs)
    names = facility_names(facilities)
    raise Refused(f"The file names no facility, and the project has several: {names}. Choose the one that it is for.")


def _same_facility(facilities: list[Record], theirs: Record) -> Record | None:
    names = [fold_name(name) for name in (theirs.name, *reversed(theirs.former_names))]
    named = [record for name in names for record in facilities if fold_name(record.name) == name]
    same_id = [record for record in facilities if external_id(record) == external_id(theirs) != ""]
    return next(iter(named + same_id), None)


def _drop_user_names(model: Dataset, email: str) -> None:
    """Remove authors that have only a sign-in name, as is common in models. COBie identifies people by e-mail."""
    needed = {
        each for record in model for name in record.values.keys() - {"created_by"} for each in record.targets(name)
    }
    authors = {record.one("created_by") for record in model if record.kind != "contact"}
    dropped = {each for each in model["contact"] if "@" not in each.name and each in authors - needed}
    for contact in (each for each in model["contact"] if each in dropped):
        model.add_finding(
            "note", "author-replaced", f"“{contact.name}” has no e-mail address, so {email} is the author.", contact
        )
        model.outcome.counts["Contact"].skipped += 1
    model["contact"][:] = [each for each in model["contact"] if each not in dropped]
    for record in model:
        if record.one("created_by") in dropped:
            del record.values["created_by"]


def _set_missing_authors(incoming: Dataset, existing: Dataset, email: str) -> None:
    if incoming.is_model:
        _drop_user_names(incoming, email)
    authorless = [
        record
        for record in incoming
        if record.anchor is record
        and "created_by" not in record.values
        and all(mention.field != "created_by" for mention in record.mentions)
    ]
    contacts = [contact for contact in incoming["contact"] + existing["contact"] if not contact.withdrawn]
    if authorless and all(fold_name(contact.name) != fold_name(email) for contact in contacts):
        authorless.append(incoming.add("contact", email=email, created_on=datetime.now(UTC).replace(microsecond=0)))
    for record in authorless:
        record.mentions += (Mention("created_by", "contact", email, record.row or 0, "CreatedBy"),)
        record.placeholders += ("created_by",)
