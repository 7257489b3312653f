"""A system's O&M binder: its assets, warranties, spares and jobs, then the manufacturers' PDFs."""

from typing import IO

from documents.inspecting.scanning import copy_scanned_file
from documents.models import Inspection
from handover.exchange.cobie.flatten import covered_by
from handover.exchange.core.dataset import Dataset, FileContent, Finding, Record
from handover.exchange.derived.grouping import sorted_by_name, types_of
from handover.exchange.tables.values import fold_name
from handover.reports import listings, tables
from handover.reports.dossier import Dossier
from handover.reports.pdf_book import Bookmark, PdfBook
from portal.errors import Refused
from portal.files.parsing import OverLimit, ParserFailed
from portal.progress import Progress, no_progress
from portal.tenancy.scoping import in_project


def systems_named(dossier: Dossier, name: str) -> list[Record]:
    """Return the systems with this name. Systems that share a name share a binder."""
    systems = dossier.records["system"]
    if found := [system for system in systems if fold_name(system.name) == fold_name(name)]:
        return found
    if not name and len(systems) == 1:
        return systems
    names = ", ".join(f"“{system.name}”" for system in sorted_by_name(systems)[:20]) or "none"
    cause = f"There is no system “{name}”" if name else "A binder needs the name of one system"
    raise Refused(f"{cause}. The project has: {names}.")


def binder_contents(records: Dataset, systems: list[Record]) -> Dataset:
    """Return the records that concern the systems, their assets and those assets' types."""
    assets = list(dict.fromkeys(asset for system in systems for asset in system.many("components")))
    contents = Dataset()
    contents.records |= {"component": assets, "producttype": types_of(assets)}
    subjects = {*systems, *assets, *contents["producttype"]}
    contents["installation"].extend(each for each in records["installation"] if each.anchor in subjects)
    for kind in ("warranty", "spare", "job", "manual", "instruction", "test", "certification"):
        contents[kind].extend(each for each in records[kind] if not subjects.isdisjoint(covered_by(each)))
    subjects |= set(contents)
    contents["documentlink"].extend(link for link in records["documentlink"] if link.one("subject") in subjects)
    return contents


def binder_name(dossier: Dossier, systems: list[Record]) -> str:
    facility_names = dict.fromkeys(
        facility.name for each in systems if len(dossier.parts) > 1 and (facility := each.one("facility"))
    )
    return ", ".join([systems[0].name, *facility_names])


def has_pdf(own: Dataset) -> bool:
    return any(link.content and link.content.filename.lower().endswith(".pdf") for link in own["documentlink"])


def write_binder(
    dossier: Dossier, systems: list[Record], out: IO[bytes], progress: Progress = no_progress
) -> list[Finding]:
    contents, name = binder_contents(dossier.records, systems), binder_name(dossier, systems)
    combined_system = Record("system", {"name": name, "components": contents["component"]})
    with PdfBook("O&M binder", f"{dossier.project.name}: {name}", dossier.paper, dossier.today) as book:
        book.add_table(tables.asset_register(contents, combined_system))
        for table in (
            tables.warranties_table(contents),
            tables.spares_table(contents),
            listings.maintenance_table(contents["job"]),
            tables.manuals_and_tests_table(contents),
        ):
            if table.rows:
                book.add_table(table)
        pages, findings = _merge_documents(book, dossier, contents, progress)
        index = listings.documents_table(contents["documentlink"])
        where = [
            pages.get(link.content.sha256, "") if link.content else ""
            for link in sorted_by_name(contents["documentlink"])
        ]
        columns = {"Document": 26, "Category": 14, "About": 20, "Stage": 8, "File": 20, "In this binder": 12}
        book.add_table(
            tables.ReportTable(
                index.title, "", columns, [[*row, at] for row, at in zip(index.rows, where, strict=True)]
            )
        )
        about = {
            "Project": dossier.project.name,
            "Category": systems[0].text("category"),
            "Description": systems[0].text("description"),
        }
        book.save(out, {"facts": dossier.cover_facts(**about), "project": name, "lists_below": True})
    return findings


def _merge_documents(
    book: PdfBook, dossier: Dossier, contents: Dataset, progress: Progress
) -> tuple[dict[str, str], list[Finding]]:
    """Merge each file once, under its first subject.

    Returns each file's page (or why it is not merged) and findings.
    """
    pages: dict[str, str] = {}
    findings, entry = [], Bookmark("", 0)
    links = [
        (link, link.content)
        for link in sorted(sorted_by_name(contents["documentlink"]), key=listings.subject_label)
        if link.content
    ]
    for number, (link, content) in enumerate(links):
        progress(number / len(links), f"Merging {content.filename}")
        if content.sha256 in pages:
            continue
        first = len(book.pdf.pages) + 1
        if reason := _append_document(book, dossier, content):
            pages[content.sha256] = f"Not merged: {reason}"
            findings += [
                Finding(
                    "warning", "not-merged", f"“{content.filename}” is only listed in the binder: {reason}.", "Document"
                )
            ]
            continue
        pages[content.sha256] = f"Page {first}"
        if entry.title != (title := listings.subject_label(link)):
            book.entries.append(entry := Bookmark(title, first))
        entry.below.append(Bookmark(link.name or content.filename, first))
    return pages, findings


def _append_document(book: PdfBook, dossier: Dossier, content: FileContent) -> str:
    if not content.filename.lower().endswith(".pdf"):
        return "it is not a PDF"
    with in_project(dossier.project):
        inspection = Inspection.objects.filter(content_hash=content.sha256)
        if why := inspection.values_list("merge_fault", flat=True).first():
            return f"it {why}"
    with (path := book.folder / "document.pdf").open("wb") as file:
        copy_scanned_file(dossier.project, content.sha256, content.filename, file)
    try:
        why = book.append_document(path, content.filename)
    except OverLimit as error:
        inspection.update(merge_fault=(why := error.why))
    except ParserFailed:
        why = "is damaged"
    return why and f"it {why}"
