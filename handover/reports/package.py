"""The handover package: workbook, report, released documents and an offline index, in a zipped BagIt bag."""

import io
import zipfile
from typing import IO, Any

from django.template.loader import render_to_string
from django.utils import timezone

from documents import storage
from handover.exchange.cobie.flatten import flattened
from handover.exchange.cobie.write import write_cobie
from handover.exchange.dataset import Content, Dataset, Finding, Record
from handover.exchange.kinds import KINDS
from handover.reports import tables
from handover.reports.bag import Bag
from handover.reports.filenames import Names
from handover.reports.report import write_report
from portal.models import Project
from portal.progress import Progress, within

DOCUMENTS = "documents"
EXPECTED_FILE = "ExpectedFile"


def write_package(project: Project, parts: list[Dataset], out: IO[bytes], progress: Progress) -> list[Finding]:
    """Write the package, and point the Datasets' Document rows into it. A lost or damaged file stops it."""
    # A row that belongs to the whole project is in every facility's part.
    links = list(dict.fromkeys(link for part in parts for link in part["documentlink"]))
    files, findings = _place_documents(links)
    names = Names()
    workbooks = [
        names.give(f"cobie-{part['facility'][0].name}.xlsx" if len(parts) > 1 else "cobie.xlsx") for part in parts
    ]
    with zipfile.ZipFile(out, "w") as archive:
        bag = Bag(archive)
        for number, (name, content) in enumerate(files.items()):
            progress(0.3 * number / len(files), f"Packing {name}")
            with bag.open(f"{DOCUMENTS}/{name}", content.size) as entry:
                storage.copy_out(project, content.sha256, content.filename, entry)
        progress(0.3, "Writing the workbook")
        for name, part in zip(workbooks, parts, strict=True):
            findings += write_cobie(part, buffer := io.BytesIO())
            bag.add(name, buffer.getvalue())
        write_report(project.name, parts, buffer := io.BytesIO(), within(progress, 0.4, 0.95))
        bag.add("report.pdf", buffer.getvalue())
        context = {
            "project": project.name,
            "today": timezone.localdate(),
            "workbooks": workbooks,
            "facilities": [_index(part) for part in parts],
            "documents": [_document(link) for link in tables.by_name(links) if link.content],
            "gaps": [_document(link) for link in tables.by_name(links) if not link.content],
        }
        bag.add("index.html", render_to_string("reports/index.html", context).encode())
        bag.add("README.txt", render_to_string("reports/readme.txt", context).encode())
        bag.seal({"External-Description": f"Handover package: {project.name}", "Bagging-Date": str(context["today"])})
    return findings


def _place_documents(links: list[Record]) -> tuple[dict[str, Content], list[Finding]]:
    names, findings = Names(), []
    placed: dict[tuple[str, str], str] = {}
    files: dict[str, Content] = {}
    for link in links:
        written = [link.values.pop(name, None) or link.raw.get(name) for name in ("directory", "file")]
        link.raw = {name: text for name, text in link.raw.items() if name not in ("directory", "file")}
        if link.content:
            key = link.content.filename, link.content.sha256
            if key not in placed:
                placed[key] = names.give(link.content.filename)
                files[placed[key]] = link.content
            link.values |= {"directory": DOCUMENTS, "file": placed[key]}
        else:
            if expected := "/".join(str(step) for step in written if step):
                link.extra = link.extra | {EXPECTED_FILE: expected}
            message = f"“{link.name}” has no released file, and is listed as a gap."
            findings.append(Finding("warning", "missing-file", message, "Document"))
    return files, findings


def _document(link: Record) -> dict[str, str]:
    subject = link.one("subject")
    return {
        "name": link.name or link.text("file"),
        "category": link.text("category"),
        "about": f"{KINDS[subject.kind].sheet} {subject.name}" if subject else tables.said(link, "subject"),
        "file": link.text("file") or link.extra.get(EXPECTED_FILE, ""),
    }


def _index(part: Dataset) -> dict[str, Any]:
    """Assets under their types, each with its documents."""
    documents: dict[Record | None, list[dict[str, str]]] = {}
    for link in tables.by_name(flattened(part)["documentlink"]):
        if link.content and (subject := link.one("subject")):
            documents.setdefault(subject.anchor, []).append(_document(link))
    installations = part.parts("installation")
    assets: dict[Record | None, list[dict[str, Any]]] = {kind: [] for kind in tables.by_name(part["producttype"])}
    for component in tables.by_name(part["component"]):
        assets.setdefault(component.one("product_type"), []).append(
            {
                "name": component.name,
                "place": tables.place(component),
                "serial": tables.said(installations.get(component), "serial_number"),
                "installed": tables.said(installations.get(component), "installed_on"),
                "documents": documents.get(component, []),
            }
        )
    types = [
        {
            "name": kind.name if kind else "Assets with no type",
            "maker": " ".join([tables.company(kind, "manufacturer"), tables.said(kind, "model_number")]).strip(),
            "documents": documents.get(kind, []),
            "assets": rows,
        }
        for kind, rows in assets.items()
    ]
    name = ", ".join(facility.name for facility in part["facility"])
    return {
        "name": name,
        "types": types,
        "tables": [tables.warranties(part), tables.spares(part), *tables.further_tables(part)],
    }
