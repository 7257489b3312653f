"""The steps from a file's Dataset to the changes that it would make. Imports and `convert` share them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from handover.exchange.attachments import attach, missing_files
from handover.exchange.cobie import beyond, installed
from handover.exchange.cobie.job_rows import pair_jobs
from handover.exchange.cobie.listed import report_unlisted
from handover.exchange.dataset import Content, Dataset, Mention, Record
from handover.exchange.facilities import facility_names
from handover.exchange.healing import heal
from handover.exchange.jobs import report_circles
from handover.exchange.kinds import KINDS
from handover.exchange.matching import MODEL_SOURCE, external_id, guess_source
from handover.exchange.merge import Changes, Locks, merge
from handover.exchange.naming import keep_names
from handover.exchange.placement import place_incoming, place_waiting
from handover.exchange.references import link
from handover.exchange.register.terms import next_numbers
from handover.exchange.site.settle import settle_sites
from handover.exchange.tables.values import fold
from handover.exchange.units import convert_facility, convert_units
from portal.errors import Refused


@dataclass
class Plan:
    changes: Changes
    source: str
    facility: Record | None
    """The existing facility that the file joins."""
    unnamed_files: list[Content]


def plan_merge(
    project: Dataset,
    incoming: Dataset,
    *,
    new_source: str,
    files: list[Content] | None = None,
    facility_name: str = "",
    author: str = "",
    editable: Collection[str] = frozenset(KINDS),
    locks: Locks | None = None,
    same: Mapping[str, int] | None = None,
) -> Plan:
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
            incoming.find("error", "several-facilities", message, record)
        others = [other for other in project["facility"] if other is not facility]
        if facility:
            existing["facility"].extend(others)
            existing["site"].extend(site for site in project["site"] if site.anchor in others)
    if author:
        _set_missing_authors(incoming, existing, author)
    link(incoming, existing)
    installed.take_back(incoming)
    beyond.take_back(incoming)
    report_circles(incoming)
    report_unlisted(incoming, project.lists)
    if facility:
        convert_units(incoming, facility)
    for theirs in incoming["facility"] if incoming.has_facilities else ():
        if ours := _same_facility(project["facility"], theirs):
            convert_facility(incoming, theirs, ours)
    unnamed = attach(incoming, files or [])
    source = guess_source(existing, incoming) or (MODEL_SOURCE + new_source if incoming.is_model else new_source)
    settle_sites(incoming, existing, source)
    if incoming.is_model:
        keep_names(incoming, existing, source)
        place_incoming(incoming, existing)
    paired = _pair_assets(incoming, existing, same or {})
    if not incoming.has_facilities:
        paired |= pair_jobs(incoming, existing)
    changes = merge(existing, incoming, source=source, editable=editable, locks=locks, paired=paired)
    if incoming.is_model and "component" in editable:
        place_waiting(existing, changes)
    _number_new_items(existing, changes)
    heal(existing, changes, editable)
    if files is not None:
        rows = [record for record in incoming["documentlink"] if not _has_file(record, changes.matches.get(record))]
        changes.outcome.findings += missing_files(rows, bool(files))
    return Plan(changes, source, facility, unnamed if "documentlink" in editable else [])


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
    return fold(record.text("file")) in ("", fold(before.text("file")), fold(before.content.filename))


def _choose_facility(project: Dataset, incoming: Dataset, name: str) -> Record | None:
    facilities = [record for record in project["facility"] if not record.withdrawn]
    if name:
        chosen = next((record for record in facilities if fold(record.name) == fold(name)), None)
        theirs = incoming["facility"][0] if incoming["facility"] else incoming.add("facility")
        if theirs.name and fold(theirs.name) != fold(name):
            incoming.find("note", "facility-named", f"“{theirs.name}” was imported as “{name}”.", theirs, "Name")
        theirs.values["name"] = chosen.name if chosen else name
        return chosen
    if len(facilities) <= 1:
        return next(iter(facilities), None)
    for theirs in incoming["facility"][:1]:
        return _same_facility(facilities, theirs)
    names = facility_names(facilities)
    raise Refused(f"The file names no facility, and the project has several: {names}. Choose the one that it is for.")


def _same_facility(facilities: list[Record], theirs: Record) -> Record | None:
    names = [fold(name) for name in (theirs.name, *reversed(theirs.former_names))]
    named = [record for name in names for record in facilities if fold(record.name) == name]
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
        model.find(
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
    if authorless and all(fold(contact.name) != fold(email) for contact in contacts):
        authorless.append(incoming.add("contact", email=email, created_on=datetime.now(UTC).replace(microsecond=0)))
    for record in authorless:
        record.mentions += (Mention("created_by", "contact", email, record.row or 0, "CreatedBy"),)
        record.placeholders += ("created_by",)
