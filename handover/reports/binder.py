"""A system's O&M binder: its assets, warranties, spares and jobs, then the manufacturers' PDFs."""

from typing import IO

from documents.scanning import copy_cleared
from handover.exchange.cobie.flatten import covered_by
from handover.exchange.dataset import Content, Dataset, Finding, Record
from handover.exchange.groups import by_name, types_of
from handover.exchange.tables.values import fold
from handover.reports import listings, tables
from handover.reports.book import Book, Entry
from handover.reports.dossier import Dossier
from portal.errors import Refused
from portal.progress import Progress, silent


def system_named(dossier: Dossier, name: str) -> list[Record]:
    """Systems that share the name share the binder."""
    systems = dossier.records["system"]
    if found := [system for system in systems if fold(system.name) == fold(name)]:
        return found
    if not name and len(systems) == 1:
        return systems
    names = ", ".join(f"“{system.name}”" for system in by_name(systems)[:20]) or "none"
    cause = f"There is no system “{name}”" if name else "A binder is of one system"
    raise Refused(f"{cause}. The project has: {names}.")


def contents_of(records: Dataset, systems: list[Record]) -> Dataset:
    """What concerns the systems, their assets and those assets' types."""
    assets = list(dict.fromkeys(asset for system in systems for asset in system.many("components")))
    own = Dataset()
    own.records |= {"component": assets, "producttype": types_of(assets)}
    things = {*systems, *assets, *own["producttype"]}
    own["installation"].extend(each for each in records["installation"] if each.anchor in things)
    for kind in ("warranty", "spare", "job", "manual", "instruction", "test", "certification"):
        own[kind].extend(each for each in records[kind] if not things.isdisjoint(covered_by(each)))
    things |= set(own)
    own["documentlink"].extend(link for link in records["documentlink"] if link.one("subject") in things)
    return own


def binder_name(dossier: Dossier, systems: list[Record]) -> str:
    homes = dict.fromkeys(home.name for each in systems if len(dossier.parts) > 1 and (home := each.one("facility")))
    return ", ".join([systems[0].name, *homes])


def has_pdf(own: Dataset) -> bool:
    return any(link.content and link.content.filename.lower().endswith(".pdf") for link in own["documentlink"])


def write_binder(dossier: Dossier, systems: list[Record], out: IO[bytes], progress: Progress = silent) -> list[Finding]:
    own, name = contents_of(dossier.records, systems), binder_name(dossier, systems)
    whole = Record("system", {"name": name, "components": own["component"]})
    with Book("O&M binder", f"{dossier.project.name}: {name}", dossier.paper, dossier.today) as book:
        book.add_table(tables.asset_register(own, whole))
        for table in (
            tables.warranties(own),
            tables.spares(own),
            listings.maintenance(own["job"]),
            tables.evidence(own),
        ):
            if table.rows:
                book.add_table(table)
        pages, findings = _merge(book, dossier, own, progress)
        index = listings.documents(own["documentlink"])
        where = [pages.get(link.content.sha256, "") if link.content else "" for link in by_name(own["documentlink"])]
        columns = {"Document": 26, "Category": 14, "About": 20, "Stage": 8, "File": 20, "In this binder": 12}
        book.add_table(
            tables.Table(index.title, "", columns, [[*row, at] for row, at in zip(index.rows, where, strict=True)])
        )
        about = {
            "Project": dossier.project.name,
            "Category": systems[0].text("category"),
            "Description": systems[0].text("description"),
        }
        book.save(out, {"facts": dossier.cover(**about), "project": name, "lists_below": True})
    return findings


def _merge(book: Book, dossier: Dossier, own: Dataset, progress: Progress) -> tuple[dict[str, str], list[Finding]]:
    """Each file goes in once, under the first thing that it is about. Returns where, or why not."""
    pages: dict[str, str] = {}
    findings, entry = [], Entry("", 0)
    links = [(link, link.content) for link in sorted(by_name(own["documentlink"]), key=listings.about) if link.content]
    for number, (link, content) in enumerate(links):
        progress(number / len(links), f"Merging {content.filename}")
        if content.sha256 in pages:
            continue
        first = len(book.pdf.pages) + 1
        if why := _append(book, dossier, content):
            pages[content.sha256] = f"Not merged: {why}"
            findings += [
                Finding(
                    "warning", "not-merged", f"“{content.filename}” is only listed in the binder: {why}.", "Document"
                )
            ]
            continue
        pages[content.sha256] = f"Page {first}"
        if entry.title != (title := listings.about(link)):
            book.entries.append(entry := Entry(title, first))
        entry.below.append(Entry(link.name or content.filename, first))
    return pages, findings


def _append(book: Book, dossier: Dossier, content: Content) -> str:
    import pikepdf

    if not content.filename.lower().endswith(".pdf"):
        return "it is not a PDF"
    with (path := book.folder / "document.pdf").open("wb") as file:
        copy_cleared(dossier.project, content.sha256, content.filename, file)
    before = len(book.pdf.pages)
    try:
        book.append_file(path)
    except (pikepdf.PasswordError, pikepdf.PdfError, RuntimeError, ValueError, TypeError) as error:
        del book.pdf.pages[before:]
        return "it needs a password" if isinstance(error, pikepdf.PasswordError) else "it is damaged"
    return ""
